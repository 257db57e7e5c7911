// Package order repairs the order and the timestamps of a capture before the
// engine sees it. It holds each message for 50 ms of capture time, sorts what
// was stored out of order, puts a SIP message after the one that it answers, and
// tells a stray timestamp and a clock step from a quiet link.
package order

import (
	"slices"
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
)

const (
	// A busier link is held for less than clock.Skew.
	maxHeld      = 4096
	maxHeldBytes = 8 << 20
	// maxKept is the largest buffer that is used again.
	maxKept = 4 << 10
	// The queues of one network card store frames out of order by less than slight.
	slight = time.Millisecond
)

// Window passes on the messages of one capture. What it passes on depends on the
// messages alone, unless Drain is called between them.
type Window struct {
	emit func(*model.Message)
	// held is in order of time, and sip has its SIP messages in order of arrival.
	held  queue[*entry]
	sip   queue[*entry]
	spare []*entry
	bytes int

	// latest is the newest timestamp of the input, in nanoseconds, or 0 before the first.
	latest int64
	input  int
	// frame is the highest of the input so far.
	frame int
	// jumped has the messages since a jump of the timestamps, until its cause is known.
	jumped []*entry
	// earlier and later are scratch space for comparing two messages.
	earlier, later decode.Message
}

// entry is a copy of a message.
type entry struct {
	label
	at       int64
	released bool
	// late is set for what the reader held back, as it does with a gap or behind a
	// hole in a stream. Its timestamp says nothing about the clock.
	late bool
	model.Message
}

// New returns a Window that calls emit with messages that are valid only during
// the call. It adds a gap for each stray timestamp and each clock step.
func New(emit func(*model.Message)) *Window { return &Window{emit: emit} }

// Add takes the next message, and keeps no view into it.
func (w *Window) Add(m *model.Message) {
	if m.Input != w.input {
		w.Drain()
		w.input, w.latest, w.frame = m.Input, 0, 0
	}
	// A log has the order in which one program saw its messages.
	if m.Lines != nil || m.Time.IsZero() {
		w.Drain()
		w.emit(m)
		return
	}
	w.take(w.copyOf(m))
	w.frame = max(w.frame, m.Frame)
}

// Holds reports whether any message has yet to be passed on.
func (w *Window) Holds() bool { return len(w.held.items()) > 0 || len(w.jumped) > 0 }

// Drain passes on all that is held.
func (w *Window) Drain() {
	for len(w.jumped) > 0 {
		w.settleJump()
	}
	w.releaseAll()
}

func (w *Window) copyOf(m *model.Message) *entry {
	var e *entry
	if n := len(w.spare); n > 0 {
		e, w.spare = w.spare[n-1], w.spare[:n-1]
	} else {
		e = new(entry)
	}
	data := append(e.Data[:0], m.Data...)
	e.Message, e.at, e.released, e.label = *m, m.Time.UnixNano(), false, label{}
	e.Data, e.late = data, m.Protocol == model.Gap || m.Frame < w.frame
	if m.Protocol == model.SIP {
		e.label = labelOf(data)
	}
	w.bytes += len(data)
	return e
}

// insert puts e in its place, and passes on what has waited long enough.
func (w *Window) insert(e *entry) {
	held := w.held.push(e)
	if e.late {
		e.at = w.latest
	} else if e.Transport > model.UDP {
		e.at = max(e.at, w.latest) // A stream has an order of its own.
	}
	if behind := time.Duration(w.latest - e.at); behind > 0 {
		e.Disordered = behind >= slight
		i := len(held) - 1
		for ; i > 0 && held[i-1].at > e.at; i-- {
			held[i] = held[i-1]
		}
		held[i] = e
	}
	if e.call != 0 {
		w.sip.push(e)
	}
	w.latest = max(w.latest, e.at)
	for held := w.held.items(); len(held) > 0; held = w.held.items() {
		if w.latest-held[0].at <= int64(clock.Skew) && len(held) <= maxHeld && w.bytes <= maxHeldBytes {
			return
		}
		w.releaseFirst()
	}
}

func (w *Window) releaseAll() {
	for len(w.held.items()) > 0 {
		w.releaseFirst()
	}
}

func (w *Window) releaseFirst() {
	e := w.held.pop()
	if !e.released {
		w.release(e)
	}
	if e.call != 0 {
		sip := w.sip.items()
		copy(sip[1:], sip[:slices.Index(sip, e)])
		w.sip.pop()
	}
	w.bytes -= len(e.Data)
	if cap(e.Data) > maxKept {
		e.Data = nil
	}
	w.spare = append(w.spare, e)
}

// queue is a first-in, first-out list that uses its memory again.
type queue[T any] struct {
	list  []T
	first int
}

func (q *queue[T]) items() []T { return q.list[q.first:] }

func (q *queue[T]) push(item T) []T {
	if len(q.list) == cap(q.list) && q.first > len(q.list)/2 {
		q.list, q.first = append(q.list[:0], q.items()...), 0
	}
	q.list = append(q.list, item)
	return q.items()
}

func (q *queue[T]) pop() T {
	q.first++
	return q.list[q.first-1]
}
