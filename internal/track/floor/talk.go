package floor

import (
	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/track/media"
)

// Talk is one RTP packet of a stream that a floor governs. None of its pointers is nil.
type Talk struct {
	*media.RTP
	Leg     *Leg
	Channel *Channel
}

// LocateTalk reports whether a floor governs an RTP packet, and if so fills in its context.
func (l *Leg) LocateTalk(p *media.RTP, s *Talk) bool {
	l.lapse(p.Now)
	if p.Line.Control == nil {
		return false
	}
	s.RTP, s.Leg, s.Channel = p, l, l.ChannelOf(p.Line.Control)
	return true
}

// FromClient reports whether the end that asks for the floor sent the packet.
func (s *Talk) FromClient() bool { return s.Leg.IsClient(s.From) }

// Unbidden reports whether the packet is from a client that is known to have no turn.
func (s *Talk) Unbidden() bool {
	return s.Channel.State == Listening && s.FromClient() && !s.Channel.Asked() && !s.InTail()
}

// Routine reports whether the packet is from a client that holds the floor and is within its time.
func (s *Talk) Routine() bool {
	turn := &s.Channel.Turn
	return s.Channel.State == Holding && (turn.Limit == 0 || !turn.HasMedia || s.Now-turn.FirstMedia <= turn.Limit)
}

// InTail reports whether the packet can still belong to the turn that ended.
func (s *Talk) InTail() bool {
	turn := &s.Channel.Turn
	if turn.HasLast && s.Line.Speech {
		return !rtp.After(s.Sequence, turn.Last) && s.Now <= turn.Tail+s.Channel.Timers.Patience
	}
	return turn.Tail != 0 && s.Now <= turn.Tail
}

// ApplyTalk updates the state with a packet that was admitted.
func (t *Tracker) ApplyTalk(s *Talk) {
	if !s.FromClient() || s.Repeat {
		return
	}
	c, turn := s.Channel, &s.Channel.Turn
	t.overtaken = false
	c.sentMedia = true
	if !c.HasTurn() && c.Asked() && !s.InTail() {
		if c.Rival(s.Now) != nil {
			return
		}
		c.assumeGranted(t, s)
	}
	if !turn.HasMedia {
		turn.FirstMedia = s.Now
	}
	turn.HasMedia, turn.LastMedia = true, s.Now
	if c.State == Holding && turn.Limit > 0 && s.Now-turn.FirstMedia > turn.Limit {
		turn.tooLong = true
	}
	if s.Line.Speech && (!turn.HasSpeech || rtp.After(s.Sequence, turn.Highest)) {
		turn.Highest, turn.HasSpeech = s.Sequence, true
	}
}

// assumeGranted goes along with a client that acts as if its request had been granted.
func (c *Channel) assumeGranted(t *Tracker, s *Talk) {
	needsGranted := s.Leg.Answer != nil && !c.Options.LocalGrant && !c.Options.Granted
	alreadyAssumed := c.State == Unknown && c.Turn.HasMedia
	if c.Known && needsGranted && !alreadyAssumed {
		c.settle(RequestUnanswered)
		c.Since = c.Request
		t.await(c, Ungranted, newMark(s.Leg, &s.Packet, dialect.Unknown, "RTP", s.Data))
	}
	c.State, c.Since, c.Turn = Unknown, nil, Turn{}
}
