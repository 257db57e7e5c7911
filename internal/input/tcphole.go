package input

import "github.com/pocwire/pocwire/internal/model"

func (s *stream) place(seq uint32) {
	if !s.placed {
		s.placed, s.next, s.reach = true, seq, seq
	}
}

// extendReach notes that the sender has got as far as seq.
func (r *Reader) extendReach(s *stream, seq uint32, at stamp) {
	if distance(seq, s.reach) <= 0 {
		return
	}
	wasWaiting := s.isWaiting()
	if s.reach = seq; !wasWaiting && s.isWaiting() {
		s.since, s.at = r.clock, at
	}
}

// lacksTail reports whether more was sent than has been read. A FIN takes one
// sequence number.
func (s *stream) lacksTail() bool { return distance(s.reach, s.next) > 1 }

// hasHole reports whether bytes are missing even with those that are held.
func (s *stream) hasHole() bool {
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
func (r *Reader) loseOpening(s *stream, first uint32, cause model.Skip, at stamp) {
	if n := distance(first, s.next); s.placed && n > 1 && n <= maxRewind {
		r.loseRun(s, cause, at)
	}
}

// loseRun is lose for segments that were never captured. Long after the last
// loss it is a new one, though no message has been read in between.
func (r *Reader) loseRun(s *stream, cause model.Skip, at stamp) {
	s.lost = s.lost && r.clock-s.lostAt <= resendPatience
	r.lose(s, cause, at)
}

// announceHole says whether s lacks bytes, so that nobody is blamed for a message
// that may be in them while they are waited for.
func (r *Reader) announceHole(s *stream) {
	r.announce(s, s.stalled || s.owed != model.SkipNone || s.hasHole())
}

func (r *Reader) announce(s *stream, lacking bool) {
	// An earlier stream has no peer of its own, and ends with the first few segments.
	lacking = lacking && r.AnnounceHoles && s.peer.conn != nil && s.protocol < foreign && s.maySpeakSIP()
	switch {
	case lacking && s.announced == nil:
		s.announced = s.route()
		r.hole(model.HoleOpened, s.announced)
	case !lacking && s.announced != nil:
		r.hole(model.HoleClosed, s.announced)
		s.announced = nil
	}
}
