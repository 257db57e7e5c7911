package floor

import (
	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/media"
)

func (c *Channel) applyServer(t *Tracker, s *Step) {
	switch s.Message.Act {
	case dialect.Granted:
		c.settle(RequestUnanswered, ReleaseUnanswered, QueueStatusUnanswered)
		t.tooLate(c, Ungranted, c.Request)
		c.applyGranted(t, s)
	case dialect.Taken:
		c.applyTaken(t, s)
	case dialect.Idle:
		c.applyIdle(t, s)
	case dialect.Deny:
		c.settle(RequestUnanswered, ReleaseUnanswered, QueueStatusUnanswered)
		c.applyDeny(t, s)
	case dialect.QueueStatusResponse:
		c.settle(RequestUnanswered, ReleaseUnanswered, QueueStatusUnanswered)
		c.applyQueueStatus(s)
	case dialect.Revoke:
		c.settle(RequestUnanswered, ReleaseUnanswered, Contested, Interrupted)
		c.applyRevoke(s)
	case dialect.Connect:
		c.Numbered = Numbered{}
		if s.Message.WantsAck && !s.Duplicate {
			t.awaitAck(c, ConnectUnacknowledged, s.mark())
		}
	case dialect.Disconnect:
		c.Numbered = Numbered{}
		c.applyDisconnect(t, s)
	}
}

func (c *Channel) applyIdle(t *Tracker, s *Step) {
	// The end of the next burst is no answer to the Release that began it.
	if m := *c.wait(ReleaseUnanswered); m != nil {
		if next := c.successor(m); next != nil && s.Now-next.Turn.Granted.At > media.InFlight {
			t.expire(wait{c, ReleaseUnanswered, m, next.Turn.Granted})
		}
	}
	c.settle(ReleaseUnanswered)
	c.displace(t, s)
	if s.Leg.Chat && c.implicit[s.From.Other()] {
		c.joining = s.Now + media.InFlight
	}
	if s.Leg.Chat {
		c.implicit = [2]bool{}
	}
	c.Known = true
}

// repeatsGrant reports whether a Granted is a timer's repeat of the one that began
// a turn which has ended since.
func (c *Channel) repeatsGrant(now clock.Time) bool {
	turnEnded := c.State != Holding && c.Turn.Granted != nil && c.Turn.Release != nil
	if !turnEnded || c.Asked() && c.Rival(now) == nil {
		return false
	}
	age := now - c.Turn.lastGranted
	return age >= c.Timers.QuickestRepeat-skew && age <= media.InFlight+skew
}

func (c *Channel) applyGranted(t *Tracker, s *Step) {
	switch {
	case c.State == Holding:
	case c.State == Revoked && s.Now-c.Since.At <= media.InFlight:
		return
	case c.Request == nil && c.justReleased(s.Now):
		// It may have crossed the Release, or answer a Request that was not captured.
		c.loseTrack()
		return
	default:
		m := s.mark()
		if c.unasked(s) {
			t.await(c, Unrequested, m)
		}
		if rival := c.Rival(s.Now); rival != nil {
			t.await(rival, Contested, m)
		}
		c.Turn = Turn{Granted: m, queued: c.State == Queued}
		c.State, c.Since, c.Known = Holding, m, true
		c.Request, c.implicit, c.joining = nil, [2]bool{}, 0
		c.Line.Rearm()
	}
	if s.Leg.Arbiter == nil {
		s.Leg.Arbiter = new(Arbiter)
	}
	s.Leg.Arbiter.granted[c.Line.Ordinal] = c
	c.Turn.lastGranted, c.Turn.Limit = s.Now, s.Message.Limit
}

// justReleased reports whether the server may not have had the client's Release
// yet. It has, if it has granted the floor to another since.
func (c *Channel) justReleased(now clock.Time) bool {
	return c.State == Released && now-c.Since.At <= media.InFlight && c.Rival(now) == nil
}

// unasked reports whether the capture would have shown a request, and has none.
func (c *Channel) unasked(s *Step) bool {
	joining := c.joining != 0 && s.Now <= c.joining
	expected := c.Asked() || c.Options.Granted || joining
	atRest := c.State == Listening || c.State == Unknown || c.State == Released && !c.justReleased(s.Now)
	return s.IsNew() && c.Known && atRest && !expected
}

func (c *Channel) applyDeny(t *Tracker, s *Step) {
	m := s.mark()
	repeatsDeny := c.Since != nil && c.Since.Act == dialect.Deny && s.Now-c.Since.At <= c.Timers.Patience
	if c.unasked(s) && !repeatsDeny {
		t.await(c, Unrequested, m)
	}
	if c.State != Holding {
		c.State, c.Since = Listening, m
	}
	c.Request, c.implicit, c.Known = nil, [2]bool{}, true
}

func (c *Channel) applyTaken(t *Tracker, s *Step) {
	if c.HasSSRC && s.Message.TalkerSSRC == c.SSRC && (c.State == Holding || c.Asked()) {
		c.doubt() // the server holds this very client to be the talker
		c.Request, c.implicit = nil, [2]bool{}
		return
	}
	c.settle(RequestUnanswered, ReleaseUnanswered)
	m := c.displace(t, s)
	c.implicit, c.joining = [2]bool{}, 0
	if s.Message.WantsAck && !s.Duplicate {
		t.awaitAck(c, TakenUnacknowledged, m)
	}
}

// displace applies an Idle or Taken. A holder that has fallen silent can lose the
// floor by that alone.
func (c *Channel) displace(t *Tracker, s *Step) *Mark {
	m := s.mark()
	c.Numbered.follow(s, m)
	switch talking := c.Turn.HasMedia && s.Now-c.Turn.LastMedia <= media.InFlight; {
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
	mayHaveTurn := c.State == Unknown && (c.Turn.HasMedia || !c.Known)
	grantedItself := c.Options.LocalGrant && c.Asked() && m.Act == dialect.Taken
	if c.HasTurn() || mayHaveTurn || grantedItself {
		c.Turn.Tail = m.At + media.InFlight
	}
	if c.State != Queued {
		c.State, c.Since = Listening, m
	}
}

func (c *Channel) applyQueueStatus(s *Step) {
	switch {
	case c.HasTurn():
	case s.Message.Queued:
		c.State, c.Since = Queued, s.mark()
	case c.State == Queued:
		c.State, c.Since = Listening, s.mark()
	}
}

func (c *Channel) applyRevoke(s *Step) {
	if c.State == Revoked || s.Repeat || s.Duplicate {
		return
	}
	m, revoke := s.mark(), s.Message
	held := c.State == Holding || c.State == Unknown || c.Asked()
	penalised := revoke.RetryAfter > 0
	if penalised && (held || c.State == Released) && s.Now >= c.PenaltyEnds {
		c.Penalty, c.PenaltyEnds = m, s.Now+revoke.RetryAfter
	}
	if held {
		c.Turn.tooLong = penalised || revoke.Reason == dialect.UnknownReason
		c.State, c.Since = Revoked, m
		c.Turn.Revoke, c.Request = m, nil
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
	c.State, c.Since = Listening, m
	c.Request, c.PenaltyEnds = nil, 0
	if s.Message.WantsAck {
		t.awaitAck(c, DisconnectUnacknowledged, m)
	}
}
