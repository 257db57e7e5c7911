package sip

import "github.com/pocwire/pocwire/sipmsg"

// Role is a message's part in offer and answer (RFC 3261 13.2.1, RFC 3262 5,
// RFC 3311 5).
type Role uint8

// The roles.
const (
	// NoRole is also that of a message whose part the capture does not show.
	NoRole Role = iota
	Offers
	Answers
	// Restates is the role of a response to an INVITE after one that had SDP.
	Restates
)

func role(s *Step) (Role, *Record) {
	e, invite := s.Exchange, s.Invite
	switch {
	case s.IsRequest():
		return requestRole(s)
	case s.IsFailure() || s.Status == 100 || e.Request == nil:
		return NoRole, nil
	case e.Method != sipmsg.MethodInvite:
		if e.offers && s.IsSuccess() {
			return Answers, s.offerOnThisHop()
		}
	case invite == nil:
	case invite.Answer != nil || invite.LateOffer != nil:
		return Restates, nil
	case e.offers:
		return Answers, s.offerOnThisHop()
	// With a Content-Type, the offer may have been lost to bad framing or left out of a log.
	case e.Request.Hash.Body == 0 && !e.Request.Has.Has(sipmsg.HeaderContentType) && (s.IsReliable() || s.IsSuccess()) && !invite.Acknowledged:
		return Offers, nil
	}
	return NoRole, nil
}

func requestRole(s *Step) (Role, *Record) {
	invite := s.Invite
	switch s.Method {
	case sipmsg.MethodInvite, sipmsg.MethodUpdate:
		if s.HasSDP() {
			return Offers, nil
		}
	case sipmsg.MethodAck, sipmsg.MethodPrack:
		if invite == nil {
			break
		}
		if invite.awaitsAnswerIn(s) {
			return Answers, invite.LateOffer
		}
		if s.Method == sipmsg.MethodPrack && invite.Settled && s.HasSDP() {
			return Offers, nil
		}
	}
	return NoRole, nil
}

// awaitsAnswerIn reports whether an ACK or PRACK is the one that has to answer the
// offer which a response to the INVITE made.
func (i *Invite) awaitsAnswerIn(s *Step) bool {
	offer := i.LateOffer
	switch {
	case offer == nil || i.Settled:
		return false
	case s.Method == sipmsg.MethodAck:
		return offer.IsSuccess() && i.Ack == nil && (s.CSeq == offer.CSeq || s.HasSDP())
	}
	return !offer.IsSuccess() && !i.Acknowledged
}

// offerOnThisHop prefers the offer as the answerer got it, in case an element
// on the way rewrote it.
func (s *Step) offerOnThisHop() *Record {
	if r := s.Tx.Request; r != nil && r.HasSDP() {
		return r
	}
	return s.Exchange.Request
}

func (d *Dialog) applyOffer(s *Step) {
	d.HidesSDP = d.HidesSDP || s.SDPHidden
	switch {
	case s.Role == Offers && s.HasSDP():
		s.Sender.Described, d.Open, d.Opener = s.Record, s.Record, s.Sender
	case s.Role == Answers && s.HasSDP():
		s.Sender.Described, s.Sender.Agreed, s.Peer.Agreed = s.Record, s.Record, s.Offer
		d.Open = nil
	case s.Status >= 200 && d.Open == s.Exchange.Request, s.Role == Answers && s.IsRequest():
		d.Open = nil
	}
}
