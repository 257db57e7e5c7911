package session

import (
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/session"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

var onAnswers = rules.On{
	Messages: rules.Requests | rules.Provisional | rules.Success,
	Methods:  rules.Methods(sipmsg.MethodInvite, sipmsg.MethodNotify), Tracked: rules.FirstHop,
}

var answerRules = []rules.Rule{{
	ID: "session/confirmed-too-early", Severity: rules.Warning, Source: "RFC 4964 6.4, 6.4.2",
	Why:    "Confirmed, or a 200 without P-Answer-State, says that the invited user has accepted and can hear. A server that says so earlier lets the inviter talk to nobody; it should say Unconfirmed.",
	Except: unlinked + "; an invitation to several users; a capture that shows one direction.",
	On:     onAnswers, Profiles: rules.PoC, Absence: true, Check: rules.SessionCheck(confirmedTooEarly),
}, {
	ID: "session/answer-state-not-relayed", Severity: rules.Warning, Source: "RFC 4964 6.4.2",
	Why:    "A server passes on the Unconfirmed that it received. Without the header a 200 counts as confirmed, and an 18x does not let the inviter start.",
	Except: unlinked + "; a Confirmed that is left out, since a 200 means the same without it; an 18x after Unconfirmed was already relayed.",
	On:     onAnswers, Profiles: rules.PoC,
	Check: rules.SessionCheck(func(c *rules.SessionContext) {
		if onward := onwardOf(c); onward != nil && dropsUnconfirmed(c.Link, onward) {
			c.Report(statusLine(c.MessageContext), "%s has no P-Answer-State, but should relay the Unconfirmed that the server received", subject(c.MessageContext)).
				See(onward.Unconfirmed, "Unconfirmed here").UnprovenIf(true)
		}
	}),
}, {
	ID: "session/notify-contradicts-outcome", Severity: rules.Warning, Source: "RFC 3515 2.4.5",
	Why:      "The status in a NOTIFY's sipfrag tells the referrer how the INVITE went. With the wrong class, the user talks to someone who declined, or gives up on someone who is listening.",
	Except:   unlinked + "; another code of the same class; a challenge or redirection, which the server may follow up; an answer that crosses the server's CANCEL.",
	On:       rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodNotify), Part: decode.Sipfrag, Tracked: rules.FirstHop},
	Profiles: rules.PoC, Check: rules.SessionCheck(contradictsOutcome),
}}

// onwardOf returns the INVITE whose progress the message reports, if that is sure.
func onwardOf(c *rules.SessionContext) *session.Onward {
	if link := c.Link; link.Answers != nil && (c.Src.IsValid() || c.Dst.IsValid()) {
		return link.Answers.Onward
	}
	return nil
}

func isSuccess(status int) bool { return status >= 200 && status < 300 }

// refusal returns the response that made an INVITE fail for good, or nil.
func refusal(onward *session.Onward) *sip.Record {
	if !onward.Exchange.Failed() {
		return nil
	}
	switch r := onward.Exchange.Outcome; r.Status {
	case 401, 407, 415, 420, 421, 422, 491:
	default:
		if r.Status >= 400 {
			return r
		}
	}
	return nil
}

func dropsUnconfirmed(link *session.Step, onward *session.Onward) bool {
	received := onward.Unconfirmed
	if link.State != session.Unstated || received == nil || onward.Confirmed != nil {
		return false
	}
	if received.IsSuccess() {
		return isSuccess(link.Status)
	}
	return link.Status == int(received.Status) && !link.Answers.ToldUnconfirmed
}

func confirmedTooEarly(c *rules.SessionContext) {
	link, onward := c.Link, onwardOf(c)
	saysConfirmed := isSuccess(link.Status) && link.State <= session.Confirmed
	if !saysConfirmed || onward == nil || onward.Confirmed != nil {
		return
	}
	if dropsUnconfirmed(link, onward) {
		return // session/answer-state-not-relayed reports it
	}
	refused := refusal(onward)
	mayRetry := onward.Exchange.Failed() && refused == nil
	// A NOTIFY after a refusal is for session/notify-contradicts-outcome.
	contradicts := refused != nil && c.IsRequest()
	repliesUnseen := !onward.Responded && !c.Tracker.SeesReplies(onward.Exchange.Call, onward.Request)
	if mayRetry || contradicts || repliesUnseen {
		return
	}
	span, claim := statusLine(c.MessageContext), "counts as Confirmed, having no P-Answer-State"
	if link.State == session.Confirmed {
		span, claim = reported(c.MessageContext).Get(sipmsg.HeaderPAnswerState), "has P-Answer-State: Confirmed"
	}
	state := "has no 200 in the capture"
	if refused != nil {
		state = "was refused"
	} else if onward.Unconfirmed != nil {
		state = "is only Unconfirmed"
	}
	c.Report(span, "%s %s, but the INVITE that the server sent on %s", subject(c.MessageContext), claim, state).
		See(onward.Request, "sent on here").See(onward.Unconfirmed, "Unconfirmed here").See(refused, "refused here").
		UnlessOvertaken(func() bool { return onward.Confirmed != nil })
}

func contradictsOutcome(c *rules.SessionContext) {
	link, onward := c.Link, onwardOf(c)
	if onward == nil || link.Status < 200 {
		return
	}
	if outcome := contradicted(link, onward); outcome != nil {
		c.Report(statusLine(c.MessageContext), "the NOTIFY's sipfrag reports status %d, but the INVITE that the REFER caused got %d", link.Status, outcome.Status).
			See(outcome, "its outcome").UnprovenIf(true)
	}
}

// contradicted returns the INVITE's final response, if a final status belies it.
func contradicted(link *session.Step, onward *session.Onward) *sip.Record {
	if isSuccess(link.Status) {
		if link.State == session.Unconfirmed {
			return nil
		}
		return refusal(onward)
	}
	outcome := onward.Exchange.Outcome
	accepted := outcome != nil && outcome.IsSuccess() && onward.Unconfirmed == nil
	gaveUp := link.Status == 408 || link.Status == 487
	if accepted && !gaveUp {
		return outcome
	}
	return nil
}

// reported returns the response that the message is, or that its sipfrag holds.
func reported(c *rules.MessageContext) *sipmsg.Message {
	if c.IsRequest() {
		return &c.Find(decode.Sipfrag).Fragment.Message
	}
	return &c.SIP
}

func statusLine(c *rules.MessageContext) []byte { return reported(c).StartLine() }

func subject(c *rules.MessageContext) string {
	if c.IsRequest() {
		return "the NOTIFY's sipfrag"
	}
	return "the " + c.Title()
}
