package sip

import (
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/sipmsg"
)

const (
	// attemptsFor is how long a user agent's failed requests are known.
	attemptsFor = 10 * time.Minute
	// softStateFor is how long a binding, an entity-tag or a security agreement is
	// known. It covers the usual hour between refreshes, and two that are missed.
	softStateFor = 3 * time.Hour
	// softStatePerTransaction caps each of those.
	softStatePerTransaction = 2
)

// agents is what is known of user agents beyond any one call. It follows each
// request on the first hop where it is seen, and the final response on that hop.
type agents struct {
	attempts   *clock.Recent[decode.Hash, Attempts]
	bindings   *clock.Recent[decode.Hash, Binding]
	entityTags *clock.Recent[decode.Hash, EntityTag]
	agreements *clock.Recent[decode.Hash, Agreement]
}

func newAgents(capacity Capacity) agents {
	softState := softStatePerTransaction * capacity.Transactions
	return agents{
		attempts:   clock.NewRecent[decode.Hash, Attempts](attemptsFor, capacity.Transactions),
		bindings:   clock.NewRecent[decode.Hash, Binding](softStateFor, softState),
		entityTags: clock.NewRecent[decode.Hash, EntityTag](softStateFor, softState),
		agreements: clock.NewRecent[decode.Hash, Agreement](softStateFor, softState),
	}
}

func (t *Tracker) applyToAgents(s *Step, m *decode.Message) {
	switch {
	case s.Method == sipmsg.MethodAck || s.Method == sipmsg.MethodCancel:
	case s.IsRequest() && s.First:
		t.noteCredentials(s, m)
		switch s.Method {
		case sipmsg.MethodRegister:
			t.noteRegister(s, m)
			t.noteRenegotiation(s, m)
		case sipmsg.MethodPublish:
			t.notePublish(s, m)
		}
	case s.Concludes():
		t.noteOutcome(s, m)
		t.noteAgreement(s, m)
		switch s.Method {
		case sipmsg.MethodRegister:
			t.noteBinding(s, m)
		case sipmsg.MethodPublish:
			t.notePublished(s, m)
		}
	}
}

// Concludes reports whether the message is the final response on the hop where its
// request was first seen.
func (s *Step) Concludes() bool {
	tx := s.Tx
	return s.Status >= 200 && tx.Request != nil && tx.Request == s.Exchange.Request && (tx.Final == nil || tx.Final == s.Record)
}

// After reports whether the capture has this message later than other.
func (s *stamp) After(other *Record) bool { return s.seq > other.seq }

// userOf stands for an address-of-record, whatever its scheme, port and parameters.
func userOf(uri *sipmsg.URI) decode.Hash { return decode.Sum(uri.User).With(decode.SumFold(uri.Host)) }

// Trace is all that is kept of a message once its call has gone.
type Trace struct {
	stamp
	At     clock.Time
	method sipmsg.Method
	Status uint16
}

func traceOf(r *Record) Trace { return Trace{r.stamp, r.At, r.Method, r.Status} }

// Record returns the message without its text, for a finding to point to.
func (t Trace) Record() *Record {
	return &Record{Facts: decode.Facts{Method: t.method, Status: t.Status}, stamp: t.stamp, At: t.At}
}
