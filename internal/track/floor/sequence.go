package floor

import (
	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/track/media"
)

// Numbered is the latest Idle or Taken that had a message sequence number.
type Numbered struct {
	// Mark is nil if there has been none in this push-to-talk session.
	Mark     *Mark
	Sequence uint16

	sender, talker uint32
}

// Precedes reports whether the message continues the count that n belongs to.
func (n *Numbered) Precedes(m *dialect.Message) bool {
	return n.Mark != nil && m.HasSequence && m.SSRC == n.sender
}

// SaysTheSame reports whether the message tells the client nothing new.
func (n *Numbered) SaysTheSame(m *dialect.Message) bool {
	return m.Act == n.Mark.Act && m.TalkerSSRC == n.talker
}

// Overtook reports whether the network may have put n ahead of an earlier message.
func (n *Numbered) Overtook(s *Step) bool {
	return rtp.After(n.Sequence, s.Message.Sequence) && s.Now-n.Mark.At <= media.InFlight
}

func (n *Numbered) follow(s *Step, mark *Mark) {
	m := s.Message
	if !m.HasSequence || s.Duplicate || s.Overtaken || n.Precedes(m) && n.Overtook(s) {
		return
	}
	*n = Numbered{Mark: mark, Sequence: m.Sequence, sender: m.SSRC, talker: m.TalkerSSRC}
}
