// Package stream puts TCP segments in order and reads what their bytes carry.
//
// A direction (direction.go, hole.go) orders the segments and feeds a flow
// (flow.go, loss.go). The flow gives its bytes to the analyser of one protocol
// from the table in protocol.go. An analyser may stack a flow of its own on top,
// which has an analyser in turn.
package stream

import (
	"github.com/google/gopacket/layers"

	"github.com/pocwire/pocwire/internal/input/internal/hep"
	"github.com/pocwire/pocwire/internal/input/internal/limit"
	"github.com/pocwire/pocwire/internal/input/internal/sink"
	"github.com/pocwire/pocwire/internal/input/internal/store"
	"github.com/pocwire/pocwire/internal/model"
)

// gopacket's reassembly package holds everything back until it sees a SYN or is
// flushed, and does not use the peer's acknowledgements to give up on a hole.

// Reassembler follows the TCP connections of a capture.
type Reassembler struct {
	// AnnounceHoles asks for messages of the kinds HoleOpened and HoleClosed.
	AnnounceHoles bool

	services
	connections store.Table[store.FlowKey, connection]
	// awaitsResend is set while some stream waits for longer than is usual.
	awaitsResend bool
	// disordered is set once the capture has had bytes after their acknowledgement.
	disordered bool
}

// NewReassembler returns a Reassembler that emits to out.
func NewReassembler(out *sink.Sink, buffers *store.Buffers) *Reassembler {
	return &Reassembler{services: services{out: out, buffers: buffers, mirror: hep.NewReader(out)}}
}

// Add reads a segment. The capture lacks the last missing bytes of its payload, for cause.
// A protected one came inside ESP.
func (r *Reassembler) Add(via *sink.Route, at sink.Stamp, tcp *layers.TCP, missing int, cause model.Skip, protected bool) {
	side, src, dst := 0, &via.Src, &via.Dst
	if src.Compare(*dst) > 0 {
		side, src, dst = 1, dst, src
	}
	e, isNew := r.connections.Touch(store.NewFlowKey(*src, *dst), r.out.Clock)
	c := &e.Value
	s := &c.directions[side]
	if isNew {
		c.open(r, side, via)
	} else if s.startsAnew(tcp) {
		c.close(false)
		*c = connection{}
		c.open(r, side, via)
	}
	s.add(tcp, &segment{seq: tcp.Seq, push: tcp.PSH, fin: tcp.FIN, cause: cause, missing: missing, at: at, data: tcp.Payload})
	if tcp.SYN || tcp.RST || !c.handshake.established {
		c.handshake.note(s, tcp, at, protected)
	}
	r.connections.Weigh(e, c.weight())
}

// EndWaits stops the waits that have lasted too long. Only connections that were
// used shortly before the previous call, at the given time, can have any.
func (r *Reassembler) EndWaits(previous int64) {
	oldest := previous - limit.Patience
	if r.awaitsResend {
		oldest = previous - limit.ResendPatience
	}
	r.awaitsResend = false
	for e := range r.connections.UsedSince(oldest) {
		c := &e.Value
		for i := range c.directions {
			for s := &c.directions[i]; s != nil; s = s.earlier {
				s.endLongWait()
			}
		}
		r.connections.Weigh(e, c.weight())
	}
}

// Full reports whether the connections hold more memory than they may.
func (r *Reassembler) Full() bool { return r.connections.Full(limit.StreamBytes) }

// Evict closes the connections that have expired by now or exceed the cap.
func (r *Reassembler) Evict(now int64) {
	r.connections.Evict(now-limit.ConnectionLifetime, limit.StreamBytes, (*connection).close)
}

// connection is both directions of a TCP connection.
type connection struct {
	owner        *Reassembler
	directions   [2]direction
	conversation conversation
	handshake    handshake
	// largestSegment tells a segment that ends a write from a full one.
	largestSegment int
	closed         bool
}

// open sets up a connection whose first segment went by via, in directions[side].
func (c *connection) open(owner *Reassembler, side int, via *sink.Route) {
	c.owner = owner
	s, peer := &c.directions[side], &c.directions[1-side]
	s.open(c, via)
	peer.open(c, &sink.Route{Src: via.Dst, Dst: via.Src, Transport: via.Transport})
	s.peer, peer.peer = peer, s
	s.flow.peer, peer.flow.peer = &peer.flow, &s.flow
}

func (c *connection) weight() int { return c.directions[0].weight() + c.directions[1].weight() }

func (c *connection) close(crowdedOut bool) {
	cause := model.SkipStreamHole
	if crowdedOut {
		cause = model.SkipOverLimit
		c.owner.out.Explain(cause, limit.OverState)
	}
	for i := range c.directions {
		s := &c.directions[i]
		if s.earlier != nil {
			s.earlier.close(cause)
		}
		s.close(cause)
	}
}
