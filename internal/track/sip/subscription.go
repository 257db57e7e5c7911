package sip

import (
	"slices"
	"strconv"
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/sipmsg"
)

// ReferEvent is the event package of the subscription that a REFER creates.
const ReferEvent = "refer"

// statusNoNotification accepts a conditional SUBSCRIBE, which no NOTIFY then follows (RFC 5839 6.3).
const statusNoNotification = 204

const overSubscriptions = "more than 32 subscriptions with one Call-ID"

// Subscription is the state that a SUBSCRIBE or REFER asks for.
type Subscription struct {
	// Exchange is the request that created it.
	Exchange *Exchange
	Dialog   *Dialog
	// Event and ID are those of the Event header. A REFER's ID is its CSeq.
	Event, ID string
	// Ordinal counts the accepted REFERs of one side in a dialog, from 1.
	Ordinal int
	// Accepted is the latest 2xx to the request or to a refresh. Refused is a
	// failure, or a 2xx to REFER that creates no subscription.
	Accepted, Refused *Record
	// Notified is the latest NOTIFY, Concluded the first whose sipfrag has a final
	// status, and Terminated the one that ended the subscription.
	Notified, Concluded, Terminated *Record
	// Abandoned is set once the notifier may fall silent, as when a NOTIFY fails.
	Abandoned bool
	// Acknowledged is set once the terminating NOTIFY has its 2xx.
	Acknowledged bool
	// Refreshing is set while a SUBSCRIBE awaits its response.
	Refreshing bool
	// Deadline is when the subscription runs out; 0 if that is not known.
	Deadline clock.Time
	// Roster is nil until a NOTIFY of the conference event has had a body.
	Roster *Roster

	subscriber decode.Hash
	owed       bool
	active     clock.Time
}

func (t *Tracker) locateSubscription(s *Step, m *decode.Message) {
	e := s.Exchange
	if s.First && s.IsRequest() {
		switch s.Method {
		case sipmsg.MethodRefer:
			e.subscription = t.newSubscription(s, ReferEvent, strconv.FormatUint(uint64(s.CSeq), 10))
		case sipmsg.MethodSubscribe:
			e.subscription = s.subscription(s.Hash.FromTag, m)
			// A subscription that has ended is made again, not refreshed.
			if e.subscription == nil || s.Dialog == nil || e.subscription.Terminated != nil && !s.unsubscribes() {
				e.subscription = t.newSubscription(s, m.Event.Type.String(), m.Event.ID.String())
			}
		case sipmsg.MethodNotify:
			e.subscription = s.subscription(s.Hash.ToTag, m)
			if e.subscription == nil {
				e.subscription = s.waiting(s.Hash.ToTag, m)
			}
			if e.subscription == nil {
				e.subscription = t.fork(s, m)
			}
		}
	}
	s.Subscription = e.subscription
}

func (t *Tracker) newSubscription(s *Step, event, id string) *Subscription {
	sub := &Subscription{Exchange: s.Exchange, Dialog: s.Dialog, Event: event, ID: id, subscriber: s.Hash.FromTag, Ordinal: 1}
	if s.Dialog != nil && s.Method == sipmsg.MethodRefer {
		sub.Ordinal = s.Sender.refers + 1
	}
	t.countDialog(s.Call, 1)
	if subs := s.Call.Subscriptions; len(subs) == history && !subs[0].Over() {
		t.Excess.Refuse(overSubscriptions)
	}
	s.Call.Subscriptions = remember(s.Call.Subscriptions, sub)
	t.own(s.Call, sub)
	return sub
}

// fork returns a new subscription if the NOTIFY comes from a further notifier that
// a forked request has reached (RFC 6665 4.1.4).
func (t *Tracker) fork(s *Step, m *decode.Message) *Subscription {
	d := s.Dialog
	if d == nil || !d.BySubscription() {
		return nil
	}
	first := d.Initial.subscription
	if first == nil || first.Dialog == d || first.subscriber != s.Hash.ToTag || !m.Event.Type.Equal(first.Event) {
		return nil
	}
	sub := t.newSubscription(s, first.Event, first.ID)
	sub.Exchange, sub.subscriber = first.Exchange, first.subscriber
	return sub
}

func (r *Record) unsubscribes() bool { return r.Valid(sipmsg.HeaderExpires) && r.Expires == 0 }

// DeclinesSubscription reports whether the message is a 2xx to REFER that creates no
// subscription, and so no dialog either (RFC 4488 4, RFC 7614 4.3, 5.3).
func (s *Step) DeclinesSubscription() bool {
	if s.Method != sipmsg.MethodRefer || !s.IsSuccess() {
		return false
	}
	request := s.Exchange.Request
	return s.message.NoReferSub || request != nil && request.Require.Has(decode.NoImplicitSub)
}

// AwaitsID reports whether the subscription is to the state of a REFER and did not
// name it, which the notifier may then do (RFC 7614 4.4).
func (sub *Subscription) AwaitsID() bool { return sub.Event == ReferEvent && sub.ID == "" }

// subscription returns the one that the Event header of m names.
func (s *Step) subscription(subscriber decode.Hash, m *decode.Message) (found *Subscription) {
	for _, sub := range s.Call.Subscriptions {
		if !sub.heldBy(subscriber, s.Dialog) || !m.Event.Type.Equal(sub.Event) {
			continue
		}
		// A NOTIFY without an id is for the oldest REFER that is still going.
		implied := sub.Event == ReferEvent && len(m.Event.ID) == 0
		if m.Event.ID.Equal(sub.ID) || sub.AwaitsID() || implied && (found == nil || found.Over() || found.Accepted == nil && sub.Accepted != nil) {
			found = sub
		}
	}
	return found
}

// waiting returns the subscription that a NOTIFY which names none must be meant
// for, so that a wrong Event is one fault and not a missing NOTIFY as well.
func (s *Step) waiting(subscriber decode.Hash, m *decode.Message) *Subscription {
	// A dialog that began before the capture may hold subscriptions that went unseen.
	whole := s.Dialog == nil || s.Dialog.Initial != nil
	for _, sub := range slices.Backward(s.Call.Subscriptions) {
		if !sub.heldBy(subscriber, s.Dialog) || sub.Over() {
			continue
		}
		reportsOnRefer := sub.Event == ReferEvent && m.FragmentStatus() != 0
		if !s.Valid(sipmsg.HeaderEvent) || whole && (sub.Notified == nil || reportsOnRefer) || reportsOnRefer && !m.Event.Type.Equal(ReferEvent) {
			return sub
		}
	}
	return nil
}

// opened returns the subscription whose dialog a NOTIFY to this tag creates.
func (c *Call) opened(subscriber decode.Hash) *Subscription {
	for _, sub := range slices.Backward(c.Subscriptions) {
		if sub.subscriber == subscriber && sub.Exchange.Initial && sub.Refused == nil {
			return sub
		}
	}
	return nil
}

func (sub *Subscription) heldBy(subscriber decode.Hash, d *Dialog) bool {
	return sub.subscriber == subscriber && (sub.Dialog == d || sub.Dialog == nil && (d == nil || d.Initial == sub.Exchange || sub.Refused != nil))
}

// Over reports whether the subscription has ended, or never began.
func (sub *Subscription) Over() bool { return sub.Terminated != nil || sub.Refused != nil }

func (sub *Subscription) apply(s *Step, m *decode.Message) {
	sub.active = s.At
	if sub.Dialog == nil {
		sub.Dialog = s.Dialog
	}
	e := s.Exchange
	switch {
	case e.Method == sipmsg.MethodNotify && s.IsRequest():
		sub.applyNotify(s, m)
	case e.Method == sipmsg.MethodNotify:
		if s.IsFailure() {
			sub.Abandoned = true
			sub.refuseRoster(e.Request)
		}
		sub.Acknowledged = sub.Acknowledged || s.IsSuccess() && e.Request == sub.Terminated
	case s.IsRequest():
		sub.Refreshing = true
	case s.IsFailure():
		sub.Refreshing = false
		if e == sub.Exchange && sub.Accepted == nil && sub.Notified == nil {
			sub.Refused = s.Record
		}
	case s.IsSuccess():
		sub.applySuccess(s)
	}
}

func (sub *Subscription) applySuccess(s *Step) {
	sub.Refreshing, sub.Refused = false, nil
	if s.Exchange.Method == sipmsg.MethodRefer {
		if s.Peer != nil {
			s.Peer.refers++
		}
		if s.DeclinesSubscription() {
			sub.Refused = s.Record
			return
		}
	}
	// The NOTIFY may have overtaken this response.
	sub.Accepted = s.Record
	sub.owed = sub.Terminated == nil && (sub.Notified == nil || sub.Notified.seq < s.Exchange.Request.seq)
	switch {
	case s.Status == statusNoNotification:
		sub.owed = false
		sub.Abandoned = sub.Abandoned || s.unsubscribes()
	case sub.Terminated != nil && sub.Terminated.seq < s.Exchange.Request.seq:
		// The notifier took the SUBSCRIBE for a fetch, and may answer it with a NOTIFY.
		sub.Abandoned = true
	}
	if s.Exchange.Method == sipmsg.MethodSubscribe && s.Valid(sipmsg.HeaderExpires) {
		sub.Deadline = s.At + time.Duration(s.Expires)*time.Second
	}
}

func (sub *Subscription) applyNotify(s *Step, m *decode.Message) {
	sub.Notified, sub.owed = s.Record, false
	sub.applyRoster(s, m)
	if sub.Concluded == nil && m.FragmentStatus() >= 200 && !isUnconfirmed(m) {
		sub.Concluded = s.Record
	}
	switch state := &m.SubscriptionState; {
	case !s.Valid(sipmsg.HeaderSubscriptionState) || !state.IsTerminated() && !state.State.EqualFold("active") && !state.State.EqualFold("pending"):
		// Whether it ended cannot be told.
		sub.Abandoned = true
	case state.IsTerminated():
		if sub.Terminated == nil {
			sub.Terminated = s.Record
		}
	case state.HasExpires:
		sub.Deadline = s.At + time.Duration(state.Expires)*time.Second
	}
}

// isUnconfirmed reports whether the sipfrag of m has an answer that another may
// follow (RFC 4964 6.4.2).
func isUnconfirmed(m *decode.Message) bool {
	var state sipmsg.AnswerState
	h := m.Find(decode.Sipfrag).Fragment.Find(sipmsg.HeaderPAnswerState)
	return h != nil && h.Decode(&state) == nil && state.IsUnconfirmed()
}

func (sub *Subscription) poll(t *Tracker) clock.Time {
	overdue := func(expiry Expiry, r *Record) {
		t.expired(expiry, &Step{Record: r, Call: sub.Exchange.Call, Exchange: sub.Exchange, Dialog: sub.Dialog, Subscription: sub})
	}
	if sub.owed && !sub.Accepted.Broken.Has(sipmsg.HeaderReferSub) && t.overdue(sub.Accepted) {
		sub.owed, sub.Abandoned = false, true
		overdue(Unnotified, sub.Accepted)
	}
	switch {
	case t.Now < sub.active+Timeout && !t.Complete || sub.Over() || sub.Abandoned || sub.Notified == nil:
		return sub.active + Timeout
	case sub.Concluded != nil || sub.Deadline != 0 && t.lapsed(sub.Deadline):
		overdue(Unterminated, sub.Notified)
		return 0
	}
	return sub.active + idleSession
}

func (*Subscription) settled() bool { return false }

func (sub *Subscription) drop(t *Tracker) {
	c := sub.Exchange.Call
	c.Subscriptions = without(c.Subscriptions, sub)
	t.countDialog(c, -1)
}
