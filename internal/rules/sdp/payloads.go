package sdp

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sdpx"
)

// payloadRules are about a stream's formats and the lines that describe them.
var payloadRules = []rules.Rule{{
	ID: "sdp/invalid-payload-type", Severity: rules.Error, Source: "RFC 4566 5.14; RFC 3550 5.1",
	Why:    "The formats of an RTP stream are payload type numbers, which have seven bits.",
	Except: "Other transports; a stream with port 0.",
	On:     onSDP, Check: rules.PartCheck(eachStream(invalidPayloadTypes)),
}, {
	ID: "sdp/reserved-payload-type", Severity: rules.Warning, Source: "RFC 3551 6",
	Why: "Payload types 72 to 76 are reserved: with the marker bit set, such an RTP packet looks like RTCP.",
	On:  onSDP,
	Check: rules.PartCheck(eachStream(func(c *rules.PartContext, s *decode.Stream) {
		for t := uint8(72); t <= 76; t++ {
			if s.Listed.Has(t) {
				c.Report(listed(s, t), "payload type %d is reserved: expected a dynamic one, from 96 to 127", t)
			}
		}
	})),
}, {
	ID: "sdp/dynamic-payload-without-rtpmap", Severity: rules.Warning, Source: "RFC 4566 5.14; RFC 3264 5.1, 6.1; RFC 3551 3",
	Why:    "A payload type from 96 to 127 means nothing until an rtpmap binds it to a codec, so the peer cannot use it.",
	Except: "Static payload types, other transports, and a stream with port 0.",
	On:     onSDP,
	Check: rules.PartCheck(eachStream(func(c *rules.PartContext, s *decode.Stream) {
		if t, ok := s.Unmapped(); ok && !mayHave(c.Part, s, sdpx.AttrRTPMap) {
			c.Report(listed(s, t), "dynamic payload type %d has no rtpmap: expected a=rtpmap:%d <encoding>/<clock rate>", t, t)
		}
	})),
}, {
	ID: "sdp/format-not-listed", Severity: rules.Warning, Source: "RFC 4566 6",
	Why:    "An rtpmap or fmtp describes a format on its stream's m= line. For any other it has no effect, so either the number or the line's place is wrong.",
	Except: "A stream with port 0.",
	On:     onSDP, Check: rules.PartCheck(eachStream(unlistedFormats)),
}, {
	ID: "sdp/format-described-twice", Severity: rules.Warning, Source: "RFC 4566 6",
	Why: "A format has at most one rtpmap and one fmtp. Receivers differ in which of two they use.",
	On:  onSDP, Check: rules.PartCheck(eachStream(repeatedFormats)),
}, {
	ID: "sdp/static-payload-redefined", Severity: rules.Warning, Source: "RFC 3551 6",
	Why:    "A static payload type has a fixed codec and clock rate, and many receivers go by the number and ignore its rtpmap.",
	Except: "A static number given to a codec that has none of its own, which RFC 3551 allows once the dynamic ones run out.",
	On:     onSDP, Check: rules.PartCheck(eachStream(redefinedStatics)),
}, {
	ID: "sdp/wrong-amr-clock-rate", Severity: rules.Error, Source: "RFC 4867 8.3",
	Why: "The RTP clock rate must be 8000 for AMR and 16000 for AMR-WB. With another, the peer finds no codec in common or plays speech at the wrong speed.",
	On:  onSDP, Check: rules.PartCheck(eachStream(amrClockRates)),
}, {
	ID: "sdp/invalid-amr-parameter", Severity: rules.Warning, Source: "RFC 4867 8.1, 8.2",
	Why:    "The parameters of AMR and AMR-WB choose the payload's layout and its modes, and each has a closed set of values. Peers that read another value differently cannot decode each other.",
	Except: "Parameters that are not known.",
	On:     onSDP, Check: rules.PartCheck(eachStream(amrParameters)),
}}

// listed returns where the m= line has a payload type.
func listed(s *decode.Stream, t uint8) sdpx.Text {
	for format := range s.Formats.All() {
		if n, ok := decode.PayloadType(format); ok && n == t {
			return format
		}
	}
	return nil
}

func invalidPayloadTypes(c *rules.PartContext, s *decode.Stream) {
	if !s.Irregular || sdpx.Text(s.Formats).EqualFold("TBCP") { // a floor stream with the wrong transport
		return
	}
	for format := range s.Formats.All() {
		if !isPayloadType(format) {
			c.Report(format, "format %q of an %s stream: expected a payload type from 0 to 127", format, s.Proto)
			return
		}
	}
}

// mostFormats bounds the list that is searched for each line of a stream that is
// not RTP. Real ones have a single format.
const mostFormats = 256

func unlistedFormats(c *rules.PartContext, s *decode.Stream) {
	if s.RTP && !s.Irregular || !s.RTP && len(s.Formats) > mostFormats || !s.Attrs.Has(sdpx.AttrRTPMap) && !s.Attrs.Has(sdpx.AttrFmtp) {
		return
	}
	// One wrong number leaves a type unmapped or invalid, and is reported as that.
	if _, unmapped := s.Unmapped(); unmapped || s.RTP && !allPayloadTypes(s.Formats) {
		return
	}
	var reported decode.PayloadTypes
	for i := range s.Media.Lines {
		line := &s.Media.Lines[i]
		format := line.Format()
		if len(format) == 0 || lists(s, format) || !soundFormatLine(line) {
			continue
		}
		if t, ok := decode.PayloadType(format); !ok || reported.Add(t) {
			c.Report(format, "a=%s describes format %q, but the m= line lists only %q", line.Attr(), format, sdpx.Text(s.Formats))
		}
	}
}

func allPayloadTypes(formats sdpx.List) bool {
	for format := range formats.All() {
		if !isPayloadType(format) {
			return false
		}
	}
	return true
}

func lists(s *decode.Stream, format sdpx.Text) bool {
	if s.RTP {
		t, ok := decode.PayloadType(format)
		return ok && s.Listed.Has(t)
	}
	if bytes.Equal(s.Formats, format) {
		return true
	}
	for known := range s.Formats.All() {
		if bytes.EqualFold(known, format) {
			return true
		}
	}
	return false
}

func soundFormatLine(line *sdpx.Line) bool {
	if line.Attr() == sdpx.AttrRTPMap {
		return new(sdpx.RTPMap).Parse(line.AttrValue()) == nil
	}
	return new(sdpx.Fmtp).Parse(line.AttrValue()) == nil
}

func repeatedFormats(c *rules.PartContext, s *decode.Stream) {
	if !s.Irregular && (!s.Floor || len(s.Media.Lines) <= 2) {
		return
	}
	for _, attr := range [...]sdpx.Attr{sdpx.AttrRTPMap, sdpx.AttrFmtp} {
		var seen decode.PayloadTypes
		for line := range s.Media.Attrs(attr) {
			t, ok := decode.PayloadType(line.Format())
			if s.Floor {
				t, ok = 0, line.Format().EqualFold("TBCP")
			}
			if ok && !seen.Add(t) {
				c.Report(line.Text(), "a second a=%s for format %s: expected at most one", attr, line.Format())
			}
		}
	}
}

func redefinedStatics(c *rules.PartContext, s *decode.Stream) {
	if s.Mapped[0] == 0 {
		return
	}
	for _, r := range s.Maps {
		if int(r.PayloadType) >= len(decode.StaticCodecs) {
			continue
		}
		static := decode.StaticCodecs[r.PayloadType]
		if static.Name == "" || r.Encoding.EqualFold(static.Name) && r.ClockRate == static.Rate {
			continue
		}
		if slices.ContainsFunc(decode.StaticCodecs[:], func(other decode.StaticCodec) bool { return r.Encoding.EqualFold(other.Name) }) {
			c.Report(r.Text, "rtpmap makes static payload type %d %s/%d: expected %s/%d",
				r.PayloadType, r.Encoding, r.ClockRate, static.Name, static.Rate)
		}
	}
}

func isAMR(r *decode.RTPMap) bool { return r.Encoding.EqualFold("AMR") || isWideband(r) }

func isWideband(r *decode.RTPMap) bool { return r.Encoding.EqualFold("AMR-WB") }

func amrClockRates(c *rules.PartContext, s *decode.Stream) {
	if !s.Type.EqualFold("audio") {
		return
	}
	for _, r := range s.Maps {
		rate := uint32(8000)
		if isWideband(&r) {
			rate = 16000
		}
		if r.ClockRate != rate && isAMR(&r) {
			c.Report(r.Text, "rtpmap gives %s the clock rate %d: expected %d", r.Encoding, r.ClockRate, rate)
		}
	}
}

// amrRanges holds the least and the greatest value of the numeric parameters.
var amrRanges = []struct {
	name        string
	least, most int
}{
	{"octet-align", 0, 1}, {"mode-change-period", 1, 2}, {"mode-change-capability", 1, 2},
	{"mode-change-neighbor", 0, 1}, {"crc", 0, 1}, {"robust-sorting", 0, 1}, {"max-red", 0, 65535},
}

func amrParameters(c *rules.PartContext, s *decode.Stream) {
	if !s.RTP || !s.Attrs.Has(sdpx.AttrFmtp) {
		return
	}
	var amr, wideband decode.PayloadTypes
	for _, r := range s.Maps {
		if isAMR(&r) {
			amr.Add(r.PayloadType)
		}
		if isWideband(&r) {
			wideband.Add(r.PayloadType)
		}
	}
	for i := range s.Parameters {
		if t, ok := decode.PayloadType(s.Parameters[i].Format); ok && amr.Has(t) {
			amrParameter(c.MessageContext, s.Parameters[i].Param, wideband.Has(t))
		}
	}
}

func amrParameter(c *rules.MessageContext, param sdpx.Param, wideband bool) {
	if param.Name.EqualFold("mode-set") {
		highest := 7
		if wideband {
			highest = 8
		}
		for mode := range bytes.SplitSeq(param.Value, []byte(",")) {
			if !within(bytes.TrimSpace(mode), 0, highest) {
				c.Report(param.Text, "AMR fmtp parameter %q: expected modes from 0 to %d, separated by commas", param.Text, highest)
				return
			}
		}
	}
	for _, known := range amrRanges {
		if param.Name.EqualFold(known.name) && !within(param.Value, known.least, known.most) {
			c.Report(param.Text, "AMR fmtp parameter %q: expected a value from %d to %d", param.Text, known.least, known.most)
		}
	}
}

func within(digits []byte, least, most int) bool {
	n, err := strconv.Atoi(string(digits))
	return err == nil && least <= n && n <= most
}
