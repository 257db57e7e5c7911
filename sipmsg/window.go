package sipmsg

import (
	"encoding/binary"
	"slices"
	"strconv"
)

// window is spare capacity at the end of a buffer, in which a value of the usual
// form is written after one check for room. No offset of eight bits can leave it,
// so the compiler checks none.
//
// Its methods copy and judge in one pass, and return the offset after what they
// wrote. They accept less than the grammar does. What they turn down is written
// again by the general code, which alone refuses.
type window [256 + 32]byte

// windowLimit is where the last field must end. It leaves room for the
// punctuation and the port between two fields, so that no offset wraps.
const windowLimit = 224

// window returns the room after the text, or nil if there is too little. Only a
// rowWriter has one, because a caller's buffer must stay as it is past the text.
func (w *rowWriter) window() *window {
	if from, to := len(w.b), len(w.b)+len(window{}); uint(to) <= uint(cap(w.b)) {
		return (*window)(w.b[from:to:to])
	}
	return nil
}

func (w *rowWriter) makeWindow() { w.b = slices.Grow(w.b, len(window{})) }

// advance makes the first n bytes of the window part of the text.
func (w *rowWriter) advance(n uint8) { w.b = w.b[:len(w.b)+int(n)] }

func (p *window) lineEnd(at uint8) uint8 {
	binary.LittleEndian.PutUint16(p[at:], '\r'|'\n'<<8)
	return at + 2
}

func (p *window) char(at uint8, c byte) uint8 {
	p[at] = c
	return at + 1
}

// literal writes a constant, which inlining turns into a move or two.
func (p *window) literal(at uint8, s string) uint8 {
	copy(p[at:int(at)+len(s):int(at)+len(s)], s)
	return at + uint8(len(s))
}

func (p *window) put4(at uint8, b *[4]byte) {
	binary.LittleEndian.PutUint32(p[at:], binary.LittleEndian.Uint32(b[:]))
}

func (p *window) put8(at uint8, b *[8]byte) {
	binary.LittleEndian.PutUint64(p[at:], binary.LittleEndian.Uint64(b[:]))
}

// put writes b and returns the paired classes that all its bytes have in common:
// none if b is empty or too long. Taking some bytes twice spares a loop over the
// last few.
func (p *window) put(at uint8, b []byte) (end uint8, c class) {
	n := len(b)
	if int(at)+n > windowLimit {
		return at, 0
	}
	end = at + uint8(n)
	switch b = b[:n:n]; {
	case n >= 8:
		head, tail := (*[8]byte)(b), (*[8]byte)(b[n-8:n:n])
		p.put8(at, head)
		p.put8(end-8, tail)
		c = paired8(head) & paired8(tail)
		for i := 8; i < n-8; i += 8 {
			word := (*[8]byte)(b[i : i+8 : i+8])
			p.put8(at+uint8(i), word)
			c &= paired8(word)
		}
	case n >= 4:
		head, tail := (*[4]byte)(b), (*[4]byte)(b[n-4:n:n])
		p.put4(at, head)
		p.put4(end-4, tail)
		c = paired4(head) & paired4(tail)
	case n > 0:
		p[at], p[at+uint8(n/2)], p[end-1] = b[0], b[n/2], b[n-1]
		c = classes[b[0]] & classes[b[n/2]] & classes[b[n-1]] & cPaired
	}
	return end, c
}

// line writes b, and accepts it if no byte of it is a line break.
func (p *window) line(at uint8, b []byte) (end uint8, ok bool) {
	n := len(b)
	if n < 8 || int(at)+n > windowLimit {
		end, c := p.put(at, b)
		return end, c&cQuoted != 0
	}
	b, end = b[:n:n], at+uint8(n)
	word := wordAt(b, n-8)
	binary.LittleEndian.PutUint64(p[end-8:], word)
	borrows := word - aboveCR
	for i := 0; i < n-8; i += 8 {
		word = wordAt(b, i)
		binary.LittleEndian.PutUint64(p[at+uint8(i):], word)
		borrows |= word - aboveCR
	}
	return end, borrows&topBits == 0
}

// host writes a host name or an IP address. The usual name has a letter first and
// after each dot and hyphen.
func (p *window) host(at uint8, b []byte) (end uint8, ok bool) {
	n := len(b)
	if n > 8 && int(at)+n <= windowLimit && b[0] > '9' && b[0] != '[' {
		b, end = b[:n:n], at+uint8(n)
		tail := (*[8]byte)(b[n-8 : n : n])
		p.put8(end-8, tail)
		c, lettered := paired8(tail), letteredBits(wordAt(b, n-9), wordAt(b, n-8))
		for i := 0; i < n-8; i += 8 {
			part := b[i : i+9 : i+9]
			p.put8(at+uint8(i), (*[8]byte)(part))
			c &= paired8((*[8]byte)(part))
			lettered &= letteredBits(wordAt(part, 0), wordAt(part, 1))
		}
		if c&cHostName != 0 && lettered&letterBits == letterBits && tail[7] >= '0' {
			return end, true
		}
	}
	return p.otherHost(at, b)
}

func (p *window) otherHost(at uint8, b []byte) (end uint8, ok bool) {
	n := len(b)
	if int(at)+n > windowLimit {
		return at, false
	}
	end = at + uint8(copy(p[at:], b))
	return end, n > 2 && b[0] == '[' && b[n-1] == ']' && isPlainIPv6(b[1:n-1]) || isHost(b)
}

func (p *window) number(at uint8, n uint32) uint8 {
	switch {
	case n < 10:
		return p.char(at, '0'+byte(n))
	case n < 100:
		return p.twoDigits(at, n)
	case n < 1000:
		return p.twoDigits(p.char(at, '0'+byte(n/100)), n%100)
	case n < 10000:
		return p.twoDigits(p.twoDigits(at, n/100), n%100)
	}
	return at + uint8(len(strconv.AppendUint(p[at:at], uint64(n), 10)))
}

func (p *window) twoDigits(at uint8, n uint32) uint8 {
	binary.LittleEndian.PutUint16(p[at:], uint16(n/10|n%10<<8|'0'<<8|'0'))
	return at + 2
}

// params writes parameters that are a token or two each, if the bits of their
// names differ from each other and from those in taken.
func (p *window) params(at uint8, list []byte, taken uint64) (end uint8, ok bool) {
	if int(at)+len(list) > windowLimit {
		return at, false
	}
	for i := 0; i < len(list); {
		next := cToken.skipLong(list, i+1)
		if list[i] != ';' || next == i+1 {
			return at, false
		}
		bit := nameBit(list[i+1 : next])
		if i = next; byteAt(list, i) == '=' {
			i = cToken.skipLong(list, i+1)
		}
		if taken&bit != 0 || i == next+1 {
			return at, false
		}
		taken |= bit
	}
	return at + uint8(copy(p[at:], list)), true
}
