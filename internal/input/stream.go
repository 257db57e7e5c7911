package input

import (
	"bytes"
	"slices"

	"github.com/pocwire/pocwire/internal/model"
)

// protocol is what a stream carries.
type protocol uint8

const (
	// unknown streams are searched for the start of a message.
	unknown protocol = iota
	plainSIP
	webSocket
	hepMirror
	httpHead
	// foreign streams are not reassembled; only the start of each segment is looked at.
	foreign
	httpBody
	tls
	sigComp
)

// content is the state of a stream's bytes once they are in order.
type content struct {
	protocol protocol
	// aligned is set while the next byte is known to start a message.
	aligned bool
	// buffer holds an unfinished message. Whole ones are read in place.
	buffer []byte
	// fed counts the bytes so far, and marks says in which frames those in buffer came.
	fed   int
	marks []mark
	// at, pushed and short describe the latest segment.
	at            stamp
	pushed, short bool
	// blind is set if the snap length left too little of a segment to tell anything.
	blind bool
	// searched counts the bytes passed over since the last message.
	searched int
	// lost is set from a gap until the next message, so that one loss counts once.
	lost   bool
	lostAt int64
	// owed is a gap that counts only if the stream turns out to carry SIP.
	owed   model.Skip
	owedAt stamp

	// settling keeps two streams from settling each other in a circle.
	settling bool
	sip      sipFraming
	ws       *webSocketState
}

type mark struct {
	fed int
	at  stamp
}

func (c *content) weight() int {
	const markSize = 32
	n := cap(c.buffer) + cap(c.marks)*markSize
	if c.ws != nil {
		n += cap(c.ws.message) + cap(c.ws.history)
	}
	return n
}

// marksFrom returns the marks of the byte before the last rest bytes, and of those after.
func (c *content) marksFrom(rest int) []mark {
	i, _ := slices.BinarySearchFunc(c.marks, c.fed-rest, func(m mark, fed int) int { return m.fed - fed })
	return c.marks[i:]
}

// stampBefore returns the frame that brought the byte before the last rest bytes.
func (c *content) stampBefore(rest int) stamp {
	if marks := c.marksFrom(rest); len(marks) > 0 {
		return marks[0].at
	}
	return c.at
}

// feed reads the next bytes of a stream. cut says that a loss follows them.
func (r *Reader) feed(s *stream, data []byte, cut bool) {
	s.fed += len(data)
	s.pushed = s.pushed && !cut
	if len(s.buffer) > 0 {
		s.buffer = append(s.buffer, data...)
		r.keep(s, r.consume(s, s.buffer))
	} else if rest := r.consume(s, data); len(rest) > 0 {
		s.buffer = r.buffers.add(nil, rest)
	}
	if len(s.buffer) > 0 {
		s.marks = append(s.marks, mark{s.fed, s.at})
	}
}

// keep shrinks the buffer to rest, which is its end.
func (r *Reader) keep(s *stream, rest []byte) {
	if len(rest) == 0 {
		r.buffers.release(&s.buffer)
		s.marks = s.marks[:0]
	} else if len(rest) < len(s.buffer) {
		s.buffer, s.marks = shrink(s.buffer, rest), shrink(s.marks, s.marksFrom(len(rest)-1))
	}
}

// shrink moves the end of a slice to its start, unless that costs more than
// what was dropped.
func shrink[T any](all, rest []T) []T {
	if len(rest) > len(all)/2 {
		return rest
	}
	return all[:copy(all, rest)]
}

// consume reads whole messages from data and returns what must wait for more.
func (r *Reader) consume(s *stream, data []byte) []byte {
	const maxHandovers = 3
	for handovers := 0; len(data) > 0; {
		before, n := s.protocol, 0
		switch s.protocol {
		case unknown:
			n = r.search(s, data)
		case plainSIP:
			n = r.readSIP(s, data)
		case webSocket:
			n = r.readWebSocket(s, data)
		case hepMirror:
			n = r.readHEP(s, data)
		case httpHead:
			n = r.readHTTPHead(s, data)
		default:
			return nil
		}
		if n == 0 && s.protocol == before {
			break
		}
		// The search may find a start that the protocol's reader then rejects.
		if handovers++; n == 0 && handovers > maxHandovers {
			n = r.derail(s)
		}
		if n > 0 {
			data, handovers = data[n:], 0
		}
	}
	return data
}

func (r *Reader) readHEP(s *stream, data []byte) int {
	if len(data) < hepHeaderSize {
		return 0
	}
	size := hepSize(data)
	if !isHEP(data) || size < hepHeaderSize {
		return r.derail(s)
	}
	if size > len(data) {
		return 0
	}
	r.hep(&s.via, s.stampBefore(len(data)-size), data[:size])
	return size
}

// derail starts a search for the next message, one byte on.
func (r *Reader) derail(s *stream) int {
	r.owe(s, model.SkipUnframed, s.at)
	s.restart()
	return 1
}

func (c *content) restart() {
	c.protocol, c.aligned, c.sip, c.ws = unknown, false, sipFraming{}, nil
}

// lose notes that bytes are missing after those fed. What was unfinished is a
// gap and never a message.
func (r *Reader) lose(s *stream, cause model.Skip, at stamp) {
	if s.protocol >= foreign {
		return
	}
	r.settle(s, senderSilent)
	if s.protocol == plainSIP && len(s.buffer) > 0 || showsMessage(s.buffer) {
		s.lost = false
		r.recognise(s, max(s.conn.carries, plainSIP))
	}
	r.owe(s, cause, at)
	r.keep(s, nil)
	s.restart()
}

// showsMessage reports whether the start of a message has been seen. A whole line
// alone may be a sipfrag body.
func showsMessage(data []byte) bool {
	return len(data) >= 8 && startsLikeSIP(data) && (data[0] != 'S' || bytes.IndexByte(data, '\n') != len(data)-1)
}

// owe counts a gap, at once if the connection carries SIP, and else if it turns out to.
func (r *Reader) owe(s *stream, cause model.Skip, at stamp) {
	switch {
	case s.lost:
	case s.conn.carries != unknown:
		s.lost, s.lostAt, s.owed = true, r.clock, model.SkipNone
		r.gap(cause, s.route(), at)
	case s.owed == model.SkipNone:
		s.owed, s.owedAt = cause, at
	}
}

// recognise notes that the connection carries SIP, and counts what that makes a gap.
func (r *Reader) recognise(s *stream, carries protocol) {
	s.conn.carries = carries
	if s.owed != model.SkipNone {
		r.gap(s.owed, s.route(), s.owedAt)
	}
	s.owed, s.lost, s.searched = model.SkipNone, false, 0
	if peer := s.peer; peer.conn != nil {
		if peer.owed == model.SkipStreamHole {
			r.owe(peer, peer.owed, peer.owedAt)
		}
		r.announceHole(peer)
		r.announceHole(s)
	}
}

// route is empty for a mirror, whose bytes are about other hosts than its own.
func (s *stream) route() *route {
	if s.conn.carries == hepMirror {
		return &unknownRoute
	}
	if s.via.transport = model.TCP; s.conn.carries == webSocket {
		s.via.transport = model.WebSocket
	}
	return &s.via
}

// maySpeakSIP falls back on the ports where the content has not told.
func (s *stream) maySpeakSIP() bool {
	return s.conn.carries != unknown || s.via.hasSIPPort() || s.blind && s.protocol < foreign && !s.via.isWellKnown()
}

func (c *content) isInMessage() bool {
	return len(bytes.Trim(c.buffer, "\r\n")) > 0 || c.ws != nil && len(c.ws.message) > 0
}

// endContent counts what is unfinished when the connection is forgotten.
func (r *Reader) endContent(s *stream, cause model.Skip) {
	if s.isInMessage() {
		r.lose(s, cause, s.at)
	}
	if s.owed != model.SkipNone && s.maySpeakSIP() && !s.conn.counted {
		r.gap(s.owed, s.route(), s.owedAt)
	}
	r.keep(s, nil)
}
