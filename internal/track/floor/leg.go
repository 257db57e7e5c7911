package floor

import (
	"net/netip"
	"slices"
	"strconv"

	"github.com/pocwire/pocwire/internal/clock"
	"github.com/pocwire/pocwire/internal/decoded"
	"github.com/pocwire/pocwire/internal/result"
	"github.com/pocwire/pocwire/internal/track"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/tbcp"
)

const (
	// MaxFloors and maxLines are how many floors and m= lines of a dialog are followed.
	MaxFloors = 4
	maxLines  = 16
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
	Call   *track.Call
	Dialog *track.Dialog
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
	Described [2]*track.Record
	Answer    *track.Record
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
	ServerShown *track.Record

	hasServer, ended, encrypted bool
	// unfollowed is set for a description with more lines or floors than are
	// followed, and counted once that has been made known.
	unfollowed, counted bool
	agreeing            int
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

	payloadTypes [2]uint64
	options      sdpx.TBCPParams
	last         struct {
		datagram decoded.Hash
		at       clock.Time
	}
}

// Lists reports whether the m= line has this payload type.
func (e *End) Lists(payloadType uint8) bool {
	return e.payloadTypes[payloadType>>6&1]&(1<<(payloadType&63)) != 0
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
func (l *Leg) SetServer(side Side, shown *track.Record) {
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

// Describe takes one side's SDP from a message. Commit must follow.
func (l *Leg) Describe(side Side, r *track.Record, sdp *sdpx.Session) {
	l.Described[side] = r
	shared, hasShared := sdp.Connection()
	host, _ := shared.Addr()
	media := sdp.Media[:min(len(sdp.Media), maxLines)]
	l.unfollowed = l.unfollowed || len(sdp.Media) > maxLines
	if missing := len(media) - len(l.Lines); missing > 0 {
		l.Lines = append(l.Lines, make([]*Line, missing)...)
	}
	for i, m := range media {
		line := l.line(i, m)
		if line == nil {
			continue
		}
		addr := host
		if _, own := m.Find('c'); own || !hasShared {
			c, _ := m.Connection()
			addr, _ = c.Addr()
		}
		end := &line.Ends[side]
		end.read(m, addr.Unmap(), line.IsFloor)
		l.Heard[side] = l.Heard[side] || r.Src.IsValid() && r.Src.Addr() == end.Addr.Addr()
	}
	l.govern(media)
}

// line returns the entry for an m= line, or nil if that is not one to follow.
func (l *Leg) line(i int, m *sdpx.Media) *Line {
	isFloor := m.IsFloor()
	if line := l.Lines[i]; line != nil {
		if line.IsFloor == isFloor {
			return line
		}
		// The slot was given to another kind of stream, or the answer is out of order.
		line.Ends = [2]End{}
		return nil
	}
	if !isFloor && !m.IsRTP() {
		return nil
	}
	line := &Line{Leg: l, IsFloor: isFloor}
	if isFloor {
		ordinal := 0
		for _, earlier := range l.Lines {
			if earlier != nil && earlier.IsFloor {
				ordinal++
			}
		}
		if ordinal == MaxFloors {
			l.unfollowed = true
			return nil
		}
		line.Channel = &Channel{Line: line, Ordinal: ordinal, Known: l.Whole}
		line.Channel.implicit[Caller] = l.Whole
	} else if proto := m.Proto(); len(proto) > len("RTP/AVPF") || proto.EqualFold("RTP/SAVP") {
		l.encrypted = true
	}
	l.Lines[i] = line
	return line
}

func (e *End) read(m *sdpx.Media, addr netip.Addr, isFloor bool) {
	port, readable := m.Port()
	if e.Refuses = readable && port == 0; e.Refuses {
		return
	}
	if e.Addr = (netip.AddrPort{}); readable && addr.IsValid() && !addr.IsUnspecified() {
		e.Addr = netip.AddrPortFrom(addr, port)
	}
	if isFloor {
		e.options, _ = m.TBCP()
		e.options.Raw = nil
		return
	}
	e.Direction, e.payloadTypes = m.Direction(), [2]uint64{}
	for format := range m.Formats().All() {
		if n, err := strconv.ParseUint(string(format), 10, 7); err == nil {
			e.payloadTypes[n>>6] |= 1 << (n & 63)
		}
	}
}

// govern puts each stream under the floor that the description gives it.
func (l *Leg) govern(media []*sdpx.Media) {
	for _, line := range l.Lines {
		if line != nil && !line.IsFloor {
			line.Channel, line.Speech = nil, false
		}
	}
	for i, m := range media {
		control := l.Lines[i]
		if control == nil || !control.IsFloor {
			continue
		}
		hasSpeech := false
		for stream := range m.Governed() {
			at := slices.Index(media, stream)
			if at < 0 || l.Lines[at] == nil || l.Lines[at].Channel != nil {
				continue
			}
			line := l.Lines[at]
			line.Channel, line.Speech = control.Channel, !hasSpeech && stream.Type().EqualFold("audio")
			hasSpeech = hasSpeech || line.Speech
		}
	}
}

// Commit puts the descriptions into force. The answer is nil unless they are an
// offer and its answer. It returns a leg without SIP that used the same ports,
// if there was one.
func (t *Tracker) Commit(l *Leg, answer *track.Record) (displaced *Leg) {
	if l.Answer != nil || l.Negotiating {
		l.steady = t.now + InFlight
	}
	l.Answer, l.Negotiating, l.Active = answer, false, t.now
	if l.unfollowed && !l.counted {
		l.counted = true
		t.Evicted++
	}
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
	for _, line := range l.Lines {
		if line == nil {
			continue
		}
		if d, path := l.Dialog, line.routes.agreed; line.IsFloor && d != nil && d.Bye != nil && t.ports.paths[path].line == line {
			t.closed.add(&Farewell{d.Bye.Place, d.Bye.At, path})
		}
		t.ports.close(line)
	}
}

// unannounced starts a leg for floor control whose SIP the capture does not hold.
func (t *Tracker) unannounced(place *result.Place) *Line {
	line := &Line{Leg: &Leg{}, IsFloor: true}
	line.Channel, line.Leg.Lines = &Channel{Line: line}, []*Line{line}
	line.Ends[Caller].Addr, line.Ends[Callee].Addr = place.Src, place.Dst
	t.ports.connect(line, t.now)
	line.Leg.Farewell = t.closed.byPath[line.routes.agreed]
	return line
}
