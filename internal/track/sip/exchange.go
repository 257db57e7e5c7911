package sip

import (
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/sipmsg"
)

// Exchange is one request and its responses from end to end: the transactions
// of all the hops and forks that it passes. They share their bottom Via, which a
// back-to-back user agent's legs do not.
type Exchange struct {
	Call   *Call
	Method sipmsg.Method
	CSeq   uint32
	// Request is the first sighting of the request.
	Request *Record
	// Initial is set if the request was seen and has no To tag.
	Initial bool
	// Final is the first final response on any hop, and Success the first 2xx.
	Final, Success *Record
	// Outcome is the final response on the hop nearest to the originator. Unlike
	// Final it is not the failure of a single fork.
	Outcome *Record
	// FinalResent is set once a final response is retransmitted on any hop.
	FinalResent bool
	// Dialog is the one in which the request was sent, or the first it created.
	Dialog *Dialog
	// Retries is the earlier request that this one repeats after a failure. It is
	// set only while the request is being judged.
	Retries *Exchange

	key        decode.Hash
	cseqMethod decode.ShortHash
	// nearest and farthest are the least and most Vias that any hop had.
	nearest, farthest int32
	answered, indexed bool
	sender            *Side
	offers            bool
	// unplaced is set if it is unclear to which dialog with its ID it belongs.
	unplaced bool
	// lastRepeat is the latest copy of a response that was sent again.
	lastRepeat *Record
	// sightings has the latest copy of each distinct response.
	sightings      []*Record
	firstSightings [2]*Record
	invites        []*Invite
	subscription   *Subscription
	reported       map[decode.Hash]struct{}
	users          int
	// entityTag is the key of the one that a PUBLISH names.
	entityTag decode.Hash
}

func (t *Tracker) exchange(m *decode.Message) *Exchange {
	h := &m.Hash
	key := m.Trail.BottomVia.With(h.CallID).With(decode.Hash(m.CSeq)).With(decode.Hash(h.CSeqMethod) + decode.Hash(m.Method))
	c := t.call(m)
	for _, tx := range slices.Backward(c.recent) {
		if tx.Exchange.key == key {
			return tx.Exchange
		}
	}
	if e := t.exchanges.Get(key); e != nil {
		return e
	}
	e := c.newExchange()
	e.Call, e.Method, e.CSeq, e.sightings = c, m.Method, m.CSeq, e.firstSightings[:0]
	e.key, e.cseqMethod, e.nearest = key, h.CSeqMethod, m.ViaCount
	return e
}

// index files an exchange that can no longer be found among the recent transactions of its call.
func (t *Tracker) index(e *Exchange) {
	e.indexed = true
	t.exchanges.Put(e.key, e)
}

func (e *Exchange) release(t *Tracker) {
	e.users--
	if e.users == 0 {
		e.sightings, e.firstSightings, e.reported = nil, [2]*Record{}, nil
		if e.indexed {
			t.exchanges.Delete(e.key)
		}
	}
}

// sighting finds the same response on another hop.
func (e *Exchange) sighting(f *decode.Facts) **Record {
	i := slices.IndexFunc(e.sightings, func(r *Record) bool {
		return r.Status == f.Status && r.Hash.ToTag == f.Hash.ToTag && r.RSeq == f.RSeq
	})
	if i < 0 {
		return nil
	}
	return &e.sightings[i]
}

func (e *Exchange) apply(s *Step) {
	// A failure that was passed over, or not passed on, was that of one fork.
	if r := e.Outcome; r != nil && r.IsFailure() && !r.FromOriginator() && (s.IsRequest() && s.Tx.Final == nil || s.IsProvisional() && s.Hash.ToTag != r.Hash.ToTag) {
		e.Outcome = nil
	}
	e.nearest, e.farthest = min(e.nearest, s.ViaCount), max(e.farthest, s.ViaCount)
	if s.IsRequest() {
		if s.First {
			e.Request, e.Initial, e.Retries = s.Record, s.Hash.ToTag == 0, nil
			e.offers = s.Role == Offers && s.HasSDP()
		}
		return
	}
	e.answered = true
	if earlier := e.sighting(&s.Facts); earlier != nil {
		*earlier = s.Record
	} else {
		e.sightings = remember(e.sightings, s.Record)
	}
	if s.Status < 200 {
		return
	}
	if e.Final == nil {
		e.Final = s.Record
	}
	if e.Success == nil && s.IsSuccess() {
		e.Success = s.Record
	}
	if e.Outcome == nil && s.ViaCount == e.nearest {
		e.Outcome = s.Record
	}
}

// Failed reports whether the request is known to have failed for its sender.
func (e *Exchange) Failed() bool { return e.Success == nil && e.Outcome != nil }

// Challenged reports whether the request failed for want of credentials.
func (e *Exchange) Challenged() bool {
	return e.Failed() && (e.Outcome.Status == 401 || e.Outcome.Status == 407)
}

// Once reports whether this is the first call with key. It lets a fault that is
// passed on from hop to hop be reported where it first appears.
func (e *Exchange) Once(key decode.Hash) bool {
	if e.Reported(key) {
		return false
	}
	if e.reported == nil {
		e.reported = map[decode.Hash]struct{}{}
	}
	e.reported[key] = struct{}{}
	return true
}

// Reported reports whether Once was called with key.
func (e *Exchange) Reported(key decode.Hash) bool {
	_, ok := e.reported[key]
	return ok
}

// retried returns the failed request that the request of s repeats, if any.
func retried(s *Step) *Exchange {
	prior := s.Call.Opening
	if s.Dialog != nil && s.Dialog.Initial != nil {
		prior = s.Sender.Latest
	}
	if prior == nil || prior == s.Exchange || prior.Method != s.Method || !prior.Failed() {
		return nil
	}
	if r := prior.Request; r.Hash.Originator != s.Hash.Originator || r.Hash.ToURI != s.Hash.ToURI || s.At-prior.Outcome.At > Timeout {
		return nil
	}
	return prior
}
