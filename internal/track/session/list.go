package session

// shortList is the length up to which a search beats an index.
const shortList = 16

// keyedList is a list in order of arrival whose items can be found by a key, at a cost
// that does not grow with its length.
type keyedList[K comparable, T any] struct {
	items []T
	index map[K]int
}

// find returns the item with a key, or nil.
func (l *keyedList[K, T]) find(key K, keyOf func(*T) K) *T {
	if l.index != nil {
		if i, ok := l.index[key]; ok {
			return &l.items[i]
		}
		return nil
	}
	for i := range l.items {
		if keyOf(&l.items[i]) == key {
			return &l.items[i]
		}
	}
	return nil
}

// add appends an item whose key is new, and returns its place.
func (l *keyedList[K, T]) add(item T, keyOf func(*T) K) *T {
	l.items = append(l.items, item)
	last := len(l.items) - 1
	switch {
	case l.index != nil:
		l.index[keyOf(&l.items[last])] = last
	case len(l.items) > shortList:
		l.index = map[K]int{}
		for i := range l.items {
			l.index[keyOf(&l.items[i])] = i
		}
	}
	return &l.items[last]
}

func (l *keyedList[K, T]) reset() { *l = keyedList[K, T]{} }
