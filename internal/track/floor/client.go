package floor

import (
	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/track/media"
)

func (c *Channel) applyClient(t *Tracker, s *Step) {
	m := s.Message
	c.SSRC, c.HasSSRC = m.SSRC, true
	switch {
	case s.Duplicate:
		// On a fast link, what looks like a copy of a denied Request can be a new one.
		if m.Act == dialect.Request && c.Request == nil && c.State == Listening {
			c.Known = false
		}
	case m.Act == dialect.Ack:
		c.acknowledge(m.Acknowledged, s.Now)
	case m.Act == dialect.Release:
		c.applyRelease(t, s)
	case m.Act == dialect.QueueStatusRequest:
		if c.Options.Queuing || s.Leg.Answer == nil {
			t.await(c, QueueStatusUnanswered, s.mark())
		}
	case *c.wait(Unrequested) != nil:
		c.settle(Unrequested) // its answer was captured first
	case c.State != Holding:
		request := s.mark()
		if c.Request == nil || !s.Repeat && c.State != Queued {
			c.Request = request
		}
		t.await(c, RequestUnanswered, request)
	}
}

func (c *Channel) applyRelease(t *Tracker, s *Step) {
	if c.State == Released && c.Request == nil {
		return
	}
	if contest := *c.wait(Contested); contest != nil {
		// The server granted the floor again before this Release came, unless the
		// capture has merely swapped it with the grant to the head of the queue.
		next := c.successor(contest)
		swapped := next != nil && next.Turn.queued && next.Leg.Active <= contest.At && s.Now-contest.At <= skew
		if !swapped {
			t.expire(wait{c, Contested, contest, c.Turn.Granted})
		}
		c.settle(Contested)
	}
	t.tooLate(c, Interrupted, c.Turn.Granted)
	m := s.mark()
	// After a burst that was too long, the server may hold its Idle back.
	penalised := c.Turn.tooLong || s.Now < c.PenaltyEnds
	givesUp := c.State != Listening || c.Request != nil
	if givesUp && c.Known && !penalised {
		t.await(c, ReleaseUnanswered, m)
	}
	c.withdraw(RequestUnanswered, s.Now)
	c.Turn.Release, c.Turn.Last, c.Turn.HasLast = m, s.Message.LastSequence, s.Message.HasLastSequence
	c.Turn.Tail = s.Now + media.InFlight
	c.State, c.Since, c.Known = Released, m, true
	c.Request, c.implicit = nil, [2]bool{}
}
