package resourcelists

import (
	"bytes"
	"hash/maphash"
	"math/bits"
	"slices"

	"github.com/pocwire/pocwire/internal/base/xmlscan"
)

// index finds items with equal keys in linear time. It is an open-addressed table
// because a map keyed by strings would allocate for each key.
type index struct {
	seed  maphash.Seed
	slots []slot
}

type slot struct{ item, scope int32 } // item counts from 1, so that 0 is free

// reset makes room for n items.
func (x *index) reset(n int) {
	if x.slots == nil {
		x.seed = maphash.MakeSeed()
	}
	size := 2 << bits.Len(uint(n))
	x.slots = slices.Grow(x.slots[:0], size)[:size]
	clear(x.slots)
}

// first returns the first item given to it that has the kind and key of items[i],
// in the same scope. That is i itself if there is no other.
func (x *index) first(items []Item, i int, scope int32) int {
	it := &items[i]
	for at := maphash.Bytes(x.seed, it.key()) + uint64(scope)*0x9E3779B97F4A7C15>>32; ; at++ {
		s := &x.slots[at&uint64(len(x.slots)-1)]
		if s.item == 0 {
			*s = slot{int32(i + 1), scope}
			return i
		}
		if other := &items[s.item-1]; s.scope == scope && other.Kind == it.Kind && bytes.Equal(other.key(), it.key()) {
			return int(s.item - 1)
		}
	}
}

// duplicates yields the items that repeat a sibling's key (RFC 4826 3.1). The
// anonymous URI may repeat, as it does in the history of RFC 5364 6. Every Depth
// must be below the limit.
func (x *index) duplicates(items []Item, yield func(i int) bool) {
	x.reset(len(items))
	var parents [xmlscan.MaxDepth + 1]int32
	for i := range items {
		it := &items[i]
		if it.Kind == List {
			parents[it.Depth+1] = int32(i + 1)
		}
		if it.key() == nil || it.Kind == Entry && it.URI.Equal(AnonymousURI) {
			continue
		}
		if x.first(items, i, parents[it.Depth]) != i && !yield(i) {
			return
		}
	}
}
