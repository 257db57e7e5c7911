package input

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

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
	cause := model.SkipStreamHole
	if s.aligned {
		cause = model.SkipUnframed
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
	found, cause := identify(data), model.SkipNone
	switch {
	case found == tls && mayHideSIP(&s.via, data):
		cause = model.SkipEncrypted
	case found == unknown && (s.aligned || s.searched == 0 && s.via.hasSIPPort()) && isSigComp(data, &s.via, false):
		found, cause = sigComp, model.SkipSigComp
	case found < httpHead, found < tls && s.searched > 0:
		return false
	}
	s.protocol, s.owed = found, model.SkipNone
	if found >= tls && !s.conn.counted {
		s.conn.counted = true
		r.countConnection(s, cause)
	}
	return true
}

func (r *Reader) countConnection(s *stream, cause model.Skip) {
	via := s.via
	switch cause {
	case model.SkipNone:
		return
	case model.SkipEncrypted:
		via.transport = model.TLS
		r.tally.explainNumber(cause, "TLS connections to port ", via.lowerPort())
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
