package floor

import "github.com/pocwire/pocwire/tbcp"

func (c *Channel) applyClient(t *Tracker, s *Step) {
	p := s.Packet
	c.SSRC, c.HasSSRC = p.SSRC, true
	switch {
	case s.Duplicate:
		// On a fast link, what looks like a copy of a denied Request can be a new one.
		c.Known = c.Known && (p.Type != tbcp.Request || c.Request != nil || c.State != Listening)
	case p.Type == tbcp.Ack:
		c.acknowledge(p.Acknowledged, s.Now)
	case p.Type == tbcp.Release:
		c.applyRelease(t, s)
	case p.Type == tbcp.QueueStatusRequest:
		if c.Options.Queuing || s.Leg.Answer == nil {
			t.await(c, QueueStatusUnanswered, s.mark())
		}
	case *c.wait(Unrequested) != nil:
		c.settle(Unrequested) // its answer was captured first
	case c.State != Holding:
		m := s.mark()
		if c.Request == nil || !s.Repeat && c.State != Queued {
			c.Request = m
		}
		t.await(c, RequestUnanswered, m)
	}
}

func (c *Channel) applyRelease(t *Tracker, s *Step) {
	if c.State == Released && c.Request == nil {
		return
	}
	if contest := *c.wait(Contested); contest != nil {
		// The server granted the floor again before this Release came, unless the
		// capture has merely swapped it with the grant to the head of the queue.
		if next := c.successor(contest); next == nil || !next.Turn.queued || next.Line.Leg.Active > contest.At || s.Now-contest.At > skew {
			t.expire(wait{c, Contested, contest, c.Turn.Granted})
		}
		c.settle(Contested)
	}
	t.tooLate(c, Interrupted, c.Turn.Granted)
	m, p := s.mark(), s.Packet
	// After a burst that was too long, the server may hold its Idle back.
	if (c.State != Listening || c.Request != nil) && c.Known && !c.Turn.tooLong && s.Now >= c.PenaltyEnds {
		t.await(c, ReleaseUnanswered, m)
	}
	c.withdraw(RequestUnanswered, s.Now)
	c.Turn.Release, c.Turn.Last, c.Turn.HasLast = m, p.Sequence, !p.IgnoreSequence
	c.Turn.Tail = s.Now + InFlight
	c.State, c.Since, c.Request, c.implicit, c.Known = Released, m, nil, [2]bool{}, true
}

func (c *Channel) applyMedia(t *Tracker, s *Step) {
	turn := &c.Turn
	c.sentMedia = true
	if c.State != Holding && c.State != Revoked && c.Asked() && !c.InTail(s) {
		if c.Rival(s.Now) != nil {
			return
		}
		// The client acts as if it had been granted the floor, so go along with it.
		if c.Known && !c.Options.LocalGrant && !c.GrantedInSDP && s.Leg.Answer != nil && (c.State != Unknown || !turn.HasMedia) {
			c.settle(RequestUnanswered)
			c.Since = c.Request
			t.await(c, Ungranted, s.mark())
		}
		c.State, c.Since, *turn = Unknown, nil, Turn{}
	}
	if !turn.HasMedia {
		turn.FirstMedia = s.Now
	}
	turn.HasMedia, turn.LastMedia = true, s.Now
	if c.State == Holding && turn.Limit > 0 && s.Now-turn.FirstMedia > turn.Limit {
		turn.tooLong = true
	}
	if s.Line.Speech && (!turn.HasSpeech || After(s.Sequence, turn.Highest)) {
		turn.Highest, turn.HasSpeech = s.Sequence, true
	}
}

// talksUnbidden reports whether RTP comes from a client that is known to have no
// turn at the floor. The channel may be nil.
func (c *Channel) talksUnbidden(s *Step) bool {
	return c != nil && c.State == Listening && s.FromClient() && !c.Asked() && !c.InTail(s)
}

// InTail reports whether an RTP packet can still belong to the turn that ended.
func (c *Channel) InTail(s *Step) bool {
	if turn := &c.Turn; turn.HasLast && s.Line.Speech {
		return !After(s.Sequence, turn.Last) && s.Now <= turn.Tail+Patience
	}
	return c.Turn.Tail != 0 && s.Now <= c.Turn.Tail
}
