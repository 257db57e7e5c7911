package stream

import (
	"bytes"
	"errors"

	"github.com/pocwire/pocwire/internal/input/internal/limit"
	"github.com/pocwire/pocwire/internal/input/internal/sniff"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

// A receiver takes Content-Length at its word. A linter must not: a message
// whose length is missing or wrong has to arrive whole, and so has the next.

var sipStream = &protocol{
	recognise: startsSIP,
	find:      findSIPMessage,
	open:      func(f *flow) analyser { return &f.sip },
}

func startsSIP(data []byte) bool { return len(data) >= 8 && sniff.StartsLikeSIP(data) }

// findSIPMessage needs no end, since SIP is the first in the table.
func findSIPMessage(data []byte, _ int) (int, bool) {
	start := sniff.FindSIP(data, 0)
	return start.At, start.Found
}

// sipAnalyser holds what is known of the message at the start of a flow's buffer.
type sipAnalyser struct {
	framer sipmsg.Framer
	// After the blank line, scanned is how far the search for the next message has got.
	headScanner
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

// bytes reads one message or keep-alive.
func (a *sipAnalyser) bytes(f *flow, data []byte) int {
	if n := sniff.LeadingLineEnds(data); n > 0 {
		return n
	}
	if a.size == 0 && !a.openEnded && !a.tooLarge {
		_, size, err := a.framer.Next(data)
		switch {
		case err == nil && size > 0 && endsCleanly(data, size):
			return a.send(f, data, size)
		case errors.Is(err, sipmsg.ErrNotSIP), size == 0 && len(data) <= sniff.MaxStartLine && !sniff.MayStartSIP(data):
			f.restart()
			f.aligned = true
			return 0
		case err == nil:
			a.size = size
		case errors.Is(err, sipmsg.ErrTooLarge):
			a.tooLarge = true
		default:
			a.openEnded = true
		}
	}
	if a.headSize == 0 {
		a.headSize = a.findBody(data)
		if a.headSize == 0 {
			return a.wait(f, data)
		}
		a.scanned = a.headSize
	}
	if size := a.messageEnd(f, data); size > 0 {
		return a.send(f, data, size)
	}
	return a.wait(f, data)
}

func (a *sipAnalyser) wait(f *flow, data []byte) int {
	if len(data) <= limit.Message {
		return 0
	}
	if a.headSize > 0 {
		if next := a.findNext(data); next.Found {
			return a.send(f, data, next.At)
		}
	}
	f.confirm(sipStream)
	f.refuseLarge()
	return len(sniff.Version)
}

func (a *sipAnalyser) send(f *flow, data []byte, size int) int {
	at, message := f.stampBefore(len(data)-size), data[:size]
	*a = sipAnalyser{}
	f.stalled = false
	f.confirm(sipStream)
	if f.peer != nil && !f.settling {
		settleBefore(f.peer, message)
	}
	if size > limit.Message {
		f.out.OverLimit(limit.OverMessage, f.route(), at)
	} else {
		f.out.Send(model.SIP, f.route(), at, message)
	}
	return size
}

// settleBefore emits a message of the peer's that reply shows to be finished.
func settleBefore(peer *flow, reply []byte) {
	a, isSIP := peer.analyser.(*sipAnalyser)
	switch {
	case !isSIP || a.headSize == 0 || !peer.sender.isAcknowledged():
	case a.openEnded || a.isAnsweredBy(peer, reply):
		peer.settle(senderFinished)
	default:
		peer.settle(senderSilent)
	}
}

// isAnsweredBy reports whether reply is a response to the request in the buffer,
// or the ACK of the response there.
func (a *sipAnalyser) isAnsweredBy(f *flow, reply []byte) bool {
	head := f.buffer[:min(a.headSize, 2*sniff.MaxStartLine)]
	isResponse := func(message []byte) bool { return bytes.HasPrefix(message, []byte(sniff.Version)) }
	cseq, replyCSeq := sniff.HeaderValue(head, "cseq", 0), sniff.HeaderValue(reply, "cseq", 0)
	if isResponse(head) && bytes.HasPrefix(reply, []byte("ACK ")) {
		cseq, replyCSeq = bytes.TrimSuffix(cseq, []byte("INVITE")), bytes.TrimSuffix(replyCSeq, []byte("ACK"))
	} else if isResponse(head) || !isResponse(reply) {
		return false
	}
	return bytes.Equal(cseq, replyCSeq) && bytes.Equal(sniff.HeaderValue(head, "call-id", 'i'), sniff.HeaderValue(reply, "call-id", 'i'))
}

func (*sipAnalyser) gap(f *flow) bool { return len(f.buffer) > 0 }

// close emits the messages whose end the evidence shows, whatever their
// Content-Length says.
func (a *sipAnalyser) close(f *flow, known evidence) {
	for f.protocol == sipStream && len(f.buffer) > 0 {
		size := a.settledEnd(f, known)
		if size == 0 {
			return
		}
		a.send(f, f.buffer, size)
		rest := f.consume(f.buffer[size:])
		f.keep(rest)
	}
}

func (*sipAnalyser) held() (int, bool) { return 0, false }
