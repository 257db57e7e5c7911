package textlog

import (
	"bytes"
	"regexp"

	"github.com/pocwire/pocwire/internal/model"
)

// flow is one direction of a TCP connection, or one datagram.
type flow struct {
	scanner
	name string
	// rest is the line that the last packet left unfinished, and restAt its place.
	rest   []byte
	restAt model.Line
	// bodyBytes counts the body as it was on the wire.
	bodyBytes int
	// lastText and last are those of the latest packet.
	lastText []byte
	last     banner
}

// loss names the reason for which the flow's message is unfinished. ngrep does
// not mark a first fragment, so for a datagram that is only the likeliest one.
func (f *flow) loss() model.Skip {
	if f.name != "" {
		return model.SkipStreamHole
	}
	return model.SkipMissingFragments
}

func (f *flow) busy() bool { return f.open || len(f.rest) > 0 }

// unfinished reports whether the open message needs more than n further bytes.
func (f *flow) unfinished(n int) bool {
	if !f.draft.inBody {
		return true
	}
	return f.bodyBytes+n < f.draft.length
}

// endsDatagram reports whether a line that seems to lack its LF is whole after
// all, as it is when a paste has lost the blank lines between packets.
func (f *flow) endsDatagram(text []byte) bool {
	return f.name == "" && hasSuffix(text, ".") && (len(text) == 1 || !f.unfinished(len(text)+1))
}

func (f *flow) hold(text []byte, at model.Line) {
	if len(f.rest) == 0 {
		f.restAt = at
	}
	f.rest = append(f.rest, text[:min(len(text), max(0, maxMessage+1-len(f.rest)))]...)
}

// feedLine passes on a line that ended in LF, and perhaps in a dot for CR.
func (f *flow) feedLine(text []byte, at model.Line) {
	f.hold(text, at)
	f.rest = bytes.TrimRight(f.rest, " ")
	if hasSuffix(f.rest, ".") {
		f.rest = f.rest[:len(f.rest)-1]
		f.feed(nil, at, len(crlf))
	} else {
		f.feed(nil, at, 1)
	}
}

var packetStart = regexp.MustCompile(`^(?:SIP/2\.0 \d{3} |[A-Z]{3,} (?:sips?|tel):)`)

// resynchronize gives up the open message if a segment starts with another.
func (f *flow) resynchronize(payload []byte) {
	d := &f.draft
	if f.name != "" && f.open && f.unfinished(len(f.rest)) && !d.quotes() && d.kind != otherBody && packetStart.Match(payload) {
		if f.isMessage() && !f.silent {
			f.abandon(model.SkipStreamHole)
		}
		f.open, f.rest, f.bodyBytes, f.banner = false, f.rest[:0], 0, f.last
	}
}

// bodyLeft is how much of a stream's current body has not yet been seen, or 0.
func (f *flow) bodyLeft() int {
	if f.name == "" || !f.open || !f.draft.inBody {
		return 0
	}
	return f.draft.length - f.bodyBytes - len(f.rest)
}

func isWholeStart(text []byte) bool {
	return startLikeness(text) == sureStart && (hasPrefix(text, "SIP/") || isMethod(text[:tokenLength(text)]))
}

// feed passes on the held text and text as one line, whose end took endSize bytes.
func (f *flow) feed(text []byte, at model.Line, endSize int) {
	f.hold(text, at)
	l := line{Line: f.restAt, raw: f.rest, text: f.rest, end: "\n"}
	f.rest = f.rest[:0]
	if len(bytes.Trim(l.text, ".")) > 0 {
		for i := 0; l.text[i] == '.'; i++ {
			l.text[i] = '\t' // Folding and indentation.
		}
	}
	if f.name != "" && f.open && f.isMessage() && f.unfinished(0) && isWholeStart(l.text) && f.startsNext(l, l) {
		f.abandon(model.SkipStreamHole)
		f.open = false
	}
	if f.open && f.draft.inBody {
		f.bodyBytes += len(l.text) + endSize
	}
	f.add(l)
	if !f.open || !f.draft.inBody {
		f.bodyBytes = 0
	}
	// A packet can hold several messages, but only its first line is due to be one.
	f.banner = f.last
	if f.open {
		f.draft.logged = true
	} else {
		f.banner.form = nil
	}
}

// settle emits the message if the packet completed it.
func (f *flow) settle() {
	if f.open && f.draft.inBody && f.unfinished(0) && !f.unfinished(len(f.rest)) {
		cut := len(f.rest) + f.bodyLeft()
		next, at := bytes.Clone(f.rest[cut:]), f.restAt
		f.rest = f.rest[:cut]
		f.feed(nil, at, 0)
		f.hold(next, model.Line{Number: at.Number, Indent: at.Indent + int32(cut)})
	}
	if f.open && !f.unfinished(0) && (f.name != "" || len(f.rest) == 0) {
		f.finish(endByLog)
	}
}
