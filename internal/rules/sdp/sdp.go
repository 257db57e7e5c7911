// Package sdp holds the rules about one session description.
package sdp

import (
	"bytes"
	"slices"

	"github.com/pocwire/pocwire/internal/base/spelling"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sdpx"
)

// Rules lists the rules of this area.
var Rules = slices.Concat(lineRules, valueRules, nameRules, payloadRules, streamRules, msrpRules)

var (
	onSDP    = rules.On{Part: decode.SDP}
	onFaulty = rules.On{Part: decode.SDP, Faulty: true}
)

// faults returns a check that reports these kinds in the codec's words.
func faults(kinds ...sdpx.ErrorKind) func(*rules.PartContext) {
	return func(c *rules.PartContext) {
		for _, e := range c.Part.SDPFaults {
			if slices.Contains(kinds, e.Kind) {
				reportFault(c, e)
			}
		}
	}
}

func reportFault(c *rules.PartContext, e sdpx.Error) {
	span := c.Part.Span(e.Offset, e.Length)
	if line := c.Part.LineAt(e.Offset); len(line) > 0 {
		c.Report(span, "%q: %s", line, e.Kind.Error())
	} else {
		c.Report(span, "%s", e.Kind.Error())
	}
}

// eachStream returns a check that judges every stream whose port is not 0.
func eachStream(check func(*rules.PartContext, *decode.Stream)) func(*rules.PartContext) {
	return func(c *rules.PartContext) {
		for i := range c.Part.Streams {
			if s := &c.Part.Streams[i]; s.Live {
				check(c, s)
			}
		}
	}
}

// eachSection returns a check that judges the session level and every stream.
func eachSection(check func(*rules.PartContext, *sdpx.Section, decode.Attrs)) func(*rules.PartContext) {
	return func(c *rules.PartContext) {
		check(c, &c.Part.SDP.Section, c.Part.SessionAttrs)
		for i := range c.Part.Streams {
			check(c, &c.Part.Streams[i].Media.Section, c.Part.Streams[i].Attrs)
		}
	}
}

func mediaLine(s *decode.Stream) sdpx.Text { return s.Media.Lines[0].Text() }

// mayHave reports whether a stream's seeming lack of attr has another cause, which
// is reported by itself: the line is garbled, misplaced or cut off.
func mayHave(p *decode.Part, s *decode.Stream, attr sdpx.Attr) bool {
	if p.Cut && s == &p.Streams[len(p.Streams)-1] || p.SessionAttrs.Has(attr) {
		return true
	}
	name := attr.String()
	return slices.ContainsFunc(s.Media.Lines, func(l sdpx.Line) bool {
		if l.Attr() == attr {
			return len(l.Format()) > 0 && !isPayloadType(l.Format()) || len(l.AttrValue()) == 0
		}
		head := l.Text()[:min(len(l.Text()), len("a=a=")+len(name))]
		return l.Attr() == sdpx.AttrOther && bytes.Contains(head, []byte(name)) || spelling.Meant(l.AttrName(), name) != "" ||
			bytes.IndexByte(l.Text(), '\r') >= 0
	})
}

func isPayloadType(format []byte) bool {
	_, ok := decode.PayloadType(format)
	return ok
}
