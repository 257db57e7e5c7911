package sdpx

import (
	"encoding/binary"
	"iter"
	"math"

	"github.com/pocwire/pocwire/internal/base/view"
)

// Text is a run of bytes inside a parsed input, valid for as long as that input
// is left unchanged.
//
// It is a byte slice, and the same type in all the codecs. Convert a string to
// make one. Appending to a view copies it, and leaves the input alone. These are
// the methods of [view.Text]:
//
//	String() string                  // a copy, as a string
//	Clone() Text                     // a copy that outlives the input; nil stays nil
//	Equal(s string) bool             // whether it is exactly s
//	EqualFold(s string) bool         // the same, ignoring the case of ASCII letters
//	MarshalText() ([]byte, error)    // makes JSON and slog show text, not base64
//	UnmarshalText(text []byte) error // sets it to a copy of text
type Text = view.Text

// List is text that holds words separated by spaces, such as the formats of an
// m= line. It lives as long as a Text.
type List []byte

// All yields the words in order.
func (l List) All() iter.Seq[Text] {
	return func(yield func(Text) bool) {
		sc := scanner{data: l}
		for word := sc.next(); len(word) > 0 && yield(view.Cap(word)); {
			word = sc.next()
		}
	}
}

// Contains reports whether one of the words is exactly word.
func (l List) Contains(word string) bool { return contains(l, word) }

// String returns a copy of the whole list.
func (l List) String() string { return string(l) }

func contains[T chars](l List, word T) bool {
	for w := range l.All() {
		if string(w) == string(word) {
			return true
		}
	}
	return false
}

type chars interface{ ~string | ~[]byte }

// Classes of bytes, one bit each.
const (
	classToken = 1 << iota // token-char of RFC 4566 9
	classDigit
	classVisible // non-ws-string
	classHost    // what a domain name may hold
	classProto   // token-char and "/"
	classAlphanum
	classHex
	classText  // byte-string
	classField // all but space and tab
)

var classes = func() (table [256]uint16) {
	mark := func(class uint16, set string) {
		for i := range len(set) {
			table[set[i]] |= class
		}
	}
	for c := range table {
		if c != 0 && c != '\r' && c != '\n' {
			table[c] |= classText
		}
		if !isSpace(byte(c)) {
			table[c] |= classField
		}
		if c > ' ' && c != 0x7f {
			table[c] |= classVisible
		}
		if c >= 0x80 {
			table[c] |= classHost
		}
	}
	mark(classToken|classHost|classProto|classAlphanum, "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ")
	mark(classToken|classProto, "!#$%&'*+-.^_`{|}~")
	mark(classDigit, "0123456789")
	mark(classHex, "0123456789abcdefABCDEF")
	mark(classHost, "-._")
	mark(classProto, "/")
	return table
}()

// is reports whether text is not empty and all of it belongs to class.
func is[T chars](text T, class uint16) bool {
	for i := range len(text) {
		class &= classes[text[i]]
	}
	return class != 0 && len(text) > 0
}

// span returns the length of the longest prefix of text that belongs to class.
func span[T chars](text T, class uint16) int {
	for i := range len(text) {
		if classes[text[i]]&class == 0 {
			return i
		}
	}
	return len(text)
}

// ones times a byte is a word that holds it eight times.
const ones = 0x0101010101010101

func wordAt(text []byte, i int) uint64 { return binary.LittleEndian.Uint64(text[i : i+8 : i+8]) }

func isSpace(c byte) bool { return c == ' ' || c == '\t' }

func trimSpace(text []byte) []byte {
	for len(text) > 0 && isSpace(text[0]) {
		text = text[1:]
	}
	for len(text) > 0 && isSpace(text[len(text)-1]) {
		text = text[:len(text)-1]
	}
	return text
}

// cut is bytes.Cut for the few bytes of a field, where a plain loop is faster.
func cut(text []byte, sep byte) (before, after []byte, found bool) {
	for i, c := range text {
		if c == sep {
			return text[:i], text[i+1:], true
		}
	}
	return text, nil, false
}

// number reads decimal digits. The grammar bounds no number, so one that
// overflows reads as the largest uint64.
func number(text []byte) (n uint64, ok bool) {
	for _, c := range text {
		digit := uint64(c - '0')
		switch {
		case digit > 9:
			return 0, false
		case n < math.MaxUint64/10 || n == math.MaxUint64/10 && digit <= math.MaxUint64%10:
			n = n*10 + digit
		default:
			n = math.MaxUint64
		}
	}
	return n, len(text) > 0
}

// count reads the "integer" of the grammar, which starts with 1 to 9.
func count(text []byte) (uint32, bool) {
	n, ok := number(text)
	return uint32(min(n, math.MaxUint32)), ok && text[0] != '0'
}

// scanner reads the fields of a value. It steps over stray white space and
// remembers the first, so that such a value is reported and yet read.
type scanner struct {
	data               []byte
	from, to           int    // the last field
	class              uint16 // the classes that all bytes of the last field share
	strayFrom, strayTo int
}

// next returns the next field, which is empty at the end of the value.
func (s *scanner) next() Text {
	data, i := s.data, s.to
	if i > 0 && i+1 < len(data) && data[i] == ' ' && data[i+1] > ' ' {
		i++
	} else {
		for i < len(data) && isSpace(data[i]) {
			i++
		}
		if i > s.to && s.strayTo == 0 && (i > s.to+1 || s.to == 0 || i == len(data) || data[s.to] != ' ') {
			s.strayFrom, s.strayTo = s.to, i
		}
	}
	from, class, table := i, uint16(0xffff), &classes
	for ; uint(i) < uint(len(data)); i++ {
		own := table[data[i]]
		if own&classField == 0 {
			break
		}
		class &= own
	}
	if i == from {
		class = 0
	}
	s.from, s.to, s.class = from, i, class
	return data[from:i]
}

// is reports whether the last field is not empty and belongs to class.
func (s *scanner) is(class uint16) bool { return s.class&class != 0 }

// more reports whether another field follows.
func (s *scanner) more() bool { return len(trimSpace(s.data[s.to:])) > 0 }

// fail blames the last field.
func (s *scanner) fail(kind ErrorKind) Error { return fault(kind, s.from, s.to) }

// failAt blames part, a slice of the value.
func (s *scanner) failAt(kind ErrorKind, part []byte) Error { return faultAt(kind, s.data, part) }

func faultAt(kind ErrorKind, whole, part []byte) Error {
	return Error{Kind: kind, Offset: cap(whole) - cap(part), Length: len(part)}
}

// end reports surplus fields as kind, or else stray white space.
func (s *scanner) end(kind ErrorKind) Error {
	if s.to < len(s.data) && len(s.next()) > 0 {
		return fault(kind, s.from, len(s.data))
	}
	if s.strayTo > 0 {
		return fault(ErrSpace, s.strayFrom, s.strayTo)
	}
	return Error{}
}

// tokens reads the remaining fields, which must be tokens, into a list that
// starts at from.
func (s *scanner) tokens(from int, kind ErrorKind) (List, Error) {
	to := s.to
	for s.to < len(s.data) && len(s.next()) > 0 {
		if !s.is(classToken) {
			return nil, s.fail(kind)
		}
		to = s.to
	}
	return s.data[from:to], s.end(kind)
}

// appendFields appends the fields with a space between each two.
func appendFields(dst []byte, fields ...[]byte) []byte {
	for i, field := range fields {
		if i > 0 {
			dst = append(dst, ' ')
		}
		dst = append(dst, field...)
	}
	return dst
}

// parseNumber reads a value that is one number.
func parseNumber(data []byte, kind ErrorKind) (uint64, Error) {
	sc := scanner{data: data}
	n, ok := number(sc.next())
	if !ok {
		return 0, sc.fail(kind)
	}
	return n, sc.end(kind)
}
