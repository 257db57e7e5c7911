// Package media follows the ports of every call: the m= lines of each leg, the
// packets that take them with their statistics, and the ports that a BYE has closed. It judges nothing.
// Of floor control it knows only that a line can be a control line.
package media

import (
	"time"

	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sdpx"
)

// InFlight is how long a packet may be under way, on a slow radio link.
const InFlight = time.Second

// Owner is whoever holds a leg and follows what its lines carry. The lookup that
// finds a packet's line also gives its owner.
type Owner interface {
	// Restart says that the packets so far were some other party's.
	Restart()
	// Claims reports whether a datagram that a side sends from its port of a control
	// line is that line's, though it goes to a port which the peer never named.
	Claims(line *Line, from Side) bool
}

// Tracker holds the media of one capture. Each leg belongs to its owner, who must Drop it.
type Tracker[O Owner] struct {
	Excess sip.Excess
	// Report, if set, is given the statistics of each source when they are final.
	Report func(model.Stream)
	// Ended, if set, is called for each stream of an answered call when the call or the capture ends.
	Ended func(*Ending, O)

	// spareLines is how many more m= lines, beyond each leg's usual ones, can be followed.
	spareLines int
	now        clock.Time
	ports      ports
	closed     closedPorts
	packet     RTP
	legs       legList
	// hops has the pairs of hosts between which RTP was lately seen.
	hops *clock.Recent[decode.Hash, struct{}]
	// relayed has the serial of the call in which signs came.
	relayed *clock.Recent[relayed, uint64]
	ending  Ending
	silence silence
	// outageEnd is when the capture last came back from an outage.
	outageEnd clock.Time
	sdp       sdpx.Session
}

// New returns an empty tracker.
func New[O Owner](capacity sip.Capacity) *Tracker[O] {
	return &Tracker[O]{
		spareLines: capacity.Transactions,
		closed:     closedPorts{most: capacity.Transactions},
		hops:       clock.NewRecent[decode.Hash, struct{}](hopMemory, capacity.Transactions),
		relayed:    clock.NewRecent[relayed, uint64](relayDelay, capacity.Transactions),
	}
}

// Advance moves to now.
func (t *Tracker[O]) Advance(now clock.Time) {
	if now-t.now >= leastSilence {
		t.silence = silence{from: t.now, until: now}
	}
	t.now = now
	if now >= t.closed.wakes {
		t.Excess.Evicted += t.closed.advance(now)
	}
}

// ownerOf returns the zero value for a line whose leg is gone.
func ownerOf[O Owner](line *Line) O {
	owner, _ := line.Leg.owner.(O)
	return owner
}

// LocateRTP places a packet for which rtp.IsMedia is true, or returns nil if it is
// on no negotiated stream. The result is valid until the next packet. On ports
// whose leg is gone, the owner is the zero value.
func (t *Tracker[O]) LocateRTP(place *model.Place, data []byte, snapped bool) (*RTP, O) {
	line, from := t.ports.find(place, Stream, t.now, true)
	if line == nil {
		line = t.closed.streamAt(place)
	}
	if line == nil {
		t.countUnplaced(place, data)
		var none O
		return nil, none
	}
	p := &t.packet
	p.begin(t.now, place, line, from, data)
	p.Header, p.Snapped, p.Signs = rtp.HeaderOf(data), snapped, 0
	p.compare(p.identity())
	if line.Leg.Call != nil {
		t.count(p)
		if p.Order != rtp.Duplicate {
			t.observe(p)
		}
	}
	return p, ownerOf[O](line)
}

// countUnplaced notes RTP that has only one address of a line. Where a relay has put
// itself into the SDP, that is the stream's second hop, and it has statistics of its own.
func (t *Tracker[O]) countUnplaced(place *model.Place, data []byte) {
	line, from := t.ports.nearest(place)
	if line == nil {
		return
	}
	line.Ends[from].Unplaced = true
	if d := line.Leg.Dialog; d != nil && d.Rewritten && line.Ends[from].Flow != nil {
		p := &t.packet
		p.begin(t.now, place, line, from, data)
		p.Header = rtp.HeaderOf(data)
		t.count(p)
	}
}

// LocateControl places a datagram on a control line, or returns nil. One that holds
// no messages teaches no path, and is no repeat.
func (t *Tracker[O]) LocateControl(place *model.Place, data []byte, hasMessages bool) (*Packet, O) {
	line, from := t.ports.find(place, Control, t.now, hasMessages)
	if line == nil {
		var none O
		return nil, none
	}
	p := &t.packet.Packet
	p.begin(t.now, place, line, from, data)
	if hasMessages {
		p.compare(decode.Sum(data))
		p.Misaddressed = t.misaddressed(p)
		line.Ends[from].sentAsAgreed = place.Dst == line.Ends[from.Other()].Addr
	}
	return p, ownerOf[O](line)
}

func (t *Tracker[O]) misaddressed(p *Packet) bool {
	receiver := p.From.Other()
	if p.Place.Dst == p.Line.Ends[receiver].Addr {
		return false
	}
	return p.Line.Leg.hasStreamPort(receiver, p.Place.Dst) || !t.ports.knows(p.Place, Control)
}

// OpenUnannounced gives an empty leg the control line of a datagram that no SDP
// accounts for, and places that datagram on it.
func (t *Tracker[O]) OpenUnannounced(l *Leg, owner O, place *model.Place, data []byte) *Packet {
	line := &Line{Leg: l, Kind: Control, live: true}
	line.Control = line
	line.Ends[Caller].Addr, line.Ends[Callee].Addr = place.Src, place.Dst
	t.ports.connect(line, t.now)
	l.owner, l.Lines = owner, append(l.firstLines[:0], line)
	if closed := t.closed.byPath.Get(line.routes.agreed.key); closed != nil {
		l.Hangup = closed.hangup
	}
	p := &t.packet.Packet
	p.begin(t.now, place, line, Caller, data)
	p.compare(decode.Sum(data))
	return p
}

// ControlLineAt returns the line on which a datagram that is not RTP has to be
// readable control, because of the ports that it uses, or nil.
func (t *Tracker[O]) ControlLineAt(place *model.Place, data []byte) (*Line, O) {
	var none O
	if len(data) < rtp.ControlHeaderSize || rtp.Classify(data) == rtp.STUN {
		return nil, none // it only keeps a NAT binding open
	}
	line, _ := t.ports.find(place, Control, t.now, false)
	if line == nil || !line.live || line.Leg.Call == nil || line.Leg.encrypted {
		return nil, none
	}
	return line, ownerOf[O](line)
}

// End lets other legs have the ports. Stray packets are still recognised.
func (t *Tracker[O]) End(l *Leg) {
	t.conclude(l)
	l.ended = true
	for _, line := range l.Lines {
		if line != nil {
			t.ports.vacate(line)
		}
	}
}

// Drop forgets a leg, all but the BYE that closed its ports.
func (t *Tracker[O]) Drop(l *Leg) {
	t.retire(l)
	l.ended = true
	t.spareLines += l.extraLines
	l.extraLines = 0
	var hangup *Hangup
	for _, line := range l.Lines {
		if line == nil {
			continue
		}
		if path := line.routes.agreed.key; line.worthRemembering() && t.ports.lineOf(path) == line {
			if hangup == nil {
				hangup = &Hangup{Place: l.Dialog.Bye.Where(), At: l.Dialog.Bye.At}
			}
			t.closed.add(&closedPath{key: path, hangup: hangup})
		}
		t.ports.close(line)
	}
}

// Held returns how many entries the tracker holds, apart from the recent hops and
// signs, which later ones displace.
func (t *Tracker[O]) Held() int {
	return t.ports.paths.Len() + t.ports.ends.Len() + t.closed.byPath.Len() + t.closed.timers.Len()
}
