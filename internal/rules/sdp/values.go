package sdp

import (
	"bytes"
	"errors"
	"strconv"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sdpx"
)

// valueRules are about the grammar of one line's value.
var valueRules = []rules.Rule{{
	ID: "sdp/wrong-version", Severity: rules.Error, Source: "RFC 4566 5.1",
	Why: "The only version of SDP is 0. The number that grows with each change is in the o= line.",
	On:  onFaulty, Check: rules.PartCheck(faults(sdpx.ErrVersion)),
}, {
	ID: "sdp/malformed-origin", Severity: rules.Error, Source: "RFC 4566 5.2, 9",
	Why:    "The o= line has six fields, of which the second and third are numbers. Peers compare them to tell whether a description has changed.",
	Except: `"-" as the user name.`,
	On:     onFaulty, Check: rules.PartCheck(faults(sdpx.ErrOrigin)),
}, {
	ID: "sdp/origin-number-too-large", Severity: rules.Warning, Tolerated: true, Source: "RFC 3264 5",
	Why:    "In an offer or answer, the session ID and version must fit a signed 64-bit integer. A peer that overflows cannot tell a changed description from the last.",
	Except: "Any number below 2^63, and a description in a file of its own, which need not be an offer.",
	On:     rules.On{Messages: rules.SIP, Part: decode.SDP}, Check: rules.PartCheck(largeOriginNumbers),
}, {
	ID: "sdp/malformed-uri-email-or-phone", Severity: rules.Warning, Tolerated: true, Source: "RFC 4566 5.5, 5.6",
	Why: "The u=, e= and p= lines are optional, but where present they hold a URI, an email address and a phone number.",
	On:  onFaulty, Check: rules.PartCheck(faults(sdpx.ErrURI, sdpx.ErrEmail, sdpx.ErrPhone)),
}, {
	ID: "sdp/malformed-connection", Severity: rules.Error, Source: "RFC 4566 5.7, 9",
	Why: "The c= line has three fields: network type, address type and address. The peer cannot send media without them.",
	On:  onFaulty, Check: rules.PartCheck(faults(sdpx.ErrConnection)),
}, {
	ID: "sdp/invalid-address", Severity: rules.Error, Source: "RFC 4566 5.7, 9; RFC 5118 4.6",
	Why:    "An address of type IP4 or IP6 is an IP address or a domain name. An IPv6 address has at most four hex digits in a group, and in SDP no brackets.",
	Except: "0.0.0.0; a multicast suffix; addresses of other types; the address in the o= line, to which nothing is sent, and which is only a warning.",
	On:     onFaulty, Check: rules.PartCheck(faults(sdpx.ErrIP4Address, sdpx.ErrIP6Address)),
}, {
	ID: "sdp/wrong-address-type", Severity: rules.Error, Source: "RFC 4566 5.2, 5.7",
	Why:    "The address type tells the receiver how to read the address and which kind of socket to open, so the two must agree.",
	Except: "The address in the o= line, which is only a warning.",
	On:     onFaulty, Check: rules.PartCheck(faults(sdpx.ErrAddressFamily)),
}, {
	ID: "sdp/wrong-multicast-suffix", Severity: rules.Error, Source: "RFC 4566 5.7",
	Why: "An IPv4 multicast address must have a time to live, an IPv6 one must not, and a unicast address takes no suffix.",
	On:  onFaulty, Check: rules.PartCheck(faults(sdpx.ErrMulticast)),
}, {
	ID: "sdp/malformed-bandwidth", Severity: rules.Warning, Tolerated: true, Source: "RFC 4566 5.8, 9",
	Why:    "A bandwidth is a type, a colon and a whole number. Round a fraction such as 25.4 up.",
	Except: "Types that are not known.",
	On:     onFaulty, Check: rules.PartCheck(faults(sdpx.ErrBandwidth)),
}, {
	ID: "sdp/malformed-time", Severity: rules.Warning, Tolerated: true, Source: "RFC 4566 5.9, 5.10, 5.11",
	Why: "The t=, r= and z= lines hold NTP times and intervals. A session that SIP starts and ends has t=0 0.",
	On:  onFaulty, Check: rules.PartCheck(faults(sdpx.ErrTiming, sdpx.ErrRepeatTimes, sdpx.ErrTimeZones)),
}, {
	ID: "sdp/malformed-key", Severity: rules.Warning, Tolerated: true, Source: "RFC 4566 5.12, 9",
	Why: "A k= line names one of four methods, and all but prompt are followed by a colon and a value.",
	On:  onFaulty, Check: rules.PartCheck(faults(sdpx.ErrKey)),
}, {
	ID: "sdp/malformed-media", Severity: rules.Error, Source: "RFC 4566 5.14, 9",
	Why:    "An m= line has a media type, a port, a transport and at least one format, even when it refuses the stream. A refused stream without a format is tolerated, since receivers ignore its formats.",
	Except: "Transports that are not known; formats that are not numbers; port/count.",
	On:     onFaulty, Check: rules.PartCheck(faults(sdpx.ErrMedia, sdpx.ErrNoFormat, sdpx.ErrPort)),
}, {
	ID: "sdp/port-out-of-range", Severity: rules.Error, Source: "RFC 4566 5.14; RFC 3605 2.1",
	Why: "UDP and TCP ports have 16 bits. A receiver either refuses a larger number or wraps it and sends to the wrong port.",
	On:  onFaulty, Check: rules.PartCheck(faults(sdpx.ErrPortRange, sdpx.ErrRTCPPortRange)),
}, {
	ID: "sdp/invalid-attribute-name", Severity: rules.Error, Source: "RFC 4566 5.13, 9",
	Why:    "An attribute's name is a token, and a colon separates it from the value. With a doubled a=, or a space or equals sign for the colon, no receiver recognises it.",
	Except: "Names that are not known; an equals sign after the colon; a vendor's own attribute, which receivers skip, and which is only a warning.",
	On:     onFaulty, Check: rules.PartCheck(faults(sdpx.ErrAttributeName)),
}, {
	ID: "sdp/malformed-rtpmap", Severity: rules.Error, Source: "RFC 4566 6; RFC 8866 6.6",
	Why: "An rtpmap gives a payload type from 0 to 127, one space, and the encoding with its clock rate.",
	On:  onFaulty, Check: rules.PartCheck(faults(sdpx.ErrRTPMap, sdpx.ErrPayloadType)),
}, {
	ID: "sdp/rtpmap-without-clock-rate", Severity: rules.Error, Source: "RFC 4566 6; RFC 8866 6.6",
	Why:    "The clock rate is a required part of an rtpmap. Receivers need it to read RTP timestamps, and match codecs by name and rate together.",
	Except: "A missing channel count.",
	On:     onSDP, Check: rules.PartCheck(missingClockRates),
}, {
	ID: "sdp/malformed-fmtp", Severity: rules.Error, Source: "RFC 4566 6; RFC 8866 6.15",
	Why:    "An fmtp names a format and then, after one space, its parameters. Leave the line out if there are none.",
	Except: "A payload type without parameters, which is only a warning.",
	On:     onFaulty, Check: rules.PartCheck(faults(sdpx.ErrFmtp)),
}, {
	ID: "sdp/malformed-rtcp", Severity: rules.Error, Source: "RFC 3605 2.1",
	Why: "The rtcp attribute holds a port, and optionally an address in the three fields of a c= line.",
	On:  onFaulty, Check: rules.PartCheck(faults(sdpx.ErrRTCP)),
}, {
	ID: "sdp/malformed-ptime", Severity: rules.Warning, Tolerated: true, Source: "RFC 4566 6; RFC 8866 6.4, 6.5",
	Why:    "The ptime and maxptime attributes hold one number of milliseconds, without a unit.",
	Except: "A fraction, which RFC 8866 allows.",
	On:     onFaulty, Check: rules.PartCheck(faults(sdpx.ErrPtime)),
}, {
	ID: "sdp/direction-with-value", Severity: rules.Error, Source: "RFC 4566 6; RFC 8866 6.7",
	Why: "A direction is an attribute without a value. A receiver may ignore one that has a value, and then send media that was not wanted.",
	On:  onFaulty, Check: rules.PartCheck(faults(sdpx.ErrDirection)),
}, {
	ID: "sdp/malformed-label", Severity: rules.Error, Source: "RFC 4574 4",
	Why: "A label is one token, so that other lines can list it among others.",
	On:  onFaulty, Check: rules.PartCheck(faults(sdpx.ErrLabel)),
}, {
	ID: "sdp/malformed-floorid", Severity: rules.Error, Source: "RFC 4583 6",
	Why:    "A floorid is a token, optionally followed by mstrm: and the labels of its streams, separated by spaces.",
	Except: "m-stream: for mstrm:, which the RFC's own example writes.",
	On:     onFaulty, Check: rules.PartCheck(faults(sdpx.ErrFloorID)),
}}

func largeOriginNumbers(c *rules.PartContext) {
	const safeDigits = 18
	line, _ := c.Part.SDP.Find('o')
	_, rest, _ := bytes.Cut(line.Value(), []byte(" "))
	for _, name := range [...]string{"session ID", "version"} {
		var digits sdpx.Text
		digits, rest, _ = bytes.Cut(rest, []byte(" "))
		if len(digits) <= safeDigits {
			continue
		}
		if _, err := strconv.ParseInt(string(digits), 10, 64); errors.Is(err, strconv.ErrRange) {
			c.Report(digits, "the o= line has the %s %s: expected a number below 2^63", name, digits)
		}
	}
}

// missingClockRates also reads an rtpmap in the wrong case, whose value the codec
// leaves alone. A strict receiver ignores that line, so it is only a warning.
func missingClockRates(c *rules.PartContext) {
	for _, e := range c.Part.SDPFaults {
		if e.Kind == sdpx.ErrClockRate {
			reportFault(c, e)
		}
	}
	for i := range c.Part.Streams {
		if !c.Part.Streams[i].Irregular {
			continue
		}
		for line := range c.Part.Streams[i].Media.Attrs(sdpx.AttrRTPMap) {
			if !line.AttrName().Equal("rtpmap") && errors.Is(new(sdpx.RTPMap).Parse(line.AttrValue()), sdpx.ErrClockRate) {
				c.Report(line.AttrValue(), "%q: %s", line.Text(), sdpx.ErrClockRate.Error()).AdvisoryIf(true)
			}
		}
	}
}
