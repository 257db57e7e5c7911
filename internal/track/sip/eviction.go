package sip

import (
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
)

// load is what counts against the Capacity.
type load struct {
	// dialogs includes subscriptions.
	transactions, dialogs int
	// bytes counts the stored messages, and dialogBytes those that dialogs hold.
	bytes, dialogBytes int
}

// makeRoom evicts whole calls, those nearest to their timers first.
func (t *Tracker) makeRoom() {
	for t.brief.Len()+t.lasting.Len() > 0 {
		overBytes := t.load.bytes > t.capacity.Bytes
		// Whichever kind holds more of the bytes gives way.
		briefFirst := t.load.transactions > t.capacity.Transactions || overBytes && t.load.bytes > 2*t.load.dialogBytes
		switch {
		case !briefFirst && !overBytes && t.load.dialogs <= t.capacity.Dialogs:
			return
		case t.lasting.Len() == 0 || briefFirst && t.brief.Len() > 0:
			t.evictBrief()
		default:
			t.evict(t.lasting.Pop())
		}
	}
}

// evictBrief takes the next call from the queue in which all calls start. One that
// has gained a dialog since then only changes its queue.
func (t *Tracker) evictBrief() {
	if c := t.brief.Pop(); c.isLasting() {
		t.lasting.Set(c.wakes, c)
	} else {
		t.evict(c)
	}
}

func (t *Tracker) evict(c *Call) {
	defer t.free(c)
	t.NoteGap(model.Place{})
	for c.agenda.Len() > 0 {
		part := c.agenda.Pop()
		switch part := part.(type) {
		case *Transaction:
			t.Excess.Evicted++
			part.Request.discard()
			part.Response.discard()
			part.Final.discard()
		case *Dialog:
			t.Excess.Evicted++
			for _, r := range part.held {
				r.discard()
			}
		case *Subscription:
			t.Excess.Evicted++
		}
		part.drop(t)
	}
}

// ageByCount keeps an input without times, in which no timer runs out, from
// holding on to every call that it has seen.
func (t *Tracker) ageByCount() {
	for t.brief.Len() > clock.UntimedSpan {
		c := t.brief.Pop()
		if c.isOver() {
			t.dropAll(c)
		} else {
			t.lasting.Set(c.wakes, c)
		}
	}
}

// dropAll ends a call whose timer has been taken from its queue.
func (t *Tracker) dropAll(c *Call) {
	defer t.free(c)
	for c.agenda.Len() > 0 {
		c.agenda.Pop().drop(t)
	}
}

// hold charges a dialog for a message that it keeps beyond its transaction.
func (d *Dialog) hold(t *Tracker, r *Record) {
	if r == nil || r.heldByDialog || d.dropped {
		return
	}
	r.heldByDialog = true
	added := r.size()
	if len(d.held) == history {
		added -= d.held[0].size()
	}
	d.held = remember(d.held, r)
	t.charge(d, added)
}

func (t *Tracker) charge(d *Dialog, bytes int) {
	d.bytes += bytes
	t.load.bytes += bytes
	t.load.dialogBytes += bytes
}
