package sdp

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sdpx"
)

// msrpRules are about the streams that carry discrete media.
var msrpRules = []rules.Rule{{
	ID: "sdp/malformed-msrp-path", Severity: rules.Error, Source: "RFC 4975 8.2, 9",
	Why: "The peer connects to the URIs of a=path, so each needs a valid host, an explicit port and a transport.",
	On:  onFaulty, Check: rules.PartCheck(faults(sdpx.ErrMSRPURI, sdpx.ErrMSRPPort)),
}, {
	ID: "sdp/malformed-msrp-attribute", Severity: rules.Error, Source: "RFC 4975 8.6",
	Why: "The accept-types and accept-wrapped-types attributes list media types with spaces between them, and max-size is a number of bytes.",
	On:  onFaulty, Check: rules.PartCheck(faults(sdpx.ErrAcceptTypes, sdpx.ErrMaxSize)),
}, {
	ID: "sdp/wrong-msrp-media-line", Severity: rules.Error, Source: "RFC 4975 8.1",
	Why:    "An MSRP stream must have the media type message and the format *. Its content types go in a=accept-types.",
	Except: "A stream with port 0.",
	On:     onSDP,
	Check: rules.PartCheck(eachMSRP(func(c *rules.PartContext, s *decode.Stream) {
		if !s.Type.EqualFold("message") {
			c.Report(s.Type, `MSRP stream of media type %q: expected "message"`, s.Type)
		}
		if formats := sdpx.Text(s.Formats); !formats.Equal("*") {
			c.Report(formats, `MSRP stream with the format %q: expected "*"`, formats)
		}
	})),
}, {
	ID: "sdp/missing-msrp-attribute", Severity: rules.Error, Source: "RFC 4975 8.2, 8.6",
	Why:    "An MSRP stream must say where to connect, in a=path, and what may be sent, in a=accept-types.",
	Except: "A stream with port 0.",
	On:     onSDP,
	Check: rules.PartCheck(eachMSRP(func(c *rules.PartContext, s *decode.Stream) {
		for _, attr := range [...]sdpx.Attr{sdpx.AttrPath, sdpx.AttrAcceptTypes} {
			if !s.Attrs.Has(attr) && !mayHave(c.Part, s, attr) {
				c.Report(mediaLine(s), "MSRP stream without a=%s: expected both a=path and a=accept-types", attr)
			}
		}
	})),
}, {
	ID: "sdp/msrp-path-differs", Severity: rules.Warning, Tolerated: true, Source: "RFC 4975 8.1",
	Why:    "The m= port and c= address must be those of the last URI in a=path. Endpoints go by the path and middleboxes by the other two, so they must agree.",
	Except: "Relays earlier in the path; a name beside an IP address; the placeholder port 9; a=msrp-cema, which lets them differ; a WebSocket client, which does not know its own address (RFC 7977).",
	On:     onSDP, Check: rules.PartCheck(eachMSRP(pathDiffers)),
}}

func eachMSRP(check func(*rules.PartContext, *decode.Stream)) func(*rules.PartContext) {
	return func(c *rules.PartContext) {
		for i := range c.Part.Streams {
			if s := &c.Part.Streams[i]; s.MSRP && s.Live {
				check(c, s)
			}
		}
	}
}

func hasCEMA(s *decode.Stream) bool {
	_, found := s.Media.Attribute("msrp-cema")
	return found
}

func pathDiffers(c *rules.PartContext, s *decode.Stream) {
	const discard = 9
	path, ok := s.Media.Path()
	if !ok {
		return
	}
	endpoint := path.Endpoint()
	if endpoint.Transport.EqualFold("ws") {
		return
	}
	if endpoint.Port != s.Port && s.Port != discard && !hasCEMA(s) {
		c.Report(portOf(s), "the MSRP stream has port %d, but its a=path has port %d: expected the same", s.Port, endpoint.Port)
	}
	conn, ok := s.Media.Connection()
	if !ok || bytes.EqualFold(conn.Address, endpoint.Host) {
		return
	}
	ours, isIP := conn.Addr()
	theirs, pathIsIP := sdpx.Connection{Address: endpoint.Host}.Addr()
	if isIP == pathIsIP && (!isIP || ours != theirs && !ours.IsUnspecified()) && !hasCEMA(s) {
		c.Report(endpoint.Host, "the MSRP a=path has the host %s, but the c= address is %s: expected the same", endpoint.Host, conn.Address)
	}
}
