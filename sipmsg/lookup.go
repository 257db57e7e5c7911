package sipmsg

import (
	"encoding/binary"
	"math/bits"

	"github.com/pocwire/pocwire/internal/view"
)

// nameWindow is how many bytes of a line matchName looks at. The longest known
// name and its colon fit.
const nameWindow = 24

// nameEntry is a known name and its colon as three words. A line matches if,
// masked and with the case bit of its letters set, it equals want.
type nameEntry struct {
	mask, fold, want [3]uint64
	name             string
	id               HeaderID
}

// nameIndex is an open-addressed hash table of the long and compact names.
type nameIndex struct {
	slots   [1024]uint8
	entries [128]nameEntry // entry 0 marks a free slot
}

func nameHash(length int, first, last byte) uint {
	return (uint(length)*67 + uint(first|0x20)*29 + uint(last|0x20)*5) % 1024
}

var names = func() *nameIndex {
	index, count := new(nameIndex), uint8(0)
	add := func(name string, id HeaderID) {
		count++
		e := &index.entries[count]
		e.name, e.id = name, id
		for i, c := range []byte(name + ":") {
			word, shift := i/8, i%8*8
			e.mask[word] |= 0xFF << shift
			e.want[word] |= uint64(lower(c)) << shift
			if cAlpha.has(c) {
				e.fold[word] |= 0x20 << shift
			}
		}
		slot := nameHash(len(name), name[0], name[len(name)-1])
		for index.slots[slot] != 0 {
			slot = (slot + 1) % 1024
		}
		index.slots[slot] = count
	}
	// Going backwards gives the commoner name of the few colliding pairs its slot.
	for id := HeaderWWWAuthenticate; id > HeaderOther; id-- {
		add(headerTable[id].name, id)
		if c := headerTable[id].compact; c != 0 {
			add(string(rune(c)), id)
		}
	}
	return index
}()

// LookupHeader returns the ID for a long or compact name in any case, or
// HeaderOther.
func LookupHeader[T ~string | ~[]byte](name T) HeaderID { return lookupName(name) }

func lookupName[T ~string | ~[]byte](name T) HeaderID {
	if len(name) == 0 {
		return HeaderOther
	}
	for slot := nameHash(len(name), name[0], name[len(name)-1]); ; slot = (slot + 1) % 1024 {
		if e := &names.entries[names.slots[slot]]; e.id == HeaderOther || view.EqualFold(name, e.name) {
			return e.id
		}
	}
}

// matchName names a line that starts with a known name and a colon, a word at a
// time. HeaderOther means only that the line needs a closer look.
func matchName(b *[nameWindow]byte) (id HeaderID, length int) {
	w0 := binary.LittleEndian.Uint64(b[0:])
	w1 := binary.LittleEndian.Uint64(b[8:])
	w2 := binary.LittleEndian.Uint64(b[16:])
	// An index of 8 means no colon in that word, and only then does the next count.
	n0, n1, n2 := colonIndex(w0), colonIndex(w1), colonIndex(w2)
	length = n0 + (n1+n2&-(n1>>3))&-(n0>>3)
	if uint(length-1) >= nameWindow {
		return HeaderOther, 0
	}
	e := &names.entries[names.slots[nameHash(length, b[0], b[length-1])]%128]
	if (w0&e.mask[0]|e.fold[0])^e.want[0]|((w1&e.mask[1]|e.fold[1])^e.want[1])|((w2&e.mask[2]|e.fold[2])^e.want[2]) != 0 {
		return HeaderOther, 0
	}
	return e.id, length
}

func colonIndex(w uint64) int {
	w ^= ':' * eachByte
	return bits.TrailingZeros64((w-eachByte)&^w&(0x80*eachByte)) >> 3
}
