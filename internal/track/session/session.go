package session

import (
	"cmp"
	"net/netip"
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/internal/track/sip"
)

// These bound what one session remembers, however long it lasts.
const (
	maxListed  = 10_000
	overListed = "more than 10,000 parties, Call-IDs or hosts in one session"
	maxBursts  = 1000
)

// Session is one call, across all the legs that the capture links.
type Session struct {
	first model.Place
	last  time.Time
	// heard is when it last had a floor message or RTP under a floor.
	heard clock.Time
	// origin is the invitation that began it, if that was seen.
	origin    *Invitation
	outcome   outcome
	setupTime time.Duration

	calls    keyedList[uint64, model.Call]
	parties  keyedList[decode.Hash, listedParty]
	hosts    keyedList[netip.AddrPort, model.Host]
	private  keyedList[decode.Hash, privacy]
	overflow overflow

	pushToTalk
	transfers transfers
	record    *record

	// members counts its legs, and unsignalled those of them whose SIP was not captured.
	members, unsignalled int
	// ends is when the session is over, unless it has a member by then.
	ends clock.Time
	// into is the session that this one turned out to be part of.
	into  *Session
	index int
	done  bool
}

// overflow says whether a session's lists have refused an entry.
type overflow uint8

const (
	overflowed overflow = iota + 1
	overflowCounted
)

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
	if t.reportCall != nil {
		s.record = new(record)
	}
	t.open = append(t.open, s)
	return s
}

// release notes that a leg has left a session.
func (t *Tracker) release(s *Session, l *Leg) {
	s.members--
	if l.Media.Call == nil {
		s.unsignalled--
	}
	if s.members > 0 {
		return
	}
	s.ends = t.now + retryTime
	if s.outcome.accepted() {
		s.ends = t.now + relayTime // its invitation can still bring it a leg
	}
	t.ending.Set(s.ends, s)
	t.wakes = 0
}

func (t *Tracker) finish(s *Session) {
	if s.done {
		return
	}
	t.retire(s)
	t.concludeSpeech(s)
	if len(s.calls.items) == 0 && t.now-s.heard > retryTime {
		s.outcome.fallSilent() // without SIP, silence is all that shows of an end
	}
	if t.report != nil && s.poc && !s.served {
		t.report(s.summary(t.outcomeOf(s)))
	}
	if s.record != nil && !s.served {
		t.finishCall(s)
	}
	s.record = nil
	s.calls.reset()
	s.parties.reset()
	s.hosts.reset()
	s.transfers = transfers{}
	s.bursts, s.latest = nil, [media.MaxControlLines]*burst{}
}

func (t *Tracker) retire(s *Session) {
	last := len(t.open) - 1
	t.open[s.index], t.open[last].index = t.open[last], s.index
	t.open[last] = nil
	t.open = t.open[:last]
	s.done = true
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
	s.unsignalled += other.unsignalled
	s.record.adopt(other.record)
	s.origin, s.heard, s.overflow = cmp.Or(s.origin, other.origin), max(s.heard, other.heard), max(s.overflow, other.overflow)
	s.outcome.merge(other.outcome)
	s.adoptSpeech(other)
	s.adopt(&other.pushToTalk)
	s.transfers.adopt(&other.transfers)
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
	*other = Session{into: s, done: true}
}

func (s *Session) saw(step *sip.Step) {
	s.last = step.Time
	s.poc = s.poc || step.Call.Profiles != 0
	s.release = cmp.Or(s.release, step.Release)
}

func (s *Session) timeSetup(accepted time.Time) {
	if s.setupTime == 0 && !accepted.IsZero() && !s.first.Time.IsZero() {
		s.setupTime = max(accepted.Sub(s.first.Time), 0)
	}
}

// hasRoom reports whether a list of n entries can take another.
func (s *Session) hasRoom(n int) bool {
	if n >= maxListed {
		s.overflow = max(s.overflow, overflowed)
	}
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
