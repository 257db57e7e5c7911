package session

import (
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/sip"
)

// state is how a session's invitation stands. The methods of outcome are its only
// transitions:
//
//	inviting ──refuse──► refused ──retry──► inviting
//	any ──accept──► accepted
//	any ──decline──► declined
type state uint8

const (
	inviting state = iota
	// refused follows a final response that is a failure.
	refused
	accepted
	// declined follows a client's refusal of a Connect, which outweighs its server's 200.
	declined
)

const (
	ringing           = 180
	requestTerminated = 487
)

// outcome is a session's state, and the evidence that a report gives beside it.
type outcome struct {
	state state
	// status is that of the latest refusal.
	status int
	// rang and unconfirmed are what the inviter was told on the way.
	rang, unconfirmed bool
	// silent is set if its last leg was forgotten without having been seen to end.
	silent bool
	// hungUp is set once a leg has had a BYE, and lastBye is the time of the latest.
	hungUp  bool
	lastBye clock.Time
}

func (o *outcome) accepted() bool { return o.state == accepted }

func (o *outcome) accept() { o.state = accepted }

func (o *outcome) decline() { o.state = declined }

// refuse leaves a session accepted if another invited user has joined it.
func (o *outcome) refuse(status int) {
	o.status = status
	if o.state == inviting {
		o.state = refused
	}
}

func (o *outcome) retry() {
	o.status = 0
	if o.state == refused {
		o.state = inviting
	}
}

// answer notes a response to an invitation, real or in a sipfrag.
func (o *outcome) answer(status int, told AnswerState) {
	o.rang = o.rang || status == ringing
	o.unconfirmed = o.unconfirmed || told == Unconfirmed
	if status >= 200 && status < 300 {
		o.accept()
	}
}

func (o *outcome) hangUp(now clock.Time) { o.hungUp, o.lastBye = true, now }

func (o *outcome) fallSilent() { o.silent = true }

func (o *outcome) merge(other outcome) {
	o.rang = o.rang || other.rang
	o.hungUp, o.lastBye = o.hungUp || other.hungUp, max(o.lastBye, other.lastBye)
	o.unconfirmed = o.unconfirmed || other.unconfirmed
	if o.status == 0 && other.status != 0 {
		o.refuse(other.status)
	}
	if other.accepted() {
		o.accept()
	}
}

// outcomeOf names the outcome of a session that is over, or that the capture leaves open.
func (t *Tracker) outcomeOf(s *Session) model.Outcome {
	o, open := &s.outcome, s.members > 0
	switch o.state {
	case accepted:
		if s.endedBehindRelay() {
			return model.Completed
		}
		if o.silent && (!open || len(s.calls.items) == 0) {
			return model.NoEndSeen
		}
		if !open {
			return model.Completed
		}
	case refused, declined:
		if o.status == requestTerminated {
			return model.Cancelled
		}
		return model.Rejected
	case inviting:
		return t.outcomeOfInviting(s)
	}
	return model.InProgress
}

func (t *Tracker) outcomeOfInviting(s *Session) model.Outcome {
	unheeded := s.origin != nil && !s.outcome.rang && !s.outcome.unconfirmed
	overdue := unheeded && (t.Complete || t.now-s.origin.Request.At > sip.Timeout)
	if s.members == 0 || overdue {
		return model.Unanswered
	}
	return model.InProgress
}

// endedBehindRelay reports whether all that outlasts the session's BYE is floor control
// without SIP, which fell silent with it. The far side of a media relay looks so.
func (s *Session) endedBehindRelay() bool {
	onlyUnsignalledLeft := s.members == s.unsignalled && (s.members > 0 || s.outcome.silent)
	return s.outcome.hungUp && onlyUnsignalledLeft && s.heard != 0 && s.heard <= s.outcome.lastBye+inStep
}
