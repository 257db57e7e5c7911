package transaction

import (
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

var retryRules = []rules.Rule{{
	ID: "transaction/retry-keeps-cseq", Severity: rules.Error, Source: "RFC 3261 22.2",
	Why:    "A request that is sent again with credentials has a higher CSeq. Otherwise the server may take it for a loop or an old request.",
	Except: "A retransmission of the first attempt; a retry with a new Call-ID.",
	On: rules.On{
		Messages: rules.Requests, With: rules.Headers(sipmsg.HeaderAuthorization, sipmsg.HeaderProxyAuthorization), Tracked: rules.FirstHop,
	},
	Check: func(c *rules.Context) {
		s := c.Step
		if prior := s.Exchange.Retries; prior != nil && s.Dialog == nil && c.CSeq == prior.CSeq && prior.Challenged() && c.Hash.FromTag == prior.Request.Hash.FromTag {
			c.Report(c.Value(sipmsg.HeaderCSeq), "the %s that answers a %d keeps CSeq %d; it must be %d", c.Title(), prior.Outcome.Status, c.CSeq, c.CSeq+1).
				See(prior.Request, "the first attempt")
		}
	},
}, {
	ID: "transaction/register-cseq-not-rising", Severity: rules.Error, Source: "RFC 3261 10.2, 10.3",
	Why:    "Each REGISTER with one Call-ID has a higher CSeq than the last. A registrar refuses to update a binding with any other.",
	Except: "The same REGISTER sent to another address after a timeout or failure.",
	On:     rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodRegister), Tracked: rules.FirstHop},
	Check: func(c *rules.Context) {
		prior := c.Step.Call.Opening
		if prior == nil || prior.Method != sipmsg.MethodRegister || prior.Success == nil || c.CSeq > prior.CSeq {
			return
		}
		if r := prior.Request; r.Hash.Originator == c.Hash.Originator && r.Hash.ToURI == c.Hash.ToURI && r.SameHop(c.Step.Record) {
			c.Report(c.Value(sipmsg.HeaderCSeq), "REGISTER has CSeq %d after %d with the same Call-ID; it must be higher", c.CSeq, prior.CSeq).
				See(r, "the earlier REGISTER").UnprovenIf(c.CSeq < prior.CSeq)
		}
	},
}, {
	ID: "transaction/retry-with-to-tag", Severity: rules.Error, Source: "RFC 3261 8.1.1.2, 12.1",
	Why: "A failure creates no dialog, so the request that follows it is again outside one and has no To tag. With the failure's tag it looks like a request in an unknown dialog, and gets a 481.",
	On:  rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodInvite, sipmsg.MethodSubscribe, sipmsg.MethodRefer), Tracked: rules.FirstHop},
	Check: func(c *rules.Context) {
		prior := c.Step.Call.Opening
		if c.Hash.ToTag != 0 && prior != nil && prior.Method == c.Method && prior.Failed() && prior.Outcome.Hash.ToTag == c.Hash.ToTag {
			// A retry that succeeded with the same tag, unseen, would skip a number.
			c.Report(c.To.Tag, "the new %s has the To tag of the %d, which created no dialog; it must have none", c.Title(), prior.Outcome.Status).
				See(prior.Outcome, "the failure").UnprovenIf(c.CSeq > prior.CSeq+1)
		}
	},
}}
