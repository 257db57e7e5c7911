package floor

import (
	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/media"
)

// Expiry is something that did not happen in time.
type Expiry uint8

// The expiries.
const (
	RequestUnanswered Expiry = iota + 1
	ReleaseUnanswered
	QueueStatusUnanswered
	TakenUnacknowledged
	ConnectUnacknowledged
	DisconnectUnacknowledged
	// Ungranted is RTP that was sent on a request before any Granted answered it.
	Ungranted
	// Unrequested is a Granted or Deny that answers no request.
	Unrequested
	// Contested is a Granted to one client while another kept the floor.
	Contested
	// Interrupted is an Idle or Taken to a client that was talking, and had neither
	// released the floor nor been revoked.
	Interrupted

	ExpiryCount
)

// Overdue is one expiry in its context.
type Overdue struct {
	Expiry Expiry
	Now    clock.Time
	// Mark is the packet left waiting. For Contested it is on another leg than
	// Channel, which is that of the client that kept the floor.
	Mark    *Mark
	Channel *Channel
	// Before is the message that had last set the channel's state, if the capture shows one.
	Before *Mark
}

// wait is the timer of a message that calls for another. It still matters if the
// channel holds the same mark when it runs out.
type wait struct {
	channel      *Channel
	expiry       Expiry
	mark, before *Mark
}

func (c *Channel) wait(expiry Expiry) **Mark { return &c.waits[expiry] }

// delay returns how long a wait lasts.
func (c *Channel) delay(expiry Expiry) clock.Time {
	switch expiry {
	case Unrequested:
		return skew
	case Contested, Interrupted:
		// A server tells the former holder at the moment of the change.
		return media.InFlight
	default:
		return c.Timers.Patience
	}
}

// await starts a wait, unless one of its kind is running or the message at hand
// may be a copy.
func (t *Tracker) await(c *Channel, expiry Expiry, m *Mark) {
	slot := c.wait(expiry)
	if *slot != nil || t.overtaken {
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
	delay := c.delay(expiry)
	t.longestWait = max(t.longestWait, delay)
	t.waits.Set(t.now+delay, wait{c, expiry, m, c.Since})
	t.wakes = min(t.wakes, t.now+delay)
}

func (c *Channel) settle(expiries ...Expiry) {
	for _, expiry := range expiries {
		*c.wait(expiry) = nil
	}
}

// withdraw ends a wait that was overtaken before its answer could have come.
func (c *Channel) withdraw(expiry Expiry, now clock.Time) {
	if m := *c.wait(expiry); m != nil && now-m.At <= media.InFlight {
		c.settle(expiry)
	}
}

// tooLate ends a wait for a message that should have come first, and now has. It
// is no fault if the capture may merely have the two out of order.
func (t *Tracker) tooLate(c *Channel, expiry Expiry, before *Mark) {
	if m := *c.wait(expiry); m != nil && t.now-m.At > skew {
		t.expire(wait{c, expiry, m, before})
	}
	c.settle(expiry)
}

// awaitAck starts a wait, unless the message repeats one that has had its Ack.
func (t *Tracker) awaitAck(c *Channel, expiry Expiry, m *Mark) {
	repeats := c.Timers.Patience
	if m.Act == dialect.Taken {
		repeats = media.InFlight // a later one is for another burst
	}
	if last := c.lastAck; last.named != m.Act || m.At-last.at > repeats {
		t.await(c, expiry, m)
	}
}

// acknowledge ends the wait that an Ack names or, if there is none, the latest:
// implementations differ in what they put there.
func (c *Channel) acknowledge(named dialect.Act, now clock.Time) {
	c.lastAck.named, c.lastAck.at = named, now
	var latest **Mark
	for _, expiry := range [...]Expiry{TakenUnacknowledged, ConnectUnacknowledged, DisconnectUnacknowledged} {
		switch slot := c.wait(expiry); {
		case *slot == nil:
		case (*slot).Act == named:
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

// debtor returns the side that should have sent what is missing.
func (l *Leg) debtor(expiry Expiry) media.Side {
	switch expiry {
	case TakenUnacknowledged, ConnectUnacknowledged, DisconnectUnacknowledged, Unrequested:
		return l.Server.Other()
	}
	return l.Server
}

func (t *Tracker) expire(w wait) {
	c := w.channel
	if *c.wait(w.expiry) != w.mark {
		return
	}
	c.settle(w.expiry)
	debtor := c.Leg.debtor(w.expiry)
	dueAfterMark := w.expiry != Ungranted && w.expiry != Unrequested
	switch {
	case !c.Leg.Heard[debtor] && !t.Complete:
		// The capture shows one direction only.
	case w.expiry == Ungranted && !c.Line.Ends[debtor].HasSent():
		// It may hold no floor control at all.
	case dueAfterMark && c.Leg.EndedBy(w.mark.At+media.InFlight):
	default:
		t.expired(&Overdue{Expiry: w.expiry, Now: t.now, Mark: w.mark, Channel: c, Before: w.before})
	}
}
