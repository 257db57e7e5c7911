package sdpx

import "strconv"

// ErrorKind names a fault. It is an error itself, for use with errors.Is.
type ErrorKind uint8

// The faults. Parse returns the first three. Those from ErrTBCPParam to ErrUPCC
// rest on example messages and on recall.
const (
	ErrEmpty   ErrorKind = iota + 1 // no lines at all
	ErrNotSDP                       // no line looks like SDP
	ErrTooMany                      // more than MaxLines or MaxMedia

	// Faults in the lines and their order (RFC 4566 5 and 9).

	ErrLineForm  // not "x=value"
	ErrLineType  // a type letter that SDP does not define
	ErrBlankLine // a run of empty lines
	// ErrNoLineEnd is a last line without its line end. It is common in
	// multipart bodies, where the last CRLF belongs to the boundary.
	ErrNoLineEnd
	ErrCharacter // NUL, or CR or LF inside a line
	// ErrSpace is white space beyond the single spaces between fields. The
	// value is still read in full.
	ErrSpace
	ErrEmptyValue // nothing after "s=", "i=" or "a=name:"
	ErrOrder      // a line out of its place
	ErrRepeated   // a second line of a type that may appear once
	ErrNoVersion
	ErrNoOrigin
	ErrNoSessionName
	ErrNoTiming
	ErrNoConnection // a stream without c= at either level (RFC 4566 5.7)
	// ErrNoConnectionRejected is ErrNoConnection on a stream with port 0,
	// whose address nobody needs.
	ErrNoConnectionRejected

	// Faults in the value of a line (RFC 4566 9).

	ErrVersion
	ErrOrigin
	ErrURI
	ErrEmail
	ErrPhone
	ErrConnection
	ErrIP4Address
	ErrIP6Address
	ErrAddressFamily // an IPv6 address marked IP4, or the reverse
	ErrMulticast     // a missing, needless or malformed /ttl/count (RFC 4566 5.7)
	ErrBandwidth
	ErrTiming
	ErrRepeatTimes
	ErrTimeZones
	ErrKey
	ErrMedia
	ErrNoFormat
	ErrPort      // the port of m= is not a number
	ErrPortRange // the port of m= is above 65535
	ErrAttributeName

	// Faults in the value of an attribute that an RFC defines.

	ErrRTPMap        // RFC 4566 6
	ErrPayloadType   // RFC 4566 6; RFC 3550 5.1
	ErrClockRate     // RFC 4566 6
	ErrFmtp          // RFC 4566 6
	ErrDirection     // RFC 4566 6
	ErrPtime         // RFC 4566 6; ptime or maxptime
	ErrRTCP          // RFC 3605 2.1
	ErrRTCPPortRange // RFC 3605 2.1
	ErrLabel         // RFC 4574 4
	ErrFloorID       // RFC 4583 6
	ErrMSRPURI       // RFC 4975 9
	ErrMSRPPort      // RFC 4975 8.2
	ErrAcceptTypes   // RFC 4975 8.6; accept-types or accept-wrapped-types
	ErrMaxSize       // RFC 4975 8.6

	// Faults in values that OMA defines. They rest on example messages and on
	// recall, not on the text of a specification: treat them as warnings.

	ErrTBCPParam    // not name=number
	ErrTBCPRepeated // a parameter given twice
	ErrTBCPRange    // a flag above 1, or tb_priority above 3
	ErrQoE
	ErrQoEProfile // well formed, but not a known profile
	ErrUPCC

	// ErrNotAcceptable is no fault of grammar: Session.Answer could accept none
	// of the streams on offer. In SIP, the reply is 488.
	ErrNotAcceptable
)

var errorTexts = [...]string{
	ErrEmpty:                "the session description is empty",
	ErrNotSDP:               "not a session description: expected lines such as v=0",
	ErrTooMany:              "too many lines, media sections or formats: the limits are 65536 lines and 1024 sections",
	ErrLineForm:             "expected a line of the form x=value, with no space before the =",
	ErrLineType:             "unknown line type: expected one of the lower-case letters v o s i u e p c b t r z k a m",
	ErrBlankLine:            "empty line: expected x=value",
	ErrNoLineEnd:            "expected a line end after the last line",
	ErrCharacter:            "NUL, CR or LF inside a line",
	ErrSpace:                "stray white space: expected one space between fields and none around them",
	ErrEmptyValue:           "the value is empty: expected at least one character",
	ErrOrder:                "line out of order: expected v o s i u e p c b t r z k a, then m i c b k a for each stream",
	ErrRepeated:             "repeated line: expected at most one of this type here",
	ErrNoVersion:            "no v= line: expected v=0 first",
	ErrNoOrigin:             "no o= line: expected the origin after v=",
	ErrNoSessionName:        "no s= line: expected a session name, such as s=-, after o=",
	ErrNoTiming:             "no t= line: expected the session's time, such as t=0 0",
	ErrNoConnection:         "no connection address: expected a c= line at session level or in every media section",
	ErrNoConnectionRejected: "no connection address for a stream with port 0: expected a c= line at session level or in every media section",
	ErrVersion:              "expected the protocol version v=0",
	ErrOrigin:               "expected o=<username> <numeric id> <numeric version> <network type> <address type> <address>",
	ErrURI:                  "expected a URI after u=",
	ErrEmail:                "expected an email address after e=",
	ErrPhone:                "expected a phone number after p=",
	ErrConnection:           "expected a connection of the form <network type> <address type> <address>",
	ErrIP4Address:           "invalid IP4 address: expected four numbers from 0 to 255 joined by dots, or a domain name",
	ErrIP6Address:           "invalid IP6 address: expected groups of up to four hex digits without spaces or brackets, or a domain name",
	ErrAddressFamily:        "the address is not of the stated type: expected IP4 with an IPv4 address and IP6 with an IPv6 address",
	ErrMulticast:            "expected /<ttl>[/<count>] after an IPv4 multicast address, at most /<count> after an IPv6 one, and no suffix after a unicast address",
	ErrBandwidth:            "expected a bandwidth of the form b=<type>:<whole number>",
	ErrTiming:               "expected t=<start> <stop>, each 0 or an NTP time of at least ten digits",
	ErrRepeatTimes:          "expected r=<interval> <duration> <offset>..., each a number with an optional unit d, h, m or s",
	ErrTimeZones:            "expected pairs of <NTP time> <offset> after z=",
	ErrKey:                  "expected prompt, clear:<key>, base64:<key> or uri:<URI> after k=",
	ErrMedia:                "expected m=<media> <port> <proto> <format>...",
	ErrNoFormat:             "the m= line lists no format: expected at least one after the proto",
	ErrPort:                 "expected a port number, or <port>/<count>, on the m= line",
	ErrPortRange:            "media port out of range: expected at most 65535",
	ErrAttributeName:        "invalid attribute name: expected a token, as in a=<name> or a=<name>:<value>",
	ErrRTPMap:               "expected a=rtpmap:<payload type> <encoding>/<clock rate>[/<channels>]",
	ErrPayloadType:          "expected a payload type from 0 to 127 in a=rtpmap",
	ErrClockRate:            "a=rtpmap lacks a valid clock rate: expected <encoding>/<clock rate>, such as AMR/8000",
	ErrFmtp:                 "expected a=fmtp:<format> <parameters>",
	ErrDirection:            "expected sendrecv, sendonly, recvonly or inactive, with no value",
	ErrPtime:                "expected a packet time in milliseconds, such as 20",
	ErrRTCP:                 "expected a=rtcp:<port> [<network type> <address type> <address>]",
	ErrRTCPPortRange:        "a=rtcp port out of range: expected at most 65535",
	ErrLabel:                "expected one token after a=label:",
	ErrFloorID:              "expected a=floorid:<token> [mstrm:<label>...]",
	ErrMSRPURI:              "expected an MSRP URI of the form msrp://<host>:<port>/<session>;<transport> in a=path",
	ErrMSRPPort:             "expected an explicit port, at most 65535, in each MSRP URI of a=path",
	ErrAcceptTypes:          "expected media types such as text/plain, text/* or *, separated by spaces",
	ErrMaxSize:              "expected a number of bytes after a=max-size:",
	ErrTBCPParam:            "expected fmtp:TBCP parameters of the form <name>=<number>, separated by semicolons",
	ErrTBCPRepeated:         "repeated fmtp:TBCP parameter: expected each at most once",
	ErrTBCPRange:            "fmtp:TBCP value out of range: expected 0 to 3 for tb_priority, and 0 or 1 for a flag",
	ErrQoE:                  "expected a=poc-qoe:<profile> [mandatory]",
	ErrQoEProfile:           "unknown poc-qoe profile: expected basic, premium, professional or government-use",
	ErrUPCC:                 "expected a number after a=upcc:",
	ErrNotAcceptable:        "no offered stream is acceptable: expected one with a media type, proto, address family and codec of the answerer's",
}

// Error says what is wrong and what was expected.
func (k ErrorKind) Error() string {
	if k == 0 || int(k) >= len(errorTexts) {
		return "error " + strconv.Itoa(int(k))
	}
	return errorTexts[k]
}

// Error is a fault and its place.
//
// From a Session, Offset counts in the bytes given to Parse or, after an edit,
// in those that Append would write. From a smaller value it counts in the bytes
// given to that value's Parse.
type Error struct {
	Kind ErrorKind
	// Offset and Length give the faulty span. For a missing field, the span is
	// empty and lies where the field belongs. For a missing line, it is the
	// line before which that one belongs, or else the last line.
	Offset, Length int
	// Line is the number of the line, from 1, or 0 if the fault lies in none.
	Line int
}

// Error gives the place and the text of the kind.
func (e Error) Error() string {
	place := ""
	if e.Line > 0 {
		place = "line " + strconv.Itoa(e.Line) + ", "
	}
	if e.Line > 0 || e.Offset != 0 || e.Length != 0 {
		place += "byte " + strconv.Itoa(e.Offset) + ": "
	}
	return "sdpx: " + place + e.Kind.Error()
}

// Unwrap returns the kind.
func (e Error) Unwrap() error { return e.Kind }

// readable reports whether a parser that returned e filled in its whole value.
func (e Error) readable() bool { return e.Kind == 0 || e.Kind == ErrSpace }

func fault(kind ErrorKind, from, to int) Error {
	return Error{Kind: kind, Offset: from, Length: to - from}
}

// finish ends an Append that began at start. Encoders parse what they wrote, so
// that there is one grammar: e is the result, and intact says that every field
// came back whole. If not, the value is refused as kind.
func finish(dst []byte, start int, e Error, intact bool, kind ErrorKind) ([]byte, error) {
	if e.Kind == 0 && intact {
		return dst, nil
	}
	if e.Kind == 0 {
		e = fault(kind, 0, len(dst)-start)
	}
	return dst[:start], e
}
