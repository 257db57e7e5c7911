package input

import "github.com/pocwire/pocwire/internal/model"

// wakeStalledStreams stops the waits that have lasted too long. Only recently
// used connections can have any.
func (r *Reader) wakeStalledStreams() {
	oldest := r.swept - patience
	if r.awaitsResend {
		oldest, r.awaitsResend = r.swept-resendPatience, false
	}
	for e := r.connections.newest; e != nil && e.used >= oldest; e = e.older {
		c := &e.value
		for i := range c.streams {
			for s := &c.streams[i]; s != nil; s = s.earlier {
				if s.isWaiting() && r.clock-s.since > patience {
					r.stopWaiting(s, model.SkipStreamHole, false)
					s.stalled = s.isInMessage()
					r.announceHole(s)
				}
			}
		}
		r.connections.weigh(e, c.streams[0].weight()+c.streams[1].weight())
	}
}

func (r *Reader) stopWaiting(s *stream, cause model.Skip, forGood bool) {
	// A peer that asks for the next byte has not got it either: it will be resent.
	if !forGood && (len(s.held) > 0 && s.anchored || s.lacksTail()) && s.hasAck && s.acked == s.next && r.clock-s.since <= resendPatience {
		r.awaitsResend = true
		return
	}
	for len(s.held) > 0 {
		r.skipHole(s, cause)
	}
	if s.lacksTail() {
		r.loseRun(s, cause, s.at)
		s.next = s.reach
	}
	r.settle(s, senderPaused)
}

func (r *Reader) closeConnection(c *connection, crowdedOut bool) {
	cause := model.SkipStreamHole
	if crowdedOut {
		cause = model.SkipOverLimit
		r.tally.explain(cause, overState)
	}
	for i := range c.streams {
		for _, s := range [...]*stream{c.streams[i].earlier, &c.streams[i]} {
			if s != nil {
				r.stopWaiting(s, cause, true)
				r.endContent(s, cause)
				r.announce(s, false)
			}
		}
	}
}
