package message

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/internal/header"
	"github.com/pocwire/pocwire/sipmsg"
)

// largestDatagram is the size above which a request leaves UDP if the path MTU
// is unknown.
const largestDatagram = 1300

var routingRules = []rules.Rule{{
	ID: "message/branch-without-cookie", Severity: rules.Warning, Tolerated: true, Source: "RFC 3261 8.1.1.7, 17.2.3",
	Why:    "The top Via of a request has a branch that starts with z9hG4bK and goes on with a unique value. Without it, receivers fall back on the looser transaction matching of RFC 2543.",
	Except: "Lower Vias, and responses, which only copy them.",
	On:     requestsWith(sipmsg.HeaderVia),
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		switch branch := c.Via.Branch; {
		case c.Cookie || !c.Valid(sipmsg.HeaderVia):
		case len(branch) == 0:
			c.Report(c.Value(sipmsg.HeaderVia), "the top Via has no branch parameter; expected one that starts with the cookie %s", decode.BranchCookie)
		default:
			c.Report(branch, "the top Via's branch is %q; expected the cookie %s followed by a unique value", branch, decode.BranchCookie)
		}
	}),
}, {
	ID: "message/via-wrong-protocol", Severity: rules.Error, Source: "RFC 3261 8.1.1.7",
	Why: "The Via that a sender adds must name the protocol SIP and the version 2.0.",
	On:  requestsWith(sipmsg.HeaderVia),
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if v := c.Via; (!v.Version.Equal("2.0") || !v.Protocol.EqualFold("SIP")) && c.Valid(sipmsg.HeaderVia) && !hasFault(c, sipmsg.ErrVersion) {
			c.Report(c.Value(sipmsg.HeaderVia), "the top Via names the protocol and version %s/%s; expected SIP/2.0", v.Protocol, v.Version)
		}
	}),
}, {
	ID: "message/via-wrong-transport", Severity: rules.Warning, Tolerated: true, Source: "RFC 3261 8.1.1.7, 18.1.1",
	Why:    "The top Via names the transport that the request travels on, and responses are sent back by it. A sender that moves a large request from UDP to TCP must change its Via too.",
	Except: "TLS and WebSocket in Via, since such traffic is often captured after it was unwrapped.",
	On:     requestsWith(sipmsg.HeaderVia),
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if named := c.Via.Transport; c.Transport == model.UDP && named.EqualFold("TCP") || c.Transport == model.TCP && named.EqualFold("UDP") {
			// Programs that write their own capture often wrap every message in UDP.
			c.Report(named, "the top Via names the transport %s, but the request came over %s; expected them to agree", named, c.Transport).
				UnprovenIf(c.Transport == model.UDP)
		}
	}),
}, {
	ID: "message/rport-with-value", Severity: rules.Warning, Tolerated: true, Source: "RFC 3581 3",
	Why:    "A sender asks for symmetric responses with a bare rport. The value is for the receiver to fill in, and one that finds a value there does not.",
	Except: "Lower Vias, and a request that was logged after its receiver had filled in received and rport.",
	On:     requestsWith(sipmsg.HeaderVia),
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if c.Via.RPort != 0 && len(c.Via.Received) == 0 && c.Valid(sipmsg.HeaderVia) {
			port, _ := c.Via.Params.Get("rport")
			c.Report(port, "the top Via of a request has rport=%s; expected rport without a value", port)
		}
	}),
}, {
	ID: "message/large-request-over-udp", Severity: rules.Note, Source: "RFC 3261 18.1.1",
	Why:    "Unless the path MTU is known, a request above 1300 bytes must use a transport such as TCP, since IP fragments are easily lost. A capture does not show what the sender knew.",
	Except: "Responses, which follow their request.",
	On:     requests,
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if len(c.Data) > largestDatagram && c.Transport == model.UDP {
			c.Report(nil, "%s of %d bytes was sent over UDP; expected TCP above %d bytes, unless the path MTU is known", c.Title(), len(c.Data), largestDatagram)
		}
	}),
}, {
	ID: "message/sips-without-tls", Severity: rules.Warning, Source: "RFC 3261 26.2.2",
	Why:    "A sips Request-URI asks for TLS on every hop up to the target's domain. Only within that domain may local policy use something else.",
	Except: "Traffic whose Via says TLS, however it was captured.",
	On:     requestsWith(sipmsg.HeaderVia),
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if isSIPS(c.SIP.RequestURI) && header.OneOf(c.Via.Transport, "UDP", "TCP", "SCTP") && c.Transport != model.TLS {
			c.Report(c.SIP.RequestURI[:4], "the Request-URI is sips, but the top Via says %s; expected TLS", c.Via.Transport)
		}
	}),
}, {
	ID: "message/record-route-without-lr", Severity: rules.Warning, Tolerated: true, Source: "RFC 3261 16.6",
	Why:    "A proxy puts lr inside the URI that it records. Without it, user agents take it for a strict router of RFC 2543 and move its URI into the Request-URI.",
	Except: "Responses, which only copy Record-Route.",
	On:     requestsWith(sipmsg.HeaderRecordRoute),
	Check:  rules.MessageCheck(checkLooseRouting),
}, {
	ID: "message/uri-headers-not-allowed", Severity: rules.Warning, Source: "RFC 3261 19.1.1",
	Why:    "The ?headers of a URI are instructions for building a request. They have no place in From or To, where a receiver ignores them.",
	Except: "A question mark in the user part.",
	On:     requests,
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if extra := c.From.URI.Headers; len(extra) > 0 && c.Valid(sipmsg.HeaderFrom) {
			c.Report(extra, "the From URI has the headers %q; expected none", extra)
		}
		if extra := c.To.URI.Headers; len(extra) > 0 && c.Valid(sipmsg.HeaderTo) {
			c.Report(extra, "the To URI has the headers %q; expected none", extra)
		}
	}),
}}

func checkLooseRouting(c *rules.MessageContext) {
	if !c.Valid(sipmsg.HeaderRecordRoute) {
		return
	}
	var route sipmsg.Address
	for i := range c.SIP.Headers {
		h := &c.SIP.Headers[i]
		// The usual row, one URI that ends in lr, needs no parsing.
		if h.ID != sipmsg.HeaderRecordRoute || bytes.HasSuffix(h.Value, []byte(";lr>")) && bytes.IndexByte(h.Value, ',') < 0 {
			continue
		}
		for list := h.List(); list.Next(&route); {
			if _, loose := route.URI.Param("lr"); !loose {
				c.Report(route.URI.Text(), "the Record-Route URI %q has no lr parameter; expected ;lr inside the <>", route.URI.Text())
			}
		}
	}
}
