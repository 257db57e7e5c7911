// Package xmldoc has what the readers of XML bodies with a schema share.
package xmldoc

import (
	"slices"

	"github.com/pocwire/pocwire/internal/base/xmlscan"
)

// Kind tells what a fault breaks.
type Kind uint8

// The kinds of fault.
const (
	// Malformed is anything but well-formed XML 1.0 in UTF-8.
	Malformed Kind = iota + 1
	// Invalid breaks the schema.
	Invalid
	// Unread is legal XML that is not read: it has a DTD, or is over a limit.
	Unread
	// OwnKinds is the first value that a format may give to kinds of its own.
	OwnKinds
)

// Fault is a place in the document, and what was expected there.
type Fault struct {
	Kind Kind
	xmlscan.Span
	Detail string
}

// Reader walks a document and collects its faults. A reused one stops allocating.
type Reader struct {
	Faults  []Fault
	Scanner xmlscan.Scanner
}

// Read calls root at the root's start tag, to move to its end tag. If data is not
// well-formed, that is its only fault.
func (r *Reader) Read(data []byte, root func()) {
	r.Faults = r.Faults[:0]
	s := &r.Scanner
	s.Reset(data)
	switch declared := &s.Declaration; {
	case declared.UTF16 || declared.Encoding != nil && !declared.Encoding.EqualFold("UTF-8"):
		r.Add(Malformed, declared.EncodingSpan, "expected the encoding UTF-8")
	case declared.Version != nil && !declared.Version.Equal("1.0"):
		r.Add(Malformed, declared.VersionSpan, "expected XML version 1.0")
	}
	if s.Next() {
		root()
		s.Next()
	}
	switch e := s.Err(); e.Kind {
	case 0:
	case xmlscan.ErrDTD, xmlscan.ErrDepth:
		r.Faults = append(r.Faults[:0], Fault{Unread, e.Span, e.Detail})
	default:
		r.Faults = append(r.Faults[:0], Fault{Malformed, e.Span, e.Detail})
	}
}

// Add records a fault.
func (r *Reader) Add(kind Kind, at xmlscan.Span, detail string) {
	r.Faults = append(r.Faults, Fault{kind, at, detail})
}

// Has reports whether there is a fault of this kind.
func (r *Reader) Has(kind Kind) bool {
	return slices.ContainsFunc(r.Faults, func(f Fault) bool { return f.Kind == kind })
}

// Leave moves to the end tag of the element at this depth.
func (r *Reader) Leave(depth int) {
	for s := &r.Scanner; (s.Start || s.Depth > depth) && s.Next(); {
		continue
	}
}

// IsForeign reports whether the element has a namespace other than this one.
func (r *Reader) IsForeign(namespace string) bool {
	space := r.Scanner.Name.Space
	return len(space) > 0 && !space.Equal(namespace)
}

// Attribute returns the start tag's attribute of this name and no namespace, or nil.
func (r *Reader) Attribute(name string) *xmlscan.Attr {
	for i := range r.Scanner.Attrs {
		if a := &r.Scanner.Attrs[i]; a.Is("", name) {
			return a
		}
	}
	return nil
}
