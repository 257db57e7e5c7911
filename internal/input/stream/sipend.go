package stream

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/input/internal/hep"
	"github.com/pocwire/pocwire/internal/input/internal/sniff"
	"github.com/pocwire/pocwire/sipmsg"
)

// This file decides where a SIP message ends when its Content-Length is in doubt.

type bodyKind uint8

const (
	bodyUnexamined bodyKind = iota
	bodyUntyped
	bodyPlain
	// bodyQuoting is of a type that may hold a whole SIP message.
	bodyQuoting
)

func (a *sipAnalyser) body(data []byte) bodyKind {
	if a.contentType == bodyUnexamined {
		switch value := sniff.HeaderValue(data[:a.headSize], "content-type", 'c'); {
		case value == nil:
			a.contentType = bodyUntyped
		case bytes.HasSuffix(value, []byte("/sdp")), bytes.HasSuffix(value, []byte("+xml")):
			a.contentType = bodyPlain
		default:
			a.contentType = bodyQuoting
		}
	}
	return a.contentType
}

// messageEnd returns the size of the message at the start of data, or 0 while
// that is not known.
func (a *sipAnalyser) messageEnd(f *flow, data []byte) int {
	if a.size > 0 && !a.openEnded {
		if size, decided := a.declaredEnd(data); decided {
			return size
		}
		a.openEnded = true
	}
	if !a.openEnded && a.body(data) == bodyQuoting {
		return 0
	}
	next := a.findNext(data)
	switch rest := data[a.headSize:]; {
	case next.Found && sniff.LeadingLineEnds(rest) == next.At-a.headSize:
		return a.headSize
	case next.Found:
		return next.At
	case !a.openEnded:
	case a.body(data) == bodyUntyped && mayFollow(rest):
		return a.headSize
	case f.pushed && f.short && len(rest) > 0 && next.At == len(data):
		return len(data)
	}
	return 0
}

// declaredEnd judges Content-Length by what follows the bytes that it covers.
// It leaves undecided a body that runs on.
func (a *sipAnalyser) declaredEnd(data []byte) (size int, decided bool) {
	rest := data[a.size:]
	if endsCleanly(data, a.size) || a.body(data) == bodyQuoting && sniff.StartsLikeSIP(rest[sniff.LeadingLineEnds(rest):]) {
		return a.size, true
	}
	switch next := a.findNext(data); {
	case next.At < a.size && next.Found:
		return next.At, true
	case next.At < a.size && next.IsLikely(data):
		return 0, true // It reaches into what may prove to be the next message.
	case a.size == a.headSize && a.body(data) == bodyUntyped, hep.Recognise(rest):
		return a.size, true
	case next.Found:
		return a.size, a.size+sniff.LeadingLineEnds(rest) == next.At
	case !sniff.StartsLikeSIP(rest) && len(rest) < sniff.MaxStartLine && bytes.IndexByte(rest, '\n') < 0 && sniff.StartsWithToken(rest):
		return 0, true // The line must be whole to tell.
	}
	return a.size, mayFollow(rest)
}

// mayFollow reports whether data is more likely the next message than the rest of a body.
func mayFollow(data []byte) bool {
	data = sniff.Opening(data)
	data = data[sniff.LeadingLineEnds(data):]
	return len(data) == 0 || sniff.StartsLikeSIP(data) || sniff.StartsWithToken(data) && sipmsg.Recognize(data)
}

// endsCleanly reports whether nothing, or another message, follows data[:size].
func endsCleanly(data []byte, size int) bool {
	rest := data[size:]
	rest = rest[sniff.LeadingLineEnds(rest):]
	return len(rest) == 0 || len(rest) >= 8 && sniff.StartsLikeSIP(rest)
}

func (a *sipAnalyser) findNext(data []byte) sniff.Start {
	next := sniff.FindSIP(data, a.scanned)
	a.scanned = next.At
	return next
}

func (a *sipAnalyser) settledEnd(f *flow, known evidence) int {
	data := f.buffer
	var next sniff.Start
	if a.headSize > 0 {
		next = a.findNext(data)
	}
	switch reached := a.size > 0 && !a.openEnded; {
	case next.Found:
		return next.At
	case reached && (known == senderSilent || next.IsLikely(data)):
		return a.size
	case known == senderSilent || f.sender.holdsLaterBytes():
	case reached:
		return len(data)
	case known == senderFinished && sipmsg.Recognize(sniff.Opening(data)), known == senderPaused && a.looksFinished(f):
		return len(data)
	}
	return 0
}

// looksFinished tells a wrong Content-Length from a capture that stops in the
// middle of a message: the last segment ended a write, and the body a line.
func (a *sipAnalyser) looksFinished(f *flow) bool {
	data := f.buffer
	if a.headSize == 0 || !f.pushed {
		return false
	}
	if len(data) == a.headSize {
		return a.openEnded || a.body(data) == bodyUntyped
	}
	last := data[len(data)-1]
	return (f.short || f.sender.isAcknowledged()) && (a.openEnded || last == '\n' || last == '>')
}
