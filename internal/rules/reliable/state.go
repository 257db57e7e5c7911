package reliable

import (
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// overtaken is how soon a final response makes a PRACK pointless.
const overtaken = time.Second

var (
	invite           = rules.Methods(sipmsg.MethodInvite)
	eachProvisional  = rules.On{Messages: rules.Provisional, Methods: invite, Tracked: rules.EachHop}
	firstProvisional = rules.On{Messages: rules.Provisional, Methods: invite, With: rules.Headers(sipmsg.HeaderRSeq), Tracked: rules.FirstHop}
)

var stateRules = []rules.Rule{{
	ID: "reliable/not-offered", Severity: rules.Error, Source: "RFC 3262 3",
	Why: "A provisional response is sent reliably only if the INVITE listed 100rel. A caller without it sends no PRACK, and the call stalls.",
	On:  eachProvisional,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		request := c.Step.Tx.Request
		if c.Require.Has(decode.Reliable) && request != nil && !request.Allows(decode.Reliable) && !request.Broken.Has(sipmsg.HeaderSupported) {
			c.Report(c.Value(sipmsg.HeaderRequire), "the %d requires 100rel, which the INVITE has in neither Supported nor Require", c.Status).See(request, "the INVITE")
		}
	}),
}, {
	ID: "reliable/required-but-unreliable", Severity: rules.Warning, Tolerated: true, Source: "RFC 3262 3",
	Why:    "When the INVITE requires 100rel, every 101 to 199 is sent reliably, or else the INVITE is refused with 420. The caller still accepts an unreliable one, if it arrives.",
	Except: "100rel in Supported alone; a 181 or 199, which a proxy may send.",
	On:     eachProvisional,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if request := c.Step.Tx.Request; request != nil && request.Require.Has(decode.Reliable) && !c.IsReliable() && c.Status != 181 && c.Status != 199 {
			c.Report(nil, "the INVITE requires 100rel, but the %d has neither Require: 100rel nor RSeq", c.Status).See(request, "the INVITE")
		}
	}),
}, {
	ID: "reliable/rseq-out-of-order", Severity: rules.Error, Source: "RFC 3262 3, 4",
	Why:    "Each reliable response to one INVITE has the RSeq of the last plus one. The caller discards any other without a PRACK.",
	Except: "Retransmissions; another fork; another INVITE.",
	On:     eachProvisional,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		i := c.Step.Invite
		if i == nil || i.Reliable == nil || c.RSeq == 0 || i.Reliable.RSeq == 0 || c.RSeq == i.Reliable.RSeq+1 {
			return
		}
		// With the code and RSeq of the last, only another body on its hop shows a new response.
		if last := i.Reliable; !c.Step.First && (c.RSeq != last.RSeq || c.Hash.TopVia != last.Hash.TopVia || !c.Step.SameHop(last) || c.Hash.Body == last.Hash.Body || c.Pasted) {
			return
		}
		c.Report(c.Value(sipmsg.HeaderRSeq), "RSeq is %d after %d; expected %d", c.RSeq, i.Reliable.RSeq, i.Reliable.RSeq+1).
			See(i.Reliable, "the previous reliable response").UnprovenIf(c.RSeq != i.Reliable.RSeq)
	}),
}, {
	ID: "reliable/sent-before-prack", Severity: rules.Warning, Source: "RFC 3262 3", Absence: true,
	Why:    "The second reliable response waits for the PRACK of the first, so that the caller gets them in order.",
	Except: "A PRACK that may bypass the capture; the third and later ones, for which waiting is only recommended.",
	On:     firstProvisional,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if i := c.Step.Invite; lacksPrack(c.Step) && c.RSeq == i.Reliable.RSeq+1 && i.Reliable.RSeq == i.FirstRSeq {
			c.Report(nil, "a second reliable response before the PRACK of RSeq %d", i.Reliable.RSeq).See(i.Reliable, "not yet acknowledged")
		}
	}),
}, {
	ID: "reliable/success-before-prack", Severity: rules.Warning, Source: "RFC 3262 3, 5", Absence: true,
	Why:    "A 2xx waits until each reliable response with SDP has its PRACK. Otherwise the caller may get the 2xx without ever having the answer.",
	Except: "A reliable response without SDP; a failure; a PRACK that may bypass the capture.",
	On:     rules.On{Messages: rules.Success, Methods: invite, Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if i := c.Step.Invite; lacksPrack(c.Step) && i.Reliable.HasSDP() {
			c.Report(nil, "the %d is sent before the PRACK of the reliable %d with SDP", c.Status, i.Reliable.Status).See(i.Reliable, "not yet acknowledged")
		}
	}),
}, {
	ID: "reliable/prack-missing", Severity: rules.Warning, Source: "RFC 3262 4", Absence: true,
	Why:    "Each reliable provisional response gets a PRACK. The callee repeats it for 32 seconds and then fails the call. Where the capture ends sooner, 3 seconds of copies show that it is missing.",
	Except: "A final response that followed at once; a PRACK that may bypass the capture.",
	On:     rules.On{Expiry: sip.ProvisionalUnacknowledged},
	Check: rules.ExpiryCheck(func(c *rules.ExpiryContext) {
		s := c.Step
		final := s.Exchange.Final
		if final != nil && (final.At-s.At < overtaken || final.IsSuccess() && s.HasSDP() && final.Hash.ToTag == s.Hash.ToTag) {
			return
		}
		if !lacksPrack(s) || !s.Exchange.Request.Allows(decode.Reliable) {
			return
		}
		if fork := acknowledgedFork(s); fork != nil {
			c.Report(nil, "the reliable %d with RSeq %d got no PRACK, though that of another fork did; each fork has its own RSeq numbers", s.Status, s.RSeq).
				See(fork.Prack, "the other fork's PRACK")
		} else if repeated := s.Exchange.RepeatedFor(s.Record); c.Tracker.Now-s.At < sip.Timeout && repeated > 0 {
			c.Report(nil, "the reliable %d with RSeq %d got no PRACK, though it was repeated for %.0f s", s.Status, s.RSeq, repeated.Seconds())
		} else {
			c.Report(nil, "the reliable %d with RSeq %d got no PRACK within 32 s", s.Status, s.RSeq)
		}
	}),
}, {
	ID: "reliable/rack-matches-nothing", Severity: rules.Error, Source: "RFC 3262 3, 7.2",
	Why:    "RAck names the RSeq, CSeq number and method of the response that it acknowledges. A PRACK that matches none gets a 481, and the response is repeated until the call fails.",
	Except: "A capture that lacks the reliable response; a retransmitted PRACK; a new PRACK after the first was refused.",
	On:     rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodPrack), Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		i := c.Step.Invite
		if i == nil || !c.Valid(sipmsg.HeaderRAck) {
			return
		}
		if i.Reliable == nil && i.Provisional != nil && i.Exchange.Request != nil {
			c.Report(c.Value(sipmsg.HeaderRAck), "RAck %s matches no reliable response: the %d has neither Require: 100rel nor RSeq", c.Value(sipmsg.HeaderRAck), i.Provisional.Status).
				See(i.Provisional, "not sent reliably").UnprovenIf(true)
		}
		if i.Reliable == nil || i.Reliable.RSeq == 0 {
			return
		}
		rack, last := c.RAck, i.Reliable
		sameRequest := rack.CSeq.Number == last.CSeq && rack.CSeq.Method == sipmsg.MethodInvite
		if !sameRequest || rack.RSeq < i.FirstRSeq || rack.RSeq > last.RSeq {
			c.Report(c.Value(sipmsg.HeaderRAck), "RAck %s matches no reliable response; expected %d %d INVITE", c.Value(sipmsg.HeaderRAck), last.RSeq, last.CSeq).
				See(last, "the reliable response").UnprovenIf(rack.CSeq.Method == sipmsg.MethodInvite && (sameRequest || i.Exchange != c.Step.Dialog.Initial))
		} else if acknowledgesAgain(c) {
			c.Report(c.Value(sipmsg.HeaderRAck), "RAck %s matches no unacknowledged response: an earlier PRACK for it was accepted", c.Value(sipmsg.HeaderRAck)).
				See(i.Prack, "acknowledged here").UnprovenIf(true)
		}
	}),
}}

// lacksPrack reports whether a well-formed reliable response is without a PRACK
// that the capture would have shown.
func lacksPrack(s *sip.Step) bool {
	i := s.Invite
	return i != nil && i.Reliable != nil && i.Prack == nil && i.Reliable.RSeq != 0 && i.Reliable.Require.Has(decode.Reliable) &&
		i.Exchange.Request != nil && s.Dialog.InPath()
}

// acknowledgesAgain reports whether a new PRACK has the RAck of one that succeeded.
func acknowledgesAgain(c *rules.DialogContext) bool {
	earlier, last := c.Step.Invite.Prack, c.Step.Sender.Latest
	return earlier != nil && last != nil && last.Request == earlier && last.Success != nil && c.CSeq > earlier.CSeq &&
		c.Reopen(earlier).RAck.RSeq == c.RAck.RSeq
}

// acknowledgedFork returns another fork of the INVITE that did get a PRACK.
func acknowledgedFork(s *sip.Step) *sip.Invite {
	for _, d := range s.Call.Dialogs {
		for _, i := range d.Caller.Invites {
			if i.Exchange == s.Exchange && i.Prack != nil {
				return i
			}
		}
	}
	return nil
}
