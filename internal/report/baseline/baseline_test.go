package baseline

import (
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/internal/model"
)

// version1 is as the first release wrote it. Never edit it.
var version1 = filepath.Join("testdata", "version1.json")

func names(host netip.AddrPort) string {
	return map[string]string{"192.0.2.30": "server", "192.0.2.31": "server"}[host.Addr().String()]
}

func from(sender string) model.Place { return model.Place{Src: netip.MustParseAddrPort(sender)} }

var (
	noACK   = model.Finding{Rule: "dialog/ack-missing", Place: from("[2001:db8::30]:5060"), Title: "200 to INVITE"}
	noEvent = model.Finding{Rule: "refer/notify-without-event", Place: from("192.0.2.30:5060"), Title: "NOTIFY", Missing: "Event"}
	noTime  = model.Finding{Rule: "sdp/missing-line", Title: "SDP", Missing: "t="}
	badHost = model.Finding{Rule: "syntax/bad-host", Place: from("192.0.2.10:5060"), Title: "INVITE", Offset: 9, Field: "Contact"}
)

func TestVersion1KeepsMatching(t *testing.T) {
	for name, c := range map[string]struct {
		finding model.Finding
		change  func(*model.Finding)
		known   bool
	}{
		"other port and frame":  {badHost, func(f *model.Finding) { f.Place = from("192.0.2.10:40000"); f.Frame, f.Offset = 7, 99 }, true},
		"other call and words":  {badHost, func(f *model.Finding) { f.Call.ID, f.Message = "c2", "Via has it" }, true},
		"named host has moved":  {noEvent, func(f *model.Finding) { f.Place = from("192.0.2.31:5060") }, true},
		"entry without a field": {noACK, func(f *model.Finding) { f.Offset, f.Field = 9, "CSeq" }, true},
		"no sender":             {noTime, func(*model.Finding) {}, true},
		"other sender":          {badHost, func(f *model.Finding) { f.Place = from("192.0.2.11:5060") }, false},
		"other rule":            {badHost, func(f *model.Finding) { f.Rule = "syntax/bad-uri" }, false},
		"other message":         {badHost, func(f *model.Finding) { f.Title = "BYE" }, false},
		"other header":          {badHost, func(f *model.Finding) { f.Field = "Route" }, false},
		"other missing line":    {noTime, func(f *model.Finding) { f.Missing = "s=" }, false},
	} {
		b, err := Load(version1, names)
		if err != nil {
			t.Fatal(err)
		}
		passed := false
		c.change(&c.finding)
		b.Exclude(model.Sink{Finding: func(model.Finding) { passed = true }}).Finding(c.finding)
		if passed == c.known || (b.Matched == 1) != c.known {
			t.Errorf("%s: passed %v, matched %d", name, passed, b.Matched)
		}
	}
}

func TestStraySpacesAreIgnored(t *testing.T) {
	path := filepath.Join(t.TempDir(), "known.json")
	text := `{"version": 1, "findings": [{"rule": "syntax/bad-host ", "sender": " 192.0.2.10", "title": " INVITE ", "field": "Contact "}]}`
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	b, err := Load(path, names)
	if err != nil {
		t.Fatal(err)
	}
	b.Exclude(model.Sink{}).Finding(badHost)
	if b.Matched != 1 {
		t.Error("the entry does not match")
	}
}

func rewrite(t *testing.T, old string, findings ...model.Finding) (string, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "known.json")
	if err := os.WriteFile(path, []byte(old), 0o600); err != nil {
		t.Fatal(err)
	}
	b := New(names)
	for _, f := range findings {
		b.Record(model.Sink{}).Finding(f)
	}
	err := b.Write(path)
	return string(testenv.ReadFile(t, path)), err
}

func TestWriteSortsAndKeepsComments(t *testing.T) {
	want := string(testenv.ReadFile(t, version1))
	got, err := rewrite(t, strings.Replace(want, "bad-host", "since-fixed", 1), badHost, noTime, badHost, noEvent, noACK)
	if diff := cmp.Diff(want, got); diff != "" || err != nil {
		t.Error(diff, err)
	}
}

func TestWriteReplacesOnlyABaseline(t *testing.T) {
	for old, cause := range map[string]string{"\xd4\xc3\xb2\xa1": "not UTF-8", `{"version": 2}`: "use a newer poclint"} {
		if got, err := rewrite(t, old, badHost); got != old || err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q became %q, with the error %v", old, got, err)
		}
	}
}
