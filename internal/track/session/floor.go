package session

import (
	"cmp"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/internal/track/party"
	"github.com/pocwire/pocwire/internal/track/sip"
)

// OpenUnannounced starts a leg for floor control whose SIP the capture does not
// hold, and places the datagram on it.
func (t *Tracker) OpenUnannounced(place *model.Place, data []byte, d dialect.Dialect) (*media.Packet, *Leg) {
	l := legOf(media.Leg{})
	p := t.media.OpenUnannounced(&l.Media, l, place, data)
	l.Floor.Open(p.Line, d)
	t.admit(l)
	return p, l
}

// ApplyFloor follows a floor message, before package floor does.
func (t *Tracker) ApplyFloor(l *Leg, step *floor.Step) {
	if step.Standing != media.Admitted || step.Duplicate || l.ended {
		return
	}
	t.placeByFloor(l, step)
	s := l.Session()
	if s == nil {
		return
	}
	s.hear(step.Packet)
	if step.Message.Act == dialect.Disconnect && l.Floor.Setup == model.PreEstablished {
		l.disconnected = t.now
		t.leave(l)
	} else {
		t.followBurst(l, step)
	}
}

// ApplyTalk follows an RTP packet that was admitted, before package floor does.
func (t *Tracker) ApplyTalk(l *Leg, talk *floor.Talk) {
	s := l.Session()
	if s == nil || talk.Duplicate || l.ended {
		return
	}
	s.hear(&talk.Packet)
	if !talk.Repeat {
		t.countTalk(l, talk)
	}
}

// hear notes a packet under a floor, which only a push-to-talk session has.
func (s *Session) hear(p *media.Packet) {
	s.last, s.heard = p.Place.Time, p.Now
	s.poc = true
}

// placeByFloor finds the session of a leg on which a floor message shows that one
// is going on.
func (t *Tracker) placeByFloor(l *Leg, step *floor.Step) {
	m := step.Message
	if l.Media.Call == nil && l.Session() == nil && l.Floor.Setup != model.PreEstablished {
		t.enter(l, nil, *step.Place)
		l.session.outcome.accept()
		t.noteFloorHosts(l, step)
	}
	if (m.Act == dialect.Connect || m.Act == dialect.Disconnect) && l.Floor.Setup == unknownSetup {
		t.preEstablish(l)
	}
	if l.Floor.Setup != model.PreEstablished {
		return
	}
	switch s := l.Session(); {
	case m.Act == dialect.Connect:
		t.connect(l, step)
	case m.Declines && s != nil:
		s.outcome.decline()
		t.leave(l)
	case m.Act == dialect.Granted || m.Act == dialect.Taken:
		t.placeByBurst(l, step)
	}
	if s := l.Session(); s != nil && m.Act == dialect.Granted {
		s.outcome.accept()
	}
}

// placeByBurst finds the session in which a pre-established one is told of a burst.
func (t *Tracker) placeByBurst(l *Leg, step *floor.Step) {
	s := l.Session()
	justDisconnected := l.disconnected != 0 && t.now-l.disconnected <= media.InFlight
	justEstablished := l.own != nil && !l.own.served && t.now-l.confirmed.At <= media.InFlight
	switch {
	case s == nil && justDisconnected:
	case s == nil && justEstablished && step.Message.Act == dialect.Granted:
		// The INVITE was a request for the floor, so it was for a PoC session after all.
		l.session, l.own = l.own.root(), nil
		l.Floor.Setup, l.session.setup = unknownSetup, unknownSetup
	case s == nil || s.members == 1 && s.origin != nil:
		if inv := t.invitationFor(l); inv != nil || s == nil {
			t.enterInvited(l, inv, *step.Place)
			l.Session().outcome.accept()
		}
	}
}

func (t *Tracker) connect(l *Leg, step *floor.Step) {
	m := step.Message
	connect := decode.Sum(m.Raw)
	if l.connect == connect {
		return
	}
	inviter := userNamed(m.Inviter)
	inv := t.Inviting(l)
	if inv == nil && !l.Media.Whole {
		inv, _ = t.waiting(step.Place.Src.Addr(), inviter.Key, byInviter, func(in *Invitation) bool { return !in.group })
	}
	if inv != nil && inv != l.cause || l.Session() == nil || l.Connected() {
		t.enterInvited(l, inv, *step.Place)
	}
	l.connect = connect
	s := l.Session()
	s.outcome.accept()
	if s.origin == nil || s.origin.served != l {
		s.terminating = true
		t.noteUser(s, inviter, model.Inviter)
		t.noteUser(s, l.Floor.Client().User, model.Invited)
	}
	if len(m.Group.URI) > 0 {
		t.noteUser(s, userNamed(m.Group), model.Group)
	}
	s.kind = cmp.Or(s.kind, m.SessionType)
	if m.Override {
		s.setMode(model.ManualOverride)
	}
}

func userNamed(p dialect.Party) party.User {
	return party.User{Identity: party.IdentityOf(p.URI), URI: p.URI.String(), Name: p.Name.String()}
}

// Inviting returns the invitation that a Connect on this leg passes on, if that is sure.
func (t *Tracker) Inviting(l *Leg) *Invitation {
	if l.Floor.Setup != model.PreEstablished {
		return nil
	}
	if !l.Connected() && l.cause != nil {
		return l.cause
	}
	return t.invitationFor(l)
}

// Withheld returns the request in which a user asked for privacy in the session
// that the leg serves or is about to, or nil.
func (t *Tracker) Withheld(l *Leg, user party.Identity) *sip.Record {
	if inv := t.Inviting(l); inv != nil && inv.Private && inv.Inviter.Is(user) {
		return inv.Request
	}
	if s := l.Session(); s != nil && user.Key != 0 {
		if p := s.private.find(user.Key, requesterOf); p != nil {
			return p.request
		}
	}
	return nil
}
