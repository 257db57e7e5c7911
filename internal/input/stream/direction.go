package stream

import (
	"slices"

	"github.com/google/gopacket/layers"

	"github.com/pocwire/pocwire/internal/input/internal/limit"
	"github.com/pocwire/pocwire/internal/input/internal/sink"
	"github.com/pocwire/pocwire/internal/input/internal/sniff"
	"github.com/pocwire/pocwire/internal/model"
)

const (
	// maxRewind is how far back a retransmission may reach. A sequence number
	// further back belongs to a new connection whose SYN was missed.
	maxRewind = 16 << 20
	// segmentWeight is the memory of a held segment, beside its data.
	segmentWeight = 96
)

// direction puts the segments of one sender in order.
type direction struct {
	conn *connection
	// peer is nil for an earlier direction.
	peer *direction

	// anchored is set once origin, the first byte read, has been chosen.
	anchored, hasSYN, hasAck bool
	// guessedOrigin is set if origin is merely where a hole ended, and may lie inside a message.
	guessedOrigin bool
	// placed is set once next has a value. Without an origin, that is where the
	// first acknowledgement or empty segment showed the stream to stand.
	placed       bool
	origin, next uint32
	// acked is how far the peer has received, and reach how far that or the sender's
	// own empty segments show it to have sent.
	acked, reach uint32
	ackedAt      int64
	// announced is the route of a HoleOpened, until its HoleClosed.
	announced *sink.Route
	// held are the segments beyond next, in order.
	held      []segment
	heldBytes int
	// spareHeld is a small array for held, kept between holes.
	spareHeld []segment
	// since is when the stream last moved, or began to wait.
	since int64
	// earlier reads bytes before origin, which arrive if the capture began
	// among reordered segments.
	earlier *direction
	// cutOff is set for an earlier direction whose last message may run on past its end.
	cutOff bool

	flow flow
}

type segment struct {
	seq       uint32
	push, fin bool
	// cause says why the missing bytes at the end were not captured.
	cause   model.Skip
	missing int
	at      sink.Stamp
	data    []byte
}

func (g *segment) end() uint32 { return g.seq + uint32(len(g.data)+g.missing) }

// distance is how far sequence number a lies after b.
func distance(a, b uint32) int { return int(int32(a - b)) }

func (s *direction) open(c *connection, via *sink.Route) {
	s.conn = c
	s.flow.open(&c.owner.services, &c.conversation, s, via)
}

func (s *direction) now() int64 { return s.flow.out.Clock }

func (s *direction) isAcknowledged() bool { return s.hasAck && s.acked == s.next }

func (s *direction) holdsLaterBytes() bool { return len(s.held) > 0 }

// startsAnew reports whether a segment belongs to a new connection on the same ports.
func (s *direction) startsAnew(tcp *layers.TCP) bool {
	switch {
	case !s.anchored || tcp.RST:
		return false
	case !tcp.SYN:
		return len(tcp.Payload) > 0 && distance(s.next, tcp.Seq) > maxRewind
	case tcp.Seq+1 != s.origin:
		// The connection's own SYN may be stored after its first data.
		before := distance(s.origin, tcp.Seq+1)
		return s.hasSYN || s.conn.closed || before < 0 || before > limit.Message || s.now()-s.since > limit.Disorder
	}
	// The same SYN again is a copy, unless the connection has had its day.
	return s.next != s.origin && (s.conn.closed || s.now()-s.since > limit.Patience)
}

func (s *direction) add(tcp *layers.TCP, g *segment) {
	s.conn.closed = s.conn.closed || tcp.FIN || tcp.RST
	// A reset's numbers may be made up, so only one that is close is believed.
	if ahead := distance(tcp.Ack, s.peer.next); tcp.ACK && (!tcp.RST || s.peer.anchored && ahead > 0 && ahead <= limit.Message) {
		s.peer.acknowledge(tcp.Ack, g.at)
		s.peer.announceHole()
	}
	if tcp.RST {
		return
	}
	if tcp.SYN {
		g.seq++
		if !s.anchored {
			s.anchor(g.seq)
			s.hasSYN, s.since = true, s.now()
			s.flow.aligned = true
		}
	}
	if g.end() != g.seq || g.fin {
		s.noteDisorder(g)
		s.conn.largestSegment = max(s.conn.largestSegment, len(g.data))
		s.receive(g)
	} else {
		s.place(g.seq)
		if distance(g.seq, s.next) <= maxRewind {
			s.extendReach(g.seq, g.at)
		}
	}
	s.announceHole()
}

func (s *direction) anchor(seq uint32) {
	s.place(seq)
	if distance(s.reach, seq) > maxRewind {
		s.reach = seq
	}
	s.anchored, s.origin, s.next = true, seq, seq
}

func (s *direction) acknowledge(ack uint32, at sink.Stamp) {
	if s.hasAck && distance(ack, s.acked) <= 0 {
		return
	}
	s.place(ack)
	s.acked, s.hasAck, s.ackedAt = ack, true, s.now()
	s.extendReach(ack, at)
	s.skipAckedHoles()
	if s.earlier != nil {
		s.earlier.acknowledge(s.ackedBeforeOrigin(), at)
	}
}

func (s *direction) ackedBeforeOrigin() uint32 {
	return s.origin + uint32(min(0, distance(s.acked, s.origin)))
}

// noteDisorder looks for bytes that are new, though the peer has acknowledged them.
func (s *direction) noteDisorder(g *segment) {
	isNew := !s.anchored || distance(g.end(), s.next) > 0
	if isNew && s.hasAck && len(g.data) > 1 && distance(s.acked, g.end()) >= 0 && s.now()-s.ackedAt <= limit.Disorder {
		s.conn.owner.disordered = s.conn.owner.disordered || len(s.held) == 0 || distance(g.seq, s.held[0].seq) < 0
	}
}

// skipAckedHoles gives up on bytes that the peer has: they will not come again,
// unless the capture stores its frames out of order.
func (s *direction) skipAckedHoles() {
	// The messages of an earlier direction are overdue, since later ones have been read.
	opensEarlier := s.peer == nil && !s.anchored && len(s.held) > 0 && isAnchor(s.held[0].data)
	if s.conn.owner.disordered && !opensEarlier && s.now()-s.since <= limit.Disorder {
		return
	}
	for len(s.held) > 0 && s.hasAck && distance(s.acked, s.held[0].seq) >= 0 {
		s.skipHole(model.SkipStreamHole)
	}
}

func (s *direction) isWaiting() bool {
	return len(s.held) > 0 || len(s.flow.buffer) > 0 || s.lacksTail()
}

func (s *direction) receive(g *segment) {
	if s.flow.protocol.skipped && !s.resumesAt(g) {
		return
	}
	// A keep-alive probe repeats the last sequence number with a byte of filler.
	isProbe := len(g.data) == 1 && g.data[0] == 0
	switch {
	case !s.anchored && isProbe:
		return
	case !s.anchored && (!s.hasAck || distance(g.seq, s.acked) <= 0) && isAnchor(g.data):
		s.anchorAmongHeld(g.seq)
	case s.anchored && !s.hasSYN && distance(g.seq, s.origin) < 0 && distance(s.next, s.origin) < maxRewind && !isProbe:
		s.receiveEarlier(*g)
	}
	if !s.anchored || distance(g.seq, s.next) > 0 {
		s.hold(g)
		return
	}
	s.advance(g)
	s.drain()
}

// resumesAt reports whether a stream that was given up on is worth reading from g.
func (s *direction) resumesAt(g *segment) bool {
	if distance(g.seq, s.next) < 0 {
		return false
	}
	s.held, s.heldBytes = nil, 0
	if !s.flow.resume(g.data) {
		s.next = g.end()
		return false
	}
	s.next = g.seq
	return true
}

// isAnchor reports whether a stream whose SYN was not captured can be read from here.
func isAnchor(data []byte) bool {
	found := identify(data)
	return found != nil && (found != sipStream || sniff.FindSIP(data, 0).At == 0)
}

// anchorAmongHeld starts reading at seq, which may lie after segments that came first.
func (s *direction) anchorAmongHeld(seq uint32) {
	if len(s.held) == 0 || distance(s.held[0].seq, seq) >= 0 {
		s.loseOpening(seq, model.SkipStreamHole, s.flow.out.Now)
	}
	s.anchor(seq)
	if len(s.held) == 0 {
		return
	}
	reach := s.held[0].seq
	for _, g := range s.held {
		if distance(g.seq, seq) < 0 {
			s.receiveEarlier(g)
		}
		if distance(g.seq, reach) <= 0 && distance(g.end(), reach) > 0 {
			reach = g.end()
		}
	}
	// If they lead up to here, their messages come first.
	if e := s.earlier; e != nil && len(e.held) > 0 && distance(reach, seq) >= 0 {
		e.skipHole(model.SkipStreamHole)
	}
}

func (s *direction) receiveEarlier(g segment) {
	if s.earlier == nil {
		// It has no peer, so that it neither settles one nor is settled.
		s.earlier = &direction{acked: s.ackedBeforeOrigin(), hasAck: s.hasAck, cutOff: s.guessedOrigin}
		s.earlier.open(s.conn, &s.flow.via)
	}
	size := distance(s.origin, g.seq)
	g.data, g.fin = g.data[:min(size, len(g.data))], false
	g.missing = min(g.missing, size-len(g.data))
	// It does not anchor by content, so that it needs no earlier stream of its own.
	e := s.earlier
	if e.anchored && distance(g.seq, e.origin) < 0 {
		e.flow.noteGap(model.SkipStreamHole, g.at)
	}
	e.hold(&g)
	e.drain()
}

func (s *direction) hold(g *segment) {
	if len(s.held) == 0 {
		s.since = s.now()
	}
	i, found := slices.BinarySearchFunc(s.held, g.seq, func(held segment, seq uint32) int { return distance(held.seq, seq) })
	if found && len(s.held[i].data) >= len(g.data) {
		return
	}
	kept := *g
	kept.data = s.flow.buffers.Add(nil, g.data)
	s.held = slices.Insert(s.held, i, kept)
	s.heldBytes += cap(kept.data)
	if cap(s.spareHeld) < cap(s.held) && cap(s.held) <= 16 {
		s.spareHeld = s.held[:0]
	}
	s.skipAckedHoles()
	for len(s.held) > limit.Pieces || s.heldBytes > 4*limit.Message {
		s.skipHole(model.SkipStreamHole)
	}
}

// advance reads the part of a segment that is new.
func (s *direction) advance(g *segment) {
	seen := distance(s.next, g.seq)
	if distance(g.end(), s.next) > 0 {
		if distance(g.end(), s.reach) > 0 {
			s.reach = g.end()
		}
		s.next, s.since = g.end(), s.now()
		s.flow.at = sink.Later(s.flow.at, g.at)
		s.flow.pushed, s.flow.short = g.push, len(g.data) < s.conn.largestSegment
		s.flow.stalled = false
		if seen < len(g.data) {
			s.flow.feed(g.data[seen:], g.missing > 0)
		}
		if g.missing > 0 {
			s.flow.tooShortToTell = s.flow.tooShortToTell || len(g.data) < 16
			s.flow.lose(g.cause, g.at)
		}
	}
	if g.fin && g.end() == s.next {
		s.flow.settle(senderFinished)
	}
}

// drain reads the held segments that now follow on.
func (s *direction) drain() {
	for s.anchored && len(s.held) > 0 && distance(s.held[0].seq, s.next) <= 0 {
		g := s.held[0]
		s.held[0] = segment{}
		s.held = s.held[1:]
		s.heldBytes -= cap(g.data)
		if len(s.held) == 0 {
			s.held = s.spareHeld
		}
		s.advance(&g)
		s.flow.buffers.Release(&g.data)
	}
}

// skipHole goes on at the first held segment.
func (s *direction) skipHole(cause model.Skip) {
	switch first := &s.held[0]; {
	case !s.anchored:
		s.loseOpening(first.seq, cause, first.at)
		s.anchor(first.seq)
		s.guessedOrigin = !isAnchor(first.data)
	case distance(first.seq, s.next) > 0:
		s.next = first.seq
		s.flow.loseRun(cause, first.at)
	}
	s.drain()
}

func (s *direction) weight() int {
	n := s.heldBytes + max(cap(s.held), cap(s.spareHeld))*segmentWeight + s.flow.weight()
	if s.earlier != nil {
		n += 1024 + s.earlier.weight()
	}
	return n
}
