package input

import "reflect"

// table holds reassembly state in the order of last use, so that the oldest
// can be ended first, and in the same order on every run.
type table[K comparable, V any] struct {
	entries        map[K]*entry[K, V]
	oldest, newest *entry[K, V]
	// spare is a list of removed entries, for reuse.
	spare  *entry[K, V]
	spares int
	// bytes is the sum of the entries' weights, and entrySize what each costs empty.
	bytes, entrySize int
}

const maxSpares = 1024

type entry[K comparable, V any] struct {
	key          K
	older, newer *entry[K, V]
	used         int64
	bytes        int
	value        V
}

// touch returns the entry for key, making it the newest. A new one has a zero value.
func (t *table[K, V]) touch(key K, now int64) (e *entry[K, V], isNew bool) {
	if e = t.entries[key]; e != nil {
		t.unlink(e)
	} else {
		e, isNew = t.add(key), true
	}
	e.used, e.older, e.newer = now, t.newest, nil
	if t.newest != nil {
		t.newest.newer = e
	} else {
		t.oldest = e
	}
	t.newest = e
	return e, isNew
}

func (t *table[K, V]) add(key K) *entry[K, V] {
	e := t.spare
	if e != nil {
		t.spare, t.spares = e.newer, t.spares-1
	} else {
		e = new(entry[K, V])
	}
	if t.entries == nil {
		t.entries = map[K]*entry[K, V]{}
		t.entrySize = int(reflect.TypeFor[entry[K, V]]().Size() + 2*reflect.TypeFor[K]().Size())
	}
	e.key, t.entries[key] = key, e
	return e
}

func (t *table[K, V]) unlink(e *entry[K, V]) {
	if e.older != nil {
		e.older.newer = e.newer
	} else {
		t.oldest = e.newer
	}
	if e.newer != nil {
		e.newer.older = e.older
	} else {
		t.newest = e.older
	}
}

// weigh records how much memory an entry holds beside itself.
func (t *table[K, V]) weigh(e *entry[K, V], bytes int) {
	t.bytes += bytes - e.bytes
	e.bytes = bytes
}

func (t *table[K, V]) full(limit int) bool {
	return t.bytes+len(t.entries)*t.entrySize > limit
}

// evict removes the entries that were last used before a time, and then the
// oldest until memory is within the limit. It tells end which of the two befell each.
func (t *table[K, V]) evict(before int64, limit int, end func(value *V, crowdedOut bool)) {
	for e := t.oldest; e != nil && (e.used < before || t.full(limit)); e = t.oldest {
		end(&e.value, e.used >= before)
		t.unlink(e)
		t.bytes -= e.bytes
		delete(t.entries, e.key)
		if t.spares < maxSpares {
			*e = entry[K, V]{newer: t.spare}
			t.spare, t.spares = e, t.spares+1
		}
	}
}

// bufferPool recycles small buffers, so that an idle connection holds none and
// a busy one allocates none.
type bufferPool struct{ spare [][]byte }

const (
	pooledSize  = 4 << 10
	pooledCount = 256
)

// add appends data to a buffer, which may be nil.
func (p *bufferPool) add(buffer, data []byte) []byte {
	if last := len(p.spare) - 1; buffer == nil && last >= 0 {
		buffer, p.spare = p.spare[last], p.spare[:last]
	}
	return append(buffer, data...)
}

// release takes a buffer back and sets it to nil.
func (p *bufferPool) release(buffer *[]byte) {
	if b := *buffer; cap(b) > 0 && cap(b) <= pooledSize && len(p.spare) < pooledCount {
		p.spare = append(p.spare, b[:0])
	}
	*buffer = nil
}
