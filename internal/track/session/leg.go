package session

import (
	"net/netip"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// Setup tells how a leg relates to PoC sessions.
type Setup uint8

// The setups.
const (
	UnknownSetup Setup = iota
	// OnDemand is a dialog that was made for one PoC session.
	OnDemand
	// PreEstablished is a dialog that serves PoC sessions in turn.
	PreEstablished
)

// Leg is one dialog of a session, or a floor channel whose SIP was not captured.
type Leg struct {
	Media floor.Leg
	Setup Setup
	// Invitation is the INVITE that began it, or nil if that was not seen.
	Invitation *Invitation
	Ends       [2]End

	// session is the PoC session that it serves now. A pre-established session has
	// none in between; home is then its own record.
	session, home *Session
	// refer is its latest REFER, and onward its latest INVITE that has a cause.
	refer  *Invitation
	onward *Onward
	// cause is the invitation that a pre-established session is passing on.
	cause *Invitation
	// referrer is the leg whose REFER made the server set this one up.
	referrer *Leg
	// connect stands for the Connect of the present PoC session.
	connect      decode.Hash
	confirmed    *sip.Record
	disconnected clock.Time
	bursts       [floor.MaxFloors]attendance

	focusKey, standingKey decode.Hash
	older                 *Leg
	ended, dropped        bool
}

// End is one user agent of a leg.
type End struct {
	User  User
	Agent decode.Agent

	// host is the SIP address nearest to it, and direct says that this is its own.
	host            netip.AddrPort
	direct, isFocus bool
	contact         Identity
}

// Client returns the end that asks for the floor.
func (l *Leg) Client() *End { return &l.Ends[l.Media.Server.Other()] }

// Session returns the PoC session that the leg serves, or nil.
func (l *Leg) Session() *Session {
	l.session = l.session.root()
	return l.session
}

// Connected reports whether the present PoC session has had its Connect.
func (l *Leg) Connected() bool { return l.connect != 0 }

// Of returns the leg that a user plane belongs to.
func Of(media *floor.Leg) *Leg {
	l, _ := media.Owner.(*Leg)
	return l
}

// find returns the leg of a message. A response that makes a second dialog for
// one INVITE gets a leg of its own.
func (t *Tracker) find(s *sip.Step) *Leg {
	opening := s.Exchange
	if s.Dialog != nil && s.Dialog.Initial != nil {
		opening = s.Dialog.Initial
	}
	var sibling *Leg
	for l := t.legs[s.Call]; l != nil; l = l.older {
		if s.Dialog != nil && l.Media.Dialog == s.Dialog {
			return l
		}
		if l.Invitation != nil && l.Invitation.Exchange == opening || l.refer != nil && l.refer.Exchange == opening {
			sibling = l
		}
	}
	switch {
	case sibling == nil || s.Dialog == nil:
		return sibling
	case sibling.Media.Dialog == nil:
		sibling.Media.Dialog = s.Dialog
		return sibling
	case sibling.Invitation == nil || s.Exchange != opening || s.IsFailure():
		return nil
	}
	fork := t.newLeg(s.Call, s.Dialog, true)
	fork.Invitation, fork.Setup, fork.onward = sibling.Invitation, sibling.Invitation.setup, sibling.onward
	fork.Ends = [2]End{sibling.Ends[floor.Caller], {User: sibling.Invitation.target}}
	t.enter(fork, fork.Invitation.session, s.Place)
	return fork
}

func (t *Tracker) newLeg(call *sip.Call, d *sip.Dialog, whole bool) *Leg {
	l := &Leg{older: t.legs[call]}
	l.Media = floor.Leg{Call: call, Dialog: d, Owner: l, Whole: whole, Active: t.now}
	t.legs[call] = l
	t.admit(l)
	count := 0
	for oldest := l; oldest != nil; oldest = oldest.older {
		if count++; count > maxLegsPerCall {
			if !oldest.ended {
				t.Excess.Refuse(overLegs)
			}
			t.drop(oldest)
			break
		}
	}
	return l
}

func (t *Tracker) admit(l *Leg) {
	media := &l.Media
	if !media.Whole {
		t.strangers++
	}
	if media.Dialog == nil {
		if t.loose.Len() >= t.maxLoose {
			if oldest := t.loose.Pop(); oldest.Media.Dialog == nil {
				t.evict(oldest)
			}
		}
		t.loose.Set(t.now+linger, l)
	}
}

func (t *Tracker) evict(l *Leg) {
	if !l.ended {
		t.Excess.Evicted++
	}
	t.drop(l)
}

// joinLate starts a leg whose INVITE the capture does not hold.
func (t *Tracker) joinLate(s *sip.Step, m *decode.Message) *Leg {
	l := t.newLeg(s.Call, s.Dialog, false)
	requester := sideOf(s)
	if !s.IsRequest() {
		requester = requester.Other()
	}
	l.Ends[requester].User, l.Ends[requester.Other()].User = userOf(m.From), userOf(m.To)
	if s.Dialog != nil && s.Exchange.Method != sipmsg.MethodRefer {
		t.enter(l, nil, s.Place)
		l.session.accepted = s.Dialog.Initial == nil && !s.IsProvisional()
	}
	return l
}

// meet takes what a message says about the user agent that wrote it.
func (t *Tracker) meet(l *Leg, s *sip.Step, m *decode.Message) {
	side := sideOf(s)
	end := &l.Ends[side]
	if s.Agent != decode.UnknownAgent {
		end.Agent = s.Agent
	}
	// A proxy that stays in the route adds one Record-Route to each Via but the
	// last, so a response has fewer of them only as its author sent it.
	direct := s.IsRequest() && s.FromOriginator() ||
		!s.IsRequest() && !s.IsFailure() && s.Exchange.Initial && s.RecordRouteCount < s.ViaCount
	if !end.host.IsValid() || direct && !end.direct {
		end.host, end.direct = listensOn(s, m), direct
	}
	if s.Valid(sipmsg.HeaderContact) && !s.IsFailure() {
		end.isFocus, end.contact = m.Contact.Params.Has("isfocus"), Identify(&m.Contact.URI)
		if kind := typeIn(&m.Contact.URI); kind != "" && l.Setup != PreEstablished {
			l.Setup, l.Media.Chat = OnDemand, kind == chat
			t.nameSession(l, end, kind)
		}
	}
	l.chooseServer(s.Record)
}

// listensOn returns the address of a message's sender. A connection's source
// port is not the one that the sender is known by.
func listensOn(s *sip.Step, m *decode.Message) netip.AddrPort {
	if !s.IsRequest() || !s.Transport.Stream() || !s.Src.IsValid() {
		return s.Src
	}
	port := m.Via.Port
	if port == 0 {
		port = 5060
	}
	return netip.AddrPortFrom(s.Src.Addr(), port)
}

// chooseServer works out which end controls the floor: the one that is not a
// client, or else the only focus.
func (l *Leg) chooseServer(shown *sip.Record) {
	caller, callee := &l.Ends[floor.Caller], &l.Ends[floor.Callee]
	var server floor.Side
	switch callerIsClient := caller.Agent == decode.Client; {
	case callerIsClient != (callee.Agent == decode.Client):
		if callerIsClient {
			server = floor.Callee
		}
	case caller.isFocus == callee.isFocus:
		l.Media.ServerShown = nil
		return
	case callee.isFocus:
		server = floor.Callee
	}
	if l.Media.ServerShown == nil || l.Media.Server != server {
		l.Media.SetServer(server, shown)
	}
}

// preEstablish makes l a pre-established session.
func (t *Tracker) preEstablish(l *Leg) {
	l.Setup = PreEstablished
	if s := l.Session(); s != nil {
		s.setup = PreEstablished
	}
	if user := l.Client().User; l.Media.HasServer() && user.Key != 0 && l.standingKey == 0 {
		l.standingKey = at(l.Ends[l.Media.Server].host.Addr(), user.Key)
		t.standing[l.standingKey] = l
	}
}

// enter makes l serve a session, or a new one that begins at first.
func (t *Tracker) enter(l *Leg, s *Session, first model.Place) {
	t.leave(l)
	if s = s.root(); s == nil || s.done {
		s = t.newSession(first)
	}
	l.session = s
	s.members++
	if l.Setup == PreEstablished {
		s.setup = PreEstablished
	}
	if call := l.Media.Call; call != nil && t.report != nil {
		s.addCall(call.Call)
	}
	if home := l.home; home != nil {
		home.served, s.poc = true, true
		s.addHosts(home.hosts.items)
		s.release = max(s.release, home.release)
	}
}

// leave takes l out of the session that it serves.
func (t *Tracker) leave(l *Leg) {
	s := l.Session()
	if s == nil {
		return
	}
	for i := range l.bursts {
		l.bursts[i].leave(s)
	}
	l.session, l.cause, l.connect, l.Media.Arbiter = nil, nil, 0, nil
	t.release(s)
}

func (t *Tracker) end(l *Leg) {
	if l.ended {
		return
	}
	l.ended = true
	t.media.End(&l.Media)
	if s := l.Session(); s != nil {
		for i := range l.bursts {
			l.bursts[i].leave(s)
		}
		t.release(s)
	}
	if l.home != nil {
		t.release(l.home)
	}
	if t.standing[l.standingKey] == l {
		delete(t.standing, l.standingKey)
	}
	if f := t.foci[l.focusKey]; f != nil {
		if f.legs--; f.legs == 0 {
			delete(t.foci, l.focusKey)
		}
	}
}

func (t *Tracker) drop(l *Leg) {
	if l.dropped {
		return
	}
	if s := l.Session(); s != nil && !l.ended && s.members == 1 {
		s.timedOut = true
	}
	t.end(l)
	l.dropped = true
	t.media.Drop(&l.Media)
	if !l.Media.Whole {
		t.strangers--
	}
	switch call, newer := l.Media.Call, t.legs[l.Media.Call]; {
	case newer == l && l.older == nil:
		delete(t.legs, call)
	case newer == l:
		t.legs[call] = l.older
	default:
		for ; newer != nil; newer = newer.older {
			if newer.older == l {
				newer.older = l.older
			}
		}
	}
	l.older = nil
}
