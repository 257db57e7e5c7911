package decode

// Index finds values by their Hash. The zero value is empty and ready for use.
//
// A Go map would hash the key again, and reach an entry through three cache
// lines rather than one.
type Index[T any] struct {
	slots []slot[T]
	count int
}

type slot[T any] struct {
	key   Hash
	value *T
}

// find returns the slot of key, or else the free one where it belongs.
func (x *Index[T]) find(key Hash) int {
	mask := len(x.slots) - 1
	i := int(key) & mask
	for x.slots[i].value != nil && x.slots[i].key != key {
		i = (i + 1) & mask
	}
	return i
}

// Get returns the value of key, or nil.
func (x *Index[T]) Get(key Hash) *T {
	if x.count == 0 {
		return nil
	}
	return x.slots[x.find(key)].value
}

// Put sets the value of key, which must not be nil.
func (x *Index[T]) Put(key Hash, value *T) {
	if 2*x.count >= len(x.slots) {
		old := x.slots
		x.slots = make([]slot[T], max(2*len(old), 16))
		for _, s := range old {
			if s.value != nil {
				x.slots[x.find(s.key)] = s
			}
		}
	}
	s := &x.slots[x.find(key)]
	if s.value == nil {
		x.count++
	}
	*s = slot[T]{key, value}
}

// Delete removes key, if it is there.
func (x *Index[T]) Delete(key Hash) {
	if x.Get(key) == nil {
		return
	}
	mask, hole := len(x.slots)-1, x.find(key)
	// An entry moves up into the hole if its search would otherwise end there.
	for i := (hole + 1) & mask; x.slots[i].value != nil; i = (i + 1) & mask {
		if (i-int(x.slots[i].key))&mask >= (i-hole)&mask {
			x.slots[hole], hole = x.slots[i], i
		}
	}
	x.slots[hole] = slot[T]{}
	x.count--
}

// Len returns the number of keys.
func (x *Index[T]) Len() int { return x.count }
