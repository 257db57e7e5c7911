// Package proxy holds the rules about what a proxy may change in a message that
// it forwards. An element counts as a proxy if it keeps the Vias that it got.
package proxy

import (
	"strings"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

const received = "as the proxy received it"

var (
	forwardedRequest = rules.On{Messages: rules.Requests, Tracked: rules.Forwarded}
	forwardedMessage = rules.On{Messages: rules.SIP, Tracked: rules.Forwarded}
)

// Rules lists the rules of this area.
var Rules = []rules.Rule{{
	ID: "proxy/body-changed", Severity: rules.Error, Source: "RFC 3261 16.6, 16.7; RFC 7092 3.2.1",
	Why: "A proxy does not add, change or remove a body. Without its offer, answer or list the receiver acts on another message than was sent, which is an error. " +
		"Other changes, such as to the codecs, work as long as the proxy keeps both ends in step, and are a warning.",
	Except: "A media relay, which changes addresses, ports, the origin, transports, and ICE, RTCP and key lines; a new multipart boundary; the legs of a back-to-back user agent; " +
		"failure responses, which a proxy may make itself; a message that leaves from another address than it went to, which a NAT may have changed, and which is only a warning.",
	On:    rules.On{Messages: rules.Requests | rules.Provisional | rules.Success, Tracked: rules.Forwarded},
	Check: rules.DialogCheck(bodyChanged),
}, {
	ID: "proxy/status-changed", Severity: rules.Warning, Source: "RFC 3261 16.7",
	Why:    "A proxy forwards one of the final responses that it received. With another code under the callee's tag, the caller acts on an answer that the callee never gave. It is a warning because a proxy may adapt a response for a feature of its own.",
	Except: "A 503 that becomes a 500; a response with the proxy's own tag; a 408; a proxy that followed a redirection or cancelled the request.",
	On:     rules.On{Messages: rules.Final, Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		in := s.Exchange.Final
		if in == nil || in.Status == c.Status || in.ViaCount != c.ViaCount+1 || in.Hash.ToTag != c.Hash.ToTag || c.Hash.ToTag == 0 || s.Tx.Final != nil {
			return
		}
		// Inside a dialog every response has that tag, also one after a second attempt.
		if c.Status != 408 && in.Status != 503 && in.Status != 487 && in.Status/100 != 3 && (s.Exchange.Initial || in.IsSuccess() && c.IsSuccess()) {
			c.Report(c.SIP.StartLine(), "the proxy changed the status code of the response from %d to %d", in.Status, c.Status).See(in, received)
		}
	}),
}, {
	ID: "proxy/wrong-max-forwards", Severity: rules.Warning, Tolerated: true, Source: "RFC 3261 16.6",
	Why:    "Each proxy lowers Max-Forwards by one, which is what ends a routing loop. Lowering it by more, as an element with several inner hops does, is never an error.",
	Except: "A proxy that adds a missing Max-Forwards; CANCEL.",
	On:     forwardedRequest,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		in := c.Step.Forwards
		if c.Valid(sipmsg.HeaderMaxForwards) && in.Valid(sipmsg.HeaderMaxForwards) && in.MaxForwards > 0 && c.MaxForwards != in.MaxForwards-1 &&
			c.Method != sipmsg.MethodCancel && isSameRequest(c) {
			c.Report(c.Value(sipmsg.HeaderMaxForwards), "the proxy forwards Max-Forwards %d as %d; expected %d", in.MaxForwards, c.MaxForwards, in.MaxForwards-1).
				See(in, received).UnprovenIf(c.MaxForwards < in.MaxForwards)
		}
	}),
}, {
	ID: "proxy/forwarded-past-max-forwards", Severity: rules.Warning, Tolerated: true, Source: "RFC 3261 16.3",
	Why: "A request whose Max-Forwards has reached 0 goes no further. The proxy answers it with 483.",
	On:  forwardedRequest,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if in := c.Step.Forwards; in.Valid(sipmsg.HeaderMaxForwards) && in.MaxForwards == 0 {
			c.Report(c.Value(sipmsg.HeaderMaxForwards), "the proxy forwards a request that arrived with Max-Forwards 0; expected a 483").See(in, received)
		}
	}),
}, {
	ID: "proxy/identifiers-changed", Severity: rules.Warning, Source: "RFC 3261 16.6",
	Why:    "A proxy leaves Call-ID, CSeq and the tags alone. An element that changes them, yet keeps the Vias, is half a back-to-back user agent and must undo the change in every later message.",
	Except: "Other URIs and display names in From and To, which privacy services rewrite.",
	On:     forwardedRequest,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		in, id := c.Step.Forwards, sipmsg.HeaderOther
		switch {
		case c.Hash.CallID != in.Hash.CallID:
			id = sipmsg.HeaderCallID
		case c.CSeq != in.CSeq:
			id = sipmsg.HeaderCSeq
		case c.Hash.FromTag != in.Hash.FromTag:
			id = sipmsg.HeaderFrom
		case c.Hash.ToTag != in.Hash.ToTag && c.Method != sipmsg.MethodAck:
			id = sipmsg.HeaderTo
		}
		if id == sipmsg.HeaderOther || !c.Valid(id) || !in.Valid(id) {
			return
		}
		old := c.Reopen(in)
		what, before, now := id.String(), old.SIP.Get(id), c.Value(id)
		switch id {
		case sipmsg.HeaderFrom:
			what, before, now = "the From tag", old.From.Tag, c.From.Tag
		case sipmsg.HeaderTo:
			what, before, now = "the To tag", old.To.Tag, c.To.Tag
		}
		c.Report(c.Value(id), "the proxy changed %s from %s to %s", what, rules.OrNone(before), rules.OrNone(now)).See(in, received)
	}),
}, {
	ID: "proxy/via-changed", Severity: rules.Error, Source: "RFC 3261 16.6",
	Why:    "A proxy puts its own Via on top and keeps all others in order, since the response returns along them.",
	Except: "Added received and rport parameters.",
	On:     forwardedRequest,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if in := c.Step.Forwards; c.Trail.LowerVias != in.Hash.Vias && c.Valid(sipmsg.HeaderVia) && in.Valid(sipmsg.HeaderVia) && c.Hash.CallID == in.Hash.CallID && c.CSeq == in.CSeq {
			if c.ViaCount-1 == in.ViaCount {
				c.Report(c.Value(sipmsg.HeaderVia), "the proxy changed the sent-by, branch or order of the Via values that it received").See(in, received)
			} else {
				c.Report(c.Value(sipmsg.HeaderVia), "the proxy forwards %d Via values below its own, but received %d", c.ViaCount-1, in.ViaCount).See(in, received)
			}
		}
	}),
}, {
	ID: "proxy/via-not-added", Severity: rules.Error, Source: "RFC 3261 16.6",
	Why:    "A proxy puts a Via of its own on each request that it forwards. Without it the response bypasses the proxy, and loops go unnoticed.",
	Except: "A NAT or a relay of packets, which leaves Max-Forwards alone too.",
	On:     rules.On{Messages: rules.Requests, Tracked: rules.Resent},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		in := c.Step.Tx.Request
		if c.MaxForwards+1 == in.MaxForwards && c.Valid(sipmsg.HeaderMaxForwards) && c.Src != in.Source() && c.Src.Addr() == in.Destination().Addr() {
			c.Report(c.Value(sipmsg.HeaderVia), "the proxy forwards the %s without adding a Via of its own", c.Title()).See(in, received)
		}
	}),
}, {
	ID: "proxy/branch-copied", Severity: rules.Warning, Tolerated: true, Source: "RFC 3261 8.1.1.7, 16.6",
	Why:    "The Via that a proxy adds has a unique branch of its own. With the caller's branch, its forks look like one request, and a server that matches by branch alone mixes up the hops.",
	Except: "A branch that only contains the one below it; an ACK, for which some stateless proxies use a fixed branch.",
	On:     rules.On{Messages: rules.Requests},
	Check:  rules.MessageCheck(branchCopied),
}, {
	ID: "proxy/record-route-changed", Severity: rules.Error, Source: "RFC 3261 16.6, 16.7",
	Why:    "A proxy puts its Record-Route above those of a request and keeps them in order, and takes none out of a response. Otherwise later requests miss, or misorder, the proxies.",
	Except: "A proxy that rewrites its own value in a response; its own value taken out of a response, which is only a note; its own value taken out of a request; a request inside a dialog, whose route is already set, and where this is only a warning.",
	On:     rules.On{Messages: rules.Requests | rules.Provisional | rules.Success, Tracked: rules.Forwarded},
	Check:  rules.DialogCheck(recordRouteChanged),
}, {
	ID: "proxy/header-removed", Severity: rules.Error, Source: "RFC 3261 16.6, 16.7",
	Why:    "A proxy passes on the headers that are meant for the other user agent.",
	Except: "Routing, authentication and identity headers, and those that a privacy service may remove; failure responses; the description of a body that was itself removed; headers that only state a capability or a wish, such as Allow, which are only a warning.",
	On:     forwardedMessage,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		in := c.Step.Forwards
		lost := in.Has.Without(c.Has)
		if !lost.Meets(endToEndSet) || c.IsFailure() || !isSameRequest(c) {
			return
		}
		var names []string
		needed := false
		for _, id := range endToEnd {
			if lost.Has(id) && (id != sipmsg.HeaderContentType || c.Hash.Body != 0) {
				names = append(names, id.String())
				needed = needed || !advisory.Has(id)
			}
		}
		if len(names) > 0 {
			c.Report(nil, "the proxy removed %s, which it must pass on", strings.Join(names, ", ")).
				See(in, received).ToleratedIf(!needed).UnprovenIf(c.IsProvisional() && !c.IsReliable())
		}
	}),
}}

var (
	endToEnd = []sipmsg.HeaderID{
		sipmsg.HeaderAccept, sipmsg.HeaderAllow, sipmsg.HeaderContact, sipmsg.HeaderContentType, sipmsg.HeaderEvent, sipmsg.HeaderExpires,
		sipmsg.HeaderMinSE, sipmsg.HeaderPAnswerState, sipmsg.HeaderRAck, sipmsg.HeaderReferSub, sipmsg.HeaderReferTo, sipmsg.HeaderReferredBy,
		sipmsg.HeaderReplaces, sipmsg.HeaderRSeq, sipmsg.HeaderSessionExpires, sipmsg.HeaderSubscriptionState, sipmsg.HeaderSupported,
	}
	endToEndSet = decode.Headers(endToEnd...)
	// Without one of these, the receiver falls back on a default.
	advisory = decode.Headers(sipmsg.HeaderAccept, sipmsg.HeaderAllow, sipmsg.HeaderMinSE, sipmsg.HeaderReferredBy, sipmsg.HeaderSessionExpires, sipmsg.HeaderSupported)
)

// isSameRequest tells a proxy from an element that keeps only the Vias.
func isSameRequest(c *rules.DialogContext) bool {
	a, b := c.Step.Record, c.Step.Forwards
	return a.Hash.CallID == b.Hash.CallID && a.CSeq == b.CSeq && a.Hash.FromTag == b.Hash.FromTag && a.Hash.ToTag == b.Hash.ToTag
}
