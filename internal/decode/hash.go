package decode

import (
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
)

// Hash stands for a text. The hash of no text is 0.
type Hash uint64

// ShortHash is half a Hash. It is enough to compare a text with one other text, though
// not to find it among many.
type ShortHash uint32

// Short returns the short form of h, which is 0 only if h is.
func (h Hash) Short() ShortHash {
	if h == 0 {
		return 0
	}
	return max(ShortHash(h>>32), 1)
}

// The seed differs from run to run. Output does not, since hashes are only ever
// compared.
var (
	seed   = maphash.MakeSeed()
	secret = [2]uint64{rand.Uint64(), rand.Uint64()}
)

// odd spreads the bits of what it multiplies.
const odd = 0x2545f4914f6cdd1d

// Sum hashes text exactly. On a text as short as a header's value, the calls
// inside maphash would cost more than the hashing.
func Sum(text []byte) Hash {
	n := len(text)
	state := secret[1] + uint64(n)*odd
	var a, b uint64
	switch {
	case n > 128:
		return Hash(maphash.Bytes(seed, text))
	case n >= 16:
		for rest := text; len(rest) > 16; rest = rest[16:] {
			state = fold(binary.LittleEndian.Uint64(rest)^secret[0], binary.LittleEndian.Uint64(rest[8:])^state)
		}
		a, b = binary.LittleEndian.Uint64(text[n-16:]), binary.LittleEndian.Uint64(text[n-8:])
	case n >= 8:
		a, b = binary.LittleEndian.Uint64(text), binary.LittleEndian.Uint64(text[n-8:])
	case n >= 4:
		a, b = uint64(binary.LittleEndian.Uint32(text)), uint64(binary.LittleEndian.Uint32(text[n-4:]))
	case n > 0:
		a = uint64(text[0])<<16 | uint64(text[n/2])<<8 | uint64(text[n-1])
	default:
		return 0
	}
	return Hash(fold(a^secret[0], b^state))
}

func fold(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	return hi ^ lo
}

// SumFold hashes a token or host name without regard to letter case.
func SumFold(text []byte) Hash {
	const lower = 0x2020202020202020
	if len(text) == 0 {
		return 0
	}
	h := Hash(secret[0] + uint64(len(text)))
	if len(text) < 8 {
		var word uint64
		for _, b := range text {
			word = word<<8 | uint64(b)
		}
		return h.With(Hash(word | lower))
	}
	for rest := text; len(rest) > 8; rest = rest[8:] {
		h = h.With(Hash(binary.LittleEndian.Uint64(rest) | lower))
	}
	return h.With(Hash(binary.LittleEndian.Uint64(text[len(text)-8:]) | lower))
}

// SumHost hashes an IP address in its 16-byte form.
func SumHost(a [16]byte) Hash {
	return Hash(binary.LittleEndian.Uint64(a[:])).With(Hash(binary.LittleEndian.Uint64(a[8:])))
}

// With returns the hash of h followed by next.
func (h Hash) With(next Hash) Hash {
	return Hash(fold(uint64(h)^0x9e3779b97f4a7c15, uint64(next)^0xd6e8feb86659fd93))
}

// sequence hashes a list, forwards, backwards, and without its first item.
type sequence struct{ forward, backward, tail, weight Hash }

func (s *sequence) add(item Hash) {
	if s.weight == 0 {
		s.weight = 1
	} else {
		s.tail = s.tail*odd + item
	}
	s.forward = s.forward*odd + item
	s.backward += item * s.weight
	s.weight *= odd
}

func (s *sequence) addAll(items []Hash) {
	for _, item := range items {
		s.add(item)
	}
}
