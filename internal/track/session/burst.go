package session

import (
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/tbcp"
)

// burst is one turn at the floor, which every leg of a session sees in its own way.
type burst struct {
	model.Burst
	talker Identity
	ssrc   uint32
	// touched is when it began, or when it ended.
	touched clock.Time
	// announced is set if a Taken is the first that the capture shows of it.
	revoked, announced bool
	// wait is the longest time from Request to Granted on any leg, with asked set.
	wait  time.Duration
	asked bool
}

// attendance is one leg's part in a burst.
type attendance struct {
	burst   *burst
	talking bool
	packets int
}

func (b *burst) end(how string, when time.Time, now clock.Time) {
	if b == nil || b.Ending != "" {
		return
	}
	if b.revoked {
		how = "revoked"
	}
	b.Ending, b.End, b.touched = how, when, now
}

func (a *attendance) leave(s *Session) {
	if s.members == 1 {
		a.burst.end("session-ended", s.last, 0)
	} else if a.talking {
		a.burst.end("talker-left", s.last, 0)
	}
	*a = attendance{}
}

// Adopt gives a leg that package floor started for want of SDP its place here.
func (t *Tracker) Adopt(step *floor.Step) {
	if step.Leg.Owner != nil {
		return
	}
	l := &Leg{Media: *step.Leg}
	l.Media.Owner, step.Leg, step.Line.Leg = l, &l.Media, &l.Media
	t.admit(l)
}

// Inviting returns the invitation that a Connect on this leg passes on, if that is sure.
func (t *Tracker) Inviting(l *Leg) *Invitation {
	if l.Setup != PreEstablished {
		return nil
	}
	if l.connect == 0 && l.cause != nil {
		return l.cause
	}
	return t.invitationFor(l)
}

// Withheld returns the request in which a user asked for privacy in the session
// that the leg serves or is about to, or nil.
func (t *Tracker) Withheld(l *Leg, user Identity) *sip.Record {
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

// Announced returns the burst that the sender of a Taken has just learnt of on
// another leg and has yet to pass on, and its talker. The burst is nil if there is none.
func (t *Tracker) Announced(taken *floor.Step) (*model.Burst, Identity) {
	l, ordinal := Of(taken.Leg), taken.Channel.Ordinal
	s := l.Session()
	if s == nil {
		return nil, Identity{}
	}
	b := s.latest[ordinal]
	if b == nil || b.Ending != "" || t.now-b.touched > floor.InFlight || l.bursts[ordinal].burst == b ||
		b.First.Dst.Addr() != taken.Place.Src.Addr() || b.First.Src.Addr() == taken.Place.Src.Addr() || !b.announced {
		return nil, Identity{}
	}
	return &b.Burst, b.talker
}

// ApplyMedia follows a floor message or an RTP packet, before package floor does.
func (t *Tracker) ApplyMedia(step *floor.Step) {
	l := Of(step.Leg)
	if step.Event > floor.RTP || step.Channel == nil || step.Duplicate || l.ended {
		return
	}
	if step.Event != floor.RTP {
		t.engage(l, step)
	}
	s := l.Session()
	if s == nil {
		return
	}
	s.last, s.heard, s.poc = step.Place.Time, t.now, true
	if step.Event == floor.Event(tbcp.Disconnect) && l.Setup == PreEstablished {
		l.disconnected = t.now
		t.leave(l)
	} else {
		t.followBurst(l, step)
	}
}

// engage finds the PoC session of a leg on which a floor message shows that one
// is going on.
func (t *Tracker) engage(l *Leg, step *floor.Step) {
	p := step.Packet
	if l.Media.Call == nil && l.Session() == nil && l.Setup != PreEstablished {
		t.enter(l, nil, *step.Place)
		l.session.accepted = true
		t.noteFloorHosts(l, step)
	}
	if (p.Type == tbcp.Connect || p.Type == tbcp.Disconnect) && l.Setup == UnknownSetup {
		t.preEstablish(l)
	}
	if l.Setup != PreEstablished {
		return
	}
	switch s := l.Session(); {
	case p.Type == tbcp.Connect:
		t.connect(l, step)
	case p.Type == tbcp.Ack && p.Acknowledged == tbcp.Connect && p.AckReason != tbcp.AckAccepted && s != nil:
		s.accepted, s.declined = false, true
		t.leave(l)
	case p.Type != tbcp.Granted && p.Type != tbcp.Taken:
	case l.disconnected != 0 && t.now-l.disconnected <= floor.InFlight && s == nil:
	case s == nil && p.Type == tbcp.Granted && l.home != nil && !l.home.served && t.now-l.confirmed.At <= floor.InFlight:
		// The INVITE was a request for the floor, so it was for a PoC session after all.
		l.session, l.home, l.Setup = l.home, nil, UnknownSetup
		l.session.setup = UnknownSetup
	case s == nil || s.members == 1 && s.origin != nil:
		if inv := t.invitationFor(l); inv != nil || s == nil {
			t.terminate(l, inv, *step.Place)
			l.Session().accepted = true
		}
	}
	if s := l.Session(); s != nil && p.Type == tbcp.Granted {
		s.accepted = true
	}
}

func (t *Tracker) connect(l *Leg, step *floor.Step) {
	p := step.Packet
	connect := decode.Sum(p.Raw())
	if l.connect == connect {
		return
	}
	inviter := IdentityOf(p.InviterURI)
	inv := t.Inviting(l)
	if inv == nil && !l.Media.Whole {
		inv, _ = t.waiting(step.Place.Src.Addr(), inviter.Key, byInviter, func(in *Invitation) bool { return !in.group })
	}
	if inv != nil && inv != l.cause || l.Session() == nil || l.connect != 0 {
		t.terminate(l, inv, *step.Place)
	}
	s := l.Session()
	l.connect, s.accepted = connect, true
	if s.origin == nil || s.origin.served != l {
		s.terminating = true
		t.noteUser(s, User{Identity: inviter, URI: p.InviterURI.String(), Name: p.InviterName.String()}, inviterRole)
		t.noteUser(s, l.Client().User, invitedRole)
	}
	if len(p.GroupURI) > 0 {
		t.noteUser(s, User{Identity: IdentityOf(p.GroupURI), URI: p.GroupURI.String(), Name: p.GroupName.String()}, groupRole)
	}
	if s.kind == "" {
		s.kind = TypeOf(p)
	}
	if p.ManualAnswerOverride {
		s.setMode(manualOverride)
	}
}

// TypeOf returns the session type of a Connect as SIP spells it, or "".
func TypeOf(connect *tbcp.Packet) string {
	if int(connect.SessionType) >= len(sessionTypes) {
		return ""
	}
	return sessionTypes[connect.SessionType]
}

func (t *Tracker) followBurst(l *Leg, step *floor.Step) {
	c, p := step.Channel, step.Packet
	a, when := &l.bursts[c.Ordinal], step.Place.Time
	switch {
	case step.Event == floor.RTP:
		t.count(l, a, step)
	case p.Type == tbcp.Granted && c.State != floor.Holding:
		t.linkByTalker(l, step, c.SSRC)
		user := l.Client().User
		b := t.attend(l, step, true, user.Identity, c.SSRC)
		if b.Talker == "" || b.talker.Key == 0 && user.Key != 0 {
			b.Talker, b.talker = user.URI, user.Identity
		}
		if c.Request != nil {
			b.wait, b.asked = max(b.wait, t.now-c.Request.At), true
		}
	case p.Type == tbcp.Taken:
		t.linkByTalker(l, step, p.TalkerSSRC)
		talker := IdentityOf(p.TalkerURI)
		if b := t.attend(l, step, false, talker, p.TalkerSSRC); b.Talker == "" {
			b.Talker, b.talker = p.TalkerURI.String(), talker
		}
	case p.Type == tbcp.Idle && !step.Repeat:
		a.burst.end("idle", when, t.now)
	case !a.talking:
	case p.Type == tbcp.Release:
		a.burst.end("released", when, t.now)
	case p.Type == tbcp.Revoke:
		a.burst.revoked = true
	}
}

func (t *Tracker) count(l *Leg, a *attendance, step *floor.Step) {
	c, fromClient := step.Channel, step.FromClient()
	if step.Repeat {
		return
	}
	// A grant in SDP, or one that was not captured, leaves the media to show the burst.
	if fromClient && (a.burst == nil || a.burst.Ending != "") && c.State != floor.Holding && !c.InTail(step) && (c.State == floor.Unknown || c.Asked()) {
		user := l.Client().User
		if b := t.attend(l, step, true, user.Identity, step.SSRC); b.Talker == "" {
			b.Talker = user.URI
		}
	}
	if b := a.burst; b != nil && a.talking == fromClient {
		a.packets++
		if b.Packets = max(b.Packets, a.packets); b.Ending == "" {
			b.End = step.Place.Time
		}
	}
}

// attend returns the burst that a leg has learnt of: the session's latest, if
// that can be the same one, or else a new one.
func (t *Tracker) attend(l *Leg, step *floor.Step, talking bool, talker Identity, ssrc uint32) *burst {
	s, ordinal := l.Session(), step.Channel.Ordinal
	a, b := &l.bursts[ordinal], s.latest[ordinal]
	if b != nil {
		fresh := t.now-b.touched <= floor.InFlight
		same := talker.Is(b.talker) || ssrc != 0 && ssrc == b.ssrc ||
			fresh && a.burst != b && b.Ending == "" && (talker.Key == 0 || b.talker.Key == 0)
		if same && (b.Ending == "" || fresh && (a.burst != b || !talking && step.Duplicate)) {
			if a.burst != b {
				*a = attendance{burst: b, talking: talking}
			}
			if b.ssrc == 0 {
				b.ssrc = ssrc
			}
			return b
		}
		b.end("taken", step.Place.Time, t.now)
	}
	b = &burst{Burst: model.Burst{First: *step.Place, End: step.Place.Time}, talker: talker, ssrc: ssrc, touched: t.now, announced: !talking}
	s.latest[ordinal], *a = b, attendance{burst: b, talking: talking}
	if t.report != nil {
		s.addBurst(b)
	}
	return b
}
