package dialog

import (
	"time"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// crossing is how long requests of the two sides may pass each other.
const crossing = time.Second

var firstBye = rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodBye), Tracked: rules.FirstHop}

var orderRules = []rules.Rule{{
	ID: "dialog/cseq-not-rising", Severity: rules.Error, Source: "RFC 3261 12.2.1.1, 12.2.2",
	Why:     "Each new request of one side has a higher CSeq than its last. The peer answers a lower one with 500, and may take an equal one for a request that it has already had. Each direction counts alone.",
	Except:  "ACK and CANCEL; retransmissions; the same request sent to another address after a timeout or a 503.",
	Effects: []string{"dialog/bye-refused"},
	On:      firstRequest,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		last := previousRequest(s)
		if last == nil || c.CSeq > last.CSeq || c.CSeq == last.CSeq && c.Method == last.Method && isFailover(s) {
			return
		}
		// A lower number may be the retransmission of a request that the capture lost.
		initial := s.Dialog.Initial
		proven := c.CSeq == last.CSeq || s.At-last.At > sip.Timeout || initial != nil && s.Sender == &s.Dialog.Caller && c.CSeq <= initial.CSeq
		c.Report(c.Value(sipmsg.HeaderCSeq), "CSeq %d is not above %d, that of this side's earlier %s in the dialog", c.CSeq, last.CSeq, last.Title()).
			See(last, "the earlier request").UnprovenIf(!proven)
	}),
}, {
	ID: "dialog/cseq-gap", Severity: rules.Note, Source: "RFC 3261 12.2.1.1, 12.2.2", Absence: true,
	Why:    "A user agent raises CSeq by exactly one. A receiver accepts a gap, but it means that a request was lost or skipped.",
	Except: "Hops past the sender's own, since a proxy may have challenged the missing request.",
	On:     firstRequest,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		if last := previousRequest(s); last != nil && c.CSeq > last.CSeq+1 && s.FromOriginator() && len(s.Call.Dialogs) == 1 {
			c.Report(c.Value(sipmsg.HeaderCSeq), "CSeq goes from %d to %d; expected %d", last.CSeq, c.CSeq, last.CSeq+1).See(last, "the earlier request")
		}
	}),
}, {
	ID: "dialog/overlapping-invite", Severity: rules.Warning, Source: "RFC 3261 14.1", Absence: true,
	Why:     "No new INVITE starts in a dialog while one is in progress in either direction. The peer refuses it with 500 or 491. The same goes for a second INVITE without a To tag while the first is ringing.",
	Except:  "Two INVITEs that crossed; an INVITE to another Request-URI, as in overlap dialling; a retry after a final response or a timeout.",
	Effects: []string{"dialog/ack-missing"},
	On:      rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodInvite), Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		if s.Dialog == nil {
			if first := ringingInvite(s); first != nil && c.Tracker.SeesReplies(s.Call, s.Record) {
				c.Report(nil, "a new INVITE while the one with CSeq %d is still ringing; expected a CANCEL and its final response first", first.CSeq).
					See(first, "still in progress").CoveringCSeq(first)
			}
			return
		}
		for _, side := range [...]*sip.Side{s.Sender, s.Peer} {
			open := side.OpenInvite(s.Invite)
			if open == nil || open.Exchange.Request == nil || !c.Tracker.SeesReplies(s.Call, s.Record) {
				continue
			}
			age := s.At - open.Exchange.Request.At
			if age < sip.Timeout && side == s.Sender && c.CSeq > open.Exchange.CSeq || side == s.Peer && open.Provisional != nil && age > crossing {
				c.Report(nil, "a new INVITE while the one with CSeq %d has no final response yet", open.Exchange.CSeq).
					See(open.Exchange.Request, "still in progress").CoveringCSeq(open.Exchange.Request)
				return
			}
		}
	}),
}, {
	ID: "dialog/callee-bye-too-early", Severity: rules.Warning, Source: "RFC 3261 15", Absence: true,
	Why:    "The callee sends BYE only after its 2xx was acknowledged or has timed out. Before it answers, it refuses the INVITE instead.",
	Except: "The caller's BYE; an ACK that may have bypassed the capture.",
	On:     firstBye,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		d := s.Dialog
		if d == nil || d.Initial == nil || d.Initial.Method != sipmsg.MethodInvite || s.Sender != &d.Callee || d.Over() || d.Acknowledged {
			return
		}
		switch {
		case d.Confirmed == nil:
			c.Report(nil, "the callee sends BYE in an early dialog; it must answer the INVITE with a failure instead").See(d.Initial.Request, "the INVITE")
		case d.InPath() && s.At-d.Confirmed.At < sip.Timeout-2*crossing:
			c.Report(nil, "the callee sends BYE before the ACK of its %d", d.Confirmed.Status).See(d.Confirmed, "not yet acknowledged")
		}
	}),
}, {
	ID: "dialog/request-after-bye", Severity: rules.Warning, Source: "RFC 3261 15, 15.1.1",
	Why:    "BYE ends the session and its dialog. No clause forbids a later request, but it has nothing to act on, and gets a 481.",
	Except: "Requests that crossed the BYE; a BYE repeated after a challenge; a late ACK or PRACK; a subscription that outlives the call, and what is sent while it lasts.",
	On:     firstRequest,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		d := s.Dialog
		// An unanswered BYE may have been challenged, unseen, and so be sent again.
		if d == nil || d.Bye == nil || d.ByeAnswered == nil && c.Method == sipmsg.MethodBye || !needsSession(c) {
			return
		}
		own, answered := c.Hash.FromTag == d.Bye.Hash.FromTag, d.ByeAnswered != nil
		if own && c.CSeq > d.Bye.CSeq || !own && answered && s.At-d.ByeAnswered.At > crossing {
			c.Report(nil, "%s in a dialog that BYE has already ended", c.Title()).See(d.Bye, "ended here").UnprovenIf(!own || !answered)
		}
	}),
}, {
	ID: "dialog/request-after-failure", Severity: rules.Warning, Source: "RFC 3261 12.3, 15",
	Why:    "A failure response to the INVITE ends all its early dialogs. There is no session left to change or to end with BYE.",
	Except: "Requests that crossed the failure.",
	On:     rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodBye, sipmsg.MethodUpdate, sipmsg.MethodInfo), Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		d := s.Dialog
		if d == nil || d.Initial == nil || d.Initial != s.Call.Opening || d.Confirmed != nil || !d.Initial.Failed() {
			return
		}
		// Beyond the caller's own hop, the failure may be that of another fork.
		if failure := d.Initial.Outcome; s.At-failure.At > crossing && (failure.FromOriginator() || failure.Hash.ToTag == d.Callee.Tag) {
			c.Report(nil, "%s in an early dialog that the %d to its INVITE has already ended", c.Title(), failure.Status).See(failure, "ended here")
		}
	}),
}}

// previousRequest returns the request whose CSeq this one must exceed.
func previousRequest(s *sip.Step) *sip.Record {
	if s.Dialog == nil || s.Method == sipmsg.MethodAck {
		return nil
	}
	// Another originator is the other leg of an agent that keeps the dialog's ID.
	if last := s.Sender.Sequenced; last != nil && last.Hash.Originator == s.Hash.Originator {
		return last
	}
	return nil
}

// isFailover reports whether the side's last request may be being tried on
// another server, which keeps its CSeq.
func isFailover(s *sip.Step) bool {
	last := s.Sender.Latest
	return last.Outcome == nil || last.Outcome.Status == 503 || last.Outcome.Status == 408
}

func needsSession(c *rules.DialogContext) bool {
	switch c.Method {
	case sipmsg.MethodInvite, sipmsg.MethodUpdate, sipmsg.MethodInfo, sipmsg.MethodBye:
		return true
	case sipmsg.MethodRefer, sipmsg.MethodMessage, sipmsg.MethodOptions:
		// These belong to the dialog, which a subscription keeps alive.
		for _, sub := range c.Step.Call.Subscriptions {
			if sub != c.Step.Subscription && !sub.Over() {
				return false
			}
		}
		// A dialog that is recalled long after its BYE was also seen from its start.
		d := c.Step.Dialog
		return d.Initial != nil || d.Created.At-d.Bye.At >= sip.Timeout
	}
	return false
}

// ringingInvite returns the INVITE that an initial one repeats with a higher CSeq, if
// that has an early dialog and no final response.
func ringingInvite(s *sip.Step) *sip.Record {
	e := s.Call.Opening
	if e == nil || e.Method != sipmsg.MethodInvite || e.Dialog == nil || e.Final != nil || s.Hash.ToTag != 0 || s.CSeq <= e.CSeq {
		return nil
	}
	if r := e.Request; r.Hash.FromTag == s.Hash.FromTag && r.Hash.RequestURI == s.Hash.RequestURI && r.SameHop(s.Record) {
		return r
	}
	return nil
}
