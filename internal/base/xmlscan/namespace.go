package xmlscan

import (
	"bytes"
	"cmp"
	"hash/maphash"
	"slices"

	"github.com/pocwire/pocwire/internal/base/view"
)

// The namespaces that XML reserves, for the prefixes xml and xmlns.
const (
	XMLNamespace   = "http://www.w3.org/XML/1998/namespace"
	XMLNSNamespace = "http://www.w3.org/2000/xmlns/"
)

// few is how many bindings or attributes are searched one by one. More go through
// a map or a sort, so that no document takes quadratic time.
const few = 8

// Binding is a namespace declaration. Prefix is empty for the default namespace.
type Binding struct{ Prefix, Space view.Text }

type binding struct {
	Binding
	spaceHash  uint64 // saves comparing long names again and again
	index      int
	shadowed   int // the next binding outwards in byPrefix's chain, or 0
	borrowedBy int // the borrowing.id that last listed it
}

// xmlBinding is in scope everywhere, and is never written to.
var xmlBinding = Binding{Space: view.Text(XMLNamespace)}

// borrowing lists the outer bindings that the element being skipped uses.
type borrowing struct {
	id, outer int
	list      []Binding
}

// Skip moves from a start tag to its end tag. It returns the whole element in
// UTF-8, and appends to borrowed the declarations outside it that its names rely
// on. Element is nil after a fault.
func (s *Scanner) Skip(borrowed []Binding) (element []byte, _ []Binding) {
	depth, at := s.Depth, s.tagAt
	s.borrowing = borrowing{at + 1, s.open[depth-1].nBindings, borrowed}
	noDefault := false
	for ok := true; ok; ok = s.Next() {
		if !s.Start {
			if s.Depth == depth {
				element = s.data[at:s.at]
				break
			}
			continue
		}
		e := &s.open[s.Depth-1]
		prefix := s.data[e.at:max(e.at, e.end-len(e.name.Local)-1)]
		if !s.borrow(prefix) && len(prefix) == 0 && !noDefault {
			noDefault, s.borrowing.list = true, append(s.borrowing.list, Binding{})
		}
		for i := range s.Attrs {
			if a := &s.Attrs[i]; a.prefixLen > 0 {
				local, _ := view.Offset(s.data, a.Local)
				s.borrow(s.data[local-1-a.prefixLen : local-1])
			}
		}
	}
	return element, s.borrowing.list
}

// borrow notes a use of prefix, and reports whether it is declared.
func (s *Scanner) borrow(prefix []byte) bool {
	b := s.lookup(prefix)
	if b != nil && b.index < s.borrowing.outer && b.borrowedBy != s.borrowing.id {
		b.borrowedBy, s.borrowing.list = s.borrowing.id, append(s.borrowing.list, b.Binding)
	}
	return b != nil
}

// declare binds a prefix by the attribute named data[at:end]. Bindings from outer
// on belong to the same tag.
func (s *Scanner) declare(prefix, space []byte, at, end, outer int) bool {
	if b := s.lookup(prefix); b != nil && b.index >= outer {
		return s.fail(ErrDuplicateAttr, at, end, "")
	}
	if string(prefix) == "xmlns" || string(space) == XMLNSNamespace || (string(prefix) == "xml") != (string(space) == XMLNamespace) {
		return s.fail(ErrPrefix, at, end, "the prefixes xml and xmlns and their namespaces are reserved")
	}
	if len(prefix) > 0 && len(space) == 0 {
		return s.fail(ErrPrefix, at, end, "expected a namespace name: a prefix cannot be undeclared")
	}
	b := binding{Binding: Binding{prefix, space}, spaceHash: maphash.Bytes(s.seed, space), index: len(s.bindings)}
	if b.index >= few {
		if s.byPrefix == nil {
			s.byPrefix = map[uint64]int{}
		}
		key := maphash.Bytes(s.seed, prefix)
		b.shadowed, s.byPrefix[key] = s.byPrefix[key], b.index
	}
	s.bindings = append(s.bindings, b)
	return true
}

// unbind drops all but the first n bindings.
func (s *Scanner) unbind(n int) {
	for i := len(s.bindings) - 1; i >= max(n, few); i-- {
		b := &s.bindings[i]
		s.byPrefix[maphash.Bytes(s.seed, b.Prefix)] = b.shadowed
	}
	s.bindings = s.bindings[:n]
}

// lookup returns the innermost binding of prefix, or nil.
func (s *Scanner) lookup(prefix []byte) *binding {
	if len(s.bindings) > few {
		for i := s.byPrefix[maphash.Bytes(s.seed, prefix)]; i != 0; i = s.bindings[i].shadowed {
			if bytes.Equal(s.bindings[i].Prefix, prefix) {
				return &s.bindings[i]
			}
		}
	}
	for i := min(len(s.bindings), few) - 1; i >= 0; i-- {
		if b := &s.bindings[i]; samePrefix(b.Prefix, prefix) {
			return b
		}
	}
	return nil
}

// samePrefix is bytes.Equal without a call, which costs more than a prefix's few bytes.
func samePrefix(a, b []byte) bool {
	if len(a) != len(b) {
		return false
	}
	for i, c := range a {
		if c != b[i] {
			return false
		}
	}
	return true
}

// resolveAttrs gives the attributes their namespaces and final spans, and checks
// that they differ.
func (s *Scanner) resolveAttrs() bool {
	for i := range s.Attrs {
		a := &s.Attrs[i]
		if a.prefixLen == 0 {
			continue
		}
		prefix := s.data[a.NameSpan.Offset:][:a.prefixLen]
		if string(prefix) == "xml" {
			a.Space = xmlBinding.Space
		} else if b := s.lookup(prefix); b != nil {
			a.Space, a.spaceHash = b.Space, b.spaceHash
		} else {
			return s.fail(ErrPrefix, a.NameSpan.Offset, a.NameSpan.Offset+a.prefixLen, "")
		}
	}
	if i := s.repeatedAttr(); i >= 0 {
		name := s.Attrs[i].NameSpan
		return s.fail(ErrDuplicateAttr, name.Offset, name.Offset+name.Length, "")
	}
	for i := 0; s.origin != nil && i < len(s.Attrs); i++ {
		a := &s.Attrs[i]
		a.NameSpan = s.span(a.NameSpan.Offset, a.NameSpan.Offset+a.NameSpan.Length)
		a.ValueSpan = s.span(a.ValueSpan.Offset, a.ValueSpan.Offset+a.ValueSpan.Length)
	}
	return true
}

// repeatedAttr returns the first attribute that has the name of an earlier one, or -1.
func (s *Scanner) repeatedAttr() int {
	attrs := s.Attrs
	same := func(a, b *Attr) bool {
		return a.spaceHash == b.spaceHash && bytes.Equal(a.Local, b.Local) && bytes.Equal(a.Space, b.Space)
	}
	if len(attrs) <= few {
		for i := 1; i < len(attrs); i++ {
			for j := range i {
				if same(&attrs[i], &attrs[j]) {
					return i
				}
			}
		}
		return -1
	}
	s.order = s.order[:0]
	for i := range attrs {
		s.order = append(s.order, i)
	}
	slices.SortFunc(s.order, func(i, j int) int {
		return cmp.Or(cmp.Compare(attrs[i].spaceHash, attrs[j].spaceHash), bytes.Compare(attrs[i].Local, attrs[j].Local), i-j)
	})
	first := -1
	for n, i := range s.order[1:] {
		if (first < 0 || i < first) && same(&attrs[i], &attrs[s.order[n]]) {
			first = i
		}
	}
	return first
}
