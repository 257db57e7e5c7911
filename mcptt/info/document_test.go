package info

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
)

func inParams(xml string) string { return opening + xml + "</mcptt-Params></mcpttinfo>" }

func TestAnEditKeepsTheRest(t *testing.T) {
	var d, back Document
	data := testenv.ReadFile(t, "../../fuzz/mcpttinfo/corpus/extended")
	var out []byte
	allocations := testing.AllocsPerRun(5, func() {
		_, _ = d.Parse(data), d.Validate()
		d.Organization.Text = data[:5]
		out, _ = d.Append(out[:0])
	})
	if allocations != 0 && testing.CoverMode() == "" {
		t.Errorf("%v allocations", allocations)
	}
	const want = `mcptt-info mcptt-access-token=(hidden) session-type="chat" mcptt-request-uri="sip:a&b@c" mcptt-calling-user-id=(hidden) ` +
		`required="" alert-ind="0" broadcast-ind="1" mc-org="<?xml" MKFC-GKTPs=(hidden) extensions=3`
	if err := errors.Join(d.Validate(), back.Parse(out), back.Validate()); err != nil || back.String() != want {
		t.Fatalf("%s reads as %v, %v", out, &back, err)
	}
	if !back.CallingUserID.equal(&Value{Encrypted: true, XML: Text(`<e:EncryptedData xmlns:e="urn:e">00</e:EncryptedData>`)}) ||
		!slices.EqualFunc(d.Extensions, back.Extensions, sameText) {
		t.Errorf("got %s", out)
	}
}

func TestEachFaultIsOneErrorAtItsPlace(t *testing.T) {
	for _, c := range []struct {
		kind      ErrorKind
		xml, span string
	}{
		{ErrSyntax, inParams("<x/><mc-org></b>"), "b"},
		{ErrUnsupported, "<!DOCTYPE a><a/>", "DOCTYPE"},
		{ErrTooLarge, strings.Repeat(" ", MaxSize) + "<a/>", "<a/>"},
		{ErrTooLarge, inParams(strings.Repeat(`<x xmlns="u"/>`, MaxExtensions) + `<y xmlns="u"/>`), "y"},
		{ErrRoot, "<info/>", "info"},
		{ErrNamespace, `<mcpttinfo xmlns="u"><mcptt-Params><mc-org/></mcptt-Params></mcpttinfo>`, "mcpttinfo"},
		{ErrElement, inParams("<colour><mc-org/></colour>"), "colour"},
		{ErrElement, inParams("<required><mcpttBoolean>1</mcpttBoolean><mcpttURI/></required>"), "mcpttURI"},
		{ErrRepeated, inParams("<mc-org/><mc-org/>"), "mc-org"},
		{ErrOrder, inParams("<anyExt/><session-type/><mc-org/>"), "session-type"},
		{ErrText, inParams("<mcptt-request-uri>sip:a</mcptt-request-uri>"), "sip:a"},
		{ErrBoolean, inParams("<alert-ind><mcpttBoolean>True</mcpttBoolean></alert-ind>"), "True"},
		{ErrProtection, inParams(`<required type="normal"/>`), "normal"},
	} {
		var d Document
		err, faults := d.Parse([]byte(c.xml)), slices.Collect(d.Errors())
		if len(faults) != 1 || faults[0].Kind != c.kind || (err != nil) != (c.kind <= ErrRoot) ||
			!strings.Contains(c.xml[faults[0].Offset:][:faults[0].Length], c.span) {
			t.Errorf("%.200q gives %v, %v", c.xml, err, faults)
		}
		if c.kind == ErrText && !d.RequestURI.Text.Equal(c.span) {
			t.Errorf("the bare value is read as %q", d.RequestURI.Text)
		}
	}
}

func TestRefusals(t *testing.T) {
	for kind, documents := range map[ErrorKind][]*Document{
		ErrValue: {
			{ClientID: Plain("\x00")}, {SessionType: Value{Encrypted: true}}, {GroupKeys: Plain("a")},
			{RequestURI: Value{XML: Text(`<a xmlns="u"/><b/>`)}}, {Extensions: []Text{Text("<mc-org/>")}}, {RootExtensions: []Text{nil}},
		},
		ErrBoolean:  {{Emergency: Plain("yes")}},
		ErrRepeated: {{Extensions: []Text{Text("<anyExt/>"), Text("<anyExt/>")}}},
		ErrTooLarge: {{AccessToken: Plain(strings.Repeat("a", MaxSize))}},
	} {
		for _, d := range documents {
			if out, err := d.Append([]byte("x")); !errors.Is(err, kind) || len(out) != 1 {
				t.Errorf("%v gives %v, want %v", d, err, kind)
			}
		}
	}
}
