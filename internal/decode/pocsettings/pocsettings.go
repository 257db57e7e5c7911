// Package pocsettings checks a PoC-settings document against RFC 4354 6.
package pocsettings

import (
	"slices"

	"github.com/pocwire/pocwire/internal/base/xmlscan"
)

// Namespace is that of every element which the RFC defines.
const Namespace = "urn:oma:params:xml:ns:poc:poc-settings"

// Kind tells what a fault breaks.
type Kind uint8

// The kinds of fault.
const (
	// Malformed is anything but well-formed XML 1.0 in UTF-8.
	Malformed Kind = iota + 1
	// Invalid breaks the schema.
	Invalid
	// Unread is legal XML that the scanner refuses: a DTD, or too many levels.
	Unread
)

// Fault is a place in the document, and what was expected there.
type Fault struct {
	Kind Kind
	xmlscan.Span
	Detail string
}

// Document is what Parse found. A reused one stops allocating.
type Document struct {
	Faults []Fault
	// Entities places the name of each entity element.
	Entities []xmlscan.Span

	scanner xmlscan.Scanner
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
	d.Faults, d.Entities = d.Faults[:0], d.Entities[:0]
	s := &d.scanner
	s.Reset(data)
	switch declared := &s.Declaration; {
	case declared.UTF16 || declared.Encoding != nil && !declared.Encoding.EqualFold("UTF-8"):
		d.Faults = append(d.Faults, Fault{Malformed, declared.EncodingSpan, "expected the encoding UTF-8"})
	case declared.Version != nil && !declared.Version.Equal("1.0"):
		d.Faults = append(d.Faults, Fault{Malformed, declared.VersionSpan, "expected XML version 1.0"})
	}
	if s.Next() {
		d.root()
		s.Next()
	}
	switch e := s.Err(); e.Kind {
	case 0:
	case xmlscan.ErrDTD, xmlscan.ErrDepth:
		d.Faults = append(d.Faults[:0], Fault{Unread, e.Span, e.Detail})
	default:
		d.Faults = append(d.Faults[:0], Fault{Malformed, e.Span, e.Detail})
	}
}

func (d *Document) invalid(at xmlscan.Span, detail string) {
	d.Faults = append(d.Faults, Fault{Invalid, at, detail})
}

// child moves to the next child of the open element, and is false at its end.
func (d *Document) child() bool {
	s := &d.scanner
	if !s.Next() {
		return false
	}
	if s.HasText {
		d.invalid(s.TextSpan, "expected only elements here, not text")
	}
	return s.Start
}

// leave moves to the end tag of the element at this depth.
func (d *Document) leave(depth int) {
	for s := &d.scanner; (s.Start || s.Depth > depth) && s.Next(); {
		continue
	}
}

func (d *Document) foreign() bool {
	space := d.scanner.Name.Space
	return len(space) > 0 && !space.Equal(Namespace)
}

func (d *Document) attribute(name string) *xmlscan.Attr {
	for i := range d.scanner.Attrs {
		if a := &d.scanner.Attrs[i]; a.Is("", name) {
			return a
		}
	}
	return nil
}

func (d *Document) root() {
	s := &d.scanner
	if !s.Name.Is(Namespace, "poc-settings") {
		d.invalid(s.NameSpan, "expected the root element poc-settings in the namespace "+Namespace)
		d.leave(1)
		return
	}
	for extended := false; d.child(); d.leave(2) {
		switch {
		case d.foreign():
			extended = true
		case extended || !s.Name.Is(Namespace, "entity"):
			d.invalid(s.NameSpan, "expected entity elements, and then only elements of other namespaces")
		default:
			d.entity()
		}
	}
}

func (d *Document) entity() {
	s := &d.scanner
	d.Entities = append(d.Entities, s.NameSpan)
	if d.attribute("id") == nil {
		d.invalid(s.NameSpan, "expected an id attribute")
	}
	for next := 0; d.child(); d.leave(3) {
		i := slices.IndexFunc(settings, func(known setting) bool { return s.Name.Is(Namespace, known.name) })
		switch {
		case d.foreign():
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
	s := &d.scanner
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
	active := d.attribute("active")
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
