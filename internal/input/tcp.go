package input

import (
	"net/netip"
	"slices"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"

	"github.com/pocwire/pocwire/internal/model"
)

// gopacket's reassembly package holds everything back until it sees a SYN or is
// flushed, and does not use the peer's acknowledgements to give up on a hole.

const (
	tcpHeaderSize = 20
	// maxRewind is how far back a retransmission may reach. A sequence number
	// further back belongs to a new connection whose SYN was missed.
	maxRewind = 16 << 20
	// segmentWeight is the memory of a held segment, beside its data.
	segmentWeight = 96
)

// flowKey holds no pointer and no padding, so that it hashes as plain memory.
type flowKey struct {
	src, dst         [16]byte
	srcPort, dstPort uint16
}

func newFlowKey(src, dst netip.AddrPort) flowKey {
	return flowKey{src.Addr().As16(), dst.Addr().As16(), src.Port(), dst.Port()}
}

type connection struct {
	streams [2]stream
	// carries is the protocol in which SIP was last seen, or unknown.
	carries protocol
	// largestSegment tells a segment that ends a write from a full one.
	largestSegment int
	// counted is set once the connection has been counted as unreadable.
	counted bool
	closed  bool
}

// stream is one direction of a connection.
type stream struct {
	conn *connection
	peer *stream
	via  route

	// anchored is set once origin, the first byte read, has been chosen.
	anchored, hasSYN, hasAck bool
	// placed is set once next has a value. Without an origin, that is where the
	// first acknowledgement or empty segment showed the stream to stand.
	placed       bool
	origin, next uint32
	// acked is how far the peer has received, and reach how far that or the sender's
	// own empty segments show it to have sent.
	acked, reach uint32
	// announced is the route of a HoleOpened, until its HoleClosed.
	announced *route
	// stalled is set while the stream has stood still in the middle of a message.
	stalled bool
	// held are the segments beyond next, in order.
	held      []segment
	heldBytes int
	// room is a small array for held, kept between holes.
	room []segment
	// since is when the stream last moved, or began to wait.
	since int64
	// earlier reads bytes before origin, which arrive if the capture began
	// among reordered segments.
	earlier *stream

	content
}

type segment struct {
	seq       uint32
	push, fin bool
	// cause says why the missing bytes at the end were not captured.
	cause   model.Skip
	missing int
	at      stamp
	data    []byte
}

func (g *segment) end() uint32 { return g.seq + uint32(len(g.data)+g.missing) }

// distance is how far sequence number a lies after b.
func distance(a, b uint32) int { return int(int32(a - b)) }

func (r *Reader) tcp(p *packet, data []byte) {
	if len(data) < tcpHeaderSize || data[12]>>4 < 5 {
		r.unreadable(p)
		return
	}
	tcp := &r.layers.tcp
	// An error about options leaves the rest decoded, and Wireshark reads on too.
	_ = tcp.DecodeFromBytes(data, gopacket.NilDecodeFeedback)
	g := segment{seq: tcp.Seq, push: tcp.PSH, fin: tcp.FIN, cause: p.cause, at: p.at, data: tcp.Payload}
	if g.missing = len(data) + p.missing - int(tcp.DataOffset)*4 - len(g.data); g.missing < 0 {
		r.unreadable(p)
		return
	}
	via := p.route(model.TCP, uint16(tcp.SrcPort), uint16(tcp.DstPort))
	side, key := 0, newFlowKey(via.src, via.dst)
	if via.src.Compare(via.dst) > 0 {
		side, key = 1, flowKey{key.dst, key.src, key.dstPort, key.srcPort}
	}
	e, isNew := r.connections.touch(key, r.clock)
	c, s := &e.value, &e.value.streams[side]
	if !isNew && r.startsAnew(s, tcp) {
		r.closeConnection(c, false)
		*c, isNew = connection{}, true
	}
	if isNew {
		peer := &c.streams[1-side]
		s.conn, s.peer, s.via = c, peer, via
		peer.conn, peer.peer, peer.via = c, s, route{via.dst, via.src, model.TCP}
	}
	r.segment(s, tcp, &g)
	r.connections.weigh(e, s.weight()+s.peer.weight())
}

// startsAnew reports whether a segment belongs to a new connection on the same ports.
func (r *Reader) startsAnew(s *stream, tcp *layers.TCP) bool {
	switch {
	case !s.anchored || tcp.RST:
		return false
	case !tcp.SYN:
		return len(tcp.Payload) > 0 && distance(s.next, tcp.Seq) > maxRewind
	case tcp.Seq+1 != s.origin:
		return true
	}
	// The same SYN again is a copy, unless the connection has had its day.
	return s.next != s.origin && (s.conn.closed || r.clock-s.since > patience)
}

func (r *Reader) segment(s *stream, tcp *layers.TCP, g *segment) {
	s.conn.closed = s.conn.closed || tcp.FIN || tcp.RST
	// A reset's numbers may be made up, so only one that is close is believed.
	if ahead := distance(tcp.Ack, s.peer.next); tcp.ACK && (!tcp.RST || s.peer.anchored && ahead > 0 && ahead <= maxMessage) {
		r.acknowledge(s.peer, tcp.Ack, g.at)
		r.announceHole(s.peer)
	}
	if tcp.RST {
		return
	}
	if tcp.SYN {
		g.seq++
		if !s.anchored {
			s.anchor(g.seq)
			s.hasSYN, s.aligned, s.since = true, true, r.clock
		}
	}
	if g.end() != g.seq || g.fin {
		s.conn.largestSegment = max(s.conn.largestSegment, len(g.data))
		r.receive(s, g)
	} else if s.place(g.seq); distance(g.seq, s.next) <= maxRewind {
		r.extendReach(s, g.seq, g.at)
	}
	r.announceHole(s)
}

func (s *stream) anchor(seq uint32) {
	if s.place(seq); distance(s.reach, seq) > maxRewind {
		s.reach = seq
	}
	s.anchored, s.origin, s.next = true, seq, seq
}

func (r *Reader) acknowledge(s *stream, ack uint32, at stamp) {
	if s.hasAck && distance(ack, s.acked) <= 0 {
		return
	}
	s.place(ack)
	s.acked, s.hasAck = ack, true
	r.extendReach(s, ack, at)
	r.skipAckedHoles(s)
	if s.earlier != nil {
		r.acknowledge(s.earlier, s.ackedBeforeOrigin(), at)
	}
}

func (s *stream) ackedBeforeOrigin() uint32 {
	return s.origin + uint32(min(0, distance(s.acked, s.origin)))
}

// skipAckedHoles gives up on bytes that the peer has: they will not come again.
func (r *Reader) skipAckedHoles(s *stream) {
	for len(s.held) > 0 && s.hasAck && distance(s.acked, s.held[0].seq) >= 0 {
		r.skipHole(s, model.SkipStreamHole)
	}
}

func (s *stream) isWaiting() bool { return len(s.held) > 0 || len(s.buffer) > 0 || s.lacksTail() }

func (r *Reader) receive(s *stream, g *segment) {
	if s.protocol >= foreign && !s.resumesAt(g) {
		return
	}
	// A keep-alive probe repeats the last sequence number with a byte of filler.
	isProbe := len(g.data) == 1 && g.data[0] == 0
	switch {
	case !s.anchored && isProbe:
		return
	case !s.anchored && (!s.hasAck || distance(g.seq, s.acked) <= 0) && isAnchor(g.data):
		r.anchorAmongHeld(s, g.seq)
	case s.anchored && !s.hasSYN && distance(g.seq, s.origin) < 0 && distance(s.next, s.origin) < maxRewind && !isProbe:
		r.receiveEarlier(s, *g)
	}
	if !s.anchored || distance(g.seq, s.next) > 0 {
		r.hold(s, g)
		return
	}
	r.advance(s, g)
	r.drain(s)
}

// isAnchor reports whether a stream whose SYN was not captured can be read from here.
func isAnchor(data []byte) bool {
	found := identify(data)
	return found != unknown && (found != plainSIP || findSIP(data, 0).at == 0)
}

// anchorAmongHeld starts reading at seq, which may lie after segments that came first.
func (r *Reader) anchorAmongHeld(s *stream, seq uint32) {
	if len(s.held) == 0 || distance(s.held[0].seq, seq) >= 0 {
		r.loseOpening(s, seq, model.SkipStreamHole, r.now)
	}
	s.anchor(seq)
	if len(s.held) == 0 {
		return
	}
	reach := s.held[0].seq
	for _, g := range s.held {
		if distance(g.seq, seq) < 0 {
			r.receiveEarlier(s, g)
		}
		if distance(g.seq, reach) <= 0 && distance(g.end(), reach) > 0 {
			reach = g.end()
		}
	}
	// If they lead up to here, their messages come first.
	if e := s.earlier; e != nil && len(e.held) > 0 && distance(reach, seq) >= 0 {
		r.skipHole(e, model.SkipStreamHole)
	}
}

func (r *Reader) receiveEarlier(s *stream, g segment) {
	if s.earlier == nil {
		// Its peer is idle, so that it neither settles nor is settled.
		s.earlier = &stream{conn: s.conn, peer: &stream{}, via: s.via, acked: s.ackedBeforeOrigin(), hasAck: s.hasAck}
	}
	size := distance(s.origin, g.seq)
	g.data, g.fin = g.data[:min(size, len(g.data))], false
	g.missing = min(g.missing, size-len(g.data))
	// It does not anchor by content, so that it needs no earlier stream of its own.
	e := s.earlier
	if e.anchored && distance(g.seq, e.origin) < 0 {
		r.owe(e, model.SkipStreamHole, g.at)
	}
	r.hold(e, &g)
	r.drain(e)
}

func (r *Reader) hold(s *stream, g *segment) {
	if len(s.held) == 0 {
		s.since = r.clock
	}
	i, found := slices.BinarySearchFunc(s.held, g.seq, func(held segment, seq uint32) int { return distance(held.seq, seq) })
	if found && len(s.held[i].data) >= len(g.data) {
		return
	}
	kept := *g
	kept.data = r.buffers.add(nil, g.data)
	s.held = slices.Insert(s.held, i, kept)
	s.heldBytes += cap(kept.data)
	if cap(s.room) < cap(s.held) && cap(s.held) <= 16 {
		s.room = s.held[:0]
	}
	r.skipAckedHoles(s)
	for len(s.held) > maxPieces || s.heldBytes > 4*maxMessage {
		r.skipHole(s, model.SkipStreamHole)
	}
}

// advance reads the part of a segment that is new.
func (r *Reader) advance(s *stream, g *segment) {
	seen := distance(s.next, g.seq)
	if distance(g.end(), s.next) > 0 {
		if distance(g.end(), s.reach) > 0 {
			s.reach = g.end()
		}
		s.next, s.since, s.at = g.end(), r.clock, later(s.at, g.at)
		s.pushed, s.short, s.stalled = g.push, len(g.data) < s.conn.largestSegment, false
		if seen < len(g.data) {
			r.feed(s, g.data[seen:], g.missing > 0)
		}
		if g.missing > 0 {
			s.blind = s.blind || len(g.data) < 16
			r.lose(s, g.cause, g.at)
		}
	}
	if g.fin && g.end() == s.next {
		r.settle(s, senderFinished)
	}
}

// drain reads the held segments that now follow on.
func (r *Reader) drain(s *stream) {
	for s.anchored && len(s.held) > 0 && distance(s.held[0].seq, s.next) <= 0 {
		g := s.held[0]
		s.held[0] = segment{}
		s.held, s.heldBytes = s.held[1:], s.heldBytes-cap(g.data)
		if len(s.held) == 0 {
			s.held = s.room
		}
		r.advance(s, &g)
		r.buffers.release(&g.data)
	}
}

// skipHole goes on at the first held segment.
func (r *Reader) skipHole(s *stream, cause model.Skip) {
	switch first := &s.held[0]; {
	case !s.anchored:
		r.loseOpening(s, first.seq, cause, first.at)
		s.anchor(first.seq)
	case distance(first.seq, s.next) > 0:
		s.next = first.seq
		r.loseRun(s, cause, first.at)
	}
	r.drain(s)
}

func (s *stream) weight() int {
	n := s.heldBytes + max(cap(s.held), cap(s.room))*segmentWeight + s.content.weight()
	if s.earlier != nil {
		n += 1024 + s.earlier.weight()
	}
	return n
}
