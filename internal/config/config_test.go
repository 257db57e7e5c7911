package config

import (
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules/catalog"
)

// testdata/version1.json is as users of the first release wrote it. Never edit it.
func TestVersion1KeepsItsMeaning(t *testing.T) {
	c, err := Load(filepath.Join("testdata", "version1.json"))
	if err != nil {
		t.Fatal(err)
	}
	f, err := c.Filter()
	if err != nil {
		t.Fatal(err)
	}
	options := c.Engine()
	name := func(host string) string { return c.Names().Of(netip.MustParseAddrPort(host)) }
	for what, pair := range map[string][2]any{
		"selected area":     {options.Enabled("refer/notify-missing"), true},
		"ignored rule":      {options.Enabled("refer/deprecated-202"), false},
		"selected rule":     {options.Enabled("timer/missing-refresher"), true},
		"other rule":        {options.Enabled("timer/interval-raised"), false},
		"area's severity":   {options.Severities["floor/wrong-direction"], model.Note},
		"rule's severity":   {options.Severities["floor/two-holders"], model.Error},
		"release":           {options.Release, uint8(21)},
		"fail_on":           {c.FailOn, "warning"},
		"baseline":          {c.Baseline, filepath.Join("testdata", "known.json")},
		"Call-IDs":          {f.CallIDs, []string{"call-1@192.0.2.10"}},
		"users":             {f.Users, []string{"alice"}},
		"addresses":         {len(f.Addresses), 3},
		"name by port":      {name("192.0.2.30:5070"), "core"},
		"name by address":   {name("192.0.2.30:5060"), "server"},
		"name by network":   {name("192.0.2.10:5060"), "lab"},
		"host with no name": {name("198.51.100.1:5060"), ""},
	} {
		if !cmp.Equal(pair[0], pair[1]) {
			t.Errorf("%s: got %v, want %v", what, pair[0], pair[1])
		}
	}
}

func TestMistakesNameLineAndKey(t *testing.T) {
	for members, want := range map[string]string{
		`"selct": []`:                                          `selct: unknown key; did you mean "select"?`,
		`"fail-on": "note"`:                                    `fail-on: unknown key; did you mean "fail_on"?`,
		`"select": "floor"`:                                    `select: expected array, but got string`,
		`"ignore": ["floor", "flor"]`:                          `ignore[1]: no rule or area is named "flor"; did you mean "floor"?`,
		`"severities": {"floor": "eror"}`:                      `severities["floor"]: expected one of "error", "warning", "note", not "eror"; did you mean "error"?`,
		`"severities": {"x/y": "note"}`:                        `severities["x/y"]: no rule or area is named "x/y"`,
		`"release": 2.0`:                                       `release: expected one of "1.0", "2.0", "2.1", with the quotes`,
		`"hosts": {"server": "192.0.2.30"}`:                    `hosts["server"]: "server" is not an IP address`,
		`"users": [""]`:                                        `users[0]: must not be empty`,
		`"addresses": ["cor"], "hosts": {"192.0.2.1": "core"}`: `addresses[0]: "cor" is not an IP address`,
	} {
		path := filepath.Join(t.TempDir(), FileName)
		if err := os.WriteFile(path, []byte("{\"version\": 1,\n"+members+"}"), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Load(path); err == nil || !strings.HasPrefix(err.Error(), path+":2: "+want) {
			t.Errorf("%s:\ngot  %v\nwant %s", members, err, want)
		}
	}
}

func TestSuggestions(t *testing.T) {
	for typed, meant := range map[string]string{
		"FLOOR": "floor", "floor/*": "floor", "floor/two-holder": "floor/two-holders", "floor/holders-two": "floor/two-holders",
		"notify-without-event": "refer/notify-without-event", "event/notify-without-event": "refer/notify-without-event", "zebra": "",
	} {
		if got := suggest(typed, catalog.Selectors()); got != meant {
			t.Errorf("%s: suggested %q, want %q", typed, got, meant)
		}
	}
}

func TestARuleOutranksItsArea(t *testing.T) {
	c := Config{Select: []string{"a/one", "b", "b/two"}, Ignore: []string{"a", "b/two"}}
	for id, want := range map[string]bool{"a/one": true, "a/two": false, "b/one": true, "b/two": false, "c/one": false} {
		if c.Enabled(id) != want {
			t.Errorf("%s: enabled is not %v", id, want)
		}
	}
}
