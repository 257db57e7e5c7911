package floor

import (
	"github.com/pocwire/pocwire/internal/clock"
	"github.com/pocwire/pocwire/tbcp"
)

// wait is the timer of a message that calls for another. It still matters if the
// channel holds the same mark when it runs out.
type wait struct {
	channel *Channel
	expiry  Event
	mark    *Mark
}

func (c *Channel) wait(expiry Event) **Mark { return &c.waits[expiry-RequestUnanswered] }

// await starts a wait, unless one of its kind is running.
func (t *Tracker) await(c *Channel, expiry Event, m *Mark) {
	slot := c.wait(expiry)
	if *slot != nil {
		return
	}
	if t.waits.Len() >= t.maxWaits {
		oldest := t.waits.Pop()
		if held := oldest.channel.wait(oldest.expiry); *held == oldest.mark {
			*held = nil
			t.Evicted++
		}
	}
	delay := Patience
	if expiry == Contested {
		// A server tells the former holder at the moment of the new grant.
		delay = InFlight
	}
	*slot = m
	t.waits.Set(t.now+delay, wait{c, expiry, m})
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

// acknowledge ends the wait that an Ack names or, if there is none, the latest:
// implementations differ in what they put there.
func (c *Channel) acknowledge(named tbcp.Type) {
	if named == tbcp.TakenAckExpected {
		named = tbcp.Taken
	}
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

func (t *Tracker) expire(w wait) {
	c, leg := w.channel, w.channel.Line.Leg
	if *c.wait(w.expiry) != w.mark {
		return
	}
	c.settle(w.expiry)
	debtor := leg.Server
	if w.expiry >= TakenUnacknowledged && w.expiry <= DisconnectUnacknowledged {
		debtor = debtor.Other()
	}
	switch {
	case !leg.Heard[debtor]:
		// The capture shows one direction only.
	case w.expiry == Ungranted && c.Line.Ends[debtor].last.datagram == 0:
		// It may hold no floor control at all.
	case w.expiry != Ungranted && leg.endedBy(w.mark.At+InFlight):
	default:
		t.expired(&Step{Event: w.expiry, Now: t.now, Place: &w.mark.Place, Leg: w.mark.Leg, Line: c.Line, Channel: c, Mark: w.mark})
	}
}

func (l *Leg) endedBy(at clock.Time) bool {
	d := l.Dialog
	if d == nil || !d.Over() {
		return false
	}
	switch {
	case d.Bye != nil:
		return d.Bye.At <= at
	case d.ByeAnswered != nil:
		return d.ByeAnswered.At <= at
	}
	return true
}
