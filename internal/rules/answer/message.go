package answer

import (
	"github.com/pocwire/pocwire/internal/base/spelling"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/internal/header"
	"github.com/pocwire/pocwire/sipmsg"
)

var (
	withMode = rules.On{Messages: rules.SIP, With: modeHeaders}
	// A NOTIFY is included for its sipfrag.
	mayHaveState = rules.On{Messages: rules.SIP, Methods: rules.Methods(sipmsg.MethodInvite, sipmsg.MethodNotify),
		With: rules.Headers(sipmsg.HeaderPAnswerState, sipmsg.HeaderSubscriptionState, sipmsg.HeaderEvent)}
)

var messageRules = []rules.Rule{{
	ID: "answer/unknown-mode", Severity: rules.Note, Source: "RFC 5373 2",
	Why:    "The answer modes are Manual and Auto. Another token is legal but ignored.",
	Except: "Any letter case; a near miss, for which answer/misspelt-value speaks.",
	On:     withMode,
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		for _, id := range modeHeaders {
			var mode sipmsg.AnswerMode
			if c.Valid(id) && c.SIP.Decode(id, &mode) == nil && !mode.IsAuto() && !mode.IsManual() && meantMode(mode.Mode) == "" {
				c.Report(mode.Mode, "%s is %q, which a receiver ignores; expected Manual or Auto", id, mode.Mode)
			}
		}
	}),
}, {
	ID: "answer/misplaced-mode", Severity: rules.Warning, Source: "RFC 5373 3, 4.3.3",
	Why:    "Answer-Mode and Priv-Answer-Mode have a meaning only in an initial INVITE and its 200. Anywhere else they are ignored.",
	Except: "A REFER, and a re-INVITE of PoC, since these start a call in a Pre-established Session; the header escaped inside a Refer-To URI.",
	On:     withMode,
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		invite := c.Method == sipmsg.MethodInvite
		if invite && c.IsSuccess() || c.IsRequest() && (c.Method == sipmsg.MethodRefer || invite && (c.Profiles.Meets(rules.PoC) || len(c.To.Tag) == 0)) {
			return
		}
		for _, id := range modeHeaders {
			header.Misplaced(c, id, "an initial INVITE and its 200")
		}
	}),
}, {
	ID: "answer/misplaced-state", Severity: rules.Warning, Source: "RFC 4964 6.4, 7.2",
	Why:    "P-Answer-State qualifies an 18x or 2xx to INVITE. A NOTIFY carries it inside the sipfrag, not among its own headers, where the referrer does not look.",
	Except: "The header inside a sipfrag.",
	On:     rules.On{Messages: rules.SIP, With: rules.Headers(sipmsg.HeaderPAnswerState)},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if c.Method != sipmsg.MethodInvite || c.Status/10 != 18 && !c.IsSuccess() {
			header.Misplaced(c, sipmsg.HeaderPAnswerState, "an 18x or 2xx to INVITE, or inside the sipfrag of one")
		}
	}),
}, {
	ID: "answer/confirmed-in-provisional", Severity: rules.Warning, Source: "RFC 4964 6.4, 6.4.2",
	Why:    "Confirmed says that the callee has accepted, which only a 200 can say. In an 18x, sent as such or in a sipfrag, it is invalid. The MUST is on the receiver, which does not believe it.",
	Except: "Unconfirmed, in an 18x or a 200.",
	On:     mayHaveState,
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if state, status := statedAnswer(c); status/10 == 18 && state.IsConfirmed() {
			c.Report(state.State, "P-Answer-State is Confirmed in a provisional %d; expected Unconfirmed, or Confirmed only in a 200", status)
		}
	}),
}, {
	ID: "answer/unknown-state", Severity: rules.Note, Source: "RFC 4964 6.4, 7.1",
	Why:    "The answer states are Confirmed and Unconfirmed. Another token is legal, but tells a receiver nothing.",
	Except: "Any letter case; a near miss, for which answer/misspelt-value speaks.",
	On:     mayHaveState,
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		if state, status := statedAnswer(c); status != 0 && !state.IsConfirmed() && !state.IsUnconfirmed() && meantState(state.State) == "" {
			c.Report(state.State, "P-Answer-State is %q; expected Confirmed or Unconfirmed", state.State)
		}
	}),
}, {
	ID: "answer/misspelt-value", Severity: rules.Warning, Source: "RFC 4964 7.1; RFC 5373 2",
	Why:    "A near miss of an answer mode or state parses as an extension, which the receiver ignores. Automatic belongs to P-Alerting-Mode; Answer-Mode says Auto.",
	Except: "Any letter case, and tokens that resemble no known one.",
	On: rules.On{Messages: rules.SIP, With: rules.Headers(
		sipmsg.HeaderAnswerMode, sipmsg.HeaderPrivAnswerMode, sipmsg.HeaderPAnswerState, sipmsg.HeaderSubscriptionState)},
	Check: rules.MessageCheck(func(c *rules.MessageContext) {
		const text = "%s is %q, which a receiver ignores; did you mean %s?"
		for _, id := range modeHeaders {
			var mode sipmsg.AnswerMode
			if c.Valid(id) && c.SIP.Decode(id, &mode) == nil && meantMode(mode.Mode) != "" {
				c.Report(mode.Mode, text, id, mode.Mode, meantMode(mode.Mode))
			}
		}
		if state, status := statedAnswer(c); status != 0 && meantState(state.State) != "" {
			c.Report(state.State, text, sipmsg.HeaderPAnswerState, state.State, meantState(state.State))
		}
	}),
}}

func meantMode(mode sipmsg.Text) string {
	if mode.EqualFold("Automatic") {
		return "Auto"
	}
	return spelling.Meant(mode, "Manual", "Auto")
}

func meantState(state sipmsg.Text) string { return spelling.Meant(state, "Confirmed", "Unconfirmed") }

// statedAnswer returns the P-Answer-State of a response, or of the sipfrag in a
// request, and the status that it qualifies. That is 0 if there is none.
func statedAnswer(c *rules.MessageContext) (state sipmsg.AnswerState, status int) {
	m := &c.SIP
	if c.IsRequest() {
		part := c.Find(decode.Sipfrag)
		if part == nil {
			return state, 0
		}
		m = &part.Fragment.Message
	}
	if h := m.Find(sipmsg.HeaderPAnswerState); h == nil || h.Decode(&state) != nil {
		return state, 0
	}
	return state, m.StatusCode
}
