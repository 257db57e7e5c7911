package dialog

import (
	"slices"

	"github.com/pocwire/pocwire/internal/decoded"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track"
	"github.com/pocwire/pocwire/sipmsg"
)

var firstRequest = rules.On{Messages: rules.Requests, Tracked: rules.FirstHop}

var identityRules = []rules.Rule{{
	ID: "dialog/wrong-tags", Severity: rules.Warning, Source: "RFC 3261 12.2.1.1", Absence: true,
	Why:    "A request in a dialog has the sender's own tag in From and the peer's in To. With any other it matches no dialog, and gets a 481.",
	Except: "A capture that starts in the middle of the call; another fork of the INVITE or SUBSCRIBE that the capture shows.",
	On:     firstRequest,
	Check: func(c *rules.Context) {
		s := c.Step
		if s.Original != nil || c.Hash.ToTag == 0 || !c.Valid(sipmsg.HeaderFrom) || !c.Valid(sipmsg.HeaderTo) {
			return
		}
		if d := s.Dialog; d != nil && d.Initial != nil {
			reportSwappedTags(c, d)
			return
		}
		if s.Dialog != nil && s.Dialog.Created != s.Record || s.Call.Knows(&c.Facts) || s.Exchange.Retries != nil {
			return
		}
		for _, d := range slices.Backward(s.Call.Dialogs) {
			ours := func(tag decoded.Hash) bool { return tag == d.Caller.Tag || tag == d.Callee.Tag }
			if d.Initial == nil || d.Confirmed == nil || ours(c.Hash.FromTag) == ours(c.Hash.ToTag) || c.Method == sipmsg.MethodAck && c.CSeq < d.Initial.CSeq {
				continue
			}
			name, tag := "To", c.To.Tag
			if ours(c.Hash.ToTag) {
				name, tag = "From", c.From.Tag
			}
			c.Report(tag, "the %s tag %s of the %s is not that of any dialog of this call", name, rules.OrNone(tag), c.Title()).See(d.Confirmed, "the dialog was confirmed here")
			return
		}
	},
}, {
	ID: "dialog/to-tag-dropped", Severity: rules.Warning, Source: "RFC 3261 12.2.1.1",
	Why:    "Without a To tag, a re-INVITE or a REFER is outside the dialog: the peer takes it for a new call with a Call-ID that is already in use.",
	Except: "A retry after a failure; a request after the dialog has ended.",
	On:     rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodInvite, sipmsg.MethodRefer), Tracked: rules.FirstHop},
	Check: func(c *rules.Context) {
		if c.Hash.ToTag != 0 || !c.Valid(sipmsg.HeaderTo) {
			return
		}
		for _, d := range c.Step.Call.Dialogs {
			if e := d.Initial; e != nil && e.Method == sipmsg.MethodInvite && d.Confirmed != nil && !d.Over() &&
				(d.Caller.Tag == c.Hash.FromTag && c.CSeq > e.CSeq && c.Hash.Originator == e.Request.Hash.Originator || d.Callee.Tag == c.Hash.FromTag) {
				c.Report(c.Value(sipmsg.HeaderTo), "the %s has the Call-ID and From tag of a confirmed dialog, but no To tag", c.Title()).See(d.Confirmed, "the dialog was confirmed here")
				return
			}
		}
	},
}, {
	ID: "dialog/party-uri-changed", Severity: rules.Warning, Source: "RFC 3261 12.2.1.1",
	Why:    "Requests in a dialog keep the From and To URIs that created it. Only tags identify the dialog, but older peers compare the URIs too.",
	Except: "Peers that support from-change; display names; hops beyond the sender's own, where a privacy service may rewrite them.",
	On:     firstRequest,
	Check: func(c *rules.Context) {
		s := c.Step
		d := s.Dialog
		if d == nil || d.Initial == nil || !s.FromOriginator() || d.Initial.Request.Allows(decoded.FromChange) {
			return
		}
		origin, from, to := d.Initial.Request, sipmsg.HeaderFrom, sipmsg.HeaderTo
		if s.Sender == &d.Callee {
			origin, from, to = d.Callee.Route, to, from
		}
		if origin == nil || s.Sender == &d.Caller && !origin.FromOriginator() || s.Sender == &d.Callee && origin.Dst.Addr() != s.Src.Addr() {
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
		c.Report(c.Value(id), "%s is %s, but the dialog's URI for that party is in %s", id, c.Value(id), c.Reopen(origin).SIP.Get(earlierID)).
			See(origin, "the request that created the dialog")
	},
}, {
	ID: "dialog/provisional-without-contact", Severity: rules.Error, Source: "RFC 3261 12.1.1",
	Why:    "A 101 to 199 with a To tag creates an early dialog, and so must give a Contact: PRACK, UPDATE and BYE have no other target.",
	Except: "100; a response to a re-INVITE; 199, which a proxy sends to end an early dialog; a later 1xx of the same dialog.",
	On: rules.On{
		Messages: rules.Provisional, Methods: rules.Methods(sipmsg.MethodInvite), Without: rules.Headers(sipmsg.HeaderContact), Tracked: rules.FirstHop,
	},
	Check: func(c *rules.Context) {
		if s := c.Step; s.Exchange.Initial && s.Dialog != nil && s.Dialog.Created == s.Record && c.Status != 199 {
			c.Report(nil, "the %d creates an early dialog, and so must have a Contact", c.Status).See(s.Exchange.Request, "the INVITE")
		}
	},
}}

// reportSwappedTags finds a request that has the dialog's tags, but comes from
// the host of the side that they name as its receiver.
func reportSwappedTags(c *rules.Context, d *track.Dialog) {
	s := c.Step
	own := s.Peer.Sequenced
	if own == nil || own.Hash.Originator != c.Hash.Originator || !s.FromOriginator() || !own.FromOriginator() || own.Src != s.Src || own.Dst != s.Dst {
		return
	}
	if s.Sender == &d.Callee && d.Callee.Route != nil && d.Callee.Route.Dst.Addr() != s.Src.Addr() && d.Created.Hash.Originator == c.Hash.Originator && d.Callee.Route.FromOriginator() {
		c.Report(c.From.Tag, "the From and To tags of the %s are swapped: From must have the sender's own tag", c.Title()).See(own, "an earlier request of the same sender")
	}
}
