package dialog

import (
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

const created = "the dialog was created here"

var firstRequest = rules.On{Messages: rules.Requests, Tracked: rules.FirstHop}

var identityRules = []rules.Rule{{
	ID: "dialog/wrong-tags", Severity: rules.Warning, Source: "RFC 3261 12.2.1.1", Absence: true,
	Why:    "A request in a dialog has the sender's own tag in From and the peer's in To. With any other it matches no dialog, and gets a 481.",
	Except: "A capture that starts in the middle of the call; another fork of the INVITE or SUBSCRIBE that the capture shows.",
	On:     firstRequest,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		if s.Stray == 0 || !c.Valid(sipmsg.HeaderFrom) || !c.Valid(sipmsg.HeaderTo) || c.Hash.FromTag == 0 || s.Exchange.Retries != nil {
			return
		}
		const text = "the %s tag of the %s is %s, which is not that of any dialog of this call"
		switch {
		case s.Stray == sip.SwappedTags:
			c.Report(c.From.Tag, "the From and To tags of the %s are swapped: From must have the sender's own tag", c.Title()).See(s.Meant.Created, created)
		case s.Stray == sip.WrongFromTag:
			c.Report(c.From.Tag, text, "From", c.Title(), c.From.Tag).See(s.Meant.Created, created)
		case s.Stray != sip.WrongToTag:
		case c.Hash.ToTag == 0:
			c.Report(c.Value(sipmsg.HeaderTo), "the %s has no To tag; expected that of the 2xx", c.Title()).See(s.Meant.Created, created)
		default:
			c.Report(c.To.Tag, text, "To", c.Title(), c.To.Tag).See(s.Meant.Created, created)
		}
	}),
}, {
	ID: "dialog/wrong-call-id", Severity: rules.Warning, Source: "RFC 3261 12.2.1.1", Absence: true,
	Why:    "A request in a dialog has the dialog's Call-ID, byte for byte. With any other it matches no dialog, and gets a 481.",
	Except: "The other leg of an agent that keeps the tags; a capture that lacks the start of the dialog.",
	On:     firstRequest,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if s := c.Step; s.Stray == sip.WrongCallID {
			found, expected := rules.Contrast(c.CallID, []byte(s.Meant.Call.ID))
			c.Report(c.CallID, "the %s has the tags and target of a dialog, but the Call-ID %s instead of %s", c.Title(), found, expected).
				See(s.Meant.Created, created)
		}
	}),
}, {
	ID: "dialog/initial-invite-with-to-tag", Severity: rules.Warning, Source: "RFC 3261 8.1.1.2", Absence: true,
	Why:    "The INVITE that starts a call has no To tag, since the callee chooses it. With one it looks like a re-INVITE in an unknown dialog, which most servers answer with 481.",
	Except: "A re-INVITE in a capture that starts in the middle of the call, which is addressed to the peer's Contact and not to its public address.",
	On:     rules.On{Messages: rules.Provisional | rules.Success, Methods: rules.Methods(sipmsg.MethodInvite), With: rules.Headers(sipmsg.HeaderContact), Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		d, invite := s.Dialog, s.Exchange.Request
		if d == nil || s.Invite == nil || d.Created != invite || len(s.Call.Dialogs) > 1 || s.Call.Opening != nil || s.Invite.Provisional != nil ||
			invite.Hash.RequestURI != invite.Hash.ToURI || c.Hash.Contact == invite.Hash.RequestURI {
			return
		}
		tag := c.Reopen(invite).To.Tag
		c.ReportAt(invite, tag, "the INVITE is addressed like the first of a call, but has the To tag %s; an initial request must have none", tag).
			See(s.Record, "the callee's Contact is another")
	}),
}, {
	ID: "dialog/to-tag-changes", Severity: rules.Warning, Source: "RFC 3261 8.2.6.2", Absence: true, Profiles: rules.PoC,
	Why:    "A user agent puts one To tag in all its responses to an INVITE. With a new one the 2xx opens a second dialog, and what was agreed in the early one is lost; a failure seems to come from another fork.",
	Except: "Another fork, which has another Contact; a failure whose sender may be a proxy; a callee that opened several early dialogs, or ended its first with a 199; plain SIP, where border elements give all forks one Contact.",
	On:     rules.On{Messages: rules.Final, Methods: rules.Methods(sipmsg.MethodInvite), Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		if len(s.Call.Dialogs) == 0 || c.Hash.ToTag == 0 || !c.Valid(sipmsg.HeaderTo) {
			return
		}
		early := s.Call.Dialogs[0]
		if early.Callee.Tag == c.Hash.ToTag || early.Initial != s.Exchange || early.Confirmed != nil || early.Created.Hash.TopVia != c.Hash.TopVia {
			return
		}
		if first := early.Created; !endedBy199(early) && sameAuthor(c, first) {
			c.Report(c.To.Tag, "the %d has the To tag %s, but the %d from the same user agent had %s; expected one tag in both", c.Status, c.To.Tag, first.Status, c.Reopen(first).To.Tag).
				See(first, "the earlier response")
		}
	}),
}, {
	ID: "dialog/to-tag-dropped", Severity: rules.Warning, Source: "RFC 3261 12.2.1.1",
	Why:    "Without a To tag, a re-INVITE or a REFER is outside the dialog: the peer takes it for a new call with a Call-ID that is already in use.",
	Except: "A retry after a failure; a request after the dialog has ended; a request that crossed the 2xx.",
	On:     rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodInvite, sipmsg.MethodRefer), Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if c.Hash.ToTag != 0 || !c.Valid(sipmsg.HeaderTo) {
			return
		}
		for _, d := range c.Step.Call.Dialogs {
			if e := d.Initial; e != nil && e.Method == sipmsg.MethodInvite && isEstablished(d, c.Step) &&
				(d.Caller.Tag == c.Hash.FromTag && c.CSeq > e.CSeq && c.Hash.Originator == e.Request.Hash.Originator || d.Callee.Tag == c.Hash.FromTag) {
				c.Report(c.Value(sipmsg.HeaderTo), "the %s has the Call-ID and From tag of a confirmed dialog, but no To tag", c.Title()).See(d.Confirmed, "the dialog was confirmed here")
				return
			}
		}
	}),
}, {
	ID: "dialog/party-uri-changed", Severity: rules.Warning, Tolerated: true, Source: "RFC 3261 12.2.1.1",
	Why:    "Requests in a dialog keep the From and To URIs that created it. Only tags identify the dialog, but older peers compare the URIs too.",
	Except: "Peers that support from-change; display names; a port or transport, which From and To may not have; hops beyond the sender's own, where a privacy service may rewrite them.",
	On:     firstRequest,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		d := s.Dialog
		if d == nil || d.Initial == nil || !s.FromOriginator() || d.Initial.Request.Allows(decode.FromChange) {
			return
		}
		origin, from, to := d.Initial.Request, sipmsg.HeaderFrom, sipmsg.HeaderTo
		if s.Sender == &d.Callee {
			origin, from, to = d.Callee.Route, to, from
		}
		if origin == nil || s.Sender == &d.Caller && !origin.FromOriginator() || s.Sender == &d.Callee && origin.Destination().Addr() != s.Src.Addr() {
			return
		}
		// With both wrong the tags are swapped, which has its own rule.
		sameFrom, sameTo := c.SameParty(sipmsg.HeaderFrom, origin, from), c.SameParty(sipmsg.HeaderTo, origin, to)
		if sameFrom == sameTo {
			return
		}
		id, earlierID := sipmsg.HeaderFrom, from
		if sameFrom {
			id, earlierID = sipmsg.HeaderTo, to
		}
		if last := lastRequestSince(s, origin); last != nil && last.Hash.FromURI == c.Hash.FromURI && last.Hash.ToURI == c.Hash.ToURI {
			return
		}
		found, expected := rules.Contrast(c.Value(id), c.Reopen(origin).SIP.Get(earlierID))
		c.Report(c.Value(id), "%s is %s, but the dialog's URI for that party is in %s", id, found, expected).
			See(origin, "the request that created the dialog")
	}),
}, {
	ID: "dialog/provisional-without-contact", Severity: rules.Error, Source: "RFC 3261 12.1.1",
	Why:    "A 101 to 199 with a To tag creates an early dialog, and so must give a Contact: PRACK, UPDATE and BYE have no other target. It is tolerated in an unreliable response, after which the caller need send none of them.",
	Except: "100; a response to a re-INVITE; 199, which a proxy sends to end an early dialog; a later 1xx of the same dialog.",
	On: rules.On{
		Messages: rules.Provisional, Methods: rules.Methods(sipmsg.MethodInvite), Without: rules.Headers(sipmsg.HeaderContact), Tracked: rules.FirstHop,
	},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if s := c.Step; s.Exchange.Initial && s.Dialog != nil && s.Dialog.Created == s.Record && c.Status != 199 {
			c.Report(nil, "the %d creates an early dialog, and so must have a Contact", c.Status).See(s.Exchange.Request, "the INVITE").ToleratedIf(!c.IsReliable())
		}
	}),
}}

// isEstablished reports whether d goes on, and its caller knew of it when s was sent.
func isEstablished(d *sip.Dialog, s *sip.Step) bool {
	return d.Confirmed != nil && !d.Over() && (d.Acknowledged || s.At-d.Confirmed.At > crossing)
}

func endedBy199(early *sip.Dialog) bool {
	invites := early.Caller.Invites
	return len(invites) > 0 && invites[0].Provisional != nil && invites[0].Provisional.Status == 199
}

// sameAuthor reports whether a final response comes from the user agent that sent
// the only early dialog's first response, rather than from a fork or a proxy.
func sameAuthor(c *rules.DialogContext, first *sip.Record) bool {
	s := c.Step
	if c.IsSuccess() {
		return s.Dialog != nil && s.Dialog.Created == s.Record && len(s.Call.Dialogs) == 2 && c.Hash.Contact != 0 && first.Hash.Contact == c.Hash.Contact
	}
	tx := s.Tx
	if len(s.Call.Dialogs) > 1 || tx.Forwarded || tx.Final != nil || tx.Request == nil || first.RecordRouteCount > tx.Request.RecordRouteCount {
		return false
	}
	// A CANCEL is answered by the next hop, so that tag is the sender's own.
	if tx.Cancelled != nil && tx.Cancelled.Hash.ToTag == first.Hash.ToTag {
		return true
	}
	host, ok := decode.HostAddr(c.Reopen(first).Contact.URI.Host)
	return ok && host == c.Src.Addr()
}
