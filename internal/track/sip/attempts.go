package sip

import (
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/sipmsg"
)

const (
	// StormRequests in StormWindow are more than any user agent needs.
	StormRequests = 50
	// StormWindow is the time in which they are counted.
	StormWindow = 10 * time.Second
)

// Attempts is how one user's requests of one method, from one host, have lately fared.
type Attempts struct {
	digestState
	// Last is the latest final response that counted.
	Last Trace
	// MinExpires is that of a 423, until a request gets another answer than that or a
	// challenge. TooBrief counts those 423s.
	MinExpires, TooBrief uint32

	// Repeats counts the requests to one target since WindowStart.
	Repeats     uint32
	WindowStart clock.Time
	// Storming is set from StormRequests on, until a window has fewer.
	Storming bool
	target   decode.ShortHash
}

func attemptsKey(request *Record, m *decode.Message) decode.Hash {
	return request.hop().from.With(userOf(&m.From.URI)).With(decode.Hash(request.Hash.CSeqMethod))
}

// AttemptsBefore returns what went before a request, or before the response that Concludes one.
func (t *Tracker) AttemptsBefore(s *Step) Attempts {
	request := s.Record
	if !s.IsRequest() {
		request = s.Tx.Request
	}
	a, _ := t.agents.attempts.Get(attemptsKey(request, s.message), t.Now)
	return a
}

// Counts reports whether a final response adds to Attempts.Repeats: any failure outside
// a dialog, and a success too where a request only renews state.
func (s *Step) Counts() bool {
	if s.IsFailure() {
		return s.Exchange.Initial
	}
	return s.Method == sipmsg.MethodRegister || s.Method == sipmsg.MethodSubscribe
}

// SameTarget reports whether a request has the To of the last one that counted.
func (a *Attempts) SameTarget(request *Record) bool { return request.Hash.ToURI == a.target }

// Continues reports whether a request is one more of those that Repeats counts.
func (a *Attempts) Continues(request *Record) bool {
	return request.HasTime() && a.SameTarget(request) && request.At-a.WindowStart < StormWindow
}

func (t *Tracker) noteOutcome(s *Step, m *decode.Message) {
	request := s.Tx.Request
	if !s.IsFailure() && !s.Counts() && !request.Has.Meets(CredentialHeaders) && s.Method != sipmsg.MethodPublish {
		return
	}
	key := attemptsKey(request, m)
	a, known := t.agents.attempts.Get(key, t.Now)
	if !known && !s.Counts() && !isChallenge(s.Status) {
		return
	}
	switch {
	case s.Counts():
		a.count(request)
	case s.IsSuccess():
		a.Repeats = 0
	}
	switch minimum := sipmsg.Number(0); {
	case s.Status == 423 && m.SIP.Decode(sipmsg.HeaderMinExpires, &minimum) == nil:
		a.MinExpires = uint32(minimum)
		a.TooBrief++
	case !isChallenge(s.Status):
		a.MinExpires, a.TooBrief = 0, 0
	}
	if a.noteVerdict(s, m) {
		t.own(s.Call, &awaitedAcceptance{key, s.Exchange, s.Record})
	}
	a.Last = traceOf(s.Record)
	t.Excess.Evicted += t.agents.attempts.Put(key, a, t.Now)
}

func (a *Attempts) count(request *Record) {
	if !a.Continues(request) {
		a.Storming = a.Repeats >= StormRequests && request.At-a.WindowStart < 2*StormWindow
		a.Repeats, a.WindowStart, a.target = 0, request.At, request.Hash.ToURI
	}
	a.Repeats++
	a.Storming = a.Storming || a.Repeats >= StormRequests
}
