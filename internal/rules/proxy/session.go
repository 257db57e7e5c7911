package proxy

import (
	"bytes"
	"slices"
	"strings"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sdpx"
)

// negotiated are the attributes by which the two ends agree on what a stream
// carries. A media relay has no cause to touch them, while the lines that it does
// rewrite are too many, and too often its own, to list.
var negotiated = []sdpx.Attr{sdpx.AttrRTPMap, sdpx.AttrFmtp, sdpx.AttrFloorID, sdpx.AttrAcceptTypes, sdpx.AttrAcceptWrappedTypes, sdpx.AttrQoE}

// compareSessions returns the first change that goes beyond relaying the media.
func compareSessions(was, p *decode.Part) change {
	if len(was.Streams) != len(p.Streams) {
		return changed(nil, "changed the number of media streams in the SDP body from %d to %d", len(was.Streams), len(p.Streams))
	}
	for i := range p.Streams {
		if found := compareStreams(&was.Streams[i], &p.Streams[i]); found.what != "" {
			return found
		}
	}
	return compareAttributes(&was.SDP.Section, &p.SDP.Section, nil)
}

func compareStreams(was, s *decode.Stream) change {
	line, kind := s.Media.Lines[0].Text(), rules.Clip(was.Type)
	switch {
	case !bytes.EqualFold(was.Type, s.Type):
		return changed(line, "changed a stream in the SDP body from %s to %s", kind, rules.Clip(s.Type))
	case !was.Live:
		return change{} // a relay gives a port to a stream that is only bundled
	case s.Media.Rejected():
		return changed(line, "turned off the %s stream in the SDP body with port 0", kind)
	}
	var edits []string
	if removed := formatsBeyond(was, s); removed != "" {
		edits = append(edits, "removed "+removed)
	}
	if added := formatsBeyond(s, was); added != "" {
		edits = append(edits, "added "+added)
	}
	if len(edits) > 0 {
		return changed(line, "changed the codecs of the %s stream in the SDP body: it %s", kind, strings.Join(edits, " and "))
	}
	if before, now := was.Media.Direction(), s.Media.Direction(); before != now {
		return changed(line, "changed the direction of the %s stream in the SDP body from %s to %s", kind, before, now)
	}
	return compareAttributes(&was.Media.Section, &s.Media.Section, was)
}

// formatsBeyond names the formats that s lists and other does not.
func formatsBeyond(s, other *decode.Stream) string {
	const most = 6
	if !s.RTP || !other.RTP {
		if bytes.EqualFold(s.Formats, other.Formats) {
			return ""
		}
		return rules.Clip(s.Formats)
	}
	var names []string
	for format := range s.Formats.All() {
		t, ok := decode.PayloadType(format)
		if !ok || other.Listed.Has(t) {
			continue
		}
		if len(names) == most {
			return strings.Join(names, ", ") + " and more"
		}
		name := "payload type " + rules.Clip(format)
		if m, mapped := s.Media.RTPMap(t); mapped {
			name = rules.Clip(m.Encoding) + " (" + rules.Clip(format) + ")"
		}
		names = append(names, name)
	}
	return strings.Join(names, ", ")
}

// compareAttributes looks for a negotiated line that was lost or changed. The
// stream is nil at session level.
func compareAttributes(was, now *sdpx.Section, stream *decode.Stream) change {
	const mostLines = 512 // bounds the search for each line
	if len(was.Lines) > mostLines || len(now.Lines) > mostLines {
		return change{}
	}
	for _, line := range was.Lines {
		if !slices.Contains(negotiated, line.Attr()) || stream != nil && isRedundant(line, stream) {
			continue
		}
		var replacement sdpx.Text
		kept := false
		for other := range now.Attrs(line.Attr()) {
			kept = kept || sameValue(line, other)
			if bytes.Equal(other.Format(), line.Format()) {
				replacement = other.Text()
			}
		}
		if !kept {
			return changed(replacement, "changed the SDP body that it forwards: %s", contrast(replacement, line.Text()))
		}
	}
	return change{}
}

// isRedundant reports whether a line describes a format that the stream does not
// list, or is the rtpmap of a static payload type.
func isRedundant(line sdpx.Line, s *decode.Stream) bool {
	const lastStatic = 34
	t, ok := decode.PayloadType(line.Format())
	return ok && s.RTP && (!s.Listed.Has(t) || line.Attr() == sdpx.AttrRTPMap && t <= lastStatic)
}

// sameValue allows for a relay that writes a line anew in its own style.
func sameValue(a, b sdpx.Line) bool {
	if bytes.EqualFold(a.AttrValue(), b.AttrValue()) {
		return true
	}
	words := func(line sdpx.Line) []string {
		value := strings.ToLower(string(line.AttrValue()))
		if line.Attr() == sdpx.AttrRTPMap {
			value = strings.TrimSuffix(value, "/1") // one channel is the default
		}
		return slices.Sorted(strings.FieldsFuncSeq(value, func(r rune) bool { return r == ' ' || r == ';' }))
	}
	return bytes.Equal(a.Format(), b.Format()) && slices.Equal(words(a), words(b))
}
