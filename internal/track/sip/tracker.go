// Package sip follows SIP traffic through its transactions, dialogs, offers
// and subscriptions. It judges nothing: rules read its state.
//
// A message is handled in two steps. Locate finds, or creates, the state that it
// belongs to. Rules then see the message beside that state as it was before,
// and Apply updates it.
//
// A capture is partial evidence, so any pointer to an earlier message may be
// nil, and nil means only that the message was not seen.
package sip

import (
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/sipmsg"
)

// Timeout is 64*T1, after which SIP gives up on an answer (RFC 3261 17.1.1.2).
const Timeout = clock.TransactionTimeout

const (
	// linger is Timeout plus time for a last retransmission to arrive.
	linger = Timeout + 2*time.Second
	// history bounds every list that traffic can grow, and so each search of one.
	history = 32
)

// Tracker holds the state of one capture.
type Tracker struct {
	// Now is the time of the latest message.
	Now    clock.Time
	Excess Excess
	// Complete is set before Close if no answer can have been missed or still come.
	Complete bool

	capacity     Capacity
	expired      func(Expiry, *Step)
	calls        decode.Index[Call]
	transactions decode.Index[Transaction]
	// exchanges has only those of calls with very many transactions.
	exchanges decode.Index[Exchange]
	dialogs   decode.Index[Dialog]
	// byTags finds the latest dialog with two tags, whatever its Call-ID.
	byTags decode.Index[Dialog]
	// Each call has one timer. Those with a dialog or subscription have a queue of
	// their own, so that a flood of other requests cannot push them out.
	brief, lasting clock.Timers[*Call]
	load           load
	buffers        buffers
	evidence       evidence
	ended          *clock.Recent[decode.Hash, ending]
	agents         agents
	closing        bool
	serial         uint64
	step           Step
}

// New returns a tracker that calls expired for whatever becomes overdue.
func New(capacity Capacity, expired func(Expiry, *Step)) *Tracker {
	return &Tracker{
		capacity: capacity,
		agents:   newAgents(capacity),
		evidence: evidence{heard: clock.NewRecent[decode.Hash, struct{}](heardFor, hopsPerTransaction*capacity.Transactions)},
		ended:    clock.NewRecent[decode.Hash, ending](endedFor, endingsPerTransaction*capacity.Transactions),
		expired: func(expiry Expiry, s *Step) {
			s.Place = s.Where()
			expired(expiry, s)
		},
	}
}

// Locate returns the context of a SIP message, valid until the next call. It is
// nil if the message lacks what SIP matches by.
func (t *Tracker) Locate(m *decode.Message, place model.Place) *Step {
	if !m.Trackable {
		t.NoteGap(place)
		return nil
	}
	if t.Now < clock.Start && place.Time.IsZero() {
		t.ageByCount()
	}
	t.makeRoom()
	if c := t.calls.Get(m.Hash.CallID); c != nil {
		t.sweep(c, t.Now)
	}
	s := &t.step
	*s = Step{Record: newRecord(m, &place, t.Now), Place: place, message: m}
	if m.IsRequest() {
		t.locateRequest(s, m)
	} else {
		t.locateResponse(s, m)
	}
	s.Call.saw(t, s.Record)
	if s.Repeat || s.Resent {
		return s
	}
	s.keep(m, s.upstream, s.Call, &t.buffers)
	s.Tx.bytes += s.size()
	t.load.bytes += s.size()
	if s.Original == nil && s.Exchange.Method != sipmsg.MethodCancel {
		t.locateDialog(s, m)
	}
	return s
}

// Apply updates the state with the message that Locate last placed.
func (t *Tracker) Apply(s *Step, m *decode.Message) {
	s.Tx.apply(s)
	if s.Repeat || s.Resent {
		return
	}
	s.Exchange.apply(s)
	s.Call.apply(s)
	s.noteStray()
	t.applyToAgents(s, m)
	if s.Dialog != nil {
		s.Dialog.apply(t, s)
	}
	if s.Invite != nil {
		s.Invite.apply(t, s)
	}
	if s.Subscription != nil && s.First {
		s.Subscription.apply(s, m)
	}
}

// remember appends to a list, and forgets its oldest item once it is full.
func remember[T any](list []T, item T) []T {
	if len(list) == history {
		list = append(list[:0], list[1:]...)
	}
	return append(list, item)
}
