package sip

import (
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/sipmsg"
)

// Call is all that shares a Call-ID.
type Call struct {
	model.Call
	// Profiles has those of all its messages so far.
	Profiles model.Profiles
	// LegSlot is where package session keeps the call's legs, or 0 if it has none.
	LegSlot int32
	// Untagged is set once a side has begun a dialog without a tag of its own, as
	// RFC 2543 allowed. Its peer then has none to put in To.
	Untagged bool
	// Opening is the latest request outside a dialog, CANCEL and ACK aside.
	Opening *Exchange
	// Dialogs and Subscriptions hold the latest of each, oldest first.
	Dialogs       []*Dialog
	Subscriptions []*Subscription
	// Clues is where the engine leaves the findings that may explain a failure.
	Clues model.Clues
	// Suspects are the findings that still wait to see whether their fault does harm.
	Suspects []Suspect

	key    decode.Hash
	start  clock.Time
	hops   []hop
	recent []*Transaction
	// agenda has all the state that the call owns, by when to look at it again. The
	// call ends with the last of it. Its one timer runs out at wakes.
	agenda clock.Timers[state]
	wakes  clock.Time
	// lent has the records whose bytes are in borrowed buffers.
	lent []*Record
	// dialogs counts its dialogs and subscriptions.
	dialogs int
	// first is the memory that almost every call needs, allocated with it.
	first struct {
		exchange    Exchange
		transaction Transaction
		agenda      [8]clock.Timer[state]
		recent      [8]*Transaction
		lent        [12]*Record
		hops        [4]hop
	}
	// hasUnplacedMessage is set once a message could not be placed in its dialog.
	hasUnplacedMessage bool
}

// call returns the call of m. The caller gives a new one state to own.
func (t *Tracker) call(m *decode.Message) *Call {
	c := t.calls.Get(m.Hash.CallID)
	if c == nil {
		t.serial++
		c = &Call{Call: m.Call(), key: m.Hash.CallID, start: t.Now}
		c.Serial = t.serial
		c.hops, c.recent, c.lent = c.first.hops[:0], c.first.recent[:0], c.first.lent[:0]
		c.agenda.Use(c.first.agenda[:])
		t.calls.Put(c.key, c)
	}
	return c
}

// free ends a call that owns no more state.
func (t *Tracker) free(c *Call) {
	t.calls.Delete(c.key)
	t.buffers.takeBack(c)
}

func (c *Call) newExchange() *Exchange {
	if c.first.exchange.Call == nil {
		return &c.first.exchange
	}
	return new(Exchange)
}

func (c *Call) newTransaction() *Transaction {
	if c.first.transaction.Exchange == nil {
		return &c.first.transaction
	}
	return new(Transaction)
}

func (c *Call) isLasting() bool { return c.dialogs > 0 }

// isOver reports whether the call has nothing going on and awaits nothing.
func (c *Call) isOver() bool {
	return !slices.ContainsFunc(c.recent, func(tx *Transaction) bool { return !tx.settled() }) &&
		!slices.ContainsFunc(c.Dialogs, func(d *Dialog) bool { return d.session && !d.Over() }) &&
		!slices.ContainsFunc(c.Subscriptions, func(sub *Subscription) bool { return !sub.Over() })
}

// countDialog adds 1 or -1 to the dialogs and subscriptions that are held.
func (t *Tracker) countDialog(c *Call, change int) {
	c.dialogs += change
	t.load.dialogs += change
}

func (c *Call) saw(t *Tracker, r *Record) {
	c.Profiles |= r.Profiles
	if h := r.hop(); !c.crossed(h) {
		c.hops = remember(c.hops, h)
		t.Excess.Evicted += t.evidence.heard.Put(h.key(), struct{}{}, t.Now)
	}
}

func (c *Call) crossed(h hop) bool { return slices.Contains(c.hops, h) }

// stopsAtProxy reports whether ack has not come as far as response did, and went
// to a host whose onward traffic the capture shows.
func (c *Call) stopsAtProxy(ack, response *Record) bool {
	if ack.ViaCount >= response.ViaCount || ack.destination.host == response.source.host {
		return false
	}
	last := ack.hop()
	return slices.ContainsFunc(c.hops, func(h hop) bool { return h.from == last.to && h.to != last.from })
}

func (c *Call) apply(s *Step) {
	c.Untagged = c.Untagged || s.withholdsTag()
	if s.First && s.IsRequest() && s.Exchange.Initial && s.Method != sipmsg.MethodCancel && s.Method != sipmsg.MethodAck {
		c.Opening = s.Exchange
	}
}

// Settled reports whether all other subscriptions that the holder of sub has
// had are over.
func (c *Call) Settled(sub *Subscription) bool {
	return !slices.ContainsFunc(c.Subscriptions, func(other *Subscription) bool {
		return other != sub && other.subscriber == sub.subscriber && !other.Over()
	})
}

// latest returns the newest recent transaction for which match is true.
func (c *Call) latest(match func(*Transaction) bool) *Transaction {
	for _, tx := range slices.Backward(c.recent) {
		if tx.Request != nil && match(tx) {
			return tx
		}
	}
	return nil
}

func without[T comparable](list []T, item T) []T {
	if i := slices.Index(list, item); i >= 0 {
		return slices.Delete(list, i, i+1)
	}
	return list
}

// Suspect is a finding that may yet be withdrawn.
type Suspect interface {
	// Clue returns the finding, and whether it stands as things are.
	Clue() (model.Clue, bool)
}
