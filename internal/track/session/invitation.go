package session

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/internal/track/party"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// AnswerState is what P-Answer-State says.
type AnswerState uint8

// The answer states.
const (
	// Unstated is that of a message without the header. For a 200 it means confirmed.
	Unstated AnswerState = iota
	Confirmed
	Unconfirmed
	// Unreadable is any other value.
	Unreadable
)

// Invitation is an INVITE outside a dialog, or a REFER.
type Invitation struct {
	Exchange *sip.Exchange
	// Request is its first sighting.
	Request    *sip.Record
	Inviter    party.User
	ReferredBy party.Identity
	// Private is set by "Privacy: id", and Override by a request to override manual answer.
	Private, Override bool
	// Type is the session type that it names, or "".
	Type model.SessionType
	// Onward is set only if the invitation has one target, and the INVITE by which
	// its receiver passed it on is known.
	Onward *Onward
	// ToldUnconfirmed is set once its sender has been given an Unconfirmed.
	ToldUnconfirmed bool
	// Confirmed is the first 2xx to an INVITE that does not say Unconfirmed.
	Confirmed *sip.Record

	target party.User
	list   []decode.Hash
	// group is set if the target stands for several users.
	group, fromFocus bool
	setup            model.Setup
	session          *Session
	// served is the leg whose session a REFER is about.
	served           *Leg
	host             netip.Addr
	arrived          clock.Time
	filed, connected bool
	relay
}

// Onward is an INVITE that a server sent because of an invitation.
type Onward struct {
	Exchange *sip.Exchange
	Request  *sip.Record
	// Confirmed is the first 2xx that is not Unconfirmed, on any hop.
	Confirmed *sip.Record
	// Unconfirmed is the latest response that said so, as the server received it.
	Unconfirmed *sip.Record
	// Responded is set once the invited side has sent any response but a 100.
	Responded bool
}

func (t *Tracker) newInvitation(s *sip.Step, m *decode.Message, target *sipmsg.Address) *Invitation {
	inv := &Invitation{
		Exchange: s.Exchange, Request: s.Record, Inviter: senderOf(m), target: party.UserOf(target),
		Private: WantsPrivacy(m), Override: answerModeIn(m) == model.ManualOverride, Type: typeIn(&target.URI),
	}
	if s.Valid(sipmsg.HeaderReferredBy) {
		var by sipmsg.Address
		if m.SIP.Find(sipmsg.HeaderReferredBy).Decode(&by) == nil {
			inv.ReferredBy = party.Identify(&by.URI)
		}
	}
	inv.group = inv.Type != "" && inv.Type != model.OneToOne || target.URI.Scheme.EqualFold("cid")
	if list := recipients(m); list != nil {
		inv.group, inv.list = true, []decode.Hash{}
		for entry := range list.List.Entries() {
			inv.list = append(inv.list, party.IdentityOf(entry.URI).Key)
		}
		slices.Sort(inv.list)
	}
	return inv
}

// recipients returns the list of the users to be invited, or nil.
func recipients(m *decode.Message) *decode.Part {
	for i := range m.Parts {
		if p := &m.Parts[i]; p.Kind == decode.ResourceList && !p.IsHistory() {
			return p
		}
	}
	return nil
}

func answerModeIn(m *decode.Message) model.AnswerMode {
	var mode sipmsg.AnswerMode
	read := func(id sipmsg.HeaderID) bool { return m.Has.Has(id) && mode.Parse(m.SIP.Get(id)) == nil }
	if read(sipmsg.HeaderPrivAnswerMode) && mode.IsAuto() {
		return model.ManualOverride
	}
	switch {
	case !read(sipmsg.HeaderPAlertingMode) && !read(sipmsg.HeaderAnswerMode):
	case mode.Mode.EqualFold("MAO"):
		return model.ManualOverride
	case mode.IsManual():
		return model.Manual
	case mode.IsAuto() || mode.Mode.EqualFold("Automatic"):
		return model.Automatic
	}
	return ""
}

func answerStateIn(headers sipmsg.Headers) AnswerState {
	h := headers.Find(sipmsg.HeaderPAnswerState)
	if h == nil {
		return Unstated
	}
	var state sipmsg.AnswerState
	switch {
	case state.Parse(h.Value) != nil:
	case state.IsConfirmed():
		return Confirmed
	case state.IsUnconfirmed():
		return Unconfirmed
	}
	return Unreadable
}

// invite starts the leg of an INVITE outside a dialog.
func (t *Tracker) invite(step *Step, s *sip.Step, m *decode.Message) {
	inv := t.newInvitation(s, m, m.To)
	if uri, err := m.SIP.URI(); err == nil && inv.Type == "" {
		inv.Type = typeIn(&uri)
		inv.group = inv.group || inv.Type != "" && inv.Type != model.OneToOne
	}
	inv.fromFocus = m.Contact.Params.Has("isfocus") && s.Agent != decode.Client
	if inv.fromFocus && inv.Type == "" {
		inv.Type = typeIn(&m.Contact.URI)
	}
	if inv.group || inv.fromFocus || inv.Type != "" {
		inv.setup = model.OnDemand
	}
	inv.relay = t.relayOf(s, m)
	session := t.retriedBy(inv, s, m)
	inv.retry = session != nil
	var cause *Invitation
	sole := false
	if s.FromOriginator() && s.Agent != decode.Client {
		cause, sole = t.causeOf(inv)
	}
	if cause != nil && cause.isPlain() && inv.isPlain() && !inv.mayPassOn(cause) {
		cause = nil
	}
	passesOn := cause
	if passesOn == nil {
		passesOn = t.relayedFrom(inv)
	}
	l := t.newLeg(s.Call, nil, true)
	l.Invitation, l.Floor.Setup, l.Floor.Chat = inv, inv.setup, inv.Type == model.Chat
	l.Ends[media.Caller].User, l.Ends[media.Callee].User = inv.Inviter, inv.target
	if passesOn != nil {
		inv.relayed, passesOn.passedOn = true, true
		session = cmp.Or(session, passesOn.session)
	}
	t.enter(l, session, s.Place)
	step.Leg, inv.session = l, l.session
	if cause != nil {
		cause.setup, l.referrer = model.OnDemand, cause.served
	}
	if sole && cause != nil {
		l.onward = &Onward{Exchange: s.Exchange, Request: s.Record}
		cause.Onward = l.onward
		if s.Src.IsValid() || s.Dst.IsValid() {
			step.Cause = cause
		}
	}
}

// locateAnswer finds the invitation that a response or a NOTIFY reports on.
func (step *Step) locateAnswer(s *sip.Step, m *decode.Message) {
	l := step.Leg
	switch inv := l.Invitation; {
	case inv != nil && inv.Exchange == s.Exchange && !s.IsRequest():
		step.Answers, step.Status, step.State = inv, int(s.Status), answerStateIn(m.SIP.Headers)
	case s.Method == sipmsg.MethodNotify && l.refer != nil && s.Subscription != nil && s.Subscription.Exchange == l.refer.Exchange:
		if p := m.Find(decode.Sipfrag); p != nil && p.Fragment.StatusCode >= 100 {
			step.Answers, step.Status, step.State = l.refer, p.Fragment.StatusCode, answerStateIn(p.Fragment.Headers)
		}
	}
}

func (t *Tracker) applyInvite(step *Step, s *sip.Step, m *decode.Message) {
	l := step.Leg
	if o := l.onward; o != nil && o.Exchange == s.Exchange && !s.IsRequest() {
		o.apply(s, m)
	}
	switch inv := l.Invitation; {
	case inv == nil || inv.Exchange != s.Exchange:
		if s.First && !l.ended {
			t.applyReinvite(l, s, m)
		}
	case s.IsRequest():
		t.file(inv, s)
		if s.First {
			t.describeInvitation(l.Session(), inv, m)
			t.noteAgent(l, s, m)
		}
		t.noteHop(l.Session(), s, m)
	default:
		t.applyResponse(step, s, m)
	}
}

func (o *Onward) apply(s *sip.Step, m *decode.Message) {
	o.Responded = true
	switch state := answerStateIn(m.SIP.Headers); {
	case s.IsFailure():
	case state == Unconfirmed:
		if s.FromOriginator() {
			o.Unconfirmed = s.Record
		}
	case s.IsSuccess() && o.Confirmed == nil:
		o.Confirmed = s.Record
	}
}

// applyResponse follows a response to the INVITE that began a leg.
func (t *Tracker) applyResponse(step *Step, s *sip.Step, m *decode.Message) {
	l, inv := step.Leg, step.Leg.Invitation
	if s.First && !s.IsFailure() && l.Session() != nil {
		inv.ToldUnconfirmed = inv.ToldUnconfirmed || step.State == Unconfirmed
		t.describeAnswer(l, s.Record, m)
		t.noteAgent(l, s, m)
		l.Session().outcome.answer(step.Status, step.State)
		if s.IsSuccess() && step.State <= Confirmed && inv.Confirmed == nil {
			inv.Confirmed = s.Record
		}
		l.shareWithReferrer()
	}
	if s.First {
		t.noteResponder(l, s)
	}
	if s.First && s.IsSuccess() && l.Session() != nil {
		t.confirm(l, s)
	}
	inv.noteFinal(s, m)
	if s.Exchange.Outcome != s.Record {
		return
	}
	t.proveSuspects(inv)
	t.awaitRetry(inv, s, m)
	if session := inv.session.root(); !s.IsSuccess() {
		session.outcome.refuse(int(s.Status))
	} else if session.origin == inv || session.origin != nil && session.origin.Exchange.Failed() {
		session.timeSetup(s.Time)
	}
	for other := t.newestLeg(s.Call); other != nil; other = other.older {
		if other.Invitation == inv && other.confirmed == nil && (other != l || s.IsFailure()) {
			t.end(other)
		}
	}
}

// confirm tells a pre-established session from one on demand. A client sets up
// the first kind with a focus, and names neither a session nor anyone to invite.
func (t *Tracker) confirm(l *Leg, s *sip.Step) {
	l.confirmed = s.Record
	if l.Floor.Setup == unknownSetup {
		l.Floor.Setup = l.Invitation.setup
	}
	session := l.Session()
	namesNothing := l.Floor.Setup == unknownSetup && session.members == 1
	clientToFocus := l.Ends[media.Callee].isFocus && l.Ends[media.Caller].Kind != decode.Server
	if namesNothing && clientToFocus && !l.ended {
		t.preEstablish(l)
		l.own, l.session = session, nil
		// This INVITE asks for no floor, unless a prompt Granted shows it to be of the other kind.
		l.Floor.AskUntil(t.now + media.InFlight)
	}
}

// awaitsInvitation reports whether an INVITE can still be for the session that the leg serves.
func (l *Leg) awaitsInvitation() bool {
	s := l.Session()
	if s == nil || l.Connected() {
		return false
	}
	return !s.outcome.accepted() || !l.Media.Whole
}

// applyReinvite follows an INVITE inside a dialog. In a pre-established session
// that is how a server passes an invitation on.
func (t *Tracker) applyReinvite(l *Leg, s *sip.Step, m *decode.Message) {
	t.noteAgent(l, s, m)
	if !s.IsRequest() {
		if session := l.Session(); session != nil && l.onward != nil && l.onward.Exchange == s.Exchange {
			session.outcome.answer(int(s.Status), Unstated)
			willRetry := s.Status == 401 || s.Status == 407 || s.Status == 491
			if s.IsFailure() && !willRetry {
				session.outcome.refuse(int(s.Status))
				t.leave(l)
			} else if s.IsSuccess() && session.first.Seq == l.onward.Request.Where().Seq {
				session.timeSetup(s.Time)
			}
		}
		return
	}
	side, mode := sideOf(s), answerModeIn(m)
	if l.Floor.HasServer() && side != l.Floor.Server {
		l.Floor.Ask(side)
		return
	}
	if l.Floor.Setup == unknownSetup && mode != "" && l.Floor.HasServer() {
		t.preEstablish(l)
	}
	if l.Floor.Setup != model.PreEstablished {
		return
	}
	cause := t.invitationFor(l)
	if cause == nil && mode == "" {
		return // a refresh, or a change of media
	}
	l.onward = &Onward{Exchange: s.Exchange, Request: s.Record}
	if cause != nil || !l.awaitsInvitation() {
		t.enterInvited(l, cause, s.Place)
	}
	if cause != nil {
		cause.Onward = l.onward
	}
	l.Session().terminating = true
	l.session.setMode(mode)
	t.noteUser(l.session, l.Floor.Client().User, model.Invited)
}
