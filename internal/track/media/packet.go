package media

import (
	"time"

	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/sip"
)

// Packet is one datagram on its line.
type Packet struct {
	Now   clock.Time
	Place *model.Place
	Line  *Line
	Data  []byte
	From  Side
	// Repeat is set for a datagram that says again what its sender said last, and
	// Duplicate for one that came too soon after it to be a new message.
	Repeat, Duplicate bool
	// Overtaken is set for control that would be a Duplicate but for its sender's
	// datagrams in between. On a fast link it can be a new message.
	Overtaken bool
	// Misaddressed is set for control that went to another port of its peer than
	// the one in the SDP.
	Misaddressed bool
	// Snapped is set if the capture holds only the start of Data.
	Snapped bool
}

// RTP is one packet of a stream.
type RTP struct {
	Packet
	rtp.Header
	Signs Signs

	// The rest is set unless the line stands in for one of a call that has gone.
	Flow   *Flow
	Format *Format
	// Order places it among the packets of its source, of which Highest had the highest
	// number. Skipped is how many more are lost with it, which is -1 if it fills a gap.
	Order   rtp.Order
	Highest uint16
	Skipped int
	// Elapsed is how much later than the packet before it this one came, and Sampled how
	// much later its timestamp is, or 0 if the two cannot be compared.
	Elapsed, Sampled time.Duration
	// TimestampBefore is the one that Sampled counts from.
	TimestampBefore uint32
	// Event is the one that the sign EventMoves or EventUnended is about.
	Event rtp.Event
}

// isKeepAlive is true for RTP without a payload, which keeps a NAT binding open.
func (p *Packet) isKeepAlive() bool { return len(p.Data) == rtp.HeaderSize && !p.Snapped }

// MissedByPeer reports whether a datagram of control comes from another address than
// its sender's SDP gives, while the peer sends to the one in that SDP.
func (p *Packet) MissedByPeer() bool {
	line := p.Line
	return p.Place.Src != line.Ends[p.From].Addr && !line.routes.exact[p.From] && line.Ends[p.From.Other()].sentAsAgreed
}

// Standing says whether a packet has a place on its line.
type Standing uint8

// The standings.
const (
	Admitted Standing = iota
	// Ignored says nothing that can be followed.
	Ignored
	// AfterBye was sent by a side that knew the dialog to be over.
	AfterBye
	// Refused is on a line that SDP gave port 0.
	Refused
	// Misdirected is a message that only the other end may send.
	Misdirected

	StandingCount
)

// Standing returns what the state of the leg makes of a packet. What was under
// way at a BYE has a moment to drain, but not a packet that starts something new.
func (p *Packet) Standing(startsAnew bool) Standing {
	switch line := p.Line; {
	case line.Kind == Stream && p.isKeepAlive():
		return Ignored
	case line.Leg.HasBye() && line.Leg.closedFor(p.From, p.Now, startsAnew):
		return AfterBye
	case line.refused() && line.Leg.Agreed(p.Now):
		return Refused
	}
	return Admitted
}

// identity tells a packet from the others of its line.
func (p *RTP) identity() decode.Hash {
	return decode.Hash(uint64(p.Sequence)<<48|uint64(p.Timestamp)<<16|uint64(p.SSRC>>16)) + 1
}

type sighting struct {
	datagram decode.Hash
	at       clock.Time
}

// begin puts a datagram on its line. It sets each field, since a literal would be
// built and then copied.
func (p *Packet) begin(now clock.Time, place *model.Place, line *Line, from Side, data []byte) {
	leg := line.Leg
	leg.Active, leg.Heard[from] = now, true
	if leg.Dialog != nil && !leg.ended {
		leg.Dialog.Active = now
	}
	p.Now, p.Place, p.Line, p.From, p.Data = now, place, line, from, data
	p.Repeat, p.Duplicate, p.Overtaken, p.Misaddressed, p.Snapped = false, false, false, false, false
}

// compare sets Repeat, Duplicate and Overtaken.
func (p *Packet) compare(datagram decode.Hash) {
	line := p.Line
	sent := &line.Ends[p.From].sent
	if last := sent[0]; last.datagram == datagram {
		answered := line.Kind == Control && line.lastSender != p.From
		p.Duplicate = p.Now-last.at <= sip.SameInstant
		p.Repeat = p.Now-last.at <= sip.Timeout && !answered
	} else {
		copied := false
		for i := len(sent) - 1; i > 0; i-- {
			if sent[i].datagram == datagram && p.Now-sent[i].at <= sip.SameInstant {
				copied = !p.Place.Time.IsZero()
			}
			sent[i] = sent[i-1]
		}
		if line.Kind == Control {
			p.Overtaken = copied
		} else {
			p.Duplicate, p.Repeat = copied, copied
		}
	}
	sent[0], line.lastSender = sighting{datagram, p.Now}, p.From
}
