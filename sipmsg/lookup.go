package sipmsg

import "github.com/pocwire/pocwire/internal/base/view"

// nameIndex is an open-addressed hash table of the long and compact names.
type nameIndex struct {
	slots   [1024]uint8
	entries [128]nameEntry // entry 0 marks a free slot
}

type nameEntry struct {
	name string
	id   HeaderID
}

func nameHash(length int, first, last byte) uint {
	return (uint(length)*67 + uint(first|0x20)*29 + uint(last|0x20)*5) % 1024
}

var names = func() *nameIndex {
	index, count := new(nameIndex), uint8(0)
	add := func(name string, id HeaderID) {
		count++
		index.entries[count] = nameEntry{name, id}
		slot := nameHash(len(name), name[0], name[len(name)-1])
		for index.slots[slot] != 0 {
			slot = (slot + 1) % 1024
		}
		index.slots[slot] = count
	}
	// Going backwards gives the commoner name of the few colliding pairs its slot.
	for id := lastHeader; id > HeaderOther; id-- {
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
