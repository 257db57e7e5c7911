package sip

import (
	"time"

	"github.com/pocwire/pocwire/internal/model/clock"
)

// state is a part of a call that ends by capture time.
type state interface {
	// poll reports what is overdue. It returns the time until which the state is
	// needed, as far as is known now.
	poll(t *Tracker) clock.Time
	// settled reports whether its end can raise no finding, whatever comes.
	settled() bool
	drop(t *Tracker)
}

// own makes s a part of the call, and starts the call's timer with its first part.
// That timer is never more than linger away, so it need not be moved.
func (t *Tracker) own(c *Call, s state) {
	c.agenda.Set(t.Now+linger, s)
	if c.wakes == 0 {
		t.wake(c, t.Now+linger)
	}
}

func (t *Tracker) wake(c *Call, at clock.Time) {
	c.wakes = at
	if c.isLasting() {
		t.lasting.Set(at, c)
	} else {
		t.brief.Set(at, c)
	}
}

// Advance moves to now, and ends the state whose time has run out.
func (t *Tracker) Advance(now clock.Time) {
	t.Now = now
	t.attendUntil(now)
}

// Close reports what is overdue at the end of the capture, and drops all state.
func (t *Tracker) Close() {
	t.closing = true
	t.attendUntil(t.Now + linger)
}

// attendUntil attends to the calls whose timers run out by a time, in their order.
func (t *Tracker) attendUntil(end clock.Time) {
	for t.brief.Due(end) || t.lasting.Due(end) {
		timers := &t.brief
		if t.lasting.Next() < t.brief.Next() {
			timers = &t.lasting
		}
		t.attend(timers.Pop())
	}
}

func (t *Tracker) attend(c *Call) {
	// Deferred, so that a panic in a rule does not cost the call its timer.
	defer t.wakeOrFree(c)
	t.sweep(c, c.wakes)
}

// wakeOrFree passes over the parts that are settled. Those go together, when the
// call next has to be looked at.
func (t *Tracker) wakeOrFree(c *Call) {
	if c.agenda.Len() == 0 {
		t.free(c)
		return
	}
	if t.Now-c.start > shortCall {
		c.forgetLent()
	}
	t.wake(c, c.agenda.NextUrgent(state.settled))
}

// sweep looks at the parts of a call that are due by a time. A part is looked at
// again within linger, since it may end sooner than expected.
func (t *Tracker) sweep(c *Call, due clock.Time) {
	for c.agenda.Due(due) {
		t.keepOrDrop(c, c.agenda.Pop())
	}
}

func (t *Tracker) keepOrDrop(c *Call, part state) {
	var until clock.Time
	// Deferred, so that a part whose rule panics is still dropped.
	defer func() {
		if until > t.Now && !t.closing {
			c.agenda.Set(min(until, t.Now+linger), part)
		} else {
			part.drop(t)
		}
	}()
	until = part.poll(t)
}

// overdue reports whether Timeout has passed since a message.
func (t *Tracker) overdue(since *Record) bool { return t.Complete || t.Now-since.At >= Timeout }

// lapsed reports whether a lifetime that the traffic itself set has run out. A
// late message is awaited for Timeout, unless the capture ends first.
func (t *Tracker) lapsed(deadline clock.Time) bool {
	return t.Now > deadline+Timeout || t.closing && t.Now > deadline+time.Second
}
