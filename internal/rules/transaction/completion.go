package transaction

import (
	"time"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// tryingDelay is the 200 ms of RFC 3261 17.2.1.
const tryingDelay = 200 * time.Millisecond

var completionRules = []rules.Rule{{
	ID: "transaction/no-final-response", Severity: rules.Warning, Source: "RFC 3261 17.1.1.2, 17.1.2.2", Absence: true,
	Why:    "Every request but ACK gets a final response. After 32 seconds without one, the client gives up and treats it as a 408.",
	Except: "An INVITE that is still ringing; a capture that ends earlier or shows one direction only.",
	On:     rules.On{Expiry: sip.Unanswered},
	Check: rules.ExpiryCheck(func(c *rules.ExpiryContext) {
		s := c.Step
		tx := s.Tx
		// The hop that went unanswered first is the farthest one. A client that still
		// retransmits after half its timeout shows the silence by itself.
		if tx.Forwarded && s.Exchange.Final == nil || tx.LastSent-s.At < sip.Timeout/2 && !c.Tracker.SeesReplies(s.Call, s.Record) {
			return
		}
		switch {
		case tx.Cancel != nil:
			c.Report(nil, "the cancelled %s got no final response within 32 s; expected a 487", s.Title()).See(tx.Cancel, "cancelled here")
		case tx.Sends > 1:
			c.Report(nil, "the %s was sent %d times and got no final response within 32 s", s.Title(), tx.Sends)
		default:
			c.Report(nil, "the %s got no final response on this hop within 32 s", s.Title()).See(s.Exchange.Final, "answered on another hop")
		}
	}),
}, {
	ID: "transaction/second-final-response", Severity: rules.Error, Source: "RFC 3261 17.2.1, 17.2.2",
	Why:    "A transaction has one final response. The client acts on the first and drops any other, so the two sides disagree about the result. It is tolerated where both are failures, or both successes.",
	Except: "Retransmissions; a 2xx from another fork of an INVITE; a late 2xx to INVITE, which a proxy must forward.",
	On:     rules.On{Messages: rules.Final, Tracked: rules.EachHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		first := s.Tx.Final
		if first == nil || c.Method == sipmsg.MethodInvite && c.IsSuccess() && (c.Hash.ToTag != first.Hash.ToTag || isLateSuccess(s)) {
			return
		}
		if first.Status == c.Status {
			reportAlteredFinal(c, first)
			return
		}
		// A server may answer statelessly (RFC 3261 8.2.7), and so anew for each copy.
		c.Report(c.SIP.StartLine(), "a second final response, %d, to a request that already got %d", c.Status, first.Status).
			See(first, "the first final response").ToleratedIf(first.IsSuccess() == c.IsSuccess()).UnprovenIf(s.Tx.Sends > 1 || s.Tx.Request == nil)
	}),
}, {
	ID: "transaction/provisional-after-final", Severity: rules.Warning, Source: "RFC 3261 17.2.1, 17.2.2",
	Why:    "After its final response a transaction sends no new provisional one. The client discards it.",
	Except: "Responses that swapped places on the way.",
	On:     rules.On{Messages: rules.Trying | rules.Provisional, Tracked: rules.EachHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if final := c.Step.Tx.Final; final != nil && (c.Step.At-final.At > sip.SameInstant || c.Step.First && c.Status > 100 || relayedAfter(c.Step, final)) {
			c.Report(c.SIP.StartLine(), "provisional response %d comes after the final response %d", c.Status, final.Status).See(final, "the final response")
		}
	}),
}, {
	ID: "transaction/slow-trying", Severity: rules.Note, Source: "RFC 3261 17.2.1",
	Why:     "A server answers an INVITE within 200 ms, if only with a 100, to stop its retransmission. The time seen in a capture includes transit.",
	Except:  "A hop whose far end forwarded the INVITE, since a stateless proxy sends no 100.",
	On:      rules.On{Messages: rules.Responses, Methods: rules.Methods(sipmsg.MethodInvite), Tracked: rules.EachHop},
	Absence: true,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		tx := c.Step.Tx
		if tx.Request == nil || tx.Response != nil || tx.Forwarded && c.Status != 100 {
			return
		}
		if delay := c.Step.At - tx.Request.At; delay > tryingDelay {
			c.Report(nil, "the first response to the INVITE comes after %v; expected one, such as 100 Trying, within 200ms", delay.Round(time.Millisecond)).
				See(tx.Request, "the INVITE")
		}
	}),
}, {
	ID: "transaction/failure-not-acknowledged", Severity: rules.Warning, Source: "RFC 3261 17.1.1.2, 17.1.1.3", Absence: true,
	Why:    "A 300 to 699 to an INVITE is acknowledged on its own hop. Until then the server repeats it and holds the transaction.",
	Except: "A capture that ends before the last copy is due; one that holds neither the INVITE nor 16 seconds of copies.",
	On:     rules.On{Expiry: sip.FailureUnacknowledged},
	Check: rules.ExpiryCheck(func(c *rules.ExpiryContext) {
		s := c.Step
		if request := s.Tx.Request; request != nil || s.Exchange.RepeatedFor(s.Record) >= sip.Timeout/2 && c.Tracker.SeesReplies(s.Call, s.Record) {
			c.Report(nil, "the %d got no ACK within 32 s", s.Status).See(request, "the INVITE")
		}
	}),
}, {
	ID: "transaction/require-in-ack", Severity: rules.Warning, Tolerated: true, Source: "RFC 3261 8.2.2.3",
	Why: "An ACK cannot be refused, so that of a failure requires nothing, and that of a 2xx only what its INVITE did. Receivers ignore the header there.",
	On: rules.On{
		Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodAck), With: requireHeaders, Tracked: rules.EachHop,
	},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		for _, id := range requireHeaders {
			if c.Valid(id) {
				checkRequireInAck(c, id)
			}
		}
	}),
}, {
	ID: "transaction/ack-of-non-invite", Severity: rules.Warning, Source: "RFC 3261 17.1.2.1",
	Why: "Only a final response to INVITE is acknowledged. Any other transaction ends with its response, and an ACK for it matches nothing.",
	On:  rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodAck), Tracked: rules.EachHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if tx := c.Step.Original; tx != nil && tx.Request != nil && tx.Request.Method != sipmsg.MethodInvite {
			c.Report(nil, "an ACK for the response to a %s; only responses to INVITE are acknowledged", tx.Request.Title()).See(tx.Request, "the request")
		}
	}),
}, {
	ID: "transaction/failure-ack-differs", Severity: rules.Error, Source: "RFC 3261 17.1.1.3",
	Why:    "The ACK of a failure belongs to the INVITE's transaction: it repeats that request's Request-URI, top Via, Call-ID, From, Route and CSeq number, and the response's To. Otherwise the server may not match it, and keeps repeating the response. Another URI is tolerated where the server finds the request by its branch.",
	Except: "The ACK of a 2xx, which is a request of its own in the dialog.",
	On:     rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodAck), Tracked: rules.EachHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		invite := c.Step.Original
		if invite == nil || invite.Request == nil || invite.Request.Method != sipmsg.MethodInvite || invite.Final == nil || !invite.Final.IsFailure() || reportDifference(c, invite) {
			return
		}
		if final := invite.Final; final.Hash.ToTag != c.Hash.ToTag && final.Hash.ToTag != 0 && c.Valid(sipmsg.HeaderTo) && !invite.Answered(c.Hash.ToTag) {
			c.Report(c.Value(sipmsg.HeaderTo), "the To tag of the ACK is %s, but must be that of the %d, %s", rules.OrNone(c.To.Tag), final.Status, c.Reopen(final).To.Tag).
				See(final, "the response").UnprovenIf(invite.Sends > 1)
		}
	}),
}}

// isLateSuccess reports whether a 2xx to INVITE follows a failure from what may be a
// proxy, which forwards every 2xx (RFC 3261 16.7).
func isLateSuccess(s *sip.Step) bool {
	first := s.Tx.Final
	if !first.IsFailure() {
		return false
	}
	return first.Status == 408 || passedOn(s) || s.Tx.Request.Has.Has(sipmsg.HeaderRoute) || s.RecordRouteCount > s.Tx.Request.RecordRouteCount
}

// relayedAfter reports whether a proxy passes on a response that reached it only after
// it had refused the request, so that the two cannot have swapped places.
func relayedAfter(s *sip.Step, final *sip.Record) bool {
	return s.Forwards != nil && final.IsFailure() && final == s.Exchange.Final && s.Forwards.After(final)
}

// reportAlteredFinal finds a response that has the code of the first, but is no
// retransmission of it.
func reportAlteredFinal(c *rules.DialogContext, first *sip.Record) {
	const text = "a second final response, %d, with another %s than the first; a retransmission must be identical"
	switch {
	case c.Step.Tx.Sends != 1 || !c.Step.SameHop(first) || c.Pasted:
	case c.Hash.ToTag != first.Hash.ToTag:
		c.Report(c.Value(sipmsg.HeaderTo), text, c.Status, "To tag").See(first, "the first final response").UnprovenIf(true)
	case c.Hash.Body != first.Hash.Body:
		c.Report(nil, text, c.Status, "body").See(first, "the first final response").UnprovenIf(true)
	}
}

var requireHeaders = rules.Headers(sipmsg.HeaderRequire, sipmsg.HeaderProxyRequire)

func checkRequireInAck(c *rules.DialogContext, id sipmsg.HeaderID) {
	s := c.Step
	if tx := s.Original; tx != nil && tx.Final != nil && tx.Final.IsFailure() {
		c.Report(c.Value(id), "the ACK of a %d must not have %s", tx.Final.Status, id).See(tx.Final, "the response")
		return
	}
	if s.Invite == nil || !s.FromOriginator() {
		return
	}
	invite := s.Invite.Exchange.Request
	if invite == nil || !invite.FromOriginator() || invite.CSeq != c.CSeq {
		return
	}
	asked := c.Reopen(invite)
	for tag, err := range c.SIP.Tokens(id) {
		// 100rel outside an INVITE has a rule of its own.
		if err == nil && !asked.SIP.HasToken(id, tag.String()) && !tag.EqualFold("100rel") {
			c.Report(tag.Text, "the ACK has %s in %s, which its INVITE did not", tag.Text, id).See(invite, "the INVITE")
			return
		}
	}
}
