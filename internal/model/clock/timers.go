package clock

import "math"

// Timers is a set of values ordered by deadline. A timer cannot be moved or
// cancelled: its owner looks, when it expires, whether it still matters.
//
// Most timers have the same length, and so are set in the order of their
// deadlines. Those wait in a queue, and the others in a binary heap, which is not
// container/heap because that allocates on each push.
type Timers[T any] struct {
	// queue begins at index head.
	queue, heap []Timer[T]
	head        int
}

// Timer is one entry of Timers.
type Timer[T any] struct {
	deadline Time
	value    T
}

// Len returns the number of timers that are set.
func (t *Timers[T]) Len() int { return len(t.queue) - t.head + len(t.heap) }

// Set starts a timer.
func (t *Timers[T]) Set(deadline Time, value T) {
	if n := len(t.queue); n == t.head || t.queue[n-1].deadline <= deadline {
		if n == cap(t.queue) && 3*t.head >= n {
			kept := copy(t.queue, t.queue[t.head:])
			clear(t.queue[kept:])
			t.queue, t.head = t.queue[:kept], 0
		}
		t.queue = append(t.queue, Timer[T]{deadline, value})
		return
	}
	t.heap = append(t.heap, Timer[T]{deadline, value})
	for i := len(t.heap) - 1; i > 0; {
		parent := (i - 1) / 2
		if t.heap[parent].deadline <= deadline {
			break
		}
		t.heap[i], t.heap[parent] = t.heap[parent], t.heap[i]
		i = parent
	}
}

// Due reports whether a timer has expired by now.
func (t *Timers[T]) Due(now Time) bool {
	return t.head < len(t.queue) && t.queue[t.head].deadline <= now || len(t.heap) > 0 && t.heap[0].deadline <= now
}

// Next returns the earliest deadline, or the greatest Time if no timer is set.
func (t *Timers[T]) Next() Time {
	next := Time(math.MaxInt64)
	if t.head < len(t.queue) {
		next = t.queue[t.head].deadline
	}
	if len(t.heap) > 0 {
		next = min(next, t.heap[0].deadline)
	}
	return next
}

// NextUrgent returns the earliest deadline that cannot wait, or else the latest one.
// Only timers in the queue are asked whether they can wait. There must be a timer.
func (t *Timers[T]) NextUrgent(canWait func(T) bool) Time {
	next := Time(math.MaxInt64)
	for _, waiting := range t.queue[t.head:] {
		next = waiting.deadline
		if len(t.heap) > 0 && t.heap[0].deadline <= next || !canWait(waiting.value) {
			break
		}
	}
	if len(t.heap) > 0 {
		return min(next, t.heap[0].deadline)
	}
	return next
}

// Use gives an empty set the memory for its first timers.
func (t *Timers[T]) Use(room []Timer[T]) { t.queue = room[:0] }

// Pop removes the earliest timer, due or not, and returns its value.
func (t *Timers[T]) Pop() T {
	if t.head == len(t.queue) || len(t.heap) > 0 && t.heap[0].deadline < t.queue[t.head].deadline {
		return t.popHeap()
	}
	value := t.queue[t.head].value
	t.queue[t.head] = Timer[T]{}
	t.head++
	return value
}

func (t *Timers[T]) popHeap() T {
	value, last := t.heap[0].value, len(t.heap)-1
	moved := t.heap[last]
	t.heap[last] = Timer[T]{}
	t.heap = t.heap[:last]
	if last == 0 {
		return value
	}
	i := 0
	for child := 1; child < last; child = 2*i + 1 {
		if child+1 < last && t.heap[child+1].deadline < t.heap[child].deadline {
			child++
		}
		if moved.deadline <= t.heap[child].deadline {
			break
		}
		t.heap[i], i = t.heap[child], child
	}
	t.heap[i] = moved
	return value
}
