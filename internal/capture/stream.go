package capture

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/pocwire/pocwire/internal/traffic"
	"github.com/pocwire/pocwire/sipmsg"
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
	// searched counts the bytes passed over since the last message.
	searched int
	// lost is set from a gap until the next message, so that one loss counts once.
	lost bool
	// owed is a gap that counts only if the stream turns out to carry SIP.
	owed   traffic.Skip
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
	for len(data) > 0 {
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
		data = data[n:]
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
	r.owe(s, traffic.SkipUnframed, s.at)
	s.restart()
	return 1
}

func (c *content) restart() {
	c.protocol, c.aligned, c.sip, c.ws = unknown, false, sipFraming{}, nil
}

// lose notes that bytes are missing after those fed. What was unfinished is a
// gap and never a message.
func (r *Reader) lose(s *stream, cause traffic.Skip, at stamp) {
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
func (r *Reader) owe(s *stream, cause traffic.Skip, at stamp) {
	switch {
	case s.lost:
	case s.conn.carries != unknown:
		s.lost, s.owed = true, traffic.SkipNone
		r.gap(cause, s.route(), at)
	case s.owed == traffic.SkipNone:
		s.owed, s.owedAt = cause, at
	}
}

// recognise notes that the connection carries SIP, and counts what that makes a gap.
func (r *Reader) recognise(s *stream, carries protocol) {
	s.conn.carries = carries
	if s.owed != traffic.SkipNone {
		r.gap(s.owed, s.route(), s.owedAt)
	}
	s.owed, s.lost, s.searched = traffic.SkipNone, false, 0
}

func (s *stream) route() *route {
	if s.via.transport = traffic.TCP; s.conn.carries == webSocket {
		s.via.transport = traffic.WebSocket
	}
	return &s.via
}

// endContent counts what is unfinished when the connection is forgotten.
func (r *Reader) endContent(s *stream, cause traffic.Skip) {
	if len(bytes.Trim(s.buffer, "\r\n")) > 0 || s.ws != nil && len(s.ws.message) > 0 {
		r.lose(s, cause, s.at)
	}
	if s.owed != traffic.SkipNone && (s.conn.carries != unknown || s.via.hasSIPPort()) && !s.conn.counted {
		r.gap(s.owed, s.route(), s.owedAt)
	}
	r.keep(s, nil)
}

// identify tells a protocol from bytes that may or may not start a message.
func identify(data []byte) protocol {
	switch {
	case len(data) >= 8 && startsLikeSIP(data):
		return plainSIP
	case isHEP(data):
		return hepMirror
	case isTLSRecord(data):
		return tls
	case startsWebSocket(data):
		return webSocket
	case bytes.HasPrefix(data, []byte("GET /")), bytes.HasPrefix(data, []byte("HTTP/1.")):
		return httpHead
	case bytes.HasPrefix(data, []byte("POST /")), bytes.HasPrefix(data, []byte("PUT /")),
		len(data) > 5 && string(data[:5]) == "MSRP " && data[5] >= '0':
		return httpBody // Another protocol's bodies may quote SIP.
	}
	return unknown
}

// resumesAt reports whether a stream that was given up on is worth reading from g.
func (s *stream) resumesAt(g *segment) bool {
	if distance(g.seq, s.next) < 0 {
		return false
	}
	s.next, s.held, s.heldBytes = g.end(), nil, 0
	found := identify(g.data)
	isQuoted := s.protocol == httpBody && found != httpHead && found != tls && !s.via.hasSIPPort()
	if s.protocol >= tls || found == unknown || isQuoted {
		return false
	}
	s.next, s.searched = g.seq, 0
	s.restart()
	return true
}

// search looks for the start of a message, and returns how many bytes to pass over.
func (r *Reader) search(s *stream, data []byte) int {
	if n := leadingLineEnds(data); n > 0 && s.aligned {
		return n
	}
	if s.conn.carries == unknown {
		if n := proxyHeaderSize(data); n > 0 && s.aligned {
			return n
		}
		if r.turnsOutForeign(s, data) {
			return 0
		}
	}
	if s.aligned && mayStartSIP(data) {
		if !sipmsg.Recognize(data) {
			return 0
		}
		s.protocol = plainSIP
		return 0
	}
	if n := idleFrameSize(data, s.aligned); n > 0 && s.conn.carries != plainSIP {
		return n
	}
	n, found := findMessage(data, s.conn.carries)
	if leadingLineEnds(data[:n]) < n {
		if found = r.passOver(s, data, found); found == foreign {
			n = len(data)
		}
	}
	s.protocol = found
	switch s.searched += n; {
	case found == hepMirror:
		r.recognise(s, found)
	case found == unknown && s.searched > maxSearch && s.conn.carries == unknown:
		s.protocol = foreign
	}
	return n
}

// passOver notes that data starts with bytes of no message. A connection that
// opens so, away from SIP's ports, is another protocol's: it may be a database
// or a console, which quote SIP.
func (r *Reader) passOver(s *stream, data []byte, found protocol) protocol {
	cause := traffic.SkipStreamHole
	if s.aligned {
		cause = traffic.SkipUnframed
		if s.conn.carries == unknown && !s.via.hasSIPPort() {
			found = foreign
		}
	}
	s.aligned = false
	r.owe(s, cause, s.stampBefore(len(data)-1))
	return found
}

// findMessage returns where the first message starts and its protocol, or how
// many bytes are certain to start none.
func findMessage(data []byte, carries protocol) (int, protocol) {
	// A header of HEP or WebSocket may be split, with SIP still to come.
	const splitHeader = 32
	n, found := len(data), unknown
	if carries == unknown || carries == plainSIP {
		start := findSIP(data, 0)
		if n = start.at; start.found {
			found = plainSIP
		}
	}
	if carries == plainSIP {
		return n, found
	}
	if carries != webSocket {
		if i := bytes.Index(data[:n], []byte(hepMagic)); i >= 0 {
			n, found = i, hepMirror
		}
	}
	if carries != hepMirror {
		if i := findWebSocket(data, n); i >= 0 {
			n, found = i, webSocket
		}
	}
	if found == unknown {
		n = min(n, max(0, len(data)-splitHeader))
	}
	return n, found
}

// turnsOutForeign reports whether data starts a protocol other than SIP, and
// counts those that may hide SIP, once for the connection.
func (r *Reader) turnsOutForeign(s *stream, data []byte) bool {
	found, cause := identify(data), traffic.SkipNone
	switch {
	case found == tls && mayHideSIP(&s.via, data):
		cause = traffic.SkipEncrypted
	case found == unknown && (s.aligned || s.searched == 0 && s.via.hasSIPPort()) && isSigComp(data, &s.via, false):
		found, cause = sigComp, traffic.SkipSigComp
	case found < httpHead, found < tls && s.searched > 0:
		return false
	}
	s.protocol, s.owed = found, traffic.SkipNone
	if found >= tls && !s.conn.counted {
		s.conn.counted = true
		r.countConnection(s, cause)
	}
	return true
}

func (r *Reader) countConnection(s *stream, cause traffic.Skip) {
	via := s.via
	switch cause {
	case traffic.SkipNone:
		return
	case traffic.SkipEncrypted:
		via.transport = traffic.TLS
		r.tally.explain(cause, "TLS connections to port "+strconv.Itoa(int(min(via.src.Port(), via.dst.Port()))))
	}
	r.gap(cause, &via, s.at)
}

func isTLSRecord(data []byte) bool {
	const changeCipherSpec, applicationData, maxRecord = 20, 23, 1<<14 + 2048
	return len(data) >= 5 && changeCipherSpec <= data[0] && data[0] <= applicationData &&
		data[1] == 3 && data[2] <= 4 && be16(data[3:]) <= maxRecord
}

// mayHideSIP is false for the ports of other services, and for a client that
// offers HTTP/2: a browser does not when it opens a WebSocket.
func mayHideSIP(via *route, record []byte) bool {
	const handshake, portHTTPS = 22, 443
	offersHTTP2 := record[0] == handshake && bytes.Contains(record, []byte("\x02h2\x08http/1.1"))
	return via.hasSIPPort() || !offersHTTP2 && (via.hasPort(portHTTPS) || !via.isWellKnown())
}

// proxyHeaderSize returns the size of the header with which a load balancer
// names the client, if data starts with a whole one.
func proxyHeaderSize(data []byte) int {
	// Version 2, after the line ends with which its signature starts.
	const signature = "\x00\r\nQUIT\n"
	if bytes.HasPrefix(data, []byte("PROXY TCP")) {
		return bytes.IndexByte(data[:min(len(data), 108)], '\n') + 1
	}
	if len(data) >= 12 && bytes.HasPrefix(data, []byte(signature)) && 12+int(be16(data[10:])) <= len(data) {
		return 12 + int(be16(data[10:]))
	}
	return 0
}
