package rules

import (
	"slices"
	"strconv"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipmsg"
)

// MaxFormats is every payload type once. More is not worth comparing.
const MaxFormats = 128

// AnswerContext is an SDP answer beside its offer. Both are whole.
type AnswerContext struct {
	*DialogPartContext
	Offer *sdpx.Session
	// Mismatch is the first position at which the media types differ. It is -1 if
	// there is none, or if the numbers of streams differ.
	Mismatch int
	// Accepted has the streams that the answer accepts. It is empty if the m= lines
	// do not pair up, which is one fault and not several.
	Accepted []StreamPair
}

// StreamPair is a stream as it was offered and as it is answered.
type StreamPair struct {
	Offered, Answered Side
	// Disabled is set if the offer has port 0.
	Disabled bool
}

// Side is one party's description of a stream.
type Side struct {
	Media   *sdpx.Media
	Proto   sdpx.Text
	Formats sdpx.List
	RTP     bool
	// Codecs is empty unless the stream is RTP.
	Codecs []Codec
}

// Codec is one payload type of an m= line, and its rtpmap if it is mapped.
type Codec struct {
	sdpx.RTPMap
	Mapped bool
}

// RTPMap returns the rtpmap of a payload type, whether the m= line lists it or not.
func (s *Side) RTPMap(payloadType uint8) (sdpx.RTPMap, bool) {
	for i := range s.Codecs {
		if c := &s.Codecs[i]; c.PayloadType == payloadType {
			return c.RTPMap, c.Mapped
		}
	}
	return s.Media.RTPMap(payloadType)
}

func (s *Side) read(m *sdpx.Media, line *sdpx.MediaLine, rtp bool) {
	s.Media, s.Proto, s.Formats, s.RTP, s.Codecs = m, line.Proto, line.Formats, rtp, s.Codecs[:0]
	if rtp {
		s.Codecs = AppendCodecs(s.Codecs, m, line.Formats)
	}
}

// AppendCodecs appends the codecs that an RTP stream's formats stand for.
func AppendCodecs(list []Codec, m *sdpx.Media, formats sdpx.List) []Codec {
	for format := range formats.All() {
		if n, err := strconv.ParseUint(string(format), 10, 7); err == nil && len(list) < MaxFormats {
			rtpmap, mapped := m.RTPMap(uint8(n))
			rtpmap.PayloadType = uint8(n)
			list = append(list, Codec{rtpmap, mapped})
		}
	}
	return list
}

// IsWhole is false for SDP that a fault elsewhere may have cut or garbled, and for
// SDP that may not be the one which counts.
func IsWhole(r *sip.Record) bool {
	return !r.SDPGarbled && !r.SDPHidden && !r.Broken.Has(sipmsg.HeaderContentLength)
}

// IsSession reports whether the part at hand is the message's offer or answer.
func (c *DialogPartContext) IsSession() bool { return c.HasSDP() && c.Part.SDP == c.Session() }

// pair fills in the context, if the part at hand is an answer and both it and its
// offer are whole.
func (c *AnswerContext) pair() bool {
	s := c.Step
	if s.Role != sip.Answers || !c.IsSession() || !IsWhole(s.Record) || !IsWhole(s.Offer) {
		return false
	}
	c.Offer, c.Mismatch, c.Accepted = c.SDPOf(s.Offer), -1, c.Accepted[:0]
	if len(c.Offer.Media) != len(c.Part.SDP.Media) {
		return true
	}
	for i := range c.Part.Streams {
		offered, answered := c.Offer.Media[i], &c.Part.Streams[i]
		line, sound := offered.MediaLine()
		if !sound {
			line.Type, line.Proto, line.Formats = offered.Type(), offered.Proto(), offered.Formats()
		}
		if !view.EqualFold(answered.Type, line.Type) {
			c.Mismatch, c.Accepted = i, c.Accepted[:0]
			break
		}
		if !answered.Live && !hasPort(answered.Media) {
			continue
		}
		n := len(c.Accepted)
		c.Accepted = slices.Grow(c.Accepted, 1)[:n+1] // keeps the room for codecs
		p := &c.Accepted[n]
		p.Disabled = (!sound || line.Port == 0) && offered.Rejected()
		rtp := answered.RTP
		if string(line.Proto) != string(answered.Proto) {
			rtp = offered.IsRTP()
		}
		p.Offered.read(offered, &line, rtp)
		p.Answered.read(answered.Media, &answered.MediaLine, answered.RTP)
	}
	return true
}

// hasPort serves for an m= line that is faulty elsewhere.
func hasPort(m *sdpx.Media) bool {
	port, ok := m.Port()
	return ok && port != 0
}
