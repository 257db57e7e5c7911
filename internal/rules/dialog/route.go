package dialog

import (
	"cmp"
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

var routeRules = []rules.Rule{{
	ID: "dialog/record-route-not-copied", Severity: rules.Error, Source: "RFC 3261 12.1.1",
	Why:    "A response that creates a dialog repeats the request's Record-Route values in order. The caller builds its route from them, and otherwise sends its ACK and BYE past the proxies. It is tolerated in an unreliable 1xx, since the 2xx sets the route again.",
	Except: "Values that later proxies added; a proxy that rewrites its own value on the way back; 100 and failures; a 199; a later 1xx of the same dialog; a 2xx to a REFER that creates no subscription.",
	On:     rules.On{Messages: rules.Provisional | rules.Success, Tracked: rules.EachHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		if !setsRoute(s) || !s.RequestHad(sipmsg.HeaderRecordRoute) || c.Broken.Has(sipmsg.HeaderRecordRoute) {
			return
		}
		request := s.Tx.Request
		copied := c.Hash.RecordRoute == request.Hash.RecordRoute
		passedOn := s.Forwards != nil && s.Forwards.Hash.RecordRoute == c.Hash.RecordRoute
		if copied || passedOn {
			return
		}
		mine, theirs := rules.URIs(c.Message, sipmsg.HeaderRecordRoute), rules.URIs(c.Reopen(request), sipmsg.HeaderRecordRoute)
		if lower := lastOf(mine, len(theirs)); !rules.SameURIs(lower, theirs) {
			found, expected := rules.ContrastURIs(mine, theirs)
			c.Report(c.Value(sipmsg.HeaderRecordRoute), "the response has Record-Route %s, but must repeat the request's, %s", found, expected).
				See(request, "the request").ToleratedIf(c.IsProvisional() && !c.IsReliable() || rules.SameHops(lower, theirs))
		}
	}),
}, {
	ID: "dialog/wrong-route", Severity: rules.Error, Source: "RFC 3261 12.2.1.1",
	Why:     "A request in a dialog carries the dialog's route set as its Route: the Record-Route values that created it, reversed for the caller. Otherwise it bypasses proxies that asked to see it. It is tolerated where only the spelling of a default differs, or where the only Route of a dialog without a route set names the host that the request is sent to.",
	Except:  "Strict routing; hops past the sender's own; a capture that lacks the message from which the sender took its route set; a sender that consumes its own Record-Route value; a subscriber that takes its route set from the NOTIFY; a callee that follows the Record-Route which its response spoilt; a caller that keeps the route of the first of several INVITEs.",
	Effects: []string{"dialog/bye-refused"},
	On:      firstRequest,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		if s.Dialog == nil || !s.FromOriginator() || !knowsRoute(s) || c.Broken.Has(sipmsg.HeaderRoute) || c.Hash.Route == ownRoute(s).hash() {
			return
		}
		if last := lastRequestSince(s, s.Sender.Route); last != nil && last.Hash.Route == c.Hash.Route {
			return
		}
		got := rules.URIs(c.Message, sipmsg.HeaderRoute)
		for _, route := range possibleRoutes(s) {
			if want, consumed := route.read(c); isStrict(want) || rules.SameURIs(got, want) || consumed && rules.SameURIs(lastOf(got, len(want)), want) {
				return
			}
		}
		want, _ := ownRoute(s).read(c)
		found, expected := rules.ContrastURIs(got, want)
		c.Report(c.Value(sipmsg.HeaderRoute), "the %s has Route %s, but the dialog's route set is %s", c.Title(), found, expected).
			See(s.Sender.Route, "the route set was fixed here").ToleratedIf(rules.SameHops(got, want) || len(want) == 0 && namesOnlyReceiver(got, s)).
			UnprovenIf(mayHaveOtherRoute(s))
	}),
}}

// namesOnlyReceiver reports whether a Route is just the next hop, which removes its
// own value (RFC 3261 16.4), as a client with an outbound proxy sends it.
func namesOnlyReceiver(route []sipmsg.URI, s *sip.Step) bool {
	if len(route) != 1 {
		return false
	}
	host, ok := decode.HostAddr(route[0].Host)
	return ok && host == s.Dst.Addr()
}

// setsRoute reports whether the caller takes its route set from a response. A 199
// ends an early dialog instead (RFC 6228 6).
func setsRoute(s *sip.Step) bool {
	if !s.CreatesDialog() {
		return false
	}
	if s.IsSuccess() {
		return !s.DeclinesSubscription()
	}
	return s.Status != 199 && s.Dialog.Created == s.Record
}

// knowsRoute reports whether the capture holds the very message from which the
// sender took its route set, and so also the peer's Contact as the sender saw it.
func knowsRoute(s *sip.Step) bool {
	source := s.Sender.Route
	if source == nil || source.Broken.Has(sipmsg.HeaderRecordRoute) || !source.Has.Has(sipmsg.HeaderContact) {
		return false
	}
	// Any other ACK may be that of a failure, which follows its INVITE.
	if s.Method == sipmsg.MethodAck && !acknowledgesSuccess(s.Invite, s.Record) {
		return false
	}
	if s.Sender == &s.Dialog.Caller {
		// An element that hides the Vias below its own is not the caller.
		isCaller := source.Destination().Addr() == s.Src.Addr() || source.Hash.Originator == s.Hash.Originator
		return isCaller && (source.IsSuccess() || s.Dialog.Confirmed == nil)
	}
	return source.Destination().Addr() == s.Src.Addr() && (source.Source().Addr() != source.Destination().Addr() || source.Destination() == s.Src)
}

// lastRequestSince returns the sender's latest request in the dialog, if it left the
// sender after a message. A fault that is kept from there was reported there.
func lastRequestSince(s *sip.Step, since *sip.Record) *sip.Record {
	last := s.Sender.Sequenced
	if n := len(s.Sender.Invites); n > 0 {
		invite := s.Sender.Invites[n-1]
		if ack := invite.Ack; ack != nil && acknowledgesSuccess(invite, ack) && (last == nil || ack.Where().Seq > last.Where().Seq) {
			last = ack
		}
	}
	if last == nil || last.Hash.ToTag == 0 || !last.FromOriginator() || last.Where().Seq < since.Where().Seq {
		return nil
	}
	return last
}

func acknowledgesSuccess(i *sip.Invite, ack *sip.Record) bool {
	return i != nil && i.Final != nil && i.Final.IsSuccess() && i.Exchange.CSeq == ack.CSeq
}

// mayHaveOtherRoute reports whether a message that the capture lacks may have given
// the sender another route set: a 2xx after a 1xx, a NOTIFY, or a later hop's copy.
func mayHaveOtherRoute(s *sip.Step) bool {
	d, source := s.Dialog, s.Sender.Route
	if s.Sender == &d.Callee {
		return source.Destination() != s.Src || !s.Src.IsValid()
	}
	return source.IsProvisional() || d.BySubscription() && d.FirstNotify == nil
}

// recordedRoute is the Record-Route of a message, read as a route set.
type recordedRoute struct {
	source   *sip.Record
	reversed bool
}

func ownRoute(s *sip.Step) recordedRoute {
	return recordedRoute{s.Sender.Route, s.Sender == &s.Dialog.Caller}
}

// possibleRoutes returns the route sets for which the sender is not to blame.
func possibleRoutes(s *sip.Step) []recordedRoute {
	d, routes := s.Dialog, []recordedRoute{ownRoute(s)}
	// Where the response spoilt the route that was recorded, the fault is its own.
	if s.Sender == &d.Callee {
		if response := cmp.Or(d.Confirmed, d.Created); !response.IsRequest() && response.Has.Has(sipmsg.HeaderContact) {
			routes = append(routes, recordedRoute{response, false})
		}
		return routes
	}
	if request := d.Callee.Route; request != nil && request.RecordRouteCount >= max(d.Caller.Route.RecordRouteCount, 1) {
		routes = append(routes, recordedRoute{request, true})
	}
	if d.FirstNotify != nil {
		routes = append(routes, recordedRoute{d.FirstNotify, false})
	}
	// To the caller, the answers to its several INVITEs are one dialog if their tags agree.
	for _, twin := range s.Call.Dialogs {
		if twin != d && twin.Caller.Tag == d.Caller.Tag && twin.Callee.Tag == d.Callee.Tag && twin.Confirmed != nil && twin.Caller.Route != nil {
			routes = append(routes, recordedRoute{twin.Caller.Route, true})
		}
	}
	return routes
}

func (r recordedRoute) hash() decode.ShortHash {
	if r.reversed {
		return r.source.Hash.ReturnRoute
	}
	return r.source.Hash.RecordRoute
}

// read returns the route set as it leaves the sender. One that is its own first proxy
// has consumed those values, and may have put others in their place (RFC 3261 16.4, 16.6).
func (r recordedRoute) read(c *rules.DialogContext) (route []sipmsg.URI, consumed bool) {
	route = rules.URIs(c.Reopen(r.source), sipmsg.HeaderRecordRoute)
	if r.reversed {
		slices.Reverse(route)
	}
	own := 0
	if initial := c.Step.Dialog.Initial; r.reversed && initial != nil && initial.Request.FromOriginator() {
		own = min(int(initial.Request.RecordRouteCount), len(route))
	}
	for own < len(route) && isSentBy(&route[own], c.Via) {
		own++
	}
	return route[own:], own > 0
}

func isSentBy(uri *sipmsg.URI, via *sipmsg.Via) bool {
	return uri.Host.EqualFold(via.Host.String()) && cmp.Or(uri.Port, rules.DefaultPort) == cmp.Or(via.Port, rules.DefaultPort)
}

// isStrict reports whether a route set starts with a strict router.
func isStrict(route []sipmsg.URI) bool { return len(route) > 0 && !route[0].Params.Has("lr") }

func lastOf(uris []sipmsg.URI, n int) []sipmsg.URI { return uris[max(len(uris)-n, 0):] }
