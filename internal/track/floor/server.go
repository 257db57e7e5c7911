package floor

import (
	"time"

	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/tbcp"
)

func (c *Channel) applyServer(t *Tracker, s *Step) {
	p := s.Packet
	switch p.Type {
	case tbcp.Granted:
		c.settle(RequestUnanswered, ReleaseUnanswered, QueueStatusUnanswered)
		t.tooLate(c, Ungranted, c.Request)
		c.applyGranted(t, s)
	case tbcp.Taken:
		c.applyTaken(t, s)
	case tbcp.Idle:
		c.applyIdle(t, s)
	case tbcp.Deny:
		c.settle(RequestUnanswered, ReleaseUnanswered, QueueStatusUnanswered)
		c.applyDeny(t, s)
	case tbcp.QueueStatusResponse:
		c.settle(RequestUnanswered, ReleaseUnanswered, QueueStatusUnanswered)
		c.applyQueueStatus(s)
	case tbcp.Revoke:
		c.settle(RequestUnanswered, ReleaseUnanswered, Contested, Interrupted)
		c.applyRevoke(s)
	case tbcp.Connect:
		if !s.Duplicate {
			t.awaitAck(c, ConnectUnacknowledged, s.mark())
		}
	case tbcp.Disconnect:
		c.applyDisconnect(t, s)
	}
}

func (c *Channel) applyIdle(t *Tracker, s *Step) {
	// The end of the next burst is no answer to the Release that began it.
	if m := *c.wait(ReleaseUnanswered); m != nil {
		if next := c.successor(m); next != nil && s.Now-next.Turn.Granted.At > InFlight {
			t.expire(wait{c, ReleaseUnanswered, m, next.Turn.Granted})
		}
	}
	c.settle(ReleaseUnanswered)
	if c.displace(t, s); s.Leg.Chat && c.implicit[s.From.Other()] {
		c.joining = s.Now + InFlight
	}
	if s.Leg.Chat {
		c.implicit = [2]bool{}
	}
	c.Known = true
}

// repeatsGrant reports whether a Granted is a timer's repeat of the one that began
// a turn which has ended since.
func (c *Channel) repeatsGrant(now clock.Time) bool {
	if c.State == Holding || c.Turn.Granted == nil || c.Turn.Release == nil || c.Asked() && c.Rival(now) == nil {
		return false
	}
	age := now - c.Turn.lastGranted
	return age >= quickestRepeat-skew && age <= InFlight+skew
}

func (c *Channel) applyGranted(t *Tracker, s *Step) {
	switch {
	case c.State == Holding:
	case c.State == Revoked && s.Now-c.Since.At <= InFlight:
		return
	case c.Request == nil && c.justReleased(s.Now):
		// It may have crossed the Release, or answer a Request that was not captured.
		c.State, c.Since, c.Known = Unknown, nil, false
		return
	default:
		m := s.mark()
		if c.unasked(s) {
			t.await(c, Unrequested, m)
		}
		if rival := c.Rival(s.Now); rival != nil {
			t.await(rival, Contested, m)
		}
		c.State, c.Since, c.Turn, c.Known = Holding, m, Turn{Granted: m, queued: c.State == Queued}, true
		c.Request, c.implicit, c.joining, c.Line.reported = nil, [2]bool{}, 0, nil
	}
	if s.Leg.Arbiter == nil {
		s.Leg.Arbiter = new(Arbiter)
	}
	s.Leg.Arbiter.granted[c.Ordinal], c.Turn.lastGranted = c, s.Now
	if c.Turn.Limit = 0; s.Packet.StopTalking != noLimit {
		c.Turn.Limit = time.Duration(s.Packet.StopTalking) * time.Second
	}
}

// justReleased reports whether the server may not have had the client's Release
// yet. It has, if it has granted the floor to another since.
func (c *Channel) justReleased(now clock.Time) bool {
	return c.State == Released && now-c.Since.At <= InFlight && c.Rival(now) == nil
}

// unasked reports whether the capture would have shown a request, and has none.
func (c *Channel) unasked(s *Step) bool {
	return s.IsNew() && c.Known && !c.Asked() && !c.GrantedInSDP && (c.joining == 0 || s.Now > c.joining) &&
		(c.State == Listening || c.State == Unknown || c.State == Released && !c.justReleased(s.Now))
}

func (c *Channel) applyDeny(t *Tracker, s *Step) {
	m := s.mark()
	if last := c.Since; c.unasked(s) && (last == nil || last.Type != tbcp.Deny || s.Now-last.At > Patience) {
		t.await(c, Unrequested, m)
	}
	if c.State != Holding {
		c.State, c.Since = Listening, m
	}
	c.Request, c.implicit, c.Known = nil, [2]bool{}, true
}

func (c *Channel) applyTaken(t *Tracker, s *Step) {
	if c.HasSSRC && s.Packet.TalkerSSRC == c.SSRC && (c.State == Holding || c.Asked()) {
		c.doubt() // the server holds this very client to be the talker
		c.Request, c.implicit = nil, [2]bool{}
		return
	}
	c.settle(RequestUnanswered, ReleaseUnanswered)
	m := c.displace(t, s)
	if c.implicit, c.joining = [2]bool{}, 0; s.Packet.AckExpected && !s.Duplicate {
		t.awaitAck(c, TakenUnacknowledged, m)
	}
}

// displace applies an Idle or Taken. A holder that has fallen silent can lose the
// floor by that alone.
func (c *Channel) displace(t *Tracker, s *Step) *Mark {
	m := s.mark()
	switch talking := c.Turn.HasMedia && s.Now-c.Turn.LastMedia <= InFlight; {
	case !talking:
		c.settle(Contested)
	case c.State == Holding && *c.wait(Contested) == nil:
		t.await(c, Interrupted, m)
	}
	c.listen(m)
	return m
}

// listen applies a message that tells the client that the floor is not its own.
func (c *Channel) listen(m *Mark) {
	if c.State == Holding || c.State == Revoked || c.State == Unknown && (c.Turn.HasMedia || !c.Known) ||
		c.Options.LocalGrant && c.Asked() && m.Type == tbcp.Taken {
		c.Turn.Tail = m.At + InFlight
	}
	if c.State != Queued {
		c.State, c.Since = Listening, m
	}
}

func (c *Channel) applyQueueStatus(s *Step) {
	switch {
	case c.State == Holding || c.State == Revoked:
	case s.Packet.Position != 0 || s.Packet.Priority != tbcp.PriorityNone:
		c.State, c.Since = Queued, s.mark()
	case c.State == Queued:
		c.State, c.Since = Listening, s.mark()
	}
}

func (c *Channel) applyRevoke(s *Step) {
	if c.State == Revoked || s.Repeat || s.Duplicate {
		return
	}
	m, p := s.mark(), s.Packet
	held := c.State == Holding || c.State == Unknown || c.Asked()
	penalised := p.RevokeReason == tbcp.RevokeTooLong && p.RetryAfter > 0
	if penalised && (held || c.State == Released) && s.Now >= c.PenaltyEnds {
		c.Penalty, c.PenaltyEnds = m, s.Now+time.Duration(p.RetryAfter)*time.Second
	}
	if held {
		c.Turn.tooLong = penalised || !p.RevokeReason.Known()
		c.State, c.Since, c.Turn.Revoke, c.Request = Revoked, m, m, nil
	}
}

// applyDisconnect ends one PoC session of a pre-established session.
func (c *Channel) applyDisconnect(t *Tracker, s *Step) {
	if s.Duplicate || s.Repeat {
		return
	}
	c.settle(RequestUnanswered, ReleaseUnanswered, QueueStatusUnanswered, Contested, Interrupted)
	c.withdraw(ConnectUnacknowledged, s.Now)
	c.withdraw(TakenUnacknowledged, s.Now)
	m := s.mark()
	c.listen(m)
	c.State, c.Since, c.Request, c.PenaltyEnds = Listening, m, nil, 0
	t.awaitAck(c, DisconnectUnacknowledged, m)
}
