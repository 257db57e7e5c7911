// Package sink is where every layer of a capture sends its messages and gaps.
package sink

import (
	"github.com/pocwire/pocwire/internal/input/internal/limit"
	"github.com/pocwire/pocwire/internal/model"
)

// Sink hands on messages and gaps, counts the gaps, and keeps the capture's time.
type Sink struct {
	Tally
	// Now is the frame being read.
	Now Stamp
	// Clock is the latest time seen.
	Clock int64
	// WantsTrouble is set if messages of the protocol Network are asked for.
	WantsTrouble bool

	emit    func(*model.Message)
	message model.Message
}

// New returns a Sink that calls emit with a message that is valid only during the call.
func New(emit func(*model.Message)) *Sink { return &Sink{emit: emit} }

// Send emits a message that the frame at completes.
func (s *Sink) Send(kind model.Protocol, via *Route, at Stamp, data []byte) {
	s.message = model.Message{Protocol: kind, Data: data[:len(data):len(data)]}
	s.deliver(via, at)
}

// SendSnapped emits the start of an RTP packet.
func (s *Sink) SendSnapped(via *Route, at Stamp, start []byte) {
	s.message = model.Message{Protocol: model.Datagram, Snapped: true, Data: start[:len(start):len(start)]}
	s.deliver(via, at)
}

// SendShortened is Send for a message of which some bytes were only counted.
func (s *Sink) SendShortened(kind model.Protocol, via *Route, at Stamp, data []byte, omitted int) {
	s.message = model.Message{Protocol: kind, Data: data[:len(data):len(data)], Omitted: omitted}
	s.deliver(via, at)
}

// Gap emits and counts traffic that could not be read.
func (s *Sink) Gap(cause model.Skip, via *Route, at Stamp) {
	s.counts[cause]++
	s.message = model.Message{Protocol: model.Gap, Skip: cause}
	s.deliver(via, at)
}

// OverLimit is Gap for traffic beyond the limit that detail names.
func (s *Sink) OverLimit(detail string, via *Route, at Stamp) {
	s.Explain(model.SkipOverLimit, detail)
	s.Gap(model.SkipOverLimit, via, at)
}

// MessageGap is Gap for one message, which can exceed no limit but that of its size.
func (s *Sink) MessageGap(cause model.Skip, via *Route, at Stamp) {
	if cause == model.SkipOverLimit {
		s.Explain(cause, limit.OverMessage)
	}
	s.Gap(cause, via, at)
}

// FileGap is Gap for the damage that ends a file. Its detail is always kept.
func (s *Sink) FileGap(cause model.Skip, detail string) {
	s.details[cause] = append(s.details[cause], detail)
	s.Gap(cause, &Route{}, s.Now)
}

// Hole tells that a stream lacks bytes, or no longer does.
func (s *Sink) Hole(change model.Hole, via *Route) {
	s.message = model.Message{Protocol: model.Gap, Hole: change}
	s.deliver(via, s.Now)
}

// Trouble tells what went wrong with traffic that took a route. It is not counted.
func (s *Sink) Trouble(trouble model.Trouble, via *Route, at Stamp, data []byte) {
	if s.WantsTrouble {
		s.message = model.Message{Protocol: model.Network, Trouble: new(trouble), Data: data[:len(data):len(data)]}
		s.deliver(via, at)
	}
}

func (s *Sink) deliver(via *Route, at Stamp) {
	m := &s.message
	m.Transport, m.Src, m.Dst = via.Transport, via.Src, via.Dst
	m.Input, m.Frame, m.Time = at.Input, at.Frame, ToTime(at.Time)
	s.emit(m)
}
