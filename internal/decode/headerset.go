package decode

import "github.com/pocwire/pocwire/sipmsg"

// HeaderSet is a set of header IDs. To make room for more, lengthen it.
type HeaderSet [2]uint64

// Headers returns the set of the given headers.
func Headers(ids ...sipmsg.HeaderID) (s HeaderSet) {
	for _, id := range ids {
		s.Add(id)
	}
	return s
}

// Add puts id in the set.
func (s *HeaderSet) Add(id sipmsg.HeaderID) { s[id/64] |= 1 << (id % 64) }

// Has reports whether id is in the set.
func (s *HeaderSet) Has(id sipmsg.HeaderID) bool { return s[id/64]&(1<<(id%64)) != 0 }

// Meets reports whether the sets have a header in common.
func (s HeaderSet) Meets(other HeaderSet) bool { return s.Without(other) != s }

// Without returns the headers of s that are not in other.
func (s HeaderSet) Without(other HeaderSet) HeaderSet {
	for i := range s {
		s[i] &^= other[i]
	}
	return s
}
