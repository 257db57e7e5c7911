package session

// shortRoll is the length up to which a search beats an index.
const shortRoll = 16

// roll is a list in order of arrival whose items can be found by a key, at a cost
// that does not grow with its length.
type roll[K comparable, T any] struct {
	items []T
	index map[K]int
}

// find returns the item with a key, or nil.
func (r *roll[K, T]) find(key K, keyOf func(*T) K) *T {
	if r.index != nil {
		if i, ok := r.index[key]; ok {
			return &r.items[i]
		}
		return nil
	}
	for i := range r.items {
		if keyOf(&r.items[i]) == key {
			return &r.items[i]
		}
	}
	return nil
}

// add appends an item whose key is new, and returns its place.
func (r *roll[K, T]) add(item T, keyOf func(*T) K) *T {
	r.items = append(r.items, item)
	last := len(r.items) - 1
	switch {
	case r.index != nil:
		r.index[keyOf(&r.items[last])] = last
	case len(r.items) > shortRoll:
		r.index = map[K]int{}
		for i := range r.items {
			r.index[keyOf(&r.items[i])] = i
		}
	}
	return &r.items[last]
}

func (r *roll[K, T]) reset() { *r = roll[K, T]{} }
