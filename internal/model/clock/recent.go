package clock

// Recent is a map that forgets each entry a fixed time after it was last put.
// Without times it keeps the latest UntimedSpan. Unlike a cache it never loses an entry without saying so.
type Recent[K comparable, V any] struct {
	lifetime Time
	limit    int
	entries  map[K]entry[V]
	// timers has one timer for each entry, which may be earlier than its end.
	timers Timers[K]
}

type entry[V any] struct {
	value V
	ends  Time
}

// NewRecent returns a map that holds at most limit entries.
func NewRecent[K comparable, V any](lifetime Time, limit int) *Recent[K, V] {
	return &Recent[K, V]{lifetime: lifetime, limit: max(limit, 1), entries: map[K]entry[V]{}}
}

// Get returns the value of key, if that was put no longer than the lifetime ago.
func (r *Recent[K, V]) Get(key K, now Time) (value V, found bool) {
	if e, ok := r.entries[key]; ok && now <= e.ends {
		return e.value, true
	}
	return value, false
}

// Put sets the value of key. It returns how many entries, 0 or 1, it had to drop
// before their time; the caller counts that as evidence lost.
func (r *Recent[K, V]) Put(key K, value V, now Time) (dropped int) {
	r.expire(now)
	before := len(r.entries)
	r.entries[key] = entry[V]{value, now + r.lifetime}
	if len(r.entries) == before {
		return 0
	}
	switch {
	case before == r.limit:
		delete(r.entries, r.timers.Pop())
		dropped = 1
	case now < Start && before >= UntimedSpan:
		delete(r.entries, r.timers.Pop())
	}
	r.timers.Set(now+r.lifetime+1, key)
	return dropped
}

func (r *Recent[K, V]) expire(now Time) {
	for r.timers.Due(now) {
		key := r.timers.Pop()
		if ends := r.entries[key].ends; ends >= now {
			r.timers.Set(ends+1, key)
		} else {
			delete(r.entries, key)
		}
	}
}

// Len returns how many entries are held. Those that have ended count until the next Put.
func (r *Recent[K, V]) Len() int { return len(r.entries) }
