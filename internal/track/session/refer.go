package session

import (
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/internal/track/party"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

func (t *Tracker) applyRefer(l *Leg, s *sip.Step, m *decode.Message) {
	if s.First && s.IsRequest() {
		t.refer(l, s, m)
	}
	inv := l.refer
	if inv == nil || inv.Exchange != s.Exchange {
		return
	}
	if s.IsRequest() {
		t.file(inv, s)
		if inv.session == nil {
			t.placeRefer(inv, s, m)
		}
	} else if session := inv.session.root(); session != nil && session.origin == inv && s.Exchange.Failed() {
		session.outcome.refuse(int(s.Status))
		inv.noteFinal(s, m)
		if s.Status != 401 && s.Status != 407 {
			t.dismiss(inv)
		}
	}
}

// refer follows a new REFER. In a pre-established session it starts a PoC
// session, and in any other it invites one more user.
func (t *Tracker) refer(l *Leg, s *sip.Step, m *decode.Message) {
	target, err := m.SIP.ReferTo()
	l.refer = nil
	if err != nil {
		l.Floor.Ask(sideOf(s))
		return
	}
	if method, ok := target.URI.Param("method"); ok && !method.EqualFold("INVITE") {
		return
	}
	inv := t.newInvitation(s, m, &target)
	if known := l.Ends[sideOf(s)].User; !inv.Inviter.Asserted && known.Key != 0 {
		inv.Inviter = known
	}
	l.refer = inv
	if s.Dialog == nil || l.ended {
		return
	}
	t.noteAgent(l, s, m)
	if l.Floor.Setup == unknownSetup && !l.Media.Whole && !namesSession(m) {
		t.preEstablish(l)
	}
	switch {
	case l.Floor.Setup == model.PreEstablished && s.Exchange.Retries == nil && !l.servesRetryOf(inv):
		t.enterInviting(l, inv, s.Place)
	case l.Session() == nil:
		t.enter(l, nil, s.Place)
		l.session.outcome.accept()
	}
	inv.session, inv.served = l.Session(), l
	t.describeInvitation(inv.session, inv, m)
}

// servesRetryOf reports whether the leg's session began with a REFER that was
// challenged, and that inv repeats.
func (l *Leg) servesRetryOf(inv *Invitation) bool {
	s := l.Session()
	return s != nil && s.origin != nil && s.origin.Exchange.Failed() && s.origin.target.Is(inv.target.Identity)
}

func namesSession(m *decode.Message) bool {
	uri, _ := m.SIP.URI()
	return typeIn(&uri) != ""
}

// placeRefer finds the session that a REFER outside a dialog is addressed to.
func (t *Tracker) placeRefer(inv *Invitation, s *sip.Step, m *decode.Message) {
	uri, _ := m.SIP.URI()
	addressed, host := party.Identify(&uri), s.Dst.Addr()
	if f := t.byFocus[at(host, addressed.Key)]; f != nil {
		inv.session = f.first.Session()
	} else if l := t.preEstablished[at(host, inv.Inviter.Key)]; l != nil && l.Ends[l.Floor.Server].contact.Is(addressed) {
		t.enterInviting(l, inv, inv.Request.Where())
		inv.session, inv.served = l.Session(), l
	}
	if inv.session != nil {
		t.describeInvitation(inv.session, inv, m)
		if t.report != nil {
			inv.session.addCall(s.Call.Call)
		}
	}
}

// enterInviting starts a PoC session at the request of a pre-established session's client.
func (t *Tracker) enterInviting(l *Leg, inv *Invitation, first model.Place) {
	t.enter(l, nil, first)
	l.Floor.Chat = inv.Type == model.Chat
	l.Floor.Ask(media.Caller)
	l.Floor.Ask(media.Callee)
}

// enterInvited puts a pre-established session into a PoC session to which its user
// was invited. The invitation is nil if the capture does not show it.
func (t *Tracker) enterInvited(l *Leg, inv *Invitation, first model.Place) {
	var session *Session
	if inv != nil {
		session = inv.session.root()
		inv.connected = true
	}
	earlier := l.Session()
	beganUnseen := earlier != nil && earlier.origin == nil && !l.Media.Whole && l.connect == 0
	if beganUnseen && session != nil {
		// All that was seen of this leg so far belongs to the same session.
		t.merge(session, earlier)
		l.Session().setup = model.PreEstablished
	} else {
		t.enter(l, session, first)
	}
	l.cause, l.Floor.Chat = inv, false
	if l.Media.Whole && inv != nil {
		l.Floor.Withdraw()
	}
}

// dismiss frees the pre-established session whose REFER has failed.
func (t *Tracker) dismiss(inv *Invitation) {
	if l := inv.served; l != nil && !l.ended && l.Floor.Setup == model.PreEstablished && l.Session() == inv.session.root() {
		t.leave(l)
	}
}

func (t *Tracker) applyNotify(step *Step, s *sip.Step, m *decode.Message) {
	inv := step.Answers
	if inv == nil {
		return
	}
	inv.ToldUnconfirmed = inv.ToldUnconfirmed || step.State == Unconfirmed
	session := inv.session.root()
	if session == nil {
		return
	}
	var asserted sipmsg.Address
	if t.report != nil && !inv.group && assertedIn(m.Find(decode.Sipfrag).Fragment.Headers, &asserted) {
		t.noteUser(session, party.UserOf(&asserted), model.Invited)
	}
	if session.origin != inv {
		return
	}
	session.outcome.answer(step.Status, step.State)
	session.record.noteFragment(s, m, step.Status)
	switch {
	case step.Status >= 300:
		session.outcome.refuse(step.Status)
		t.dismiss(inv)
	case step.Status >= 200:
		session.timeSetup(s.Time)
	}
}
