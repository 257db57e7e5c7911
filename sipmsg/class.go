package sipmsg

import (
	"encoding/binary"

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

// class is a set of the character classes of RFC 3261 25.1. The URI classes
// leave out %, which needs two hex digits after it.
type class uint32

const (
	cToken class = 1 << iota
	cWord
	cUser
	cURIParam
	cQuoted   // printable ASCII and blanks, but for " and \
	cHostName // letters, digits, dots and hyphens
	cIPv6     // hex digits and colons
	cVisible  // printable ASCII without blanks

	cDigit
	cAlpha
	cHex
	cPassword
	cURIHeader
	cURIC
	cScheme
	cHost     // what a host name or an IPv6 reference can hold
	cPrint    // printable ASCII and blanks
	cBlank    // SP and HTAB
	cBoundary // bchars of RFC 2046 5.1.1

	cPaired = cDigit - 1 // the classes in pairs
	cAlnum  = cDigit | cAlpha
)

var classes = func() (table [256]class) {
	add := func(c class, chars string) {
		for i := range len(chars) {
			table[chars[i]] |= c
		}
	}
	const (
		digits     = "0123456789"
		letters    = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
		alnum      = digits + letters
		unreserved = alnum + "-_.!~*'()"
	)
	add(cDigit, digits)
	add(cAlpha, letters)
	add(cHex|cIPv6, digits+"abcdefABCDEF")
	add(cIPv6, ":")
	add(cToken|cWord, alnum+"-.!%*_+`'~")
	add(cWord, `()<>:\"/[]?{}`)
	add(cUser, unreserved+"&=+$,;?/")
	add(cPassword, unreserved+"&=+$,")
	add(cURIParam, unreserved+"[]/:&+$")
	add(cURIHeader, unreserved+"[]/?:+$")
	add(cURIC, unreserved+";/?:@&=+$,")
	add(cScheme, alnum+"+-.")
	add(cHost|cHostName, alnum+"-.")
	add(cHost, ":[]")
	add(cBlank|cQuoted|cPrint, " \t")
	add(cBoundary, alnum+"'()+_,-./:=? ")
	for c := '!'; c <= '~'; c++ {
		table[c] |= cPrint | cVisible
		if c != '"' && c != '\\' {
			table[c] |= cQuoted
		}
	}
	return table
}()

// pairs gives the first eight classes for two bytes at once, which halves the
// look-ups. Text touches only some 10 kB of it.
var pairs [1 << 16]uint8

func init() {
	for second := byte('\t'); second <= '~'; second++ {
		for first := byte('\t'); first <= '~'; first++ {
			pairs[int(second)<<8|int(first)] = uint8(classes[first] & classes[second])
		}
	}
}

// paired4 returns the paired classes that four bytes have in common.
func paired4(b *[4]byte) class {
	order := binary.LittleEndian
	return class(pairs[order.Uint16(b[:])] & pairs[order.Uint16(b[2:])])
}

// paired8 returns the paired classes that eight bytes have in common.
func paired8(b *[8]byte) class {
	order := binary.LittleEndian
	return class(pairs[order.Uint16(b[:])] & pairs[order.Uint16(b[2:])] & pairs[order.Uint16(b[4:])] & pairs[order.Uint16(b[6:])])
}

func (c class) has(b byte) bool { return classes[b]&c != 0 }

// skip returns the index of the first byte from i on that is not in c.
func (c class) skip(b []byte, i int) int {
	for uint(i) < uint(len(b)) && classes[b[i]]&c != 0 {
		i++
	}
	return i
}

// skipLong is skip for a single paired class, where runs of eight or more are usual.
func (c class) skipLong(b []byte, i int) int {
	if last := len(b) - 8; i >= 0 && i <= last {
		for ; i < last; i += 8 {
			if c&paired8((*[8]byte)(b[i:i+8:i+8])) == 0 {
				return c.skip(b, i)
			}
		}
		if c&paired8((*[8]byte)(b[last:len(b):len(b)])) != 0 {
			return len(b)
		}
	}
	return c.skip(b, i)
}

// shared4 returns the classes that four bytes have in common.
func shared4(b []byte) class { return classes[b[0]] & classes[b[1]] & classes[b[2]] & classes[b[3]] }

// shared8 returns the classes that eight bytes have in common.
func shared8(b []byte) class {
	return classes[b[0]] & classes[b[1]] & classes[b[2]] & classes[b[3]] &
		classes[b[4]] & classes[b[5]] & classes[b[6]] & classes[b[7]]
}

// shared returns the classes that all bytes of b have in common, and none if b is
// empty. Looking at some bytes twice spares a loop over the last few.
func shared(b []byte) class {
	switch n := len(b); {
	case n >= 8:
		c := shared8(b[n-8 : n : n])
		for i := 0; i < n-8; i += 8 {
			c &= shared8(b[i : i+8 : i+8])
		}
		return c
	case n >= 4:
		return shared4(b) & shared4(b[n-4:n:n])
	case n > 0:
		return classes[b[0]] & classes[b[n/2]] & classes[b[n-1]]
	}
	return 0
}

// all reports whether b is not empty and lies wholly in c, which must be a
// single class.
func (c class) all(b []byte) bool { return c&shared(b) != 0 }

const (
	eachByte = 0x0101010101010101 // times a byte, a word that holds it eight times
	topBits  = 0x80 * eachByte
	aboveCR  = ('\r' + 1) * eachByte // taken from a word, it gives a byte up to CR its top bit
)

func wordAt(b []byte, i int) uint64 { return binary.LittleEndian.Uint64(b[i : i+8 : i+8]) }

func hasLineBreak(b []byte) bool {
	if last := len(b) - 8; last >= 0 {
		borrows := wordAt(b, last) - aboveCR
		for i := 0; i < last; i += 8 {
			borrows |= wordAt(b, i) - aboveCR
		}
		if borrows&topBits == 0 {
			return false
		}
	}
	for _, c := range b {
		if c <= '\r' && (c == '\r' || c == '\n') {
			return true
		}
	}
	return false
}

func isSpace(c byte) bool { return c <= ' ' && (c == ' ' || c == '\t' || c == '\r' || c == '\n') }

func lower(c byte) byte {
	if c-'A' <= 'Z'-'A' {
		return c | 0x20
	}
	return c
}

// trim narrows b[from:to] by the white space and line ends around it.
func trim(b []byte, from, to int) (start, end int) {
	for from < to && isSpace(b[to-1]) {
		to--
	}
	for from < to && isSpace(b[from]) {
		from++
	}
	return from, to
}

// foldAt returns the length of the line end at b[i] if a blank follows it, so
// that the line continues, and otherwise 0. A bare LF counts, because it is
// reported once for the whole message.
func foldAt(b []byte, i int) int {
	j := i
	if j < len(b) && b[j] == '\r' {
		j++
	}
	if j+1 < len(b) && b[j] == '\n' && cBlank.has(b[j+1]) {
		return j + 1 - i
	}
	return 0
}

func hasPrefixFold(b []byte, prefix string) bool {
	return len(b) >= len(prefix) && view.EqualFold(b[:len(prefix)], prefix)
}

func isOneOf(t Text, names ...string) bool {
	for _, name := range names {
		if t.EqualFold(name) {
			return true
		}
	}
	return false
}
