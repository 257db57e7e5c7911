package offer

import (
	"bytes"
	"slices"
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// glare is how long the offers of the two sides may pass each other.
const glare = time.Second

var exchangeRules = []rules.Rule{{
	ID: "offer/answer-missing", Severity: rules.Error, Source: "RFC 3261 13.2.1, 13.3.1.4; RFC 3262 5; RFC 3311 5.2",
	Why:    "Each offer has one place for its answer: the 2xx or a reliable 1xx for an offer in a request, and the ACK or PRACK for one in a response. Without it there is no media session.",
	Except: "A failure; a 2xx without SDP after a reliable 1xx had the answer; a body that is compressed, encrypted or given by reference; an offer that a proxy removed on the way.",
	On:     rules.On{Messages: rules.Requests | rules.Success, Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		offer, i := s.Offer, s.Invite
		if s.Role == sip.Restates && i.LateOffer == nil && !i.Settled {
			offer = s.Exchange.Request
		}
		if offer != nil && lacksSDP(c.Message) && !hidesSDP(s) && !offerWasRemoved(s) {
			c.Report(nil, "the %s has no SDP answer to the offer in the %s", c.Title(), offer.Title()).
				See(offer, "the offer").UnprovenIf(mayHaveMissedReliable(s))
		}
	}),
}, {
	ID: "offer/offer-missing", Severity: rules.Error, Source: "RFC 3261 13.2.1, 13.3.1.4; RFC 3262 5",
	Why:    "When an INVITE has no offer, the first reliable response must make one.",
	Except: "An offer that is compressed, encrypted or given by reference; a response that is not reliable.",
	On:     rules.On{Messages: rules.Provisional | rules.Success, Methods: rules.Methods(sipmsg.MethodInvite), Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if s := c.Step; s.Role == sip.Offers && lacksSDP(c.Message) && s.Invite.Reliable == nil {
			c.Report(nil, "the INVITE had no SDP offer, so this first reliable response must have one").
				See(s.Exchange.Request, "the INVITE").UnprovenIf(mayHaveMissedReliable(s))
		}
	}),
}, {
	ID: "offer/offer-while-open", Severity: rules.Warning, Source: "RFC 3264 4; RFC 3311 5.1", Absence: true,
	Why:    "Neither side makes a new offer until the last one has been answered or refused. The peer can only reject it.",
	Except: "Offers of the two sides that crossed; a second INVITE, which has a rule of its own.",
	On:     rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodUpdate, sipmsg.MethodPrack, sipmsg.MethodInvite), Part: decode.SDP, Tracked: rules.FirstHop},
	Check: rules.DialogPartCheck(func(c *rules.DialogPartContext) {
		s := c.Step
		if s.Role != sip.Offers || s.Dialog == nil || s.Dialog.Open == nil || hidesSDP(s) || !c.IsSession() || !c.Tracker.SeesReplies(s.Call, s.Record) {
			return
		}
		open := s.Dialog.Open
		age := s.At - open.At
		if age < sip.Timeout && (s.Dialog.Opener == s.Sender || age > glare) && (c.Method != sipmsg.MethodInvite || open.Method != sipmsg.MethodInvite) {
			c.Report(nil, "the %s makes a new offer while the one in the %s has no answer yet", c.Title(), open.Title()).See(open, "still unanswered")
		}
	}),
}, {
	ID: "offer/answer-changes", Severity: rules.Warning, Source: "RFC 3261 13.2.1",
	Why:    "All SDP in the responses of one dialog to one INVITE is the same answer. The caller uses the first and ignores the rest, so a change does not take effect.",
	Except: "Another fork; SDP that follows a further offer and answer in PRACK or UPDATE.",
	On:     rules.On{Messages: rules.Provisional | rules.Success, Methods: rules.Methods(sipmsg.MethodInvite), Part: decode.SDP, Tracked: rules.FirstHop},
	Check: rules.DialogPartCheck(func(c *rules.DialogPartContext) {
		s := c.Step
		if s.Role != sip.Restates || s.Invite.Answer == nil || s.Sender.Described != s.Invite.Answer || !c.IsSession() {
			return
		}
		first := s.Invite.Answer
		if mine, theirs := rules.FirstDifference(withoutOrigin(c.Part.Body), withoutOrigin(first.SDP())); len(mine)+len(theirs) > 0 && first.ViaCount == c.ViaCount {
			c.Report(mine, "the SDP differs from the answer already given in the %d (%s)", first.Status, contrast(mine, theirs)).
				See(first, "first answered here")
		}
	}),
}, {
	ID: "offer/sdp-in-ack-unasked", Severity: rules.Warning, Source: "RFC 3261 13.2.1",
	Why:    "An ACK carries SDP only to answer an offer in the 2xx. It cannot make an offer, since nothing answers an ACK.",
	Except: "An ACK that merely repeats the INVITE's SDP.",
	On:     rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodAck), Part: decode.SDP, Tracked: rules.FirstHop},
	Check: rules.DialogPartCheck(func(c *rules.DialogPartContext) {
		if i := c.Step.Invite; i != nil && c.IsSession() {
			if invite := i.Exchange.Request; invite != nil && invite.HasSDP() && invite.Hash.SDP != c.Hash.SDP && invite.CSeq == c.CSeq && invite.ViaCount == c.ViaCount {
				c.Report(nil, "the ACK has new SDP, but the offer was in the INVITE and needs no answer from this side").See(invite, "the offer")
			}
		}
	}),
}}

// lacksSDP is false for a body that may hold SDP which we cannot see.
func lacksSDP(m *decode.Message) bool {
	if m.HasSDP() || m.SDPHidden || m.Broken.Has(sipmsg.HeaderContentLength) || len(m.SIP.Surplus()) > 0 && !m.Pasted {
		return false
	}
	if len(m.Parts) == 0 {
		// A log may print the headers alone.
		return !m.Pasted || !m.Has.Has(sipmsg.HeaderContentType)
	}
	// SDP under a wrong label is reported as that.
	mislabelled := slices.ContainsFunc(m.Parts, func(p decode.Part) bool { return p.Depth > 0 && bytes.HasPrefix(p.Body, []byte("v=0")) })
	return m.Valid(sipmsg.HeaderContentType) && len(m.Faults) == 0 && m.Find(decode.SDP) == nil && !mislabelled
}

func hidesSDP(s *sip.Step) bool { return s.Dialog != nil && s.Dialog.HidesSDP }

// offerWasRemoved reports whether the sender of a response never got the offer.
func offerWasRemoved(s *sip.Step) bool {
	got := s.Tx.Request
	return !s.IsRequest() && got != nil && !got.HasSDP()
}

// mayHaveMissedReliable reports whether a reliable 1xx with the SDP could be
// missing from the capture.
func mayHaveMissedReliable(s *sip.Step) bool {
	i := s.Invite
	return i != nil && i.Exchange.Request != nil && i.Exchange.Request.Allows(decode.Reliable) && s.Method != sipmsg.MethodPrack
}
