package sip

import (
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/sipmsg"
)

// recentInvites is how many INVITEs of one side can still get an ACK or PRACK.
const recentInvites = 4

// Invite is one INVITE exchange within one dialog. Each fork has its own.
type Invite struct {
	Exchange *Exchange
	Dialog   *Dialog
	// Final is this fork's final response, and Ack the ACK of a 2xx.
	Final, Ack *Record
	// FarthestAck is the copy of that ACK which has passed the most proxies.
	FarthestAck *Record
	// Reliable is the latest reliable provisional response, and Prack its PRACK.
	Reliable, Prack *Record
	// FirstRSeq is the RSeq of the first reliable response that was seen.
	FirstRSeq uint32
	// Acknowledged is set once any PRACK is seen.
	Acknowledged bool
	// Provisional is the latest response from 101 to 199, and Stated the latest of
	// them with P-Answer-State.
	Provisional, Stated *Record
	// Answer is the first response with an answer to the INVITE's offer, and
	// Settled is set once the offer and answer were exchanged reliably.
	Answer  *Record
	Settled bool
	// LateOffer is the response that made the offer, where the INVITE had none.
	LateOffer *Record
}

// locateInvite returns the INVITE that a response, ACK or PRACK belongs to.
func (t *Tracker) locateInvite(s *Step, m *decode.Message, requester *Side) *Invite {
	e := s.Exchange
	switch {
	case e.Method == sipmsg.MethodInvite:
		for _, invite := range e.invites {
			if invite.Dialog == s.Dialog {
				return invite
			}
		}
		invite := &Invite{Exchange: e, Dialog: s.Dialog}
		e.invites = remember(e.invites, invite)
		requester.Invites = append(requester.Invites[max(len(requester.Invites)+1-recentInvites, 0):], invite)
		return invite
	case s.Method == sipmsg.MethodAck && s.IsRequest():
		invite := requester.invite(s.CSeq, (*Invite).awaitsAck)
		// Only a repeated 2xx calls for a second ACK, so this one has a stale number.
		if invite != nil && invite.Ack != nil && !invite.Exchange.FinalResent {
			if newest := requester.Invites[len(requester.Invites)-1]; newest.awaitsAck() {
				return newest
			}
		}
		return invite
	case s.Method == sipmsg.MethodPrack && s.IsRequest():
		return requester.invite(m.RAck.CSeq.Number, func(i *Invite) bool { return i.Reliable != nil && i.Prack == nil })
	}
	return nil
}

func (i *Invite) awaitsAck() bool { return i.Final != nil && i.Final.IsSuccess() && i.Ack == nil }

// invite returns the INVITE with this CSeq or, failing that, the newest one if it
// is waiting: a wrong number is then one fault, not a missing message as well.
func (side *Side) invite(cseq uint32, waiting func(*Invite) bool) *Invite {
	for _, invite := range slices.Backward(side.Invites) {
		if invite.Exchange.CSeq == cseq {
			return invite
		}
	}
	if n := len(side.Invites); n > 0 && waiting(side.Invites[n-1]) {
		return side.Invites[n-1]
	}
	return nil
}

// OpenInvite returns the side's latest INVITE other than except, if nothing shows
// that it has ended.
func (side *Side) OpenInvite(except *Invite) *Invite {
	for _, invite := range slices.Backward(side.Invites) {
		if invite == except {
			continue
		}
		if invite.Exchange.Final == nil && invite.Ack == nil {
			return invite
		}
		break
	}
	return nil
}

func (i *Invite) apply(t *Tracker, s *Step) {
	if s.Method == sipmsg.MethodAck && (s.First || i.Ack != nil && s.ViaCount > i.FarthestAck.ViaCount) {
		i.FarthestAck = s.Record
	}
	if !s.First {
		return
	}
	switch {
	case s.Method == sipmsg.MethodAck:
		i.Ack, i.Dialog.Acknowledged = s.Record, true
	case s.Method == sipmsg.MethodPrack:
		i.Prack, i.Acknowledged = s.Record, true
	case s.IsProvisional():
		i.Provisional = s.Record
		if s.Has.Has(sipmsg.HeaderPAnswerState) {
			i.Stated = s.Record
		}
		if s.IsReliable() && (i.Reliable == nil || s.RSeq > i.Reliable.RSeq) {
			if i.Reliable == nil {
				i.FirstRSeq = s.RSeq
			}
			i.Reliable, i.Prack = s.Record, nil
			t.own(s.Call, &awaitedAck{i, s.Record})
		}
	case s.Status >= 200 && (i.Final == nil || s.IsSuccess() && !i.Final.IsSuccess()):
		i.Final = s.Record
		if s.IsSuccess() {
			t.own(s.Call, &awaitedAck{i, s.Record})
		}
	}
	if !s.HasSDP() {
		return
	}
	switch {
	case s.Role == Offers && !s.IsRequest():
		i.LateOffer = s.Record
	case s.Role == Answers && s.IsRequest():
		i.Settled = true
	case s.Role == Answers || s.Role == Restates:
		if i.Answer == nil && i.LateOffer == nil {
			i.Answer = s.Record
		}
		i.Settled = i.Settled || i.LateOffer == nil && (s.IsReliable() || s.IsSuccess())
	}
}

// awaitedAck is the timer of a 2xx or a reliable provisional response.
type awaitedAck struct {
	invite   *Invite
	response *Record
}

func (a *awaitedAck) poll(t *Tracker) clock.Time {
	i, expiry := a.invite, SuccessUnacknowledged
	missing := i.Ack == nil || i.Dialog.Call.stopsAtProxy(i.FarthestAck, a.response)
	if !a.response.IsSuccess() {
		expiry, missing = ProvisionalUnacknowledged, i.Reliable == a.response && i.Prack == nil
	}
	if missing && (t.overdue(a.response) || t.gaveUpOn(i.Exchange, a.response) || t.pressedFor(i.Exchange, a.response)) {
		t.expired(expiry, &Step{Record: a.response, Call: i.Dialog.Call, Exchange: i.Exchange, Dialog: i.Dialog, Invite: i})
	}
	return 0
}

func (a *awaitedAck) settled() bool {
	if i := a.invite; a.response.IsSuccess() {
		return i.Ack != nil && i.FarthestAck.ViaCount >= a.response.ViaCount
	}
	return a.invite.Reliable != a.response || a.invite.Prack != nil
}

func (*awaitedAck) drop(*Tracker) {}
