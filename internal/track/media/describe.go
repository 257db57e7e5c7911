package media

import (
	"net/netip"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/track/sip"
)

const (
	// MaxControlLines is how many control lines of a dialog are followed.
	MaxControlLines  = 4
	overControlLines = "more than 4 floor-control streams in one dialog"
	// usualLines is how many m= lines of a dialog are followed whatever others take.
	usualLines = 4
)

// Describe takes one side's SDP from a message. Commit must follow.
func (t *Tracker[O]) Describe(l *Leg, side Side, r *sip.Record, sdp *decode.Part) {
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
		line.Audio = stream.Type.EqualFold("audio")
		end := &line.Ends[side]
		end.read(stream, addr.Unmap())
		l.Heard[side] = l.Heard[side] || r.Source().IsValid() && r.Source().Addr() == end.Addr.Addr()
	}
	l.govern(streams)
}

// growLines gives a leg n entries for m= lines, or as many as memory allows.
func (t *Tracker[O]) growLines(l *Leg, n int) {
	if room := usualLines + l.extraLines + t.spareLines; n > room {
		n = room
		if !l.overLimit {
			l.overLimit = true
			t.Excess.Evicted++
		}
	}
	if l.Lines == nil {
		l.Lines = l.firstLines[:0]
	}
	if n > len(l.Lines) {
		extra := max(n-usualLines, 0)
		t.spareLines -= extra - l.extraLines
		l.extraLines = extra
		l.Lines = append(l.Lines, make([]*Line, n-len(l.Lines))...)
	}
}

// line returns the entry for an m= line, or nil if that is not one to follow.
func (t *Tracker[O]) line(l *Leg, i int, stream *decode.Stream) *Line {
	switch line := l.Lines[i]; {
	case line != nil && (line.Kind == Control) == stream.Floor:
	case line != nil:
		// The slot was given to another kind of stream, or the answer is out of order.
		t.reportSources(line)
		line.Ends = [2]End{}
		return nil
	case stream.Floor:
		l.Lines[i] = t.newControlLine(l)
	case stream.RTP:
		l.encrypted = l.encrypted || len(stream.Proto) > len("RTP/AVPF") || stream.Proto.EqualFold("RTP/SAVP")
		l.Lines[i] = &Line{Leg: l}
	}
	return l.Lines[i]
}

// newControlLine returns one more control line, or nil if there are too many.
func (t *Tracker[O]) newControlLine(l *Leg) *Line {
	ordinal := 0
	for _, earlier := range l.Lines {
		if earlier != nil && earlier.Kind == Control {
			ordinal++
		}
	}
	if ordinal == MaxControlLines {
		if !l.overLimit {
			t.Excess.Refuse(overControlLines)
		}
		l.overLimit = true
		return nil
	}
	line := &Line{Leg: l, Kind: Control, Ordinal: ordinal}
	line.Control = line
	return line
}

func (e *End) read(stream *decode.Stream, addr netip.Addr) {
	port, readable := stream.Port, stream.Live
	if !readable {
		port, readable = stream.Media.Port()
	}
	e.Refuses = readable && port == 0
	if e.Refuses {
		return
	}
	e.Addr = netip.AddrPort{}
	if readable && addr.IsValid() && !addr.IsUnspecified() {
		e.Addr = netip.AddrPortFrom(addr, port)
	}
	if !stream.Floor {
		e.Direction, e.PayloadTypes = stream.Media.Direction(), stream.Listed
	}
}

// govern puts each stream under the control line that the description gives it.
func (l *Leg) govern(streams []decode.Stream) {
	for _, line := range l.Lines {
		if line != nil && line.Kind == Stream {
			line.Control, line.Speech = nil, false
		}
	}
	for i := range streams {
		control := l.Lines[i]
		if control == nil || control.Kind != Control {
			continue
		}
		hasSpeech, at := false, 0
		for governed := range streams[i].Media.Governed() {
			// They come in the order of their lines.
			for at < len(streams) && streams[at].Media != governed {
				at++
			}
			if at == len(streams) || l.Lines[at] == nil || l.Lines[at].Control != nil {
				continue
			}
			line := l.Lines[at]
			line.Control, line.Speech = control, !hasSpeech && line.Audio
			hasSpeech = hasSpeech || line.Speech
		}
	}
}

// Commit puts the descriptions into force. The answer is nil unless they are an
// offer and its answer. If a leg without SIP used the same ports, it returns that
// leg's owner, and otherwise the zero value.
func (t *Tracker[O]) Commit(l *Leg, owner O, answer *sip.Record) (displaced O) {
	if l.Answer != nil || l.Negotiating {
		l.steady = t.now + InFlight
	}
	t.legs.add(l)
	l.owner, l.Answer, l.Negotiating, l.Active = owner, answer, false, t.now
	for _, line := range l.Lines {
		if line == nil {
			continue
		}
		old := t.ports.open(line, t.now)
		if old == nil {
			continue
		}
		// A back-to-back agent that lets media pass it by gives both its legs one path.
		old.Ends[Caller].Unplaced, old.Ends[Callee].Unplaced = true, true
		if old.Leg.Call == nil {
			displaced = ownerOf[O](old)
		}
	}
	return displaced
}
