package sdp

import (
	"bytes"
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sdpx"
)

// streamRules are about where attributes stand and what they say together.
var streamRules = []rules.Rule{{
	ID: "sdp/rtcp-at-session-level", Severity: rules.Warning, Tolerated: true, Source: "RFC 3605 2.1",
	Why: "An RTCP port belongs to one stream, so a=rtcp must not come before the first m= line.",
	On:  onSDP, Check: rules.PartCheck(atSessionLevel(sdpx.AttrRTCP)),
}, {
	ID: "sdp/media-attribute-at-session-level", Severity: rules.Warning, Source: "RFC 4566 6; RFC 4574 4; RFC 4583 6; RFC 4975 8.2",
	Why:    "These attributes are defined for one stream. Before the first m= line, receivers ignore them.",
	Except: "Directions and a=poc-qoe, which may stand at either level.",
	On:     onSDP,
	Check: rules.PartCheck(atSessionLevel(sdpx.AttrRTPMap, sdpx.AttrFmtp, sdpx.AttrPtime, sdpx.AttrMaxPtime, sdpx.AttrLabel, sdpx.AttrFloorID,
		sdpx.AttrPath, sdpx.AttrAcceptTypes, sdpx.AttrAcceptWrappedTypes, sdpx.AttrMaxSize)),
}, {
	ID: "sdp/conflicting-directions", Severity: rules.Warning, Source: "RFC 4566 6; RFC 8866 6.7",
	Why:    "A section has one direction. Of two, some receivers take the first and some the last, which shows as one-way audio or a hold that fails.",
	Except: "A stream that overrides the session's direction.",
	On:     onSDP, Check: rules.PartCheck(eachSection(conflictingDirections)),
}, {
	ID: "sdp/odd-rtp-port", Severity: rules.Warning, Source: "RFC 4566 5.14; RFC 3550 11",
	Why:    "RTP takes an even port and RTCP the next, unless a=rtcp says otherwise. Given an odd port alone, a peer may send RTP to the even port below it.",
	Except: "A stream with a=rtcp or a=rtcp-mux; a bundled stream; ICE, whose candidates give each port; a stream that turns RTCP off; RTP over TCP; the placeholder port 9.",
	On:     onSDP, Check: rules.PartCheck(eachStream(oddPort)),
}, {
	ID: "sdp/floorid-names-unknown-label", Severity: rules.Warning, Source: "RFC 4583 6",
	Why:    "Each word after mstrm: points to the stream with that a=label. If there is none, the floor does not govern the stream that was meant.",
	Except: "A label further down, and a description in which a refused stream has dropped its label.",
	On:     onSDP, Check: rules.PartCheck(unknownLabels),
}, {
	ID: "sdp/duplicate-label", Severity: rules.Warning, Source: "RFC 4574 4; RFC 4583 6",
	Why:    "A label names one stream. If two share it, a floorid that lists it is ambiguous.",
	Except: "A stream with port 0; the address alternatives of one stream, in an ANAT group.",
	On:     onSDP, Check: rules.PartCheck(duplicateLabels),
}}

// atSessionLevel reports only the first line, since one lost m= line strands many.
func atSessionLevel(attrs ...sdpx.Attr) func(*rules.PartContext) {
	var set decode.Attrs
	for _, attr := range attrs {
		set |= 1 << attr
	}
	return func(c *rules.PartContext) {
		if c.Part.SessionAttrs&set == 0 {
			return
		}
		for _, line := range c.Part.SDP.Lines {
			if line.Type() == 0 && len(line.Text()) > 0 {
				return // this may be the m= line, and is reported as malformed
			}
			if set.Has(line.Attr()) {
				c.Report(line.AttrName(), "a=%s at session level: expected it after the m= line of its stream", line.Attr())
				return
			}
		}
	}
}

const directions decode.Attrs = 1<<sdpx.AttrSendRecv | 1<<sdpx.AttrSendOnly | 1<<sdpx.AttrRecvOnly | 1<<sdpx.AttrInactive

func conflictingDirections(c *rules.PartContext, section *sdpx.Section, attrs decode.Attrs) {
	if stated := attrs & directions; stated&(stated-1) == 0 {
		return
	}
	first := section.Direction().String()
	for _, line := range section.Lines {
		if directions.Has(line.Attr()) && line.Attr().String() != first {
			c.Report(line.Text(), "a=%s after a=%s in the same section: expected one direction", line.Attr(), first)
			return
		}
	}
}

func oddPort(c *rules.PartContext, s *decode.Stream) {
	const discard = 9
	if !s.RTP || s.Port%2 == 0 || s.Port == discard || s.Attrs.Has(sdpx.AttrRTCP) ||
		bytes.HasPrefix(s.Proto, []byte("TCP")) || mayHave(c.Part, s, sdpx.AttrRTCP) { // which covers a=rtcp-mux
		return
	}
	if _, ice := s.Media.Attribute("candidate"); ice || isGrouped(c.Part, s, "BUNDLE") || turnsRTCPOff(&s.Media.Section) || turnsRTCPOff(&c.Part.SDP.Section) {
		return
	}
	c.Report(portOf(s), "RTP port %d is odd: expected an even port, or a=rtcp to give the RTCP port", s.Port)
}

func turnsRTCPOff(section *sdpx.Section) bool {
	senders, hasSenders := section.Bandwidth("RS")
	receivers, hasReceivers := section.Bandwidth("RR")
	return hasSenders && hasReceivers && senders == 0 && receivers == 0
}

// isGrouped reports whether an a=group line with these semantics lists the stream's a=mid.
func isGrouped(p *decode.Part, s *decode.Stream, semantics string) bool {
	mid, ok := s.Media.Attribute("mid")
	if !ok {
		return false
	}
	for line := range p.SDP.Attrs(sdpx.AttrOther) {
		kind, members, _ := bytes.Cut(line.AttrValue(), []byte(" "))
		if !line.AttrName().Equal("group") || !sdpx.Text(kind).EqualFold(semantics) {
			continue
		}
		for member := range sdpx.List(members).All() {
			if bytes.Equal(member, mid) {
				return true
			}
		}
	}
	return false
}

// portOf returns the second field of a sound m= line.
func portOf(s *decode.Stream) (port sdpx.Text) {
	field := 0
	for port = range sdpx.List(s.Media.Lines[0].Value()).All() {
		field++
		if field == 2 {
			break
		}
	}
	return port
}

// labelSet allocates only past the few labels of a real description.
type labelSet struct {
	few  [8]sdpx.Text
	n    int
	more map[string]bool
}

func (l *labelSet) has(label sdpx.Text) bool {
	return slices.ContainsFunc(l.few[:l.n], func(known sdpx.Text) bool { return bytes.Equal(known, label) }) || l.more[string(label)]
}

func (l *labelSet) add(label sdpx.Text) {
	if l.n < len(l.few) {
		l.few[l.n] = label
		l.n++
		return
	}
	if l.more == nil {
		l.more = map[string]bool{}
	}
	l.more[string(label)] = true
}

func unknownLabels(c *rules.PartContext) {
	streams := c.Part.Streams
	if !anyHas(streams, sdpx.AttrFloorID) {
		return
	}
	var labels labelSet
	for i := range streams {
		if label, ok := streams[i].Media.Label(); ok {
			labels.add(label)
		}
	}
	var unknown []sdpx.Text
	for i := range streams {
		if streams[i].Live && streams[i].Attrs.Has(sdpx.AttrFloorID) {
			unknown = appendUnknownLabels(unknown, &streams[i], &labels)
		}
	}
	if len(unknown) == 0 || mayHaveLostLabel(c.Part) {
		return
	}
	for _, label := range unknown {
		c.Report(label, "floorid lists the stream %q, but no stream has a=label:%s", label, label)
	}
}

func appendUnknownLabels(unknown []sdpx.Text, floor *decode.Stream, labels *labelSet) []sdpx.Text {
	for line := range floor.Media.Attrs(sdpx.AttrFloorID) {
		var f sdpx.FloorID
		if f.Parse(line.AttrValue()) != nil {
			continue
		}
		for label := range f.Labels.All() {
			if !labels.has(label) {
				unknown = append(unknown, label)
			}
		}
	}
	return unknown
}

// mayHaveLostLabel reports whether a stream was refused, or its label is garbled.
func mayHaveLostLabel(p *decode.Part) bool {
	for i := range p.Streams {
		s := &p.Streams[i]
		if _, ok := s.Media.Label(); !ok && (!s.Live || s.Attrs.Has(sdpx.AttrLabel) || mayHave(p, s, sdpx.AttrLabel)) {
			return true
		}
	}
	return p.Cut
}

func anyHas(streams []decode.Stream, attr sdpx.Attr) bool {
	for i := range streams {
		if streams[i].Attrs.Has(attr) {
			return true
		}
	}
	return false
}

func duplicateLabels(c *rules.PartContext) {
	if !anyHas(c.Part.Streams, sdpx.AttrLabel) {
		return
	}
	var labels labelSet
	for i := range c.Part.Streams {
		s := &c.Part.Streams[i]
		if label, ok := s.Media.Label(); ok && s.Live {
			if labels.has(label) && !isGrouped(c.Part, s, "ANAT") {
				c.Report(label, "an earlier stream also has a=label:%s: expected each label once", label)
			}
			labels.add(label)
		}
	}
}
