package stream

import (
	"github.com/pocwire/pocwire/internal/input/internal/limit"
	"github.com/pocwire/pocwire/internal/input/internal/sink"
	"github.com/pocwire/pocwire/internal/model"
)

func (s *direction) place(seq uint32) {
	if !s.placed {
		s.placed, s.next, s.reach = true, seq, seq
	}
}

// extendReach notes that the sender has got as far as seq.
func (s *direction) extendReach(seq uint32, at sink.Stamp) {
	if distance(seq, s.reach) <= 0 {
		return
	}
	wasWaiting := s.isWaiting()
	s.reach = seq
	if !wasWaiting && s.isWaiting() {
		s.since, s.flow.at = s.now(), at
	}
}

// lacksTail reports whether more was sent than has been read. A FIN takes one
// sequence number.
func (s *direction) lacksTail() bool { return distance(s.reach, s.next) > 1 }

// hasHole reports whether bytes are missing even with those that are held.
func (s *direction) hasHole() bool {
	if !s.anchored {
		return len(s.held) > 0 || s.lacksTail()
	}
	end := s.next
	for i := range s.held {
		if g := &s.held[i]; distance(g.seq, end) > 0 {
			return true
		} else if distance(g.end(), end) > 0 {
			end = g.end()
		}
	}
	return distance(s.reach, end) > 1
}

// loseOpening counts what was sent during the capture, but before the first byte
// that is read.
func (s *direction) loseOpening(first uint32, cause model.Skip, at sink.Stamp) {
	if n := distance(first, s.next); s.placed && n > 1 && n <= maxRewind {
		s.flow.loseRun(cause, at)
	}
}

// announceHole says whether s lacks bytes, so that nobody is blamed for a message
// that may be in them while they are waited for.
func (s *direction) announceHole() {
	waits := s.flow.stalled || s.flow.pendingGap != model.SkipNone
	if !waits && s.announced == nil && len(s.held) == 0 && !s.lacksTail() {
		return // The usual case, which is asked about several times for each segment.
	}
	s.announce(waits || s.hasHole())
}

func (s *direction) announce(lacking bool) {
	// An earlier stream has no peer of its own, and ends with the first few segments.
	lacking = lacking && s.conn.owner.AnnounceHoles && s.peer != nil && !s.flow.protocol.skipped && s.flow.maySpeakSIP()
	switch {
	case lacking && s.announced == nil:
		s.announced = s.flow.route()
		s.flow.out.Hole(model.HoleOpened, s.announced)
	case !lacking && s.announced != nil:
		s.flow.out.Hole(model.HoleClosed, s.announced)
		s.announced = nil
	}
}

func (s *direction) stopWaiting(cause model.Skip, forGood bool) {
	// A peer that asks for the next byte has not got it either: it will be resent.
	if !forGood && (len(s.held) > 0 && s.anchored || s.lacksTail()) && s.isAcknowledged() && s.now()-s.since <= limit.ResendPatience {
		s.conn.owner.awaitsResend = true
		return
	}
	for len(s.held) > 0 {
		s.skipHole(cause)
	}
	if s.lacksTail() {
		s.flow.loseRun(cause, s.flow.at)
		s.next = s.reach
	}
	if s.cutOff {
		s.flow.settle(senderSilent)
		return
	}
	s.flow.settle(senderPaused)
}

// endLongWait gives up on bytes that have not come in time.
func (s *direction) endLongWait() {
	if len(s.held) > 0 {
		s.skipAckedHoles()
		s.announceHole()
	}
	if s.isWaiting() && s.now()-s.since > limit.Patience {
		s.stopWaiting(model.SkipStreamHole, false)
		s.flow.stalled = s.flow.isInMessage()
		s.announceHole()
	}
}

func (s *direction) close(cause model.Skip) {
	s.stopWaiting(cause, true)
	s.flow.end(cause)
	s.announce(false)
}
