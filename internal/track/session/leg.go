package session

import (
	"net/netip"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/discrete"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/internal/track/party"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

const unknownSetup model.Setup = ""

// Leg is one dialog of a session, or a floor channel whose SIP was not captured.
type Leg struct {
	Media media.Leg
	Floor floor.Leg
	msrp  discrete.Streams
	// Invitation is the INVITE that began it, or nil if that was not seen.
	Invitation *Invitation
	Ends       [2]End

	// session is the PoC session that it serves now. A pre-established session has
	// none in between; own is then its own record.
	session, own *Session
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
	bursts       [media.MaxControlLines]legBurst

	focusKey, preEstablishedKey decode.Hash
	older                       *Leg
	ended, dropped              bool
}

// End is one user agent of a leg.
type End struct {
	party.Agent

	// host is the SIP address nearest to it, and direct says that this is its own.
	host            netip.AddrPort
	direct, isFocus bool
	contact         party.Identity
}

// Session returns the PoC session that the leg serves, or nil.
func (l *Leg) Session() *Session {
	l.session = l.session.root()
	return l.session
}

// Connected reports whether the present PoC session has had its Connect.
func (l *Leg) Connected() bool { return l.connect != 0 }

func (t *Tracker) newestLeg(call *sip.Call) *Leg { return t.legs.newest(call) }

// find returns the leg of a message. A response that makes a second dialog for
// one INVITE gets a leg of its own.
func (t *Tracker) find(s *sip.Step) *Leg {
	opening := s.Exchange
	if s.Dialog != nil && s.Dialog.Initial != nil {
		opening = s.Dialog.Initial
	}
	var sibling *Leg
	for l := t.newestLeg(s.Call); l != nil; l = l.older {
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
	fork.Invitation, fork.Floor.Setup, fork.onward = sibling.Invitation, sibling.Invitation.setup, sibling.onward
	fork.Ends = [2]End{sibling.Ends[media.Caller], {Agent: party.Agent{User: sibling.Invitation.target}}}
	t.enter(fork, fork.Invitation.session, s.Place)
	return fork
}

func legOf(m media.Leg) *Leg {
	l := &Leg{Media: m}
	l.Floor = floor.Leg{Leg: &l.Media, Agents: [2]*party.Agent{&l.Ends[media.Caller].Agent, &l.Ends[media.Callee].Agent}}
	return l
}

// Restart implements media.Owner.
func (l *Leg) Restart() { l.Floor.Restart() }

// Claims implements media.Owner.
func (l *Leg) Claims(line *media.Line, from media.Side) bool { return l.Floor.Claims(line, from) }

func (t *Tracker) newLeg(call *sip.Call, d *sip.Dialog, whole bool) *Leg {
	l := legOf(media.Leg{Call: call, Dialog: d, Whole: whole, Active: t.now})
	l.older = t.newestLeg(call)
	t.legs.set(call, l)
	t.admit(l)
	count := 0
	for oldest := l; oldest != nil; oldest = oldest.older {
		count++
		if count > maxLegsPerCall {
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
	if !l.Media.Whole {
		t.partialLegs++
	}
	if l.Media.Dialog == nil {
		if t.dialogless.Len() >= t.maxPending {
			if oldest := t.dialogless.Pop(); oldest.Media.Dialog == nil {
				t.evict(oldest)
			}
		}
		t.dialogless.Set(t.now+retryTime, l)
		t.wakes = 0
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
	l.Ends[requester].User, l.Ends[requester.Other()].User = party.UserOf(m.From), party.UserOf(m.To)
	if s.Dialog != nil && s.Exchange.Method != sipmsg.MethodRefer {
		t.enter(l, nil, s.Place)
		if s.Dialog.Initial == nil && !s.IsProvisional() {
			l.session.outcome.accept()
		}
	}
	return l
}

// noteAgent takes what a message says about the user agent that wrote it.
func (t *Tracker) noteAgent(l *Leg, s *sip.Step, m *decode.Message) {
	side := sideOf(s)
	end := &l.Ends[side]
	if s.Agent != decode.UnknownAgent {
		end.Kind = s.Agent
	}
	// A proxy that stays in the route adds one Record-Route to each Via but the
	// last, so a response has fewer of them only as its author sent it.
	direct := s.IsRequest() && s.FromOriginator() ||
		!s.IsRequest() && !s.IsFailure() && s.Exchange.Initial && s.RecordRouteCount < s.ViaCount
	if !end.host.IsValid() || direct && !end.direct {
		end.host, end.direct = listensOn(s, m), direct
	}
	if s.Valid(sipmsg.HeaderContact) && !s.IsFailure() {
		end.isFocus, end.contact = m.Contact.Params.Has("isfocus"), party.Identify(&m.Contact.URI)
		if kind := typeIn(&m.Contact.URI); kind != "" && l.Floor.Setup != model.PreEstablished {
			l.Floor.Setup, l.Floor.Chat = model.OnDemand, kind == model.Chat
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
	caller, callee := &l.Ends[media.Caller], &l.Ends[media.Callee]
	var server media.Side
	switch callerIsClient := caller.Kind == decode.Client; {
	case callerIsClient != (callee.Kind == decode.Client):
		if callerIsClient {
			server = media.Callee
		}
	case caller.isFocus == callee.isFocus:
		l.Floor.ServerShown = nil
		return
	case callee.isFocus:
		server = media.Callee
	}
	if l.Floor.ServerShown == nil || l.Floor.Server != server {
		l.Floor.SetServer(server, shown)
	}
}

// preEstablish makes l a pre-established session.
func (t *Tracker) preEstablish(l *Leg) {
	l.Floor.Setup = model.PreEstablished
	if s := l.Session(); s != nil {
		s.setup = model.PreEstablished
	}
	if user := l.Floor.Client().User; l.Floor.HasServer() && user.Key != 0 && l.preEstablishedKey == 0 {
		l.preEstablishedKey = at(l.Ends[l.Floor.Server].host.Addr(), user.Key)
		t.preEstablished[l.preEstablishedKey] = l
	}
}

// enter makes l serve a session, or a new one that begins at first.
func (t *Tracker) enter(l *Leg, s *Session, first model.Place) {
	t.leave(l)
	s = s.root()
	if s == nil || s.done {
		s = t.newSession(first)
	}
	l.session = s
	s.members++
	if l.Media.Call == nil {
		s.unsignalled++
	} else if s.record != nil {
		s.record.witnesses.Add(l.Media.Call)
	}
	if l.Floor.Setup == model.PreEstablished {
		s.setup = model.PreEstablished
	}
	if call := l.Media.Call; call != nil && t.report != nil {
		s.addCall(call.Call)
	}
	if own := l.own; own != nil {
		own.served = true
		s.poc = true
		s.addHosts(own.hosts.items)
		s.release = max(s.release, own.release)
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
	l.session, l.cause, l.connect = nil, nil, 0
	l.Floor.Arbiter = nil
	t.release(s, l)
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
		t.release(s, l)
	}
	if l.own != nil {
		t.release(l.own.root(), l)
	}
	if t.preEstablished[l.preEstablishedKey] == l {
		delete(t.preEstablished, l.preEstablishedKey)
	}
	if f := t.byFocus[l.focusKey]; f != nil {
		f.legs--
		if f.legs == 0 {
			delete(t.byFocus, l.focusKey)
		}
	}
}

func (t *Tracker) drop(l *Leg) {
	if l.dropped {
		return
	}
	if s := l.Session(); s != nil && !l.ended && s.members == 1 {
		s.outcome.fallSilent()
	}
	t.end(l)
	l.dropped = true
	t.media.Drop(&l.Media)
	t.discrete.Drop(&l.msrp)
	if !l.Media.Whole {
		t.partialLegs--
	}
	if l.Media.Call != nil {
		t.unlink(l)
	}
}

// unlink takes a leg off the list of its call.
func (t *Tracker) unlink(l *Leg) {
	newer := t.newestLeg(l.Media.Call)
	if newer == l {
		t.legs.set(l.Media.Call, l.older)
	}
	for ; newer != nil; newer = newer.older {
		if newer.older == l {
			newer.older = l.older
		}
	}
	l.older = nil
}
