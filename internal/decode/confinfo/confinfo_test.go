package confinfo

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/internal/decode/xmldoc"
)

func document(attributes, content string) string {
	return `<conference-info xmlns="` + Namespace + `" xmlns:x="urn:x" entity="sip:c@a" ` + attributes + `>` + content + `</conference-info>`
}

func full(users string) string {
	return document(`version="1"`, `<conference-description/><users>`+users+`</users>`)
}

func partial(content string) string { return document(`version="2" state="partial"`, content) }

func inEndpoint(content string) string {
	return full(`<user entity="a"><endpoint entity="e">` + content + `</endpoint></user>`)
}

func TestFaults(t *testing.T) {
	var d Document
	for _, c := range []struct {
		text string
		kind xmldoc.Kind
		at   string
	}{
		{text: inEndpoint(`<status>on-hold</status><joining-info><when>2026-01-02T03:04:05.5</when></joining-info><media id="1"/><x:y>z</x:y>`)},
		{text: full(`<user entity="a"><endpoint entity="a"/></user><user entity="A" x:y="1"><endpoint entity="a"/></user>`)},
		{text: partial(`<users state="partial"><user entity="a" state="deleted"/></users><sidebars-by-ref state="deleted"/>`)},
		{text: document(`version=" +7 " state="deleted"`, "")},
		{`<conference-info version="1"/>`, xmldoc.Invalid, "conference-info"},
		{document(`version="4294967296" state="partial"`, ""), xmldoc.Invalid, "4294967296"},
		{document(`version="1" state="Full"`, ""), xmldoc.Invalid, "Full"},
		{document(`state="partial"`, ""), NoVersion, "conference-info"},
		{document(`version="1"`, "<users/>"), Incomplete, "conference-info"},
		{partial(`<users><user entity="a" state="deleted"/></users>`), PartialInFull, "deleted"},
		{partial(`<users state="deleted"><user entity="a"/><user entity="b"/></users>`), DeletedWithContent, "user"},
		{full(`<user entity="a"/><user entity="b"/><user entity="a"/>`), DuplicateKey, "a"},
		{inEndpoint(`<media id="1"/><media id="1"/>`), DuplicateKey, "1"},
		{inEndpoint(`<status>talking</status>`), Irregular, "talking"},
		{inEndpoint(`<status><b/></status>`), Irregular, "b"},
		{inEndpoint(`<media id="1"/><status>connected</status>`), Irregular, "status"},
		{inEndpoint(`<referred><when>today</when></referred>`), Irregular, "today"},
		{inEndpoint(`<referred><x:y/></referred>`), Irregular, "x:y"},
		{inEndpoint(`<call-info><sip><call-id/><to-tag/></sip></call-info>`), Irregular, "sip"},
		{full(`<user><display-text>A</display-text></user>`), Irregular, "user"},
		{full(`<user entity="a" status="on"/>`), Irregular, "status"},
		{full(`<user entity="a">`), xmldoc.Malformed, "users"},
		{`<!DOCTYPE a>` + full(""), xmldoc.Unread, "<!DOCTYPE"},
		{full(strings.Repeat("<x:y/>", MaxElements)), xmldoc.Unread, "x:y"},
	} {
		d.Parse([]byte(c.text))
		if c.kind == 0 && len(d.Faults) == 0 {
			continue
		}
		if len(d.Faults) != 1 || d.Faults[0].Kind != c.kind || c.text[d.Faults[0].Offset:][:d.Faults[0].Length] != c.at {
			t.Errorf("%.300s: got %+v, want kind %d at %q", c.text, d.Faults, c.kind, c.at)
		}
	}
}

func TestReadingStopsAfterTooManyFaults(t *testing.T) {
	var d Document
	d.Parse([]byte(full(strings.Repeat("<user/>", 2*MaxFaults))))
	if len(d.Faults) != MaxFaults+1 || !d.Has(xmldoc.Unread) || d.HasVersion {
		t.Errorf("got %d faults, the last %+v", len(d.Faults), d.Faults[len(d.Faults)-1])
	}
}

func TestUsersAreReadWithoutAllocating(t *testing.T) {
	data := []byte(partial(`<users state="partial"><user entity=" sip:a@b "><display-text>A &amp; B</display-text>` +
		`<endpoint entity="e"><display-text>phone</display-text></endpoint></user><user entity="sip:c@d" state="deleted"/></users>` +
		`<sidebars-by-val><entry entity="s"><users><user entity="sip:e@f"/></users></entry></sidebars-by-val>`))
	var d Document
	if n := testing.AllocsPerRun(5, func() { d.Parse(data) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
	const want = "sip:c@a partial 2 [{sip:a@b A & B full} {sip:c@d  deleted}] []"
	if got := fmt.Sprint(d.Entity, d.State, d.Version, d.Users, d.Faults); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestExamplesOfTheRFCAreValid(t *testing.T) {
	text := testenv.ReadFile(t, testenv.Shared(t, "rfc/rfc4575.txt")[0])
	text = regexp.MustCompile(`(?m)^\f?(Rosenberg, et al|RFC 4575).*$|\f`).ReplaceAll(text, nil)
	examples := regexp.MustCompile(`(?s)<conference-info\s+xmlns.*?</conference-info>`).FindAll(text, -1)
	if len(examples) != 2 {
		t.Fatalf("found %d examples", len(examples))
	}
	var d Document
	for _, example := range examples {
		d.Parse(example)
		if len(d.Faults) > 0 || len(d.Users) == 0 {
			t.Errorf("%d users, and the faults %+v", len(d.Users), d.Faults)
		}
	}
}
