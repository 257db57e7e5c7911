// Package registration follows each binding through its challenges, refreshes and
// removal, and gives its outcome when it ends. It judges nothing.
package registration

import (
	"cmp"
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/party"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// keyKind is what a registration is found by, beside its address of record.
type keyKind uint8

const (
	byCallID keyKind = iota
	byContact
	// byReceiver is the host that its pending request last reached, and byOnwardCallID the
	// Call-ID with which that host passed it on.
	byReceiver
	byOnwardCallID
	keyKinds
)

// Tracker holds the registrations of one capture.
type Tracker struct {
	Excess sip.Excess
	// Complete is set before Close if no answer can still come.
	Complete bool
	// ListHosts makes each registration list its hosts.
	ListHosts bool

	limit  int
	report func(model.Registration)
	now    clock.Time
	byKey  map[decode.Hash]*registration
	// timers has one for each registration. It is never far away, so it need not be moved.
	timers clock.Timers[*registration]
}

// New returns a tracker that gives report each registration when it is over. With a
// nil report it follows nothing.
func New(capacity sip.Capacity, report func(model.Registration)) *Tracker {
	return &Tracker{limit: max(capacity.Dialogs, 1), report: report, byKey: map[decode.Hash]*registration{}}
}

// Advance moves to now, and ends the registrations whose time has run out.
func (t *Tracker) Advance(now clock.Time) {
	t.now = now
	for t.timers.Due(now) {
		switch r := t.timers.Pop(); {
		case r.done:
		case now > r.ends():
			t.finish(r)
		default:
			t.timers.Set(now+sip.Timeout, r)
		}
	}
}

// Close reports the registrations that are left, in the order of their first requests.
func (t *Tracker) Close() {
	var left []*registration
	for t.timers.Len() > 0 {
		left = append(left, t.timers.Pop())
	}
	slices.SortFunc(left, func(a, b *registration) int { return cmp.Compare(a.First.Seq, b.First.Seq) })
	for _, r := range left {
		t.finish(r)
	}
}

// Held returns how many entries the tracker holds.
func (t *Tracker) Held() int { return len(t.byKey) + t.timers.Len() }

// Apply follows a REGISTER or a response to one, once package sip has applied it.
func (t *Tracker) Apply(s *sip.Step, m *decode.Message) {
	if t.report == nil || s.Repeat || s.Resent || !s.IsRequest() && s.Status < 200 {
		return
	}
	user := addressOfRecord(m)
	if s.IsRequest() && s.First {
		t.begin(user, s, m)
	}
	r := t.owner(user, s)
	if r == nil {
		return
	}
	r.note(s)
	switch {
	case s.IsRequest():
		t.file(r, byReceiver, user, decode.SumHost(s.Dst.Addr().As16()))
		if t.ListHosts {
			r.noteHost(s.Src)
			r.noteHost(s.Dst)
		}
	case s.Exchange == r.pending && s.Exchange.Outcome == s.Record:
		r.settle(s, m, t.now)
		t.unfile(r, byReceiver)
		t.unfile(r, byOnwardCallID)
	default:
		r.responses.See(s, m)
	}
}

func addressOfRecord(m *decode.Message) decode.Hash {
	return decode.SumFold(m.To.URI.User).With(decode.SumFold(m.To.URI.Host))
}

// owner returns the registration that waits for the end of a message's exchange, or nil.
func (t *Tracker) owner(user decode.Hash, s *sip.Step) *registration {
	for _, kind := range [...]keyKind{byCallID, byOnwardCallID} {
		if r := t.find(kind, user, s.Hash.CallID); r != nil && (r.pending == s.Exchange || r.onward == s.Exchange) {
			return r
		}
	}
	return nil
}

// begin gives a new request to the registration that it belongs to.
func (t *Tracker) begin(user decode.Hash, s *sip.Step, m *decode.Message) {
	if !s.Has.Has(sipmsg.HeaderContact) {
		return // it only asks which bindings there are
	}
	if r := t.find(byReceiver, user, decode.SumHost(s.Src.Addr().As16())); r != nil && r.pending != nil && s.MayPassOn(r.pending.Request) {
		r.onward = s.Exchange
		t.file(r, byOnwardCallID, user, s.Hash.CallID)
		return
	}
	contact := decode.Hash(s.Hash.Contact)
	r := cmp.Or(t.find(byCallID, user, s.Hash.CallID), t.find(byContact, user, contact))
	if r != nil && !r.continues(t.now) {
		t.finish(r)
	}
	if r == nil || r.done {
		r = t.open(s, m)
	}
	r.request(s, m, t.now)
	t.file(r, byCallID, user, s.Hash.CallID)
	if !m.Contact.Wildcard {
		t.file(r, byContact, user, contact)
	}
}

func (t *Tracker) open(s *sip.Step, m *decode.Message) *registration {
	if t.timers.Len() >= t.limit {
		if oldest := t.timers.Pop(); !oldest.done {
			t.Excess.Evicted++
			t.finish(oldest)
		}
	}
	r := new(registration)
	r.First, r.Agent = s.Place, decode.Software(m.SIP.Headers)
	r.From, r.To = party.UserOf(m.From).URI, party.UserOf(m.To).URI
	t.timers.Set(t.now+sip.Timeout, r)
	return r
}

func (t *Tracker) finish(r *registration) {
	if r.done {
		return
	}
	for kind := range keyKinds {
		t.unfile(r, kind)
	}
	summary := r.summary(t.now, t.Complete)
	*r = registration{done: true}
	t.report(summary)
}

func keyOf(kind keyKind, user, value decode.Hash) decode.Hash {
	return user.With(value).With(decode.Hash(kind) + 1)
}

func (t *Tracker) find(kind keyKind, user, value decode.Hash) *registration {
	return t.byKey[keyOf(kind, user, value)]
}

func (t *Tracker) file(r *registration, kind keyKind, user, value decode.Hash) {
	t.unfile(r, kind)
	r.keys[kind] = keyOf(kind, user, value)
	t.byKey[r.keys[kind]] = r
}

func (t *Tracker) unfile(r *registration, kind keyKind) {
	if t.byKey[r.keys[kind]] == r {
		delete(t.byKey, r.keys[kind])
	}
}
