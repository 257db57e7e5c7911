package dialog

import (
	"slices"
	"time"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// targetGrace is how long a request may still be on its way to a former target.
const targetGrace = time.Second

var routeRules = []rules.Rule{{
	ID: "dialog/record-route-not-copied", Severity: rules.Error, Source: "RFC 3261 12.1.1",
	Why:    "A response that creates a dialog repeats the request's Record-Route values in order. The caller builds its route from them, and otherwise sends its ACK and BYE past the proxies.",
	Except: "Values that later proxies added; a proxy that rewrites its own value on the way back; 100 and failures.",
	On:     rules.On{Messages: rules.Provisional | rules.Success, Tracked: rules.EachHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		if !s.CreatesDialog() || !s.RequestHad(sipmsg.HeaderRecordRoute) || c.Broken.Has(sipmsg.HeaderRecordRoute) {
			return
		}
		request := s.Tx.Request
		copied := c.Hash.RecordRoute == request.Hash.RecordRoute
		passedOn := s.Forwards != nil && s.Forwards.Hash.RecordRoute == c.Hash.RecordRoute
		if copied || passedOn {
			return
		}
		mine, theirs := rules.URIs(c.Message, sipmsg.HeaderRecordRoute), rules.URIs(c.Reopen(request), sipmsg.HeaderRecordRoute)
		if !rules.SameURIs(mine[max(len(mine)-len(theirs), 0):], theirs) {
			c.Report(c.Value(sipmsg.HeaderRecordRoute), "the response has Record-Route %s, but must repeat the request's, %s", rules.ListURIs(mine), rules.ListURIs(theirs)).
				See(request, "the request")
		}
	}),
}, {
	ID: "dialog/wrong-target", Severity: rules.Warning, Source: "RFC 3261 12.2.1.1", Absence: true,
	Why:    "A request in a dialog is addressed to the peer's latest Contact. Any other Request-URI may reach another device, or none.",
	Except: "Strict routing; hops past the sender's own; a Contact that a proxy rewrote; a request that crossed a change of target.",
	On:     firstRequest,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		if s.Dialog == nil || !s.FromOriginator() || len(s.Peer.Targets) == 0 || !knowsRoute(s) {
			return
		}
		target := findTarget(c)
		if target != nil && (target.Replaced == nil || s.At-target.Replaced.At < targetGrace || c.Method == sipmsg.MethodAck) {
			return
		}
		if _, strict := routeSet(c); strict {
			return
		}
		latest := s.Peer.Targets[len(s.Peer.Targets)-1].Record
		c.Report(c.SIP.RequestURI, "the Request-URI is %s, but must be the dialog's remote target, the peer's Contact %s", c.SIP.RequestURI, c.Reopen(latest).Contact.URI.Text()).
			See(latest, "the Contact was given here")
	}),
}, {
	ID: "dialog/wrong-route", Severity: rules.Error, Source: "RFC 3261 12.2.1.1",
	Why:    "A request in a dialog carries the dialog's route set as its Route: the Record-Route values that created it, reversed for the caller. Otherwise it bypasses proxies that asked to see it.",
	Except: "Strict routing; hops past the sender's own; a capture that lacks the message from which the sender took its route set.",
	On:     firstRequest,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		if s.Dialog == nil || !s.FromOriginator() || !knowsRoute(s) || c.Broken.Has(sipmsg.HeaderRoute) {
			return
		}
		source, isCaller := s.Sender.Route, s.Sender == &s.Dialog.Caller
		if isCaller && c.Hash.Route == source.Hash.ReturnRoute || !isCaller && c.Hash.Route == source.Hash.RecordRoute {
			return
		}
		// Where the response spoilt the route that was recorded, the fault is its own.
		if recorded := s.Dialog.Callee.Route; isCaller && recorded != nil && recorded.RecordRouteCount > 0 && c.Hash.Route == recorded.Hash.ReturnRoute && recorded.RecordRouteCount >= source.RecordRouteCount {
			return
		}
		want, strict := routeSet(c)
		if got := rules.URIs(c.Message, sipmsg.HeaderRoute); !strict && !rules.SameURIs(got, want) {
			// A 2xx that the capture lost may have replaced the route set of a 1xx.
			c.Report(c.Value(sipmsg.HeaderRoute), "the %s has Route %s, but the dialog's route set is %s", c.Title(), rules.ListURIs(got), rules.ListURIs(want)).
				See(source, "the route set was fixed here").UnprovenIf(source.IsProvisional() || !isCaller && (source.Destination() != s.Src || !s.Src.IsValid()))
		}
	}),
}}

// knowsRoute reports whether the capture holds the very message from which the
// sender took its route set, and so also the peer's Contact as the sender saw it.
func knowsRoute(s *sip.Step) bool {
	source := s.Sender.Route
	if source == nil || source.Broken.Has(sipmsg.HeaderRecordRoute) || !source.Has.Has(sipmsg.HeaderContact) {
		return false
	}
	// Any other ACK may be that of a failure, which follows its INVITE.
	if i := s.Invite; s.Method == sipmsg.MethodAck && (i == nil || i.Final == nil || !i.Final.IsSuccess() || i.Exchange.CSeq != s.CSeq) {
		return false
	}
	if s.Sender == &s.Dialog.Caller {
		// An element that hides the Vias below its own is not the caller.
		isCaller := source.Destination().Addr() == s.Src.Addr() || source.Hash.Originator == s.Hash.Originator
		return isCaller && (source.IsSuccess() || s.Dialog.Confirmed == nil)
	}
	return source.Destination().Addr() == s.Src.Addr() && (source.Source().Addr() != source.Destination().Addr() || source.Destination() == s.Src)
}

// routeSet returns the sender's route set, and whether it starts with a strict
// router.
func routeSet(c *rules.DialogContext) (route []sipmsg.URI, strict bool) {
	s := c.Step
	route = rules.URIs(c.Reopen(s.Sender.Route), sipmsg.HeaderRecordRoute)
	if s.Sender == &s.Dialog.Caller {
		slices.Reverse(route)
	}
	return route, len(route) > 0 && !route[0].Params.Has("lr")
}

// findTarget returns the Contact that the Request-URI names. One that cannot be
// compared counts as named.
func findTarget(c *rules.DialogContext) *sip.Target {
	targets := c.Step.Peer.Targets
	for i := range targets {
		if hash := targets[i].Record.Hash.Contact; hash == c.Hash.RequestURI || hash == 0 {
			return &targets[i]
		}
	}
	uri, err := c.SIP.URI()
	for i := len(targets) - 1; i >= 0; i-- {
		// A Request-URI leaves out the headers that a Contact may have.
		contact := c.Reopen(targets[i].Record).Contact.URI
		contact.Headers = nil
		if err != nil || uri.Equal(&contact) {
			return &targets[i]
		}
	}
	return nil
}
