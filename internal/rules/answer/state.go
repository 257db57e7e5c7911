package answer

import (
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

var (
	toInvite    = rules.Methods(sipmsg.MethodInvite)
	modeHeaders = rules.Headers(sipmsg.HeaderAnswerMode, sipmsg.HeaderPrivAnswerMode)
)

var stateRules = []rules.Rule{{
	ID: "answer/required-mode-ignored", Severity: rules.Error, Source: "RFC 5373 4.5.1",
	Why:    "An INVITE that requires an answer mode is either accepted in that mode or refused.",
	Except: "A request without require; a 200 that does not say how it was answered. The mode is never inferred from timing.",
	On:     rules.On{Messages: rules.Success, Methods: toInvite, With: modeHeaders, Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		// A proxy may change the mode that is asked for, so only the last hop proves it.
		tx := c.Step.Tx
		if tx.Request == nil || tx.Forwarded {
			return
		}
		invite := c.Reopen(tx.Request)
		for _, id := range modeHeaders {
			var asked, used sipmsg.AnswerMode
			if invite.SIP.Decode(id, &asked) != nil || c.SIP.Decode(id, &used) != nil || !asked.Require {
				continue
			}
			if asked.IsAuto() && used.IsManual() || asked.IsManual() && used.IsAuto() {
				c.Report(used.Mode, "the INVITE requires %s: %s, but was accepted in the mode %s", id, asked.Mode, used.Mode).See(tx.Request, "the INVITE")
			}
		}
	}),
}, {
	ID: "answer/state-beside-offer", Severity: rules.Warning, Source: "RFC 4964 6.4",
	Why:    "P-Answer-State qualifies an answer. A response that makes the offer has nothing to confirm, and the caller cannot yet send media.",
	Except: "A response with an answer, or without SDP.",
	On:     rules.On{Messages: rules.Provisional | rules.Success, Methods: toInvite, With: rules.Headers(sipmsg.HeaderPAnswerState), Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if s := c.Step; s.Role == sip.Offers && c.HasSDP() {
			c.Report(c.Value(sipmsg.HeaderPAnswerState), "P-Answer-State stands beside an SDP offer; it belongs with an answer").See(s.Exchange.Request, "the INVITE had no offer")
		}
	}),
}, {
	ID: "answer/confirmation-not-marked", Severity: rules.Note, Source: "RFC 4964 6.4.2",
	Why: "After an Unconfirmed response, the 200 that confirms the session should say Confirmed. Without the header it counts as confirmed all the same, and one PoC call flow leaves it out.",
	On:  rules.On{Messages: rules.Success, Methods: toInvite, Without: rules.Headers(sipmsg.HeaderPAnswerState), Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		i := c.Step.Invite
		if i == nil || i.Stated == nil {
			return
		}
		if state, err := c.Reopen(i.Stated).SIP.AnswerState(); err == nil && state.IsUnconfirmed() {
			c.Report(nil, "the %d follows an Unconfirmed %d, and so should have P-Answer-State: Confirmed", c.Status, i.Stated.Status).See(i.Stated, "unconfirmed here")
		}
	}),
}}
