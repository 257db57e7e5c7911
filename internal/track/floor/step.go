package floor

import (
	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/media"
)

// Step is one floor message in its context. None of its pointers is nil.
type Step struct {
	*media.Packet
	Leg      *Leg
	Channel  *Channel
	Message  *dialect.Message
	Standing media.Standing
}

// Locate returns the context of one message of a datagram on a control line.
// Apply must follow before the next message is located.
func (l *Leg) Locate(p *media.Packet, m *dialect.Message) Step {
	l.lapse(p.Now)
	s := Step{Packet: p, Leg: l, Channel: l.ChannelOf(p.Line), Message: m}
	s.Standing = s.standing()
	return s
}

// NoteUnreadable allows for a datagram on a control line that may have been a message.
func (l *Leg) NoteUnreadable(p *media.Packet) {
	l.lapse(p.Now)
	l.ChannelOf(p.Line).doubt()
}

func (s *Step) standing() media.Standing {
	if s.Message.Act == dialect.Unknown {
		return media.Ignored
	}
	if standing := s.Packet.Standing(s.startsAnew()); standing != media.Admitted {
		return standing
	}
	if !s.Leg.admit(s.From, s.Message.Sender, s.Repeat) {
		return media.Misdirected
	}
	if s.Message.Act == dialect.Granted && s.Channel.repeatsGrant(s.Now) {
		return media.Ignored
	}
	return media.Admitted
}

// startsAnew reports whether a message is not the late end of what was under way.
func (s *Step) startsAnew() bool {
	switch s.Message.Act {
	case dialect.Request, dialect.Taken, dialect.Connect:
		return !s.Repeat
	case dialect.Granted:
		return !s.Repeat && s.Channel.State != Holding && !s.Channel.Asked()
	}
	return false
}

// IsNew reports whether the message is to be judged. A repeat is not, unless the
// channel has closed since the first copy.
func (s *Step) IsNew() bool {
	closed := s.Standing == media.AfterBye || s.Standing == media.Refused
	return !s.Duplicate && !s.Overtaken && (!s.Repeat || closed)
}

func (s *Step) mark() *Mark {
	return newMark(s.Leg, s.Packet, s.Message.Act, s.Message.Name, s.Message.Raw)
}

// Mark is what is remembered of a floor message or an RTP packet.
type Mark struct {
	model.Place
	At    clock.Time
	Leg   *Leg
	Title string
	// Act is Unknown for RTP.
	Act dialect.Act

	size  uint8
	start [32]byte
}

func newMark(l *Leg, p *media.Packet, act dialect.Act, title string, data []byte) *Mark {
	m := &Mark{Place: *p.Place, At: p.Now, Leg: l, Act: act, Title: title}
	m.size = uint8(copy(m.start[:], data))
	return m
}

// Data returns the first bytes of the packet.
func (m *Mark) Data() []byte { return m.start[:m.size] }

// IsRTP reports whether the packet was RTP.
func (m *Mark) IsRTP() bool { return m.Act == dialect.Unknown }
