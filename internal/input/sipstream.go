package input

import (
	"bytes"
	"errors"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

// A receiver takes Content-Length at its word. A linter must not: a message
// whose length is missing or wrong has to arrive whole, and so has the next.

// sipFraming is what is known of the message at the start of a stream's buffer.
type sipFraming struct {
	framer sipmsg.Framer
	// scanned is how far the search for the blank line, and then the search for
	// the next message, has got.
	scanned int
	// headSize is 0 until the blank line has been seen.
	headSize int
	// size is what Content-Length makes of the message, and 0 until that many
	// bytes have come.
	size int
	// openEnded is set if Content-Length is absent, unusable or too small.
	openEnded bool
	// tooLarge is set if Content-Length is above the limit, rightly or wrongly.
	tooLarge bool
	// contentType is read only when the framing is in doubt.
	contentType bodyKind
}

type bodyKind uint8

const (
	bodyUnexamined bodyKind = iota
	bodyUntyped
	bodyPlain
	// bodyQuoting is of a type that may hold a whole SIP message.
	bodyQuoting
)

// evidence is what is known of a sender whose message seems unfinished.
type evidence uint8

const (
	// senderSilent is no evidence at all.
	senderSilent evidence = iota
	// senderPaused has sent nothing for a while, or until the capture ended.
	senderPaused
	// senderFinished has closed the stream, or has been answered.
	senderFinished
)

// findBody returns the size of the header section, or 0 if it is not complete.
func (f *sipFraming) findBody(data []byte) int {
	for at := max(0, f.scanned-2); ; {
		i := bytes.IndexByte(data[at:], '\n')
		if i < 0 {
			f.scanned = len(data)
			return 0
		}
		at += i + 1
		if bytes.HasPrefix(data[at:], []byte("\r\n")) {
			return at + 2
		}
		if at < len(data) && data[at] == '\n' {
			return at + 1
		}
	}
}

func (f *sipFraming) body(data []byte) bodyKind {
	if f.contentType == bodyUnexamined {
		switch value := headerValue(data[:f.headSize], "content-type", 'c'); {
		case value == nil:
			f.contentType = bodyUntyped
		case bytes.HasSuffix(value, []byte("/sdp")), bytes.HasSuffix(value, []byte("+xml")):
			f.contentType = bodyPlain
		default:
			f.contentType = bodyQuoting
		}
	}
	return f.contentType
}

// readSIP reads one message or keep-alive.
func (r *Reader) readSIP(s *stream, data []byte) int {
	f := &s.sip
	if n := leadingLineEnds(data); n > 0 {
		return n
	}
	if f.size == 0 && !f.openEnded && !f.tooLarge {
		_, size, err := f.framer.Next(data)
		switch {
		case err == nil && size > 0 && endsCleanly(data, size):
			return r.sendFromStream(s, data, size)
		case errors.Is(err, sipmsg.ErrNotSIP), size == 0 && len(data) <= maxStartLine && !mayStartSIP(data):
			s.restart()
			s.aligned = true
			return 0
		case err == nil:
			f.size = size
		case errors.Is(err, sipmsg.ErrTooLarge):
			f.tooLarge = true
		default:
			f.openEnded = true
		}
	}
	if f.headSize == 0 {
		if f.headSize = f.findBody(data); f.headSize == 0 {
			return r.wait(s, data)
		}
		f.scanned = f.headSize
	}
	if size := s.messageEnd(data); size > 0 {
		return r.sendFromStream(s, data, size)
	}
	return r.wait(s, data)
}

// messageEnd returns the size of the message at the start of data, or 0 while
// that is not known.
func (s *stream) messageEnd(data []byte) int {
	f := &s.sip
	if f.size > 0 && !f.openEnded {
		if size, decided := f.declaredEnd(data); decided {
			return size
		}
		f.openEnded = true
	}
	if !f.openEnded && f.body(data) == bodyQuoting {
		return 0
	}
	next := f.findNext(data)
	switch rest := data[f.headSize:]; {
	case next.found && leadingLineEnds(rest) == next.at-f.headSize:
		return f.headSize
	case next.found:
		return next.at
	case !f.openEnded:
	case f.body(data) == bodyUntyped && mayFollow(rest):
		return f.headSize
	case s.pushed && s.short && len(rest) > 0 && next.at == len(data):
		return len(data)
	}
	return 0
}

// declaredEnd judges Content-Length by what follows the bytes that it covers.
// It leaves undecided a body that runs on.
func (f *sipFraming) declaredEnd(data []byte) (size int, decided bool) {
	rest := data[f.size:]
	if endsCleanly(data, f.size) || f.body(data) == bodyQuoting && startsLikeSIP(rest[leadingLineEnds(rest):]) {
		return f.size, true
	}
	switch next := f.findNext(data); {
	case next.at < f.size && next.found:
		return next.at, true
	case next.at < f.size && next.isLikely(data):
		return 0, true // It reaches into what may prove to be the next message.
	case f.size == f.headSize && f.body(data) == bodyUntyped, isHEP(rest):
		return f.size, true
	case next.found:
		return f.size, f.size+leadingLineEnds(rest) == next.at
	case !startsLikeSIP(rest) && len(rest) < maxStartLine && bytes.IndexByte(rest, '\n') < 0 && startsWithToken(rest):
		return 0, true // The line must be whole to tell.
	}
	return f.size, mayFollow(rest)
}

// mayFollow reports whether data is more likely the next message than the rest of a body.
func mayFollow(data []byte) bool {
	data = opening(data)
	data = data[leadingLineEnds(data):]
	return len(data) == 0 || startsLikeSIP(data) || startsWithToken(data) && sipmsg.Recognize(data)
}

// endsCleanly reports whether nothing, or another message, follows data[:size].
func endsCleanly(data []byte, size int) bool {
	rest := data[size:]
	rest = rest[leadingLineEnds(rest):]
	return len(rest) == 0 || len(rest) >= 8 && startsLikeSIP(rest)
}

func (f *sipFraming) findNext(data []byte) start {
	next := findSIP(data, f.scanned)
	f.scanned = next.at
	return next
}

func (r *Reader) wait(s *stream, data []byte) int {
	if len(data) <= maxMessage {
		return 0
	}
	if f := &s.sip; f.headSize > 0 {
		if next := f.findNext(data); next.found {
			return r.sendFromStream(s, data, next.at)
		}
	}
	r.recognise(s, plainSIP)
	r.tally.explain(model.SkipOverLimit, overMessage)
	r.owe(s, model.SkipOverLimit, s.at)
	s.restart()
	return len(sipVersion)
}

func (r *Reader) sendFromStream(s *stream, data []byte, size int) int {
	at, message := s.stampBefore(len(data)-size), data[:size]
	s.sip, s.stalled = sipFraming{}, false
	r.recognise(s, plainSIP)
	// A message of the peer's that this one shows to be finished goes first.
	if peer := s.peer; peer.sip.headSize > 0 && peer.acked == peer.next && !s.settling {
		if peer.sip.openEnded || peer.isAnsweredBy(message) {
			r.settle(peer, senderFinished)
		} else {
			r.settle(peer, senderSilent)
		}
	}
	if size > maxMessage {
		r.overLimit(overMessage, s.route(), at)
	} else {
		r.send(model.SIP, s.route(), at, message)
	}
	return size
}

// isAnsweredBy reports whether reply is a response to the request in the buffer,
// or the ACK of the response there.
func (s *stream) isAnsweredBy(reply []byte) bool {
	head := s.buffer[:min(s.sip.headSize, 2*maxStartLine)]
	isResponse := func(message []byte) bool { return bytes.HasPrefix(message, []byte(sipVersion)) }
	cseq, replyCSeq := headerValue(head, "cseq", 0), headerValue(reply, "cseq", 0)
	if isResponse(head) && bytes.HasPrefix(reply, []byte("ACK ")) {
		cseq, replyCSeq = bytes.TrimSuffix(cseq, []byte("INVITE")), bytes.TrimSuffix(replyCSeq, []byte("ACK"))
	} else if isResponse(head) || !isResponse(reply) {
		return false
	}
	return bytes.Equal(cseq, replyCSeq) && bytes.Equal(headerValue(head, "call-id", 'i'), headerValue(reply, "call-id", 'i'))
}

// settle emits the buffered messages whose end the evidence shows, whatever
// their Content-Length says.
func (r *Reader) settle(s *stream, known evidence) {
	s.settling = true
	for s.protocol == plainSIP && len(s.buffer) > 0 {
		size := s.settledEnd(known)
		if size == 0 {
			break
		}
		r.keep(s, r.consume(s, s.buffer[r.sendFromStream(s, s.buffer, size):]))
	}
	s.settling = false
}

func (s *stream) settledEnd(known evidence) int {
	f, data := &s.sip, s.buffer
	var next start
	if f.headSize > 0 {
		next = f.findNext(data)
	}
	switch reached := f.size > 0 && !f.openEnded; {
	case next.found:
		return next.at
	case reached && (known == senderSilent || next.isLikely(data)):
		return f.size
	case known == senderSilent || len(s.held) > 0:
	case reached:
		return len(data)
	case known == senderFinished && sipmsg.Recognize(opening(data)), known == senderPaused && s.looksFinished():
		return len(data)
	}
	return 0
}

// looksFinished tells a wrong Content-Length from a capture that stops in the
// middle of a message: the last segment ended a write, and the body a line.
func (s *stream) looksFinished() bool {
	f, data := &s.sip, s.buffer
	if f.headSize == 0 || !s.pushed {
		return false
	}
	if len(data) == f.headSize {
		return f.openEnded || f.body(data) == bodyUntyped
	}
	last := data[len(data)-1]
	return (s.short || s.hasAck && s.acked == s.next) && (f.openEnded || last == '\n' || last == '>')
}
