package sipmsg

import (
	"bytes"
	"math"
	"math/bits"
)

// host reads a host name, an IPv4 address or an IPv6 reference.
func (s *scanner) host(t *Text) bool {
	from := s.i
	end, ok := scanHost(s.b, from)
	if ok {
		s.i, *t = end, s.b[from:end:end]
		return true
	}
	return s.failHost(from)
}

func (s *scanner) failHost(from int) bool {
	to := from
	for to < len(s.b) && (cHost | cToken).has(s.b[to]) {
		to++
	}
	if to == from {
		to = min(from+1, len(s.b))
	}
	return s.fail(ErrHost, from, to)
}

// port reads the digits after the colon of the host that starts at hostAt.
func (s *scanner) port(port *uint16, hostAt int) bool {
	from := s.i
	n, end := scanDecimal(s.b, from)
	if s.i = end; end > from && n <= math.MaxUint16 && !cToken.has(s.peek()) && s.peek() != ':' {
		*port = uint16(n)
		return true
	}
	if end := cHex.skip(s.b, from); end < len(s.b) && s.b[end] == ':' {
		return s.failHost(hostAt) // an IPv6 address without its brackets
	}
	return s.failWord(ErrPort, from)
}

// scanHost returns the end of the host that starts at b[i].
func scanHost(b []byte, i int) (end int, ok bool) {
	if i < len(b) && b[i] == '[' {
		if n := bytes.IndexByte(b[i:], ']'); n > 0 && isPlainIPv6(b[i+1:i+n]) {
			return i + n + 1, true
		}
		end, ok = scanIPv6(b, i+1)
		return end + 1, ok && end < len(b) && b[end] == ']'
	}
	if i < len(b) && cDigit.has(b[i]) {
		if end, ok = scanIPv4(b, i); ok && endsHost(b, end) {
			return end, true
		}
	} else if end = cHostName.skipLong(b, i); isPlainName(b[i:end]) {
		return end, endsHost(b, end)
	}
	return scanLabels(b, i)
}

func endsHost(b []byte, i int) bool { return i == len(b) || b[i] < 0x80 && !cToken.has(b[i]) }

// In cHostName only a letter has bit 6, and only a letter or a digit bit 6 or bit 4.
const letterBits = 0x40 * eachByte

// letteredBits sets bit 6 in each byte of word that is a letter or a digit, or that
// has a letter at the same place in next.
func letteredBits(word, next uint64) uint64 { return word | word<<2 | next }

// isPlainName accepts, a word at a time, a host name of eight bytes or more that
// has each dot and hyphen between letters or digits. All of b must be in cHostName.
func isPlainName(b []byte) bool {
	const bit6 = letterBits >> 8 // of the bytes that have their next in the word
	last := len(b) - 8
	if last < 0 || b[0] < '0' || b[len(b)-1] < '0' {
		return false
	}
	w := wordAt(b, last)
	lettered := bit6 & letteredBits(w, w>>8)
	for i := 0; i < last; i += 7 {
		w = wordAt(b, i)
		lettered &= letteredBits(w, w>>8)
	}
	if lettered == bit6 && b[0] > '9' {
		return true // a letter starts each label and follows each hyphen
	}
	for i := 0; i < last+7; i += 7 {
		w = wordAt(b, min(i, last))
		if alnum := w | w<<2; bit6&^(alnum|alnum>>8) != 0 {
			return false
		}
	}
	return b[bytes.LastIndexByte(b, '.')+1] > '9'
}

// scanLabels is scanHost for any name or IPv4 address.
func scanLabels(b []byte, i int) (end int, ok bool) {
	from, label := i, i
	for {
		next := cAlnum.skip(b, i)
		if next == i {
			return i, false
		}
		for i = next; i < len(b) && b[i] == '-'; {
			i++
		}
		if i > next {
			continue
		}
		if i == len(b) || b[i] != '.' {
			break
		}
		if i++; i == len(b) || !cAlnum.has(b[i]) {
			break
		}
		label = i
	}
	if i < len(b) && (b[i] >= 0x80 || cToken.has(b[i])) {
		return i, false
	}
	if cDigit.has(b[label]) {
		end, ok = scanIPv4(b, from)
		return i, ok && end == i
	}
	return i, true
}

// digitAt returns the value of b[i], or more than 9 if that is no digit.
func digitAt(b []byte, i int) uint { return uint(byteAt(b, i)) - '0' }

func scanIPv4(b []byte, i int) (end int, ok bool) {
	for part := 1; ; part++ {
		first := digitAt(b, i)
		if first > 9 {
			return i, false
		}
		i++
		if second := digitAt(b, i); second <= 9 {
			i++
			if third := digitAt(b, i); third <= 9 {
				if i++; first*100+second*10+third > math.MaxUint8 {
					return i, false
				}
			}
		}
		if part == 4 {
			return i, digitAt(b, i) > 9
		}
		if byteAt(b, i) != '.' {
			return i, false
		}
		i++
	}
}

// isPlainIPv6 accepts, a word at a time, an IPv6 address of eight bytes or more
// that has no IPv4 tail. It judges masks that have a bit for each byte.
func isPlainIPv6(b []byte) bool {
	n := len(b)
	if n < 8 || n > len("0000:")*8 {
		return false
	}
	c, colons := paired8((*[8]byte)(b[n-8:n:n])), colonBits(wordAt(b, n-8))<<((n-8)&63)
	for i := 0; i < n-8; i += 8 {
		c &= paired8((*[8]byte)(b[i : i+8 : i+8]))
		colons |= colonBits(wordAt(b, i)) << (i & 63)
	}
	last := uint64(1) << ((n - 1) & 63)
	digits, elisions := (last<<1-1)&^colons, colons&(colons>>1)
	fifthDigits := digits & (digits >> 1) & (digits >> 2) & (digits >> 3) & (digits >> 4)
	strayColons := colons &^ (elisions | elisions<<1) & (1 | last)
	if c&cIPv6 == 0 || fifthDigits|strayColons|elisions&(elisions-1) != 0 {
		return false
	}
	groups := bits.OnesCount64(digits &^ (digits << 1))
	return groups == 8 && elisions == 0 || groups < 8 && elisions != 0
}

// colonBits gathers a bit for each colon in a word of cIPv6, where only a colon
// has both bit 1 and bit 3.
func colonBits(word uint64) uint64 {
	return (word >> 1) & (word >> 3) & eachByte * 0x0102040810204080 >> 56
}

func scanIPv6(b []byte, i int) (end int, ok bool) {
	groups, elided := 0, false
	if byteAt(b, i) == ':' && byteAt(b, i+1) != ':' {
		return i, false
	}
	for {
		end = cHex.skip(b, i)
		next := byteAt(b, end)
		if next == '.' {
			end, ok = scanIPv4(b, i)
			groups += 2
			break
		}
		if end-i > 4 {
			return end, false
		}
		if end > i {
			groups++
		}
		if next != ':' {
			ok = end > i || elided && b[i-2] == ':'
			break
		}
		if i = end + 1; byteAt(b, i) != ':' {
			continue
		}
		if i++; elided {
			return i, false
		}
		// RFC 5118 4.10 asks receivers to tolerate ":::" before an IPv4 tail.
		if elided = true; byteAt(b, i) == ':' {
			end, ok = scanIPv4(b, i+1)
			groups += 2
			break
		}
	}
	return end, ok && (groups == 8 && !elided || groups < 8 && elided)
}

func isHost(b []byte) bool {
	end, ok := scanHost(b, 0)
	return ok && end == len(b)
}

// isIP accepts an IPv6 address with or without brackets, as RFC 5118 4.5 asks
// for the received parameter.
func isIP(b []byte) bool {
	if len(b) > 0 && b[0] == '[' {
		return isHost(b)
	}
	end, ok := scanIPv4(b, 0)
	if !ok {
		end, ok = scanIPv6(b, 0)
	}
	return ok && end == len(b)
}
