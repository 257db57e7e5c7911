package xmlscan

import (
	"encoding/binary"
	"math/bits"
	"unicode/utf8"
)

// Classes of ASCII characters.
const (
	nameStart = 1 << iota
	nameChar
	space
)

var classes = func() (table [256]uint8) {
	for c := range table {
		switch {
		case c|0x20 >= 'a' && c|0x20 <= 'z' || c == '_':
			table[c] = nameStart | nameChar
		case c >= '0' && c <= '9' || c == '-' || c == '.':
			table[c] = nameChar
		case c == ' ' || c == '\t' || c == '\r' || c == '\n':
			table[c] = space
		}
	}
	return table
}()

func skipSpace(b []byte, i int) int {
	for uint(i) < uint(len(b)) && classes[b[i]] == space {
		i++
	}
	return i
}

// TrimSpace returns b without the XML white space around it.
func TrimSpace(b []byte) []byte {
	end := len(b)
	for end > 0 && classes[b[end-1]] == space {
		end--
	}
	return b[skipSpace(b[:end], 0):end]
}

// IsName reports whether b is a name without a colon.
func IsName(b []byte) bool { return len(b) > 0 && nameEnd(b, 0) == len(b) }

// nameEnd returns the end of the name without a colon that starts at b[at].
func nameEnd(b []byte, at int) int {
	i, class := at, uint8(nameStart)
	for i < len(b) {
		if classes[b[i]]&class != 0 {
			i++
		} else if r, size := utf8.DecodeRune(b[i:]); size > 1 && isWideName(r, i == at) {
			i += size
		} else {
			break
		}
		class = nameChar
	}
	return i
}

// isWideName is NameStartChar or NameChar of XML 1.0, fifth edition, above ASCII.
func isWideName(r rune, first bool) bool {
	switch {
	case r == 0xB7, r >= 0x300 && r <= 0x36F, r == 0x203F, r == 0x2040:
		return !first
	case r <= 0x1FFF:
		return r >= 0xC0 && r != 0xD7 && r != 0xF7 && r != 0x37E
	}
	return r == 0x200C || r == 0x200D || r >= 0x2070 && r <= 0x218F || r >= 0x2C00 && r <= 0x2FEF ||
		r >= 0x3001 && r <= 0xD7FF || r >= 0xF900 && r <= 0xFDCF || r >= 0xFDF0 && r <= 0xFFFD ||
		r >= 0x10000 && r <= 0xEFFFF
}

// qualifiedName reads a name with at most one colon. Colon is -1 if it has none,
// and end is -1 after a fault.
func (s *Scanner) qualifiedName(at int) (colon, end int) {
	b := s.data
	for colon, end = -1, at; uint(end) < uint(len(b)) && classes[b[end]]&nameStart != 0; colon, end = end, end+1 {
		end++
		for uint(end) < uint(len(b)) && classes[b[end]]&nameChar != 0 {
			end++
		}
		if uint(end) >= uint(len(b)) || b[end] >= utf8.RuneSelf || b[end] == ':' && colon >= 0 {
			break
		}
		if b[end] != ':' {
			return colon, end
		}
	}
	return s.unusualName(at)
}

// unusualName is qualifiedName for a name that is faulty or not all ASCII.
func (s *Scanner) unusualName(at int) (colon, end int) {
	b := s.data
	for colon = -1; ; colon, at = end, end+1 {
		if end = nameEnd(b, at); end == at || end == len(b) {
			s.unexpected(end, "expected a name")
			return -1, -1
		}
		if b[end] != ':' {
			return colon, end
		}
		if colon >= 0 {
			s.unexpected(end, "expected at most one colon in a name")
			return -1, -1
		}
	}
}

func isChar(r rune) bool {
	if r < ' ' {
		return r == '\t' || r == '\n' || r == '\r'
	}
	return r <= 0xD7FF || r >= 0xE000 && r <= 0xFFFD || r >= 0x10000 && r <= utf8.MaxRune
}

// FirstIllegal returns the offset of the first bytes of b that are not the UTF-8
// of a character that XML allows, or -1.
func FirstIllegal(b []byte) int {
	for i := 0; i < len(b); {
		if b[i] >= ' ' && b[i] < utf8.RuneSelf {
			i++
			continue
		}
		r, size := utf8.DecodeRune(b[i:])
		if !isChar(r) || r == utf8.RuneError && size == 1 {
			return i
		}
		i += size
	}
	return -1
}

// checkChars fails unless data[from:to] holds only legal characters.
func (s *Scanner) checkChars(from, to int) bool {
	i := FirstIllegal(s.data[from:to])
	if i < 0 {
		return true
	}
	if r, size := utf8.DecodeRune(s.data[from+i:]); r != utf8.RuneError {
		return s.fail(ErrCharacter, from+i, from+i+size, "")
	}
	return s.unexpected(from+i, "")
}

// plainEnd passes, eight bytes at a time, over the ASCII that stands for itself in
// any attribute value. It may stop early, but never late.
func plainEnd(b []byte, i int) int {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	for ; i >= 0 && i <= len(b)-8; i += 8 {
		w := binary.LittleEndian.Uint64(b[i : i+8 : i+8])
		// Controls, both quotes and "&" all lie below "(".
		if stops := ((w - ones*'(') | ((w ^ ones*'<') - ones) | w) & tops; stops != 0 {
			return i + bits.TrailingZeros64(stops)/8
		}
	}
	return i
}
