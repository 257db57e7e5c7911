package floor

import (
	"net/netip"
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/tbcp"
)

const (
	// MaxFloors is how many floors of a dialog are followed.
	MaxFloors  = 4
	overFloors = "more than 4 floor-control streams in one dialog"
	// usualLines is how many m= lines of a dialog are followed whatever others take.
	usualLines = 4
	// convincing is how many messages must agree on which end is the server before
	// one that disagrees is held to be at fault.
	convincing = 2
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

// Leg is the user plane of one dialog.
type Leg struct {
	// Call is nil for floor control that no SDP announced. Dialog is also nil until
	// the first response creates one.
	Call   *sip.Call
	Dialog *sip.Dialog
	// Farewell is set in a leg without a Call whose ports a dialog has lately given up.
	Farewell *Farewell
	// Owner is for whoever made or adopted the leg.
	Owner any
	// Arbiter is shared by the legs that one server is known to serve in one session.
	Arbiter *Arbiter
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
	// Chat is set for a chat group, which one can join without asking for the floor.
	Chat bool
	// Heard says, for each side, that the capture shows what its host sends.
	Heard  [2]bool
	Active clock.Time
	// Server is the side that controls the floor. ServerShown is the SIP message
	// that says so, or nil if only its floor messages do.
	Server      Side
	ServerShown *sip.Record

	hasServer, ended, encrypted bool
	// unfollowed is set once a line or floor has been counted as beyond a limit.
	unfollowed bool
	// extraLines is how many of Lines are charged to the tracker's spareLines.
	extraLines int
	agreeing   int
	// lapses is when the implicit request ends, or 0.
	lapses clock.Time
	// steady is when packets under an earlier description can no longer be in flight.
	steady clock.Time
}

// Line is one m= line: a floor-control channel or an RTP stream.
type Line struct {
	Leg     *Leg
	Ends    [2]End
	IsFloor bool
	// Channel is the line's own, or that of the floor which governs the stream.
	Channel *Channel
	// Speech marks the stream whose sequence numbers a Release names.
	Speech bool

	routes   routes
	live     bool
	spoke    Side
	reported []string
}

// End is what one side's SDP says about a line.
type End struct {
	// Addr is where it receives. It keeps its last value when the port becomes 0.
	Addr      netip.AddrPort
	Refuses   bool
	Direction sdpx.Direction
	// PayloadTypes are those of an RTP stream's m= line.
	PayloadTypes decode.PayloadTypes

	options Options
	// sent has its latest datagrams, the newest first.
	sent [4]sighting
}

type sighting struct {
	datagram decode.Hash
	at       clock.Time
}

// Once reports whether this is the first call with key since the floor was last
// granted on the line. It keeps a fault from being reported for every packet.
func (l *Line) Once(key string) bool {
	if l.Channel != nil {
		l = l.Channel.Line
	}
	if l.Reported(key) {
		return false
	}
	l.reported = append(l.reported, key)
	return true
}

// Reported reports whether Once was called with key on this very line.
func (l *Line) Reported(key string) bool { return slices.Contains(l.reported, key) }

func (l *Line) refused(now clock.Time) bool {
	return (l.Ends[Caller].Refuses || l.Ends[Callee].Refuses) && l.Leg.Agreed(now)
}

// Agreed reports whether the lines hold what both sides have agreed, long enough
// ago for every packet to follow it.
func (l *Leg) Agreed(now clock.Time) bool {
	return l.Answer != nil && !l.Negotiating && now >= l.steady
}

// HasServer reports whether Server is known.
func (l *Leg) HasServer() bool { return l.hasServer }

// SetServer records that a SIP message shows which side controls the floor.
func (l *Leg) SetServer(side Side, shown *sip.Record) {
	if l.hasServer && l.Server != side {
		l.forget()
	}
	l.Server, l.ServerShown, l.hasServer = side, shown, true
}

// admits reports whether a side may send a message. Where SIP does not name the
// server, the messages do.
func (l *Leg) admits(from Side, t tbcp.Type, repeat bool) bool {
	server := from
	if SentByClient(t) {
		server = from.Other()
	}
	if !l.hasServer || server != l.Server {
		if l.ServerShown != nil || l.agreeing >= convincing {
			return false
		}
		l.SetServer(server, nil)
		l.agreeing = 0
	}
	if !repeat {
		l.agreeing++
	}
	return true
}

// Ask records an implicit request for the floor: a side's INVITE or REFER.
func (l *Leg) Ask(side Side) {
	l.lapses = 0
	for _, line := range l.Lines {
		if line != nil && line.IsFloor {
			line.Channel.implicit[side] = true
		}
	}
}

// AskUntil puts an end to the implicit request that is open.
func (l *Leg) AskUntil(end clock.Time) { l.lapses = end }

// Unask ends the implicit request at once.
func (l *Leg) Unask() {
	l.lapses = 0
	for _, line := range l.Lines {
		if line != nil && line.IsFloor {
			line.Channel.implicit = [2]bool{}
		}
	}
}

// hasMediaPort reports whether an address is where a side receives RTP, or the
// port above it, which is that of its RTCP.
func (l *Leg) hasMediaPort(side Side, addr netip.AddrPort) bool {
	return slices.ContainsFunc(l.Lines, func(line *Line) bool {
		return line != nil && !line.IsFloor && line.Ends[side].Addr.Addr() == addr.Addr() && addr.Port()-line.Ends[side].Addr.Port() <= 1
	})
}

func (l *Leg) forget() {
	for _, line := range l.Lines {
		if line != nil && line.IsFloor {
			*line.Channel = Channel{Line: line, Ordinal: line.Channel.Ordinal, implicit: line.Channel.implicit}
		}
	}
}

// End lets other legs have the ports. Stray packets are still recognised.
func (t *Tracker) End(l *Leg) {
	l.ended = true
	for _, line := range l.Lines {
		if line != nil {
			t.ports.vacate(line)
		}
	}
}

// Drop forgets a leg.
func (t *Tracker) Drop(l *Leg) {
	l.ended = true
	t.spareLines, l.extraLines = t.spareLines+l.extraLines, 0
	for _, line := range l.Lines {
		if line == nil {
			continue
		}
		if d, path := l.Dialog, line.routes.agreed; d != nil && d.Bye != nil && line.worthFarewell() && t.ports.paths[path].line == line {
			t.closed.add(&Farewell{Place: d.Bye.Where(), At: d.Bye.At, path: path})
		}
		t.ports.close(line)
	}
}

// unannounced starts a leg for floor control whose SIP the capture does not hold.
func (t *Tracker) unannounced(place *model.Place) *Line {
	line := &Line{Leg: &Leg{}, IsFloor: true}
	line.Channel, line.Leg.Lines = &Channel{Line: line}, []*Line{line}
	line.Ends[Caller].Addr, line.Ends[Callee].Addr = place.Src, place.Dst
	t.ports.connect(line, t.now)
	line.Leg.Farewell = t.closed.byPath[line.routes.agreed]
	return line
}
