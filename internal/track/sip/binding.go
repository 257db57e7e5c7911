package sip

import (
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/sipmsg"
)

// BindingGrace is how late a refresh may be, since registrars round their timers up.
const BindingGrace = 5 * time.Second

// Binding is the Contact that a host last registered for an address-of-record.
type Binding struct {
	// Register is the request, which was granted Granted seconds.
	Register Trace
	Granted  uint32
	// Late is set if that request, too, came after its binding had lapsed.
	Late bool

	// ends is 0 once the binding is removed, or a refresh is under way.
	ends          clock.Time
	contact, call decode.ShortHash
	cseq          uint32
}

// A binding is kept under its user and host. One that is the user's only binding is
// kept under the user alone as well.
func bindingKeys(register *Record, m *decode.Message) (own, only decode.Hash) {
	only = userOf(&m.To.URI)
	return only.With(register.hop().from), only
}

// Overdue returns for how long the binding had lapsed at a time.
func (b *Binding) Overdue(at clock.Time) time.Duration { return at - b.ends }

func (t *Tracker) hasLapsed(b *Binding, at clock.Time) bool {
	since := b.Register.At
	return b.ends != 0 && b.Overdue(at) > BindingGrace && t.evidence.anywhere <= since && !t.evidence.missed(b.Register.hop().link(), since)
}

// RefreshesLate returns the lapsed binding that a REGISTER is the next refresh of. A
// new Call-ID may be a restart, unless it comes within the time that the request asks for.
func (t *Tracker) RefreshesLate(s *Step, asked uint32) (Binding, bool) {
	own, _ := bindingKeys(s.Record, s.message)
	b, _ := t.agents.bindings.Get(own, t.Now)
	follows := s.CSeq == b.cseq+1
	if b.call != s.Hash.CallID.Short() {
		follows = asked > b.Granted && s.At-b.Register.At <= time.Duration(asked)*time.Second
	}
	return b, follows && b.contact == s.Hash.Contact && t.hasLapsed(&b, s.At)
}

// CalleeLapsed returns the only binding of the user in To, if that has lapsed.
func (t *Tracker) CalleeLapsed(s *Step) (Binding, bool) {
	b, _ := t.agents.bindings.Get(userOf(&s.message.To.URI), t.Now)
	return b, t.hasLapsed(&b, s.At)
}

// AskedExpiry returns the seconds for which a request asks, if it names any.
func AskedExpiry(m *decode.Message) (uint32, bool) {
	if seconds, ok := m.Contact.Expires(); ok && m.Method == sipmsg.MethodRegister {
		return seconds, true
	}
	return m.Expires, m.Valid(sipmsg.HeaderExpires)
}

// noteRegister stops the clock: a refresh that fails is no fault of its sender.
func (t *Tracker) noteRegister(s *Step, m *decode.Message) {
	if !s.Has.Has(sipmsg.HeaderContact) {
		return
	}
	own, only := bindingKeys(s.Record, m)
	for _, key := range [...]decode.Hash{own, only} {
		if b, _ := t.agents.bindings.Get(key, t.Now); b.ends != 0 {
			b.Late, b.ends = t.hasLapsed(&b, s.At), 0
			t.Excess.Evicted += t.agents.bindings.Put(key, b, t.Now)
		}
	}
}

func (t *Tracker) noteBinding(s *Step, m *decode.Message) {
	request := s.Tx.Request
	if !s.IsSuccess() || !s.HasTime() || request.Hash.Contact == 0 {
		return
	}
	granted := grantedExpiry(m, request.Hash.Contact)
	lasts := time.Duration(granted) * time.Second
	if granted == 0 || lasts > softStateFor {
		return
	}
	own, only := bindingKeys(request, m)
	earlier, _ := t.agents.bindings.Get(own, t.Now)
	b := Binding{traceOf(request), granted, earlier.Late, s.At + lasts, request.Hash.Contact, s.Hash.CallID.Short(), s.CSeq}
	t.Excess.Evicted += t.agents.bindings.Put(own, b, t.Now)
	if s.ContactCount == 1 {
		t.Excess.Evicted += t.agents.bindings.Put(only, b, t.Now)
	}
}

// grantedExpiry returns the seconds that a 2xx gives a Contact, or 0 (RFC 3261 10.2.4).
func grantedExpiry(m *decode.Message, contact decode.ShortHash) uint32 {
	for bound, err := range m.SIP.Addresses(sipmsg.HeaderContact) {
		if err != nil || decode.Sum(bound.URI.Text()).Short() != contact {
			continue
		}
		if seconds, ok := bound.Expires(); ok {
			return seconds
		}
		return m.Expires
	}
	return 0
}
