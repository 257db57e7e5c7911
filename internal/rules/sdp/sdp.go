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
var Rules = slices.Concat(lineRules, valueRules, nameRules, payloadRules, evrcRules, streamRules, msrpRules)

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
	span, line := c.Part.Span(e.Offset, e.Length), c.Part.LineAt(e.Offset)
	switch {
	case decode.StartsSecondSDP(c.Part.Body, e):
		c.Report(span, "a second session description starts at %q: expected one v= line in a body", line)
	case len(line) > 0:
		c.Report(span, "%q: %s", line, e.Kind.Error()).ToleratedIf(isHarmless(c.Part, e))
	default:
		c.Report(span, "%s", e.Kind.Error()).ToleratedIf(isHarmless(c.Part, e))
	}
}

// isHarmless reports whether a fault lies where it changes nothing that a receiver acts on.
func isHarmless(p *decode.Part, e sdpx.Error) bool {
	line, rest := p.LineAt(e.Offset), p.Body[e.Offset:]
	switch e.Kind {
	case sdpx.ErrBlankLine, sdpx.ErrCharacter, sdpx.ErrLineForm:
		return len(bytes.TrimLeft(rest, " \t\r\n\x00")) == 0
	case sdpx.ErrSpace:
		restOfLine, _, _ := bytes.Cut(rest, []byte("\n"))
		return len(bytes.TrimSpace(restOfLine)) == 0
	case sdpx.ErrRepeated:
		return len(line) > 0 && bytes.ContainsAny(line[:1], "siu")
	case sdpx.ErrIP4Address, sdpx.ErrIP6Address, sdpx.ErrAddressFamily, sdpx.ErrMulticast:
		return bytes.HasPrefix(line, []byte("o="))
	case sdpx.ErrAttributeName:
		name, _, _ := bytes.Cut(line, []byte(":"))
		return !slices.ContainsFunc(attributeNames, func(known string) bool { return bytes.Contains(name, []byte(known)) })
	case sdpx.ErrNoFormat:
		fields := bytes.Fields(line)
		return len(fields) > 1 && string(fields[1]) == "0"
	case sdpx.ErrFmtp:
		_, value, _ := bytes.Cut(line, []byte(":"))
		return isPayloadType(bytes.TrimSpace(value))
	}
	return false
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
