// Package store keeps the state of reassembly within bounds of memory and time.
package store

import (
	"iter"
	"net/netip"
	"reflect"
)

// Table holds reassembly state in the order of last use, so that the oldest
// can be ended first, and in the same order on every run.
type Table[K comparable, V any] struct {
	entries        map[K]*Entry[K, V]
	oldest, newest *Entry[K, V]
	// spare is a list of removed entries, for reuse.
	spare  *Entry[K, V]
	spares int
	// bytes is the memory of all entries: their weights, and entrySize for each.
	bytes, entrySize int
}

const maxSpares = 1024

// Entry is a value in a Table.
type Entry[K comparable, V any] struct {
	key          K
	older, newer *Entry[K, V]
	used         int64
	bytes        int
	Value        V
}

// Touch returns the entry for key, making it the newest. A new one has a zero value.
func (t *Table[K, V]) Touch(key K, now int64) (e *Entry[K, V], isNew bool) {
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

func (t *Table[K, V]) add(key K) *Entry[K, V] {
	e := t.spare
	if e != nil {
		t.spare, t.spares = e.newer, t.spares-1
	} else {
		e = new(Entry[K, V])
	}
	if t.entries == nil {
		t.entries = map[K]*Entry[K, V]{}
		t.entrySize = int(reflect.TypeFor[Entry[K, V]]().Size() + 2*reflect.TypeFor[K]().Size())
	}
	e.key, t.entries[key] = key, e
	t.bytes += t.entrySize
	return e
}

func (t *Table[K, V]) unlink(e *Entry[K, V]) {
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

// Weigh records how much memory an entry holds beside itself.
func (t *Table[K, V]) Weigh(e *Entry[K, V], bytes int) {
	t.bytes += bytes - e.bytes
	e.bytes = bytes
}

// Full reports whether the table holds more than maxBytes.
func (t *Table[K, V]) Full(maxBytes int) bool {
	return t.bytes > maxBytes
}

// Evict removes the entries that were last used before a time, and then the
// oldest until memory is within maxBytes. It tells end which of the two befell each.
func (t *Table[K, V]) Evict(before int64, maxBytes int, end func(value *V, crowdedOut bool)) {
	for e := t.oldest; e != nil && (e.used < before || t.Full(maxBytes)); e = t.oldest {
		end(&e.Value, e.used >= before)
		t.unlink(e)
		t.bytes -= t.entrySize + e.bytes
		delete(t.entries, e.key)
		if t.spares < maxSpares {
			*e = Entry[K, V]{newer: t.spare}
			t.spare, t.spares = e, t.spares+1
		}
	}
}

// UsedSince yields the entries that were last used at or after a time, newest first.
func (t *Table[K, V]) UsedSince(since int64) iter.Seq[*Entry[K, V]] {
	return func(yield func(*Entry[K, V]) bool) {
		for e := t.newest; e != nil && e.used >= since; e = e.older {
			if !yield(e) {
				return
			}
		}
	}
}

// FlowKey holds no pointer and no padding, so that it hashes as plain memory.
type FlowKey struct {
	src, dst         [16]byte
	srcPort, dstPort uint16
}

// NewFlowKey returns the key of the traffic from src to dst.
func NewFlowKey(src, dst netip.AddrPort) FlowKey {
	return FlowKey{src.Addr().As16(), dst.Addr().As16(), src.Port(), dst.Port()}
}
