package media

import (
	"net/netip"
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sdpx"
)

// Side is one end of a leg. In a leg without SIP the Caller is the first to send.
type Side uint8

// The sides.
const (
	Caller Side = iota
	Callee
)

// Other returns the opposite side.
func (s Side) Other() Side { return s ^ 1 }

// Leg is the media of one dialog.
type Leg struct {
	// Call is nil for traffic that no SDP announced. Dialog is also nil until the
	// first response creates one.
	Call   *sip.Call
	Dialog *sip.Dialog
	// Hangup is set in a leg without a Call whose ports a dialog has lately given up.
	Hangup *Hangup
	// Lines has an entry for each m= line; it is nil for what is not followed.
	Lines []*Line
	// Described has each side's description in force, and Answer is the latest
	// answer. Answer is nil unless both halves of that exchange were seen.
	Described [2]*sip.Record
	Answer    *sip.Record
	// Negotiating is set while a new offer awaits its answer.
	Negotiating bool
	// Whole is set if the leg has been followed from its first offer.
	Whole bool
	// Heard says, for each side, that the capture shows what its host sends.
	Heard  [2]bool
	Active clock.Time

	owner Owner
	// earlier and later link the legs that have not been dropped, once they are listed.
	earlier, later *Leg
	listed         bool
	// firstLines is the memory of Lines, unless there are more.
	firstLines       [usualLines]*Line
	ended, encrypted bool
	// overLimit is set once a line has been counted as beyond a limit.
	overLimit bool
	// extraLines is how many of Lines are charged to the tracker's spareLines.
	extraLines int
	// steady is when packets under an earlier description can no longer be in flight.
	steady clock.Time
}

// Kind is what a line carries.
type Kind uint8

// The kinds.
const (
	// Stream is RTP.
	Stream Kind = iota
	// Control is floor control of any dialect.
	Control
)

// Line is one m= line of a leg.
type Line struct {
	Leg  *Leg
	Ends [2]End
	// Control is the line itself if it is of that kind, or else the control line
	// that SDP puts the stream under, or nil.
	Control *Line
	// Ordinal numbers the control lines of a leg from 0.
	Ordinal int
	Kind    Kind
	// Speech marks the first audio stream under a control line.
	Speech bool
	Audio  bool

	live       bool
	lastSender Side
	routes     routes
	reported   []string
}

// End is one side of a line: what its SDP says, and what it has sent.
type End struct {
	// Addr is where it receives. It keeps its last value when the port becomes 0.
	Addr      netip.AddrPort
	Refuses   bool
	Direction sdpx.Direction
	// PayloadTypes are those of an RTP stream's m= line.
	PayloadTypes decode.PayloadTypes

	// Flow is nil until it has sent RTP.
	Flow *Flow
	// Unplaced is set once RTP that may be this end's is not counted here: it has only one
	// address of the line, or another line has taken over the path.
	Unplaced bool

	// sentAsAgreed says that its latest control went to the address in the peer's SDP.
	sentAsAgreed bool
	// sent has its latest datagrams, the newest first.
	sent [4]sighting
}

// HasSent reports whether the capture shows a packet from this end.
func (e *End) HasSent() bool { return e.sent[0].datagram != 0 }

// Once reports whether this is the first call with key since Rearm. It keeps a
// fault from being reported for every packet. Streams share this memory with
// their control line.
func (l *Line) Once(key string) bool {
	if l.Control != nil {
		l = l.Control
	}
	if l.Reported(key) {
		return false
	}
	l.reported = append(l.reported, key)
	return true
}

// Reported reports whether Once was called with key on this very line.
func (l *Line) Reported(key string) bool { return slices.Contains(l.reported, key) }

// Rearm forgets the calls of Once.
func (l *Line) Rearm() { l.reported = nil }

func (l *Line) refused() bool { return l.Ends[Caller].Refuses || l.Ends[Callee].Refuses }

// BothWays reports whether SDP lets both ends of a stream send.
func (l *Line) BothWays() bool { return l.Carries(Caller) && l.Carries(Callee) }

// Carries reports whether SDP lets a side send on a stream.
func (l *Line) Carries(from Side) bool {
	to := &l.Ends[from.Other()]
	return l.Ends[from].Direction.Sends() && to.Direction.Receives() && to.Addr.IsValid() && !l.refused()
}

// sharesPort reports whether a side has bundled another stream on the port of this one.
func (l *Line) sharesPort(side Side) bool {
	return slices.ContainsFunc(l.Leg.Lines, func(other *Line) bool {
		return other != nil && other != l && other.Kind == Stream && other.Ends[side].Addr == l.Ends[side].Addr
	})
}

// answered is false during early media.
func (l *Leg) answered() bool { return l.Dialog != nil && l.Dialog.Confirmed != nil }

// Agreed reports whether the lines hold what both sides have agreed, long enough
// ago for every packet to follow it.
func (l *Leg) Agreed(now clock.Time) bool {
	return l.Answer != nil && !l.Negotiating && now >= l.steady
}

// FirstControl returns the leg's first control line, or nil.
func (l *Leg) FirstControl() *Line {
	for _, line := range l.Lines {
		if line != nil && line.Kind == Control {
			return line
		}
	}
	return nil
}

// hasStreamPort reports whether an address is where a side receives RTP, or the
// port above it, which is that of its RTCP.
func (l *Leg) hasStreamPort(side Side, addr netip.AddrPort) bool {
	return slices.ContainsFunc(l.Lines, func(line *Line) bool {
		if line == nil || line.Kind != Stream {
			return false
		}
		own := line.Ends[side].Addr
		return own.Addr() == addr.Addr() && addr.Port()-own.Port() <= 1
	})
}
