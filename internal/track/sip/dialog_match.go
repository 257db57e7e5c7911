package sip

import (
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/sipmsg"
)

func dialogKey(c *Call, tag, otherTag decode.Hash) decode.Hash { return c.key.With(tag + otherTag) }

func (t *Tracker) locateDialog(s *Step, m *decode.Message) {
	e := s.Exchange
	initial := e.Initial || s.IsRequest() && s.Hash.ToTag == 0
	switch {
	case s.Hash.ToTag == s.Hash.FromTag || s.Status == 100 || e.unplaced:
	case s.Method == sipmsg.MethodAck && s.First && s.IsRequest() && s.Hash.ToTag == 0:
		t.locateStray(s)
	// Without their request, responses may be those of several forks.
	case !initial && e.Dialog != nil && (e.Request != nil || e.Dialog.hasTag(s.Hash.ToTag)):
		s.Dialog = e.Dialog
	case !initial && s.Hash.ToTag != 0:
		s.Dialog = t.ongoingDialog(s)
	case initial && s.Hash.ToTag != 0 && !s.IsRequest():
		s.Dialog = t.createdDialog(s)
	}
	if d := s.Dialog; d != nil {
		requester := e.sender
		if requester == nil || e.Dialog != d {
			requester = &d.Callee
			if initial || d.Caller.Tag == s.Hash.FromTag {
				requester = &d.Caller
			}
		}
		if e.Dialog == nil {
			e.Dialog, e.sender, requester.originator = d, requester, s.Hash.Originator
		}
		s.Sender, s.Peer = requester, d.Other(requester)
		if !s.IsRequest() {
			s.Sender, s.Peer = s.Peer, s.Sender
		}
		s.Invite = t.locateInvite(s, m, requester)
	}
	if s.First && s.IsRequest() {
		e.Retries = retried(s)
	}
	t.locateSubscription(s, m)
	if s.First {
		s.Role, s.Offer = role(s)
	}
}

// createdDialog returns the dialog of a response to a request outside one.
func (t *Tracker) createdDialog(s *Step) *Dialog {
	e := s.Exchange
	// The request has the say in its own Call-ID and tag.
	from := e.Request.Hash.FromTag
	for d := t.dialogs.Get(dialogKey(s.Call, from, s.Hash.ToTag)); d != nil; d = d.twin {
		if d.Initial == e {
			return d
		}
		// The request belongs in this dialog, and merely lacks its To tag.
		if sender, _ := d.sides(from); d.Confirmed != nil && !d.Over() && sender.sent(e.Request) && e.Request.seq > d.Confirmed.seq {
			e.unplaced = true
			return nil
		}
	}
	subscribes := e.Method == sipmsg.MethodSubscribe || e.Method == sipmsg.MethodRefer
	if e.Method == sipmsg.MethodInvite && !s.IsFailure() || subscribes && s.IsSuccess() {
		return t.newDialog(s, e, from, s.Hash.ToTag)
	}
	return nil
}

// ongoingDialog returns the dialog of a message that has both tags.
func (t *Tracker) ongoingDialog(s *Step) *Dialog {
	if d := t.dialogs.Get(dialogKey(s.Call, s.Hash.FromTag, s.Hash.ToTag)); d != nil {
		if d.twin != nil {
			d = d.chooseTwin(s.Record)
		}
		if d != nil && !d.admits(s) {
			d = nil
		}
		s.Exchange.unplaced = d == nil
		return d
	}
	method := s.Exchange.Method
	if method == sipmsg.MethodNotify && s.IsRequest() {
		if sub := s.Call.opened(s.Hash.ToTag); sub != nil {
			return t.newDialog(s, sub.Exchange, s.Hash.ToTag, s.Hash.FromTag)
		}
	}
	if s.IsRequest() && s.First {
		t.locateStray(s)
	}
	// Any response has a To tag, and an ACK may be that of an unseen failure.
	if s.IsRequest() && method != sipmsg.MethodAck && method != sipmsg.MethodRegister || method == sipmsg.MethodInvite && !s.IsRequest() && !s.IsFailure() {
		return t.newDialog(s, nil, s.Hash.FromTag, s.Hash.ToTag)
	}
	return nil
}

// chooseTwin returns the one leg that r can belong to, or nil if that is unclear.
func (d *Dialog) chooseTwin(r *Record) (chosen *Dialog) {
	h, candidates := r.hop(), 0
	for ; d != nil; d = d.twin {
		if sender, peer := d.sides(r.Hash.FromTag); r.IsRequest() && peer.hasTarget(r.Hash.RequestURI) && sender.sent(r) {
			return d
		}
		if slices.Contains(d.hosts, h.from) && slices.Contains(d.hosts, h.to) {
			chosen, candidates = d, candidates+1
		}
	}
	if candidates > 1 {
		return nil
	}
	return chosen
}

func (t *Tracker) newDialog(s *Step, initial *Exchange, callerTag, calleeTag decode.Hash) *Dialog {
	d := &Dialog{Call: s.Call, Initial: initial, Created: s.Record, Active: t.Now, key: dialogKey(s.Call, callerTag, calleeTag)}
	d.Caller.Tag, d.Callee.Tag = callerTag, calleeTag
	if initial == nil {
		t.recallEnding(d)
	}
	d.hold(t, s.Record)
	// A retry after a failure may get the same tag, and then starts afresh.
	if twin := t.dialogs.Get(d.key); twin != nil && twin.Initial != nil && !twin.Initial.Failed() {
		d.twin = twin
		if twin.twin != nil && twin.twin.twin != nil {
			twin.twin.twin = nil
		}
	}
	if initial != nil {
		request := initial.Request
		t.byTags.Put(callerTag+calleeTag, d)
		d.Caller.originator = request.Hash.Originator
		d.Caller.Sequenced, d.Caller.Latest, d.Caller.Agent = request, initial, request.Agent
		d.hold(t, request)
		d.addTarget(t, &d.Caller, request, initial)
		if initial == s.Exchange && s.Tx.Request != nil {
			d.hold(t, s.Tx.Request)
			d.addTarget(t, &d.Caller, s.Tx.Request, initial)
			d.Callee.Route = s.Tx.Request
		}
		if initial.offers {
			d.Caller.Described, d.Open, d.Opener = request, request, &d.Caller
		}
	}
	t.dialogs.Put(d.key, d)
	t.countDialog(d.Call, 1)
	d.Call.Dialogs = remember(d.Call.Dialogs, d)
	t.own(d.Call, d)
	return d
}
