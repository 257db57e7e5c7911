package dialog

import (
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// promptAck is so soon after a 2xx that no other INVITE can have come between.
const promptAck = 500 * time.Millisecond

var (
	firstAck    = rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodAck), Tracked: rules.FirstHop}
	credentials = decode.Headers(sipmsg.HeaderAuthorization, sipmsg.HeaderProxyAuthorization)
)

var ackRules = []rules.Rule{{
	ID: "dialog/ack-missing", Severity: rules.Warning, Source: "RFC 3261 13.2.2.4, 13.3.1.4", Absence: true,
	Why:    "Each 2xx to an INVITE gets an ACK, which every proxy in the route passes on. Without it the callee repeats the 2xx for 32 seconds and then hangs up.",
	Except: "An ACK that may bypass the capture because a proxy did not record-route; a capture that ends earlier or shows one direction only.",
	On:     rules.On{Expiry: sip.SuccessUnacknowledged},
	Check: rules.ExpiryCheck(func(c *rules.ExpiryContext) {
		s := c.Step
		switch ack := s.Invite.FarthestAck; {
		case s.Exchange.Request == nil && (s.Exchange.RepeatedFor(s.Record) < sip.Timeout/2 || !c.Tracker.SeesReplies(s.Call, s.Record)):
		case !s.Dialog.InPath() && !s.Exchange.FinalResent:
		case ack == nil:
			c.Report(nil, "the %d to INVITE got no ACK within 32 s", s.Status).See(s.Exchange.Request, "the INVITE")
		default:
			c.Report(nil, "the %d to INVITE got no ACK within 32 s: the proxy at %s received one and was not seen to forward it", s.Status, ack.Destination().Addr()).
				See(ack, "the ACK was last seen here")
		}
	}),
}, {
	ID: "dialog/ack-cseq-differs", Severity: rules.Error, Source: "RFC 3261 13.2.2.4",
	Why: "The ACK of a 2xx has the CSeq number of its INVITE. That number is all that ties the two together.",
	On:  firstAck,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		if invite := s.Invite; invite != nil && invite.Exchange.CSeq != c.CSeq {
			// A lower number may be the late ACK of an INVITE from before the capture.
			late := c.CSeq < invite.Exchange.CSeq && invite.Exchange != s.Dialog.Initial
			c.Report(c.Value(sipmsg.HeaderCSeq), "the ACK has CSeq %d, but must have its INVITE's, %d", c.CSeq, invite.Exchange.CSeq).
				See(invite.Final, "the response that it acknowledges").UnprovenIf(late || s.At-invite.Final.At > promptAck)
		}
	}),
}, {
	ID: "dialog/ack-without-credentials", Severity: rules.Warning, Tolerated: true, Source: "RFC 3261 13.2.2.4, 22.1",
	Why:    "The ACK of a 2xx carries the same credentials as its INVITE, because an ACK cannot be challenged. Servers accept one without them.",
	Except: "The ACK of a failure; hops past the sender's own, where a proxy has consumed them.",
	On:     firstAck,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		if s.Invite == nil || s.Invite.Final == nil || !s.Invite.Final.IsSuccess() || !s.FromOriginator() || c.Has.Meets(credentials) {
			return
		}
		if invite := s.Invite.Exchange.Request; invite != nil && invite.FromOriginator() && invite.Has.Meets(credentials) {
			c.Report(nil, "the ACK has no credentials, but must repeat the Authorization or Proxy-Authorization of its INVITE").See(invite, "the INVITE")
		}
	}),
}}
