package transaction

import (
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

var (
	firstRequest = rules.On{Messages: rules.Requests, Tracked: rules.FirstHop}
	credentials  = decode.Headers(sipmsg.HeaderAuthorization, sipmsg.HeaderProxyAuthorization)
	// mendable are the refusals after which a client retries with a changed request.
	mendable = []uint16{413, 415, 416, 420, 422}
)

var retryRules = []rules.Rule{{
	ID: "transaction/retry-cseq-not-rising", Severity: rules.Error, Source: "RFC 3261 8.1.3.5, 22.2; RFC 4028 7.3",
	Why:    "A request that is sent again with credentials has a higher CSeq. Otherwise the server may take it for a loop or an old request. After a 422 or another refusal that the client can mend, this is a SHOULD and so a warning.",
	Except: "A retransmission of the first attempt; a retry with a new Call-ID; the same request sent elsewhere after a redirection, timeout or 503.",
	On:     firstRequest,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		prior := s.Exchange.Retries
		if prior == nil || s.Dialog != nil || c.CSeq > prior.CSeq || c.Hash.FromTag != prior.Request.Hash.FromTag {
			return
		}
		authorized := prior.Challenged() && c.Has.Meets(credentials) && (c.CSeq == prior.CSeq || !prior.Request.Has.Meets(credentials))
		if authorized || slices.Contains(mendable, prior.Outcome.Status) {
			c.Report(c.Value(sipmsg.HeaderCSeq), "the %s that is retried after a %d has CSeq %d; expected %d", c.Title(), prior.Outcome.Status, c.CSeq, prior.CSeq+1).
				See(prior.Request, "the first attempt").UnprovenIf(!authorized || c.CSeq < prior.CSeq)
		}
	}),
}, {
	ID: "transaction/retry-without-credentials", Severity: rules.Warning, Source: "RFC 3261 22.2, 22.3",
	Why:    "A client that tries again after a 401 or 407 should answer the challenge. Without credentials it is only challenged again.",
	Except: "REGISTER and OPTIONS, which are sent again by the clock; hops past the sender's own, where a proxy has consumed the credentials.",
	On:     firstRequest,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		prior := c.Step.Exchange.Retries
		if prior != nil && prior.Challenged() && !c.Has.Meets(credentials) && c.Step.FromOriginator() && c.CSeq > prior.CSeq &&
			c.Method != sipmsg.MethodRegister && c.Method != sipmsg.MethodOptions {
			c.Report(nil, "the %s is retried after a %d without credentials; expected Authorization or Proxy-Authorization", c.Title(), prior.Outcome.Status).
				See(prior.Outcome, "the challenge")
		}
	}),
}, {
	ID: "transaction/register-cseq-not-rising", Severity: rules.Error, Source: "RFC 3261 10.2, 10.3",
	Why:    "Each REGISTER with one Call-ID has a higher CSeq than the last. A registrar refuses to update a binding with any other.",
	Except: "The same REGISTER sent to another address after a timeout or failure.",
	On:     rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodRegister), Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		prior := c.Step.Call.Opening
		if prior == nil || prior.Method != sipmsg.MethodRegister || prior.Success == nil || c.CSeq > prior.CSeq {
			return
		}
		if r := prior.Request; r.Hash.Originator == c.Hash.Originator && r.Hash.ToURI == c.Hash.ToURI && r.SameHop(c.Step.Record) {
			c.Report(c.Value(sipmsg.HeaderCSeq), "REGISTER has CSeq %d after %d with the same Call-ID; it must be higher", c.CSeq, prior.CSeq).
				See(r, "the earlier REGISTER").UnprovenIf(c.CSeq < prior.CSeq)
		}
	}),
}, {
	ID: "transaction/retry-with-to-tag", Severity: rules.Error, Source: "RFC 3261 8.1.1.2, 12.1",
	Why: "A failure creates no dialog, so the request that follows it is again outside one and has no To tag. With the failure's tag it looks like a request in an unknown dialog, and gets a 481.",
	On:  rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodInvite, sipmsg.MethodSubscribe, sipmsg.MethodRefer), Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		prior := c.Step.Call.Opening
		if c.Hash.ToTag != 0 && prior != nil && prior.Method == c.Method && prior.Failed() && prior.Outcome.Hash.ToTag == c.Hash.ToTag {
			// A retry that succeeded with the same tag, unseen, would skip a number.
			c.Report(c.To.Tag, "the new %s has the To tag of the %d, which created no dialog; it must have none", c.Title(), prior.Outcome.Status).
				See(prior.Outcome, "the failure").UnprovenIf(c.CSeq > prior.CSeq+1)
		}
	}),
}}
