// Package session joins dialogs into sessions, push-to-talk or not. It hands each
// offer and answer to packages media and floor, links the legs on the two sides of a back-to-back
// server where the capture gives evidence, and sums up each session when it ends.
//
// A link is found by a key that holds a host, so its cost does not depend on how
// many sessions are in progress. Where two candidates fit, no link is made.
package session

import (
	"cmp"
	"slices"
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/discrete"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

const (
	// retryTime is how long a session that failed waits for a retry.
	retryTime = sip.Timeout
	// relayTime is how soon a server acts on an invitation.
	relayTime = 8 * time.Second
	// abandoned is how long a leg without a dialog is kept after its last packet.
	abandoned      = 5 * time.Minute
	maxLegsPerCall = 32
	overLegs       = "more than 32 dialogs with one Call-ID"
)

// Step is the part that one SIP message plays in a session.
type Step struct {
	Leg *Leg
	// Cause is set for an INVITE that a server is sure to have sent because of it.
	Cause *Invitation
	// Answers is set for a response or a NOTIFY that tells an inviter how its
	// invitation stands. Status and State are then those of the response, or of
	// the sipfrag.
	Answers *Invitation
	Status  int
	State   AnswerState
}

// Tracker holds the sessions of one capture.
type Tracker struct {
	Excess sip.Excess
	// Complete is set before Close if no answer can still come.
	Complete bool
	// ListHosts makes each session that is reported list its hosts.
	ListHosts bool
	// Unheard, if set, is given each way in which the speech of a session failed, when that ends.
	Unheard func(*SpeechFailure)

	// maxPending caps the legs without a dialog, and the sessions without legs.
	maxPending int

	now      clock.Time
	media    *media.Tracker[*Leg]
	discrete *discrete.Tracker
	report   func(model.Session)
	legs     legSlots
	// reportCall is nil unless calls are reported. held has those that closing has ended.
	reportCall func(model.CallRecord)
	held       []*heldCall
	closing    bool
	// retriable finds the INVITEs that were lately challenged or redirected.
	retriable *clock.Recent[decode.Hash, *Invitation]
	// byFocus finds a session by its identity, and preEstablished a pre-established session
	// by its server and user.
	byFocus        map[decode.Hash]*focus
	preEstablished map[decode.Hash]*Leg
	// invited finds the invitations that have just reached a host, and talkers the
	// leg on which a host has just told of an SSRC.
	invited *clock.Recent[decode.Hash, arrivals]
	talkers *clock.Recent[decode.Hash, *Leg]
	// partialLegs counts the legs whose beginning the capture does not show.
	partialLegs int

	open       []*Session
	dialogless clock.Timers[*Leg]
	ending     clock.Timers[*Session]
	// wakes is the time before which those timers need no look. Setting one resets it.
	wakes clock.Time
	step  Step
	offer decode.Message
}

// New returns a tracker that gives report each session when it is over. With a
// nil report it gathers only what rules need.
func New(capacity sip.Capacity, ports *media.Tracker[*Leg], frames *discrete.Tracker, report func(model.Session)) *Tracker {
	return &Tracker{
		maxPending: capacity.Dialogs, media: ports, discrete: frames, report: report,
		byFocus: map[decode.Hash]*focus{}, preEstablished: map[decode.Hash]*Leg{},
		invited:   clock.NewRecent[decode.Hash, arrivals](relayTime, capacity.Transactions),
		retriable: clock.NewRecent[decode.Hash, *Invitation](relayTime, capacity.Transactions),
		talkers:   clock.NewRecent[decode.Hash, *Leg](media.InFlight, capacity.Transactions),
	}
}

// Advance moves to now, and ends the state whose time has run out.
func (t *Tracker) Advance(now clock.Time) {
	t.now = now
	if now >= t.wakes {
		t.expireDue(now)
	}
}

func (t *Tracker) expireDue(now clock.Time) {
	for t.dialogless.Due(now) {
		switch l := t.dialogless.Pop(); {
		case l.Media.Dialog != nil:
		case l.ended || now-l.Media.Active >= abandoned:
			t.drop(l)
		default:
			t.dialogless.Set(now+retryTime, l)
		}
	}
	for t.ending.Due(now) || t.ending.Len() > t.maxPending {
		early := !t.ending.Due(now)
		s := t.ending.Pop()
		if s.done || s.members > 0 || !early && now < s.ends {
			continue
		}
		if now < s.ends {
			t.Excess.Evicted++ // a retry or a relayed invitation can no longer join it
		}
		t.finish(s)
	}
	t.wakes = min(t.dialogless.Next(), t.ending.Next())
}

// Close reports the sessions that are left, in the order of their first messages.
func (t *Tracker) Close() {
	t.closing = true
	left := slices.Clone(t.open)
	slices.SortFunc(left, func(a, b *Session) int { return cmp.Compare(a.first.Seq, b.first.Seq) })
	for _, s := range left {
		t.finish(s)
	}
	t.legs.clear()
}

// Forget drops the leg of a dialog whose state is being dropped.
func (t *Tracker) Forget(d *sip.Dialog) {
	for l := t.newestLeg(d.Call); l != nil; l = l.older {
		if l.Media.Dialog == d {
			t.drop(l)
			return
		}
	}
}

// Locate returns the context of a SIP message, valid until the next call, or nil
// if it has no bearing on a session. Apply must follow once package track has
// applied the message.
func (t *Tracker) Locate(s *sip.Step, m *decode.Message) *Step {
	if !concernsSession(s) {
		return nil
	}
	step := &t.step
	*step = Step{Leg: t.find(s)}
	newRequest := s.First && s.IsRequest()
	describesDialog := s.Dialog != nil && s.HasSDP() && !s.IsFailure() && !s.Dialog.Over()
	switch method := s.Exchange.Method; {
	case newRequest && s.Hash.ToTag == 0 && method == sipmsg.MethodInvite:
		t.invite(step, s, m)
	case step.Leg != nil:
	case newRequest && method == sipmsg.MethodRefer && s.Call.Profiles != 0, describesDialog:
		step.Leg = t.joinLate(s, m)
	default:
		return nil
	}
	if s.First {
		step.locateAnswer(s, m)
	}
	return step
}

func concernsSession(s *sip.Step) bool {
	if s.Repeat || s.Resent || s.Status == 100 {
		return false
	}
	switch s.Exchange.Method {
	case sipmsg.MethodInvite, sipmsg.MethodRefer:
		return true
	case sipmsg.MethodBye, sipmsg.MethodUpdate:
		return s.First
	case sipmsg.MethodNotify:
		return s.First && s.IsRequest()
	case sipmsg.MethodAck, sipmsg.MethodPrack:
		return s.First && s.HasSDP()
	}
	return false
}

// Apply updates the state with the message that Locate last placed.
func (t *Tracker) Apply(step *Step, s *sip.Step, m *decode.Message) {
	l := step.Leg
	l.Media.Active = t.now
	switch s.Exchange.Method {
	case sipmsg.MethodInvite:
		t.applyInvite(step, s, m)
	case sipmsg.MethodRefer:
		t.applyRefer(l, s, m)
	case sipmsg.MethodNotify:
		t.applyNotify(step, s, m)
	case sipmsg.MethodBye:
		t.noteBye(l, s, m)
	}
	if s.First && !l.ended {
		t.negotiate(l, s, m)
		t.noteLabels(l.Session(), s, m)
	}
	for _, session := range [...]*Session{l.Session(), l.own.root()} {
		if session == nil {
			continue
		}
		session.saw(s)
		t.countOverflow(session)
	}
	if s.Exchange.Method == sipmsg.MethodBye && !s.IsFailure() {
		if session := l.Session(); session != nil {
			session.outcome.hangUp(t.now)
		}
		t.end(l)
	}
}

func (t *Tracker) countOverflow(s *Session) {
	if s.overflow == overflowed {
		s.overflow = overflowCounted
		t.Excess.Refuse(overListed)
	}
}

// negotiate passes an offer or answer on to the user plane.
func (t *Tracker) negotiate(l *Leg, s *sip.Step, m *decode.Message) {
	side := sideOf(s)
	if !s.HasSDP() || s.IsFailure() {
		if s.IsFailure() && s.Dialog != nil && s.Dialog.Open == nil {
			l.Media.Negotiating = false
		}
		return
	}
	answer := s.Record
	switch known := l.Media.Described[side]; {
	case s.Role == sip.Offers && known != nil:
		l.Media.Negotiating = true
		return
	case s.Role == sip.Answers && s.Offer != nil && s.Offer.HasSDP():
		if offer := l.Media.Described[side.Other()]; offer == nil || offer.Hash.SDP != s.Offer.Hash.SDP {
			stored := s.Offer.Message()
			t.offer.Decode(&stored)
			t.describe(l, side.Other(), s.Offer, descriptionIn(&t.offer))
		}
	case known != nil && known.Hash.SDP == s.Hash.SDP:
		return
	default:
		answer = nil
	}
	t.describe(l, side, s.Record, descriptionIn(m))
	if s.Role == sip.Answers {
		l.noteCodec(descriptionIn(m))
	}
	displaced := t.media.Commit(&l.Media, l, answer)
	l.Floor.Commit()
	if displaced != nil {
		t.absorb(l, displaced)
	}
	t.noteMedia(l)
}

func (t *Tracker) describe(l *Leg, side media.Side, r *sip.Record, sdp *decode.Part) {
	t.media.Describe(&l.Media, side, r, sdp)
	l.Floor.Describe(side, sdp.Streams)
	t.discrete.Describe(&l.msrp, l, &l.Media, side, sdp.Streams)
}

// descriptionIn returns the part that is a message's offer or answer, or nil.
func descriptionIn(m *decode.Message) *decode.Part {
	sdp := m.Session()
	for i := range m.Parts {
		if p := &m.Parts[i]; p.Kind == decode.SDP && p.SDP == sdp {
			return p
		}
	}
	return nil
}

func sideOf(s *sip.Step) media.Side {
	if s.Dialog != nil && s.Sender == &s.Dialog.Callee || s.Dialog == nil && !s.IsRequest() {
		return media.Callee
	}
	return media.Caller
}

// absorb ends a leg without SIP, now that SDP accounts for its ports.
func (t *Tracker) absorb(l, unannounced *Leg) {
	if a, b := l.Session(), unannounced.Session(); !l.Media.Whole && a != nil && b != nil {
		t.merge(a, b)
		l.bursts, unannounced.bursts = unannounced.bursts, [media.MaxControlLines]legBurst{}
	}
	t.drop(unannounced)
}

// Held returns how many entries the tracker holds, apart from the recent
// invitations and talkers, which later ones displace.
func (t *Tracker) Held() int {
	return t.legs.len() + len(t.byFocus) + len(t.preEstablished) + len(t.open) + t.dialogless.Len() + t.ending.Len() + t.partialLegs
}
