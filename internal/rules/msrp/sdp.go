package msrp

import (
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/msrp"
)

var sdpRules = []rules.Rule{{
	ID: "msrp/path-not-negotiated", Severity: rules.Warning, Source: "RFC 4975 7.1, 7.3", Absence: true,
	Why:    "A request's To-Path ends in the URI of the receiver's a=path, and its From-Path in that of the sender's. The receiver answers 481 to a session that it does not know.",
	Except: "A path that a relay or a border element may have rewritten, because the frame's address is not the one in the SDP.",
	Check:  rules.FrameCheck(pathNotNegotiated),
}, {
	ID: "msrp/type-not-accepted", Severity: rules.Error, Source: "RFC 4975 8.6",
	Why:    "A sender may use only the types in the receiver's a=accept-types, and inside a wrapper also those in a=accept-wrapped-types. The answer to another is 415. For a wrapped type this is a warning.",
	Except: "A type that a wildcard covers; a type with parameters.",
	Check:  rules.FrameCheck(typeNotAccepted),
}, {
	ID: "msrp/above-max-size", Severity: rules.Warning, Source: "RFC 4975 8.6",
	Why:   "A whole message should not be larger than the receiver's a=max-size. The receiver may stop it with 413.",
	Check: rules.FrameCheck(aboveMaxSize),
}}

func pathNotNegotiated(c *rules.FrameContext) {
	f, s := c.MSRP, &c.Step
	if !f.IsRequest() || !s.Settled {
		return
	}
	const text = "%s ends in %s; expected %s, as in the %s's a=path"
	if to := f.To.Endpoint(); len(to) > 0 && !s.ToAgrees && s.Receiver.Host == s.Place.Dst.Addr() {
		c.Report(to, text, msrp.HeaderToPath, to, s.Receiver.URI, "receiver").See(s.Receiver.Described, "the receiver's SDP")
	}
	if from := f.From.Endpoint(); len(from) > 0 && !s.FromAgrees && s.Sender.Host == s.Place.Src.Addr() {
		c.Report(from, text, msrp.HeaderFromPath, from, s.Sender.URI, "sender").See(s.Sender.Described, "the sender's SDP")
	}
}

// sendsUnderSDP reports whether the frame has content, and its receiver's terms are known.
func sendsUnderSDP(c *rules.FrameContext) bool {
	return c.MSRP.IsSend && c.MSRP.Size > 0 && c.Step.Settled && c.Step.ToAgrees
}

func typeNotAccepted(c *rules.FrameContext) {
	f, receiver := c.MSRP, c.Step.Receiver
	if !sendsUnderSDP(c) || len(f.Type) == 0 || len(receiver.Types) == 0 {
		return
	}
	switch inner := f.WrappedType; {
	case !receiver.Types.Accepts(string(f.Type)):
		c.Report(f.Type, "%s is not accepted by the receiver; expected one of its accept-types: %s", f.Type, msrp.Text(receiver.Types)).
			See(receiver.Described, "the receiver's SDP")
	case len(inner) > 0 && !receiver.Types.Accepts(string(inner)) && !receiver.WrappedTypes.Accepts(string(inner)):
		c.Report(inner, "the wrapped type %s is not accepted by the receiver; expected one of its accept-types or accept-wrapped-types", inner).
			See(receiver.Described, "the receiver's SDP").ToleratedIf(true)
	}
}

func aboveMaxSize(c *rules.FrameContext) {
	f, receiver := c.MSRP, c.Step.Receiver
	if !sendsUnderSDP(c) || receiver.MaxSize == 0 {
		return
	}
	if size := max(f.Range.Total, f.LastByte(), f.Size); uint64(size) > receiver.MaxSize {
		c.Report(rangeText(c.MessageContext), "the message has at least %d bytes; expected at most the receiver's max-size of %d", size, receiver.MaxSize).
			See(receiver.Described, "the receiver's SDP")
	}
}
