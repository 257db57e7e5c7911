// Package pocsettings checks a PoC-settings document against RFC 4354 6.
package pocsettings

import (
	"slices"

	"github.com/pocwire/pocwire/internal/base/xmlscan"
	"github.com/pocwire/pocwire/internal/decode/xmldoc"
)

// Namespace is that of every element which the RFC defines.
const Namespace = "urn:oma:params:xml:ns:poc:poc-settings"

// Document is what Parse found. A reused one stops allocating.
type Document struct {
	xmldoc.Reader
	// Entities places the name of each entity element.
	Entities []xmlscan.Span
}

// setting is a child of entity, with the element that must open it.
type setting struct{ name, child, lacksChild string }

// settings is in the order of the schema.
var settings = []setting{
	{"isb-settings", "incoming-session-barring", "expected incoming-session-barring as its first element"},
	{"am-settings", "answer-mode", "expected answer-mode as its first element"},
	{"ipab-settings", "incoming-personal-alert-barring", "expected incoming-personal-alert-barring as its first element"},
	{"sss-settings", "simultaneous-sessions-support", "expected simultaneous-sessions-support as its first element"},
}

// Parse reads data. If it is not well-formed, that is its only fault.
func (d *Document) Parse(data []byte) {
	d.Entities = d.Entities[:0]
	d.Read(data, d.root)
}

func (d *Document) invalid(at xmlscan.Span, detail string) {
	d.Add(xmldoc.Invalid, at, detail)
}

// child moves to the next child of the open element, and is false at its end.
func (d *Document) child() bool {
	s := &d.Scanner
	if !s.Next() {
		return false
	}
	if s.HasText {
		d.invalid(s.TextSpan, "expected only elements here, not text")
	}
	return s.Start
}

func (d *Document) root() {
	s := &d.Scanner
	if !s.Name.Is(Namespace, "poc-settings") {
		d.invalid(s.NameSpan, "expected the root element poc-settings in the namespace "+Namespace)
		d.Leave(1)
		return
	}
	for extended := false; d.child(); d.Leave(2) {
		switch {
		case d.IsForeign(Namespace):
			extended = true
		case extended || !s.Name.Is(Namespace, "entity"):
			d.invalid(s.NameSpan, "expected entity elements, and then only elements of other namespaces")
		default:
			d.entity()
		}
	}
}

func (d *Document) entity() {
	s := &d.Scanner
	d.Entities = append(d.Entities, s.NameSpan)
	if d.Attribute("id") == nil {
		d.invalid(s.NameSpan, "expected an id attribute")
	}
	for next := 0; d.child(); d.Leave(3) {
		i := slices.IndexFunc(settings, func(known setting) bool { return s.Name.Is(Namespace, known.name) })
		switch {
		case d.IsForeign(Namespace):
			next = len(settings)
		case i < next:
			d.invalid(s.NameSpan, "expected isb-settings, am-settings, ipab-settings and sss-settings, "+
				"at most once each and in that order, and then only elements of other namespaces")
		default:
			next = i + 1
			d.setting(&settings[i])
		}
	}
}

// setting judges the first child alone, since any element may follow it.
func (d *Document) setting(known *setting) {
	s := &d.Scanner
	at := s.NameSpan
	if !d.child() || !s.Name.Is(Namespace, known.child) {
		d.invalid(at, known.lacksChild)
		return
	}
	at = s.NameSpan
	if known.name == "am-settings" {
		if s.Next() && !s.Text().Equal("automatic") && !s.Text().Equal("manual") {
			if s.HasText {
				at = s.TextSpan
			}
			d.invalid(at, `expected answer-mode to be "automatic" or "manual"`)
		}
		return
	}
	active := d.Attribute("active")
	if active == nil {
		d.invalid(at, "expected an active attribute")
		return
	}
	switch string(xmlscan.TrimSpace(active.Value)) {
	case "true", "false", "1", "0":
	default:
		d.invalid(active.ValueSpan, `expected active to be "true", "false", "1" or "0"`)
	}
}
