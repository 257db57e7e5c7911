package pocsettings

import (
	"testing"

	"github.com/pocwire/pocwire/internal/decode/xmldoc"
)

func TestParse(t *testing.T) {
	const (
		barring = `<isb-settings><incoming-session-barring active="1"/><x:y><z/></x:y></isb-settings>`
		mode    = `<am-settings><answer-mode>manual</answer-mode></am-settings>`
	)
	entity := func(content string) string {
		return `<poc-settings xmlns="` + Namespace + `" xmlns:x="urn:x"><entity id="a">` + content + `</entity></poc-settings>`
	}
	var d Document
	for _, c := range []struct {
		text string
		kind xmldoc.Kind
		at   string
	}{
		{text: entity(barring + mode + `<x:more>text</x:more>`)},
		{text: `<p:poc-settings xmlns:p="` + Namespace + `"/>`},
		{entity(mode + barring), xmldoc.Invalid, "isb-settings"},
		{entity(mode + mode), xmldoc.Invalid, "am-settings"},
		{entity(`<colour/>`), xmldoc.Invalid, "colour"},
		{entity(`<am-settings/>`), xmldoc.Invalid, "am-settings"},
		{entity(`<am-settings><answer-mode>auto</answer-mode></am-settings>`), xmldoc.Invalid, "auto"},
		{entity(`<sss-settings><simultaneous-sessions-support active="yes"/></sss-settings>`), xmldoc.Invalid, "yes"},
		{entity(`<ipab-settings><incoming-personal-alert-barring/></ipab-settings>`), xmldoc.Invalid, "incoming-personal-alert-barring"},
		{`<poc-settings xmlns="` + Namespace + `"><entity/></poc-settings>`, xmldoc.Invalid, "entity"},
		{`<poc-settings><entity/></poc-settings>`, xmldoc.Invalid, "poc-settings"},
		{entity(`<colour>`), xmldoc.Malformed, "entity"},
		{`<?xml version="1.0" encoding="ISO-8859-1"?>` + entity(""), xmldoc.Malformed, "ISO-8859-1"},
		{`<!DOCTYPE a>` + entity(""), xmldoc.Unread, "<!DOCTYPE"},
	} {
		d.Parse([]byte(c.text))
		if c.kind == 0 && len(d.Faults) == 0 {
			continue
		}
		if len(d.Faults) != 1 || d.Faults[0].Kind != c.kind || c.text[d.Faults[0].Offset:][:d.Faults[0].Length] != c.at {
			t.Errorf("%s: got %+v, want kind %d at %q", c.text, d.Faults, c.kind, c.at)
		}
	}
}
