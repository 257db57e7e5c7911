package decoded

import (
	"encoding/binary"
	"hash/maphash"
	"math/bits"
)

// Hash stands for a text. The hash of no text is 0.
type Hash uint64

// The seed differs from run to run. Output does not, since hashes are only ever
// compared.
var seed = maphash.MakeSeed()

// Sum hashes text exactly.
func Sum(text []byte) Hash {
	if len(text) == 0 {
		return 0
	}
	return Hash(maphash.Bytes(seed, text))
}

// sumFold hashes a token or host name without regard to letter case.
func sumFold(text []byte) Hash {
	const lower = 0x2020202020202020
	if len(text) == 0 {
		return 0
	}
	h := Hash(len(text))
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

// With returns the hash of h followed by next.
func (h Hash) With(next Hash) Hash {
	hi, lo := bits.Mul64(uint64(h)^0x9e3779b97f4a7c15, uint64(next)^0xd6e8feb86659fd93)
	return Hash(hi ^ lo)
}

// sequence hashes a list, forwards, backwards, and without its first item.
type sequence struct{ forward, backward, tail, weight Hash }

func (s *sequence) add(item Hash) {
	const odd = 0x2545f4914f6cdd1d
	if s.weight == 0 {
		s.weight = 1
	} else {
		s.tail = s.tail*odd + item
	}
	s.forward = s.forward*odd + item
	s.backward += item * s.weight
	s.weight *= odd
}

// SumFold hashes a token or host name without regard to letter case.
func SumFold(text []byte) Hash { return sumFold(text) }
