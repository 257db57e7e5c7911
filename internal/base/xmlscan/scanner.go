// Package xmlscan reads XML 1.0 with namespaces, tag by tag, and checks that it
// is well-formed. It refuses a DTD, and nesting beyond MaxDepth.
//
// It exists because encoding/xml allocates for every token, gives no place for an
// attribute, and accepts unbound prefixes, repeated attributes and several roots.
//
//	var s xmlscan.Scanner
//	for s.Reset(body); s.Next(); {
//		if s.Start && s.Name.Is(namespace, "entity") { ... }
//	}
//	if e := s.Err(); e.Kind != 0 { ... }
package xmlscan

import (
	"bytes"
	"hash/maphash"

	"github.com/pocwire/pocwire/internal/base/view"
)

// MaxDepth is the most elements that may be open at once.
const MaxDepth = 64

// Span is a place in the data given to Reset, whatever its encoding.
type Span struct{ Offset, Length int }

// Name is an expanded name. Space is empty for a name in no namespace.
type Name struct{ Space, Local view.Text }

// Is reports whether n is the given name.
func (n *Name) Is(space, local string) bool {
	return string(n.Local) == local && string(n.Space) == space
}

// Attr is an attribute other than a namespace declaration. Value has its
// references replaced and its white space normalized.
type Attr struct {
	Name
	Value view.Text
	// NameSpan includes the prefix. ValueSpan lies between the quotes.
	NameSpan, ValueSpan Span

	prefixLen int
	spaceHash uint64
}

// Scanner reads one document at a time, and does not allocate for UTF-8 once it
// is warm. Its exported fields describe the current tag. The texts that it gives
// are views of the input or of its own buffer, and last until the next Reset.
type Scanner struct {
	// Start tells a start tag from an end tag. An empty-element tag gives both.
	Start bool
	Name  Name
	// NameSpan includes the prefix. TagSpan runs from "<" to ">".
	NameSpan, TagSpan Span
	// Attrs belongs to a start tag, and is overwritten by Next.
	Attrs []Attr
	// Depth is 1 for the tags of the root element.
	Depth int
	// HasText says that there is more than white space between the previous tag
	// and this one. TextSpan is then where.
	HasText  bool
	TextSpan Span

	// Declaration is known as soon as Reset returns.
	Declaration Declaration

	data     []byte  // in UTF-8
	origin   []int32 // for each byte of data, its offset in an input that was not UTF-8
	at       int
	tagAt    int
	textAt   int
	err      Error
	open     []element
	empty    bool // the current tag is an empty-element tag, whose end is yet to give
	rootSeen bool
	decoded  []byte

	bindings  []binding
	byPrefix  map[uint64]int // the innermost binding past the first few, by the prefix's hash
	seed      maphash.Seed
	order     []int // scratch for finding repeated attributes
	borrowing borrowing
}

type element struct {
	name      Name
	at, end   int // of the qualified name
	nBindings int // in scope outside it
}

// Reset starts on a document. Data in UTF-16, or in another encoding that it
// declares, is converted to UTF-8 first.
func (s *Scanner) Reset(data []byte) {
	if len(s.byPrefix) > 0 {
		clear(s.byPrefix)
	}
	seed := s.seed
	if seed == (maphash.Seed{}) {
		seed = maphash.MakeSeed()
	}
	*s = Scanner{
		data: data, Attrs: s.Attrs[:0], open: s.open[:0], decoded: s.decoded[:0],
		bindings: s.bindings[:0], byPrefix: s.byPrefix, seed: seed, order: s.order,
	}
	s.prolog()
}

// Err returns the fault that stopped the scanner. Its Kind is 0 if there is none.
func (s *Scanner) Err() Error { return s.err }

// Next moves to the next tag. It returns false at the end or at a fault.
func (s *Scanner) Next() bool {
	if s.err.Kind != 0 {
		return false
	}
	s.HasText = false
	if s.empty {
		s.empty, s.textAt = false, s.tagAt
		s.closeElement()
		return true
	}
	s.textAt = s.at
	b, i := s.data, skipSpace(s.data, s.at)
	if i+1 >= len(b) || b[i] != '<' || b[i+1] == '!' || b[i+1] == '?' {
		if i = s.content(i); i < 0 {
			return false
		}
	}
	s.tagAt = i
	if b[i+1] == '/' {
		return s.endTag(i)
	}
	return s.startTag(i)
}

// Text returns the character data between the previous tag and this one.
func (s *Scanner) Text() view.Text { return s.decodeText(s.data[s.textAt:s.tagAt]) }

func (s *Scanner) startTag(at int) bool {
	b := s.data
	colon, end := s.qualifiedName(at + 1)
	switch {
	case end < 0:
		return false
	case len(s.open) == 0 && s.rootSeen:
		return s.fail(ErrSyntax, at+1, end, "expected nothing after the root element")
	case len(s.open) == MaxDepth:
		return s.fail(ErrDepth, at+1, end, "")
	}
	outer := len(s.bindings)
	if !s.attributes(end, outer) {
		return false
	}
	s.Name.Local = b[max(colon, at)+1 : end]
	bound := s.lookup(b[at+1 : max(colon, at+1)])
	switch {
	case bound != nil:
		s.Name.Space = bound.Space
	case colon < 0:
		s.Name.Space = nil
	case string(b[at+1:colon]) == "xml":
		s.Name.Space = xmlBinding.Space
	default:
		return s.fail(ErrPrefix, at+1, colon, "")
	}
	if len(s.Attrs) > 0 && !s.resolveAttrs() {
		return false
	}
	s.open = append(s.open, element{})
	e := &s.open[len(s.open)-1]
	e.name.Space, e.name.Local, e.at, e.end, e.nBindings = s.Name.Space, s.Name.Local, at+1, end, outer
	s.Start, s.rootSeen, s.Depth = true, true, len(s.open)
	s.NameSpan, s.TagSpan = s.span(at+1, end), s.span(at, s.at)
	return true
}

// attributes reads from the end of an element's name to the end of its tag.
func (s *Scanner) attributes(i, outer int) bool {
	b := s.data
	s.Attrs = s.Attrs[:0]
	for {
		at := skipSpace(b, i)
		switch {
		case at < len(b) && b[at] == '>':
			s.at = at + 1
			return true
		case at+1 < len(b) && b[at] == '/' && b[at+1] == '>':
			s.at, s.empty = at+2, true
			return true
		case at == i || at == len(b) || b[at] == '/' || b[at] == '<':
			return s.unexpected(at, `expected ">", "/>", or a space and an attribute`)
		}
		colon, end := s.qualifiedName(at)
		if end < 0 {
			return false
		}
		quote := end + 1
		if quote >= len(b) || b[end] != '=' || b[quote] != '"' {
			if quote = s.openingQuote(end); quote < 0 {
				return false
			}
		}
		closing := plainEnd(b, quote+1)
		value := b[quote+1 : closing]
		if closing == len(b) || b[closing] != b[quote] {
			if value, closing = s.attrValue(quote, closing); closing < 0 {
				return false
			}
		}
		i = closing + 1
		if b[at] == 'x' && (string(b[at:end]) == "xmlns" || colon > 0 && string(b[at:colon]) == "xmlns") {
			if !s.declare(b[min(at+len("xmlns:"), end):end], value, at, end, outer) {
				return false
			}
			continue
		}
		s.Attrs = append(s.Attrs, Attr{})
		a := &s.Attrs[len(s.Attrs)-1]
		a.Local, a.Value, a.prefixLen = b[max(colon+1, at):end], value, max(colon-at, 0)
		a.NameSpan, a.ValueSpan = Span{at, end - at}, Span{quote + 1, closing - quote - 1}
	}
}

// openingQuote passes over the "=" after a name, and returns where the value starts.
func (s *Scanner) openingQuote(i int) int {
	b := s.data
	if i = skipSpace(b, i); i == len(b) || b[i] != '=' {
		s.unexpected(i, `expected "=" after the attribute's name`)
		return -1
	}
	if i = skipSpace(b, i+1); i == len(b) || b[i] != '"' && b[i] != '\'' {
		s.unexpected(i, "expected a value in straight quotes")
		return -1
	}
	return i
}

func (s *Scanner) endTag(at int) bool {
	b := s.data
	_, end := s.qualifiedName(at + 2)
	if end < 0 {
		return false
	}
	closing := skipSpace(b, end)
	if closing == len(b) || b[closing] != '>' {
		return s.unexpected(closing, `expected ">" to close the end tag`)
	}
	if n := len(s.open); n == 0 || !bytes.Equal(b[at+2:end], b[s.open[n-1].at:s.open[n-1].end]) {
		return s.fail(ErrMismatch, at+2, end, "")
	}
	s.at = closing + 1
	s.Name = s.open[len(s.open)-1].name
	s.NameSpan, s.TagSpan = s.span(at+2, end), s.span(at, s.at)
	s.closeElement()
	return true
}

func (s *Scanner) closeElement() {
	s.Start, s.Depth, s.Attrs = false, len(s.open), s.Attrs[:0]
	if outer := s.open[s.Depth-1].nBindings; outer < len(s.bindings) {
		s.unbind(outer)
	}
	s.open = s.open[:s.Depth-1]
}

// span gives the place of data[from:to] in the input.
func (s *Scanner) span(from, to int) Span {
	if s.origin != nil {
		from, to = int(s.origin[from]), int(s.origin[to])
	}
	return Span{from, to - from}
}
