package floor

import (
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/tbcp"
)

// wait is the timer of a message that calls for another. It still matters if the
// channel holds the same mark when it runs out.
type wait struct {
	channel      *Channel
	expiry       Event
	mark, before *Mark
}

func (c *Channel) wait(expiry Event) **Mark { return &c.waits[expiry-RequestUnanswered] }

// delay returns how long a wait lasts.
func (expiry Event) delay() clock.Time {
	switch expiry {
	case Unrequested:
		return skew
	case Contested, Interrupted:
		// A server tells the former holder at the moment of the change.
		return InFlight
	default:
		return Patience
	}
}

// await starts a wait, unless one of its kind is running or the message at hand
// may be a copy.
func (t *Tracker) await(c *Channel, expiry Event, m *Mark) {
	slot := c.wait(expiry)
	if *slot != nil || t.step.overtaken {
		return
	}
	if t.waits.Len() >= t.maxWaits {
		oldest := t.waits.Pop()
		if held := oldest.channel.wait(oldest.expiry); *held == oldest.mark {
			*held = nil
			t.Excess.Evicted++
		}
	}
	*slot = m
	t.waits.Set(t.now+expiry.delay(), wait{c, expiry, m, c.Since})
}

func (c *Channel) settle(expiries ...Event) {
	for _, expiry := range expiries {
		*c.wait(expiry) = nil
	}
}

// withdraw ends a wait that was overtaken before its answer could have come.
func (c *Channel) withdraw(expiry Event, now clock.Time) {
	if m := *c.wait(expiry); m != nil && now-m.At <= InFlight {
		c.settle(expiry)
	}
}

// tooLate ends a wait for a message that should have come first, and now has. It
// is no fault if the capture may merely have the two out of order.
func (t *Tracker) tooLate(c *Channel, expiry Event, before *Mark) {
	if m := *c.wait(expiry); m != nil && t.now-m.At > skew {
		t.expire(wait{c, expiry, m, before})
	}
	c.settle(expiry)
}

// awaitAck starts a wait, unless the message repeats one that has had its Ack.
func (t *Tracker) awaitAck(c *Channel, expiry Event, m *Mark) {
	repeats := Patience
	if m.Type == tbcp.Taken {
		repeats = InFlight // a later one is for another burst
	}
	if last := c.lastAck; last.named != m.Type || m.At-last.at > repeats {
		t.await(c, expiry, m)
	}
}

// acknowledge ends the wait that an Ack names or, if there is none, the latest:
// implementations differ in what they put there.
func (c *Channel) acknowledge(named tbcp.Type, now clock.Time) {
	if named == tbcp.TakenAckExpected {
		named = tbcp.Taken
	}
	c.lastAck.named, c.lastAck.at = named, now
	var latest **Mark
	for _, expiry := range [...]Event{TakenUnacknowledged, ConnectUnacknowledged, DisconnectUnacknowledged} {
		switch slot := c.wait(expiry); {
		case *slot == nil:
		case (*slot).Type == named:
			*slot = nil
			return
		case latest == nil || (*slot).Seq > (*latest).Seq:
			latest = slot
		}
	}
	if latest != nil {
		*latest = nil
	}
}

var owedByClient = On(TakenUnacknowledged, ConnectUnacknowledged, DisconnectUnacknowledged, Unrequested)

func (t *Tracker) expire(w wait) {
	c, leg := w.channel, w.channel.Line.Leg
	if *c.wait(w.expiry) != w.mark {
		return
	}
	c.settle(w.expiry)
	debtor := leg.Server
	if owedByClient.Has(w.expiry) {
		debtor = debtor.Other()
	}
	switch {
	case !leg.Heard[debtor] && !t.Complete:
		// The capture shows one direction only.
	case w.expiry == Ungranted && c.Line.Ends[debtor].sent[0].datagram == 0:
		// It may hold no floor control at all.
	case w.expiry != Ungranted && w.expiry != Unrequested && leg.endedBy(w.mark.At+InFlight):
	default:
		t.expired(&Step{Event: w.expiry, Now: t.now, Place: &w.mark.Place, Leg: w.mark.Leg, Line: c.Line, Channel: c, Mark: w.mark, Before: w.before})
	}
}
