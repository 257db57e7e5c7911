package reliable

import (
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/internal/header"
	"github.com/pocwire/pocwire/sipmsg"
)

var rseq = rules.Headers(sipmsg.HeaderRSeq)

var messageRules = []rules.Rule{{
	ID: "reliable/missing-rseq", Severity: rules.Error, Source: "RFC 3262 3",
	Why:    "A provisional response with Require: 100rel must number itself in RSeq, or no PRACK can name it.",
	Except: "A provisional response that requires only other extensions.",
	On:     rules.On{Messages: rules.Provisional, With: rules.Headers(sipmsg.HeaderRequire), Without: rseq},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if c.Require.Has(decode.Reliable) && header.Complete(c) {
			c.Report(reliableTag(c), "%s has Require: 100rel but no RSeq header; expected both in a reliable provisional response", c.Title())
		}
	}),
}, {
	ID: "reliable/rseq-without-require", Severity: rules.Error, Source: "RFC 3262 3",
	Why: "The caller goes by Require: 100rel to decide on a PRACK. With RSeq alone it sends none, and the response is repeated until the call fails.",
	On:  rules.On{Messages: rules.Provisional, With: rseq},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if !c.Require.Has(decode.Reliable) && c.Valid(sipmsg.HeaderRSeq) && header.Known(c, sipmsg.HeaderRequire) {
			c.Report(header.Name(c, sipmsg.HeaderRSeq), "%s has RSeq but no Require: 100rel; expected both in a reliable provisional response", c.Title())
		}
	}),
}, {
	ID: "reliable/trying-sent-reliably", Severity: rules.Warning, Tolerated: true, Source: "RFC 3262 3, 4",
	Why: "A 100 goes one hop and belongs to no dialog, so it can never be acknowledged with PRACK. The caller ignores the request for one.",
	On:  rules.On{Messages: rules.Trying, With: rules.Headers(sipmsg.HeaderRSeq, sipmsg.HeaderRequire)},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		span := header.Name(c, sipmsg.HeaderRSeq)
		if span == nil {
			span = reliableTag(c)
		}
		if span != nil {
			c.Report(span, "100 is marked as reliable by %s; expected RSeq and Require: 100rel only in 101 to 199", span)
		}
	}),
}, {
	ID: "reliable/rseq-too-large", Severity: rules.Warning, Source: "RFC 3262 3",
	Why: "The first RSeq of a transaction must be below 2^31, so that the later ones cannot wrap. A larger one is legal only if it was counted up to from just below that.",
	On:  rules.On{Messages: rules.Provisional, With: rseq},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if c.RSeq >= 1<<31 {
			c.Report(c.Value(sipmsg.HeaderRSeq), "RSeq is %d; expected a transaction to start from 1 to 2^31-1", c.RSeq)
		}
	}),
}, {
	ID: "reliable/prack-without-rack", Severity: rules.Error, Source: "RFC 3262 7.1, 7.2",
	Why:   "RAck says which provisional response a PRACK acknowledges. Without it the PRACK matches none.",
	On:    rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodPrack), Without: rules.Headers(sipmsg.HeaderRAck)},
	Check: rules.MessageCheck(header.Required(sipmsg.HeaderRAck, "with the RSeq and CSeq of the response that it acknowledges")),
}, {
	ID: "reliable/required-outside-invite", Severity: rules.Error, Source: "RFC 3262 4",
	Why:    "Only INVITE has reliable provisional responses, so no other request may require 100rel. A server without that extension answers 420. It is tolerated in a PRACK, whose receiver has it.",
	Except: "100rel in Supported; an ACK, which may repeat the Require of its INVITE; extension methods.",
	On: rules.On{Messages: rules.Requests, With: rules.Headers(sipmsg.HeaderRequire), Methods: rules.Methods(
		sipmsg.MethodBye, sipmsg.MethodInfo, sipmsg.MethodMessage, sipmsg.MethodNotify, sipmsg.MethodOptions, sipmsg.MethodPrack,
		sipmsg.MethodPublish, sipmsg.MethodRefer, sipmsg.MethodRegister, sipmsg.MethodSubscribe, sipmsg.MethodUpdate)},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if c.Require.Has(decode.Reliable) {
			c.Report(reliableTag(c), "%s has Require: 100rel; expected that only in an INVITE", c.Title()).ToleratedIf(c.Method == sipmsg.MethodPrack)
		}
	}),
}, {
	ID: "reliable/misplaced-header", Severity: rules.Warning, Source: "RFC 3262 7.1",
	Why: "RSeq belongs in a provisional response and RAck in a PRACK. Elsewhere they are ignored, and usually show that headers were copied from another message.",
	On:  rules.On{Messages: rules.SIP, With: rules.Headers(sipmsg.HeaderRSeq, sipmsg.HeaderRAck)},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if c.IsRequest() || c.Status >= 200 {
			header.Misplaced(c, sipmsg.HeaderRSeq, "a reliable provisional response")
		}
		if !c.IsRequest() || c.Method != sipmsg.MethodPrack {
			header.Misplaced(c, sipmsg.HeaderRAck, "a PRACK request")
		}
	}),
}}

func reliableTag(c *rules.MessageContext) sipmsg.Text {
	return header.Token(c, sipmsg.HeaderRequire, "100rel")
}
