package session

import (
	"cmp"
	"net/netip"
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/internal/track/sip"
)

// These bound what one session remembers, however long it lasts.
const (
	maxListed  = 10_000
	overListed = "more than 10,000 parties, Call-IDs or hosts in one session"
	maxBursts  = 1000
)

// Session is one PoC session.
type Session struct {
	first model.Place
	last  time.Time
	// heard is when it last had a floor message or RTP.
	heard clock.Time
	// origin is the invitation that began it, if that was seen.
	origin *Invitation
	setup  Setup
	// kind and mode are the Type and AnswerMode of model.Session.
	kind, mode string
	release    uint8
	group      Identity
	status     int
	setupTime  time.Duration

	// served marks the record of a pre-established session that has had a PoC session.
	poc, served                    bool
	accepted, declined             bool
	rang, unconfirmed              bool
	terminating, rejoined, invites bool
	// timedOut is set if a leg was forgotten without having been seen to end, and
	// overdue if an invitation had no response of any kind in time.
	timedOut, overdue bool
	// full is set once a list has refused an entry, and counted once that is known.
	full, counted bool

	calls         roll[uint64, model.Call]
	parties       roll[decode.Hash, party]
	hosts         roll[netip.AddrPort, model.Host]
	private       roll[decode.Hash, privacy]
	bursts        []*burst
	burstsOmitted int
	latest        [floor.MaxFloors]*burst

	members int
	// ends is when the session is over, unless it has a member by then.
	ends clock.Time
	// into is the session that this one turned out to be part of.
	into  *Session
	index int
	done  bool
}

// privacy is a user's request to stay unnamed.
type privacy struct {
	user    decode.Hash
	request *sip.Record
}

func (s *Session) root() *Session {
	for s != nil && s.into != nil {
		if s.into.into != nil {
			s.into = s.into.into
		}
		s = s.into
	}
	return s
}

func (t *Tracker) newSession(first model.Place) *Session {
	s := &Session{first: first, last: first.Time, index: len(t.open)}
	t.open = append(t.open, s)
	return s
}

// release notes that a leg has left a session.
func (t *Tracker) release(s *Session) {
	if s.members--; s.members == 0 {
		if s.ends = t.now + linger; s.accepted {
			s.ends = t.now + prompt // its invitation can still bring it a leg
		}
		t.ending.Set(s.ends, s)
	}
}

func (t *Tracker) finish(s *Session) {
	if s.done {
		return
	}
	t.retire(s)
	if inv := s.origin; inv != nil && !s.rang && !s.unconfirmed {
		s.overdue = t.Complete || t.now-inv.Request.At > sip.Timeout
	}
	if len(s.calls.items) == 0 && t.now-s.heard > linger {
		s.timedOut = true // without SIP, silence is all that shows of an end
	}
	if t.report != nil && s.poc && !s.served {
		t.report(s.summary())
	}
	s.calls.reset()
	s.parties.reset()
	s.hosts.reset()
	s.bursts, s.latest = nil, [floor.MaxFloors]*burst{}
}

func (t *Tracker) retire(s *Session) {
	last := len(t.open) - 1
	t.open[s.index], t.open[last].index = t.open[last], s.index
	t.open[last] = nil
	t.open, s.done = t.open[:last], true
}

// merge makes one session of two. The earlier one has the say.
func (t *Tracker) merge(s, other *Session) {
	if s == other || s == nil || other == nil || s.done || other.done {
		return
	}
	if other.first.Seq < s.first.Seq {
		s, other = other, s
	}
	t.retire(other)
	s.members += other.members
	s.origin, s.setup, s.group = cmp.Or(s.origin, other.origin), max(s.setup, other.setup), cmp.Or(s.group, other.group)
	s.kind, s.release, s.status = cmp.Or(s.kind, other.kind), max(s.release, other.release), cmp.Or(s.status, other.status)
	s.setMode(other.mode)
	s.heard = max(s.heard, other.heard)
	s.full, s.counted = s.full || other.full, s.counted || other.counted
	s.poc, s.accepted = s.poc || other.poc, s.accepted || other.accepted
	s.rang, s.unconfirmed = s.rang || other.rang, s.unconfirmed || other.unconfirmed
	s.terminating, s.invites = s.terminating || other.terminating, s.invites || other.invites
	if other.last.After(s.last) {
		s.last = other.last
	}
	for _, call := range other.calls.items {
		s.addCall(call)
	}
	for _, p := range other.parties.items {
		s.addParty(p)
	}
	for _, p := range other.private.items {
		s.addPrivate(p)
	}
	s.addHosts(other.hosts.items)
	for _, b := range other.bursts {
		s.addBurst(b)
	}
	s.burstsOmitted += other.burstsOmitted
	for i, b := range other.latest {
		if mine := s.latest[i]; mine == nil || b != nil && b.First.Seq > mine.First.Seq {
			s.latest[i] = b
		}
	}
	*other = Session{into: s, done: true}
}

func (s *Session) saw(step *sip.Step) {
	s.last, s.poc, s.release = step.Time, s.poc || step.Call.Profiles != 0, cmp.Or(s.release, step.Release)
}

// answered notes a response to an invitation, real or in a sipfrag.
func (s *Session) answered(status int, state AnswerState) {
	s.rang = s.rang || status == 180
	s.unconfirmed = s.unconfirmed || state == Unconfirmed
	s.accepted = s.accepted || status >= 200 && status < 300
}

func (s *Session) refused(status int) { s.status = status }

func (s *Session) timeSetup(accepted time.Time) {
	if s.setupTime == 0 && !accepted.IsZero() && !s.first.Time.IsZero() {
		s.setupTime = max(accepted.Sub(s.first.Time), 0)
	}
}

// setMode keeps an override, which the last hop may show as plain automatic answer.
func (s *Session) setMode(mode string) {
	if mode != "" && (s.mode != manualOverride || mode == manual) {
		s.mode = mode
	}
}

// hasRoom reports whether a list of n entries can take another.
func (s *Session) hasRoom(n int) bool {
	s.full = s.full || n >= maxListed
	return n < maxListed
}

func serialOf(c *model.Call) uint64 { return c.Serial }

func requesterOf(p *privacy) decode.Hash { return p.user }

func (s *Session) addCall(call model.Call) {
	if s.calls.find(call.Serial, serialOf) == nil && s.hasRoom(len(s.calls.items)) {
		s.calls.add(call, serialOf)
	}
}

func (s *Session) addPrivate(p privacy) {
	if p.user != 0 && s.private.find(p.user, requesterOf) == nil && s.hasRoom(len(s.private.items)) {
		s.private.add(p, requesterOf)
	}
}

func (s *Session) addBurst(b *burst) {
	if len(s.bursts) == maxBursts {
		s.burstsOmitted++
	} else {
		s.bursts = append(s.bursts, b)
	}
}
