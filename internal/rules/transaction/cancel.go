package transaction

import (
	"time"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// crossing is how long a final response and a CANCEL may pass each other.
const crossing = time.Second

var eachCancel = rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodCancel), Tracked: rules.EachHop}

var cancelRules = []rules.Rule{{
	ID: "transaction/cancel-differs", Severity: rules.Error, Source: "RFC 3261 9.1",
	Why: "A CANCEL repeats its request's Request-URI, top Via, Call-ID, From, To, Route and CSeq number. Otherwise the server may answer 481, and the call rings on. Another URI is tolerated where the server finds the request by its branch.",
	On:  eachCancel,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		original := c.Step.Original
		if original == nil || original.Request == nil || reportDifference(c, original) {
			return
		}
		// Only a stateless proxy forwards a CANCEL, and that does not answer it first.
		if answer := c.Step.Exchange.Final; answer != nil && answer.ViaCount < c.ViaCount && c.Step.Tx.Final == nil {
			c.Report(c.Value(sipmsg.HeaderVia), "the CANCEL has %d Via values, but a proxy that answers a CANCEL sends its own, with only the top Via of the request", c.ViaCount).
				See(answer, "answered here").UnprovenIf(true)
		}
		if request := original.Request; request.Hash.ToTag != c.Hash.ToTag && c.Valid(sipmsg.HeaderTo) {
			c.Report(c.Value(sipmsg.HeaderTo), "the To tag of the CANCEL is %s, but must be the request's, %s", rules.OrNone(c.To.Tag), rules.OrNone(c.Reopen(request).To.Tag)).
				See(request, "the request")
		}
	}),
}, {
	ID: "transaction/cancel-before-provisional", Severity: rules.Warning, Source: "RFC 3261 9.1", Absence: true,
	Why:    "A client waits for a provisional response before it cancels. An earlier CANCEL can overtake its request and cancel nothing.",
	Except: "A 100 is enough; a capture of one direction; a CANCEL that a stateless proxy passes on.",
	// The answer to the CANCEL shows that the capture holds this hop's responses.
	On: rules.On{Messages: rules.Final, Methods: rules.Methods(sipmsg.MethodCancel), Tracked: rules.EachHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		cancel, tx := c.Step.Tx.Request, c.Step.Tx.Cancels
		if tx != nil && tx.Request != nil && cancel.ViaCount == 1 && tx.Request.Method == sipmsg.MethodInvite && (tx.Response == nil || tx.Response.Where().Seq > cancel.Where().Seq) {
			c.ReportAt(cancel, nil, "CANCEL is sent before any provisional response to the INVITE").See(tx.Request, "the INVITE")
		}
	}),
}, {
	ID: "transaction/cancel-after-final", Severity: rules.Warning, Source: "RFC 3261 9.1",
	Why:    "A request that has its final response should not be cancelled, since that has no effect. A call that was answered is ended with BYE.",
	Except: "A CANCEL that crossed the response; a response that had to be retransmitted.",
	On:     eachCancel,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if tx := c.Step.Original; tx != nil && tx.Final != nil && !tx.Exchange.FinalResent && c.Step.At-tx.Final.At > crossing {
			c.Report(nil, "CANCEL of a request that already got its final response, %d; it has no effect", tx.Final.Status).See(tx.Final, "the final response")
		}
	}),
}, {
	ID: "transaction/cancel-of-non-invite", Severity: rules.Warning, Source: "RFC 3261 9.1",
	Why: "Only an INVITE should be cancelled. Other requests are answered at once, and a CANCEL has no effect on them.",
	On:  eachCancel,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if tx := c.Step.Original; tx != nil && tx.Request != nil && tx.Request.Method != sipmsg.MethodInvite {
			c.Report(nil, "CANCEL of a %s; only an INVITE should be cancelled", tx.Request.Title()).See(tx.Request, "the request")
		}
	}),
}, {
	ID: "transaction/cancel-ignored", Severity: rules.Warning, Source: "RFC 3261 9.2",
	Why:    "A server that accepts a CANCEL should end the INVITE at once with a 487.",
	Except: "A final response that crossed the CANCEL; a CANCEL that was refused; a 408 from a proxy that gave up.",
	On:     rules.On{Messages: rules.Final, Methods: rules.Methods(sipmsg.MethodInvite), Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		tx := c.Step.Tx
		if c.Status == 487 || c.Status == 408 || tx.Final != nil || tx.Cancelled == nil {
			return
		}
		// A refusal cannot have crossed the CANCEL if one user agent answered both.
		refusedLater := c.IsFailure() && !passedOn(c.Step) && c.Hash.ToTag == tx.Cancelled.Hash.ToTag
		if !refusedLater && c.Step.At-tx.Cancelled.At < crossing {
			return
		}
		c.Report(c.SIP.StartLine(), "the INVITE ends with %d, %v after its CANCEL was accepted; expected 487", c.Status, (c.Step.At-tx.Cancelled.At).Round(time.Millisecond)).
			See(tx.Cancel, "cancelled here")
	}),
}}

// passedOn reports whether the receiver of an INVITE is known to be a proxy.
func passedOn(s *sip.Step) bool {
	i, request := s.Invite, s.Tx.Request
	return s.Tx.Forwarded || request == nil || i != nil && i.Provisional != nil && i.Provisional.RecordRouteCount > request.RecordRouteCount
}

// endsAtNextHop reports whether the receiver matches a CANCEL or ACK by its branch. A
// stateless proxy, which sends no 100, routes it like any request instead.
func endsAtNextHop(c *rules.DialogContext, original *sip.Transaction) bool {
	return c.Cookie && (!original.Forwarded || original.Response != nil && original.Response.Status == 100)
}

// reportDifference reports the first field, the To tag aside, in which a CANCEL
// or ACK fails to repeat its request.
func reportDifference(c *rules.DialogContext, original *sip.Transaction) bool {
	request := original.Request
	report := func(span []byte, name, found, expected string) *rules.Draft {
		return c.Report(span, "%s of the %s is %s, but must be that of the %s, %s", name, c.Title(), found, request.Title(), expected).See(request, "the request")
	}
	reportHeader := func(id sipmsg.HeaderID, name string) *rules.Draft {
		found, expected := rules.Contrast(c.Value(id), c.Reopen(request).SIP.Get(id))
		return report(c.Value(id), name, found, expected)
	}
	if c.Step.Misbranched {
		part, found, expected := contrastTopVia(c.MessageContext, request)
		report(c.Value(sipmsg.HeaderVia), part, found, expected).UnprovenIf(true)
		return true
	}
	if id := changedField(c.MessageContext, request); id != sipmsg.HeaderOther {
		reportHeader(id, id.String()).ToleratedIf(c.Cookie && keepsIdentifiers(c.MessageContext, request))
		return true
	}
	if c.Hash.RequestURI != request.Hash.RequestURI {
		mine, err := c.SIP.URI()
		if theirs, theirErr := c.Reopen(request).SIP.URI(); err == nil && theirErr == nil && !mine.Equal(&theirs) {
			found, expected := rules.Contrast(mine.Text(), theirs.Text())
			report(c.SIP.RequestURI, "the Request-URI", found, expected).ToleratedIf(endsAtNextHop(c, original))
			return true
		}
	}
	if c.Hash.Route != request.Hash.Route && !request.Broken.Has(sipmsg.HeaderRoute) && !c.Broken.Has(sipmsg.HeaderRoute) {
		mine, theirs := rules.URIs(c.Message, sipmsg.HeaderRoute), rules.URIs(c.Reopen(request), sipmsg.HeaderRoute)
		if !rules.SameURIs(mine, theirs) {
			found, expected := rules.ContrastURIs(mine, theirs)
			report(c.Value(sipmsg.HeaderRoute), "Route", found, expected).ToleratedIf(endsAtNextHop(c, original))
			return true
		}
	}
	return false
}
