package floor

import (
	"net/netip"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sdpx"
)

// Options are the parameters of a=fmtp:TBCP that bear on floor messages.
type Options struct {
	// Priority is the highest that may be requested; 0 is listen only.
	Priority                       uint8
	Queuing, Timestamp, LocalGrant bool

	granted bool
}

func optionsOf(m *sdpx.Media) Options {
	p, _ := m.TBCP()
	if !p.HasPriority {
		p.Priority = 1
	}
	return Options{uint8(min(p.Priority, 0xff)), p.Queuing, p.Timestamp, p.LocalGrant, p.Granted}
}

// agree returns what is in force after an offer and its answer.
func (offer Options) agree(answer Options) Options {
	return Options{
		Priority: min(offer.Priority, answer.Priority), Queuing: offer.Queuing && answer.Queuing,
		Timestamp: offer.Timestamp && answer.Timestamp, LocalGrant: offer.LocalGrant && answer.LocalGrant,
	}
}

// Describe takes one side's SDP from a message. Commit must follow.
func (t *Tracker) Describe(l *Leg, side Side, r *sip.Record, sdp *decode.Part) {
	l.Described[side] = r
	shared, hasShared := sdp.SDP.Connection()
	host, _ := shared.Addr()
	t.growLines(l, len(sdp.Streams))
	streams := sdp.Streams[:min(len(sdp.Streams), len(l.Lines))]
	for i := range streams {
		stream := &streams[i]
		line := t.line(l, i, stream)
		if line == nil {
			continue
		}
		addr := host
		if _, own := stream.Media.Find('c'); own || !hasShared {
			c, _ := stream.Media.Connection()
			addr, _ = c.Addr()
		}
		end := &line.Ends[side]
		end.read(stream, addr.Unmap())
		l.Heard[side] = l.Heard[side] || r.Source().IsValid() && r.Source().Addr() == end.Addr.Addr()
	}
	l.govern(streams)
}

// growLines gives a leg n entries for m= lines, or as many as memory allows.
func (t *Tracker) growLines(l *Leg, n int) {
	if room := usualLines + l.extraLines + t.spareLines; n > room {
		if n = room; !l.unfollowed {
			l.unfollowed = true
			t.Excess.Evicted++
		}
	}
	if n > len(l.Lines) {
		extra := max(n-usualLines, 0)
		t.spareLines, l.extraLines = t.spareLines-(extra-l.extraLines), extra
		l.Lines = append(l.Lines, make([]*Line, n-len(l.Lines))...)
	}
}

// line returns the entry for an m= line, or nil if that is not one to follow.
func (t *Tracker) line(l *Leg, i int, stream *decode.Stream) *Line {
	switch line := l.Lines[i]; {
	case line != nil && line.IsFloor == stream.Floor:
	case line != nil:
		// The slot was given to another kind of stream, or the answer is out of order.
		line.Ends = [2]End{}
		return nil
	case stream.Floor:
		if l.Lines[i] = l.newFloor(); l.Lines[i] == nil && !l.unfollowed {
			l.unfollowed = true
			t.Excess.Refuse(overFloors)
		}
	case stream.RTP:
		l.encrypted = l.encrypted || len(stream.Proto) > len("RTP/AVPF") || stream.Proto.EqualFold("RTP/SAVP")
		l.Lines[i] = &Line{Leg: l}
	}
	return l.Lines[i]
}

// newFloor returns the line of one more floor, or nil if there are too many.
func (l *Leg) newFloor() *Line {
	ordinal := 0
	for _, earlier := range l.Lines {
		if earlier != nil && earlier.IsFloor {
			ordinal++
		}
	}
	if ordinal == MaxFloors {
		return nil
	}
	line := &Line{Leg: l, IsFloor: true}
	line.Channel = &Channel{Line: line, Ordinal: ordinal, Known: l.Whole, implicit: [2]bool{Caller: l.Whole}}
	return line
}

func (e *End) read(stream *decode.Stream, addr netip.Addr) {
	port, readable := stream.Port, stream.Live
	if !readable {
		port, readable = stream.Media.Port()
	}
	if e.Refuses = readable && port == 0; e.Refuses {
		return
	}
	if e.Addr = (netip.AddrPort{}); readable && addr.IsValid() && !addr.IsUnspecified() {
		e.Addr = netip.AddrPortFrom(addr, port)
	}
	if stream.Floor {
		e.options = optionsOf(stream.Media)
	} else {
		e.Direction, e.PayloadTypes = stream.Media.Direction(), stream.Listed
	}
}

// govern puts each stream under the floor that the description gives it.
func (l *Leg) govern(streams []decode.Stream) {
	for _, line := range l.Lines {
		if line != nil && !line.IsFloor {
			line.Channel, line.Speech = nil, false
		}
	}
	for i := range streams {
		control := l.Lines[i]
		if control == nil || !control.IsFloor {
			continue
		}
		hasSpeech, at := false, 0
		for governed := range streams[i].Media.Governed() {
			// They come in the order of their lines.
			for at < len(streams) && streams[at].Media != governed {
				at++
			}
			if at == len(streams) || l.Lines[at] == nil || l.Lines[at].Channel != nil {
				continue
			}
			line := l.Lines[at]
			line.Channel, line.Speech = control.Channel, !hasSpeech && streams[at].Type.EqualFold("audio")
			hasSpeech = hasSpeech || line.Speech
		}
	}
}

// Commit puts the descriptions into force. The answer is nil unless they are an
// offer and its answer. It returns a leg without SIP that used the same ports,
// if there was one.
func (t *Tracker) Commit(l *Leg, answer *sip.Record) (displaced *Leg) {
	if l.Answer != nil || l.Negotiating {
		l.steady = t.now + InFlight
	}
	l.Answer, l.Negotiating, l.Active = answer, false, t.now
	for _, line := range l.Lines {
		if line == nil {
			continue
		}
		if old := t.ports.open(line, t.now); old != nil && old.Leg.Call == nil {
			displaced = old.Leg
		}
		if line.IsFloor {
			line.Channel.agree(answer == l.Described[Callee])
		}
	}
	return displaced
}
