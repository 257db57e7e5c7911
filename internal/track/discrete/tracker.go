// Package discrete follows discrete media: the MSRP streams that SDP sets up, and
// the transactions and messages on them. It judges nothing, and keeps no content.
package discrete

import (
	"net/netip"
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/msrp"
)

const (
	// ResponseTime is when a sender gives up on a response (RFC 4975 7.1.1).
	ResponseTime = 30 * time.Second
	// ReportTime is the wait for a success report that the same section suggests.
	ReportTime = 2 * time.Minute
)

// Expiry is something that did not come in time.
type Expiry uint8

// The expiries.
const (
	NoResponse Expiry = iota + 1
	NoSuccessReport
)

// Request is what is remembered of a SEND or a REPORT on one connection.
type Request struct {
	Place model.Place
	Call  model.Call
	At    clock.Time
	// Topic is that of its Step.
	Topic    decode.Hash
	IsReport bool
	Failure  msrp.ReportOption

	id string
	// previousHop is where its response must go.
	previousHop decode.Hash
	message     *Message
	// endsMessage is set for the last chunk, and answered once a response has come.
	endsMessage, answered bool
	// negotiated says that the capture shows the SDP of both sides.
	negotiated bool
}

// Title names the request as its frame's title does.
func (r *Request) Title() string {
	if r.IsReport {
		return "MSRP " + msrp.Report
	}
	return "MSRP " + msrp.Send
}

// FirstLine returns that of a SEND.
func (r *Request) FirstLine() string { return "MSRP " + r.id + " " + msrp.Send + "\r\n" }

// Step is a frame beside the state that it belongs to, as that was before.
type Step struct {
	Place model.Place
	Call  model.Call
	// Stream, Sender and Receiver are nil if no SDP has either of the frame's paths.
	Stream           *Stream
	Sender, Receiver *End
	// FromAgrees and ToAgrees say which of the paths that SDP has.
	FromAgrees, ToAgrees bool
	// Settled says that the stream's offer has been answered, and is not being changed.
	Settled bool
	// Request is the one that a response answers, or nil. Misdirected is set if the
	// response's To-Path does not lead back to its sender.
	Request     *Request
	Misdirected bool
	// Message is the one that a SEND goes on with or a REPORT is about, or nil.
	Message *Message
	// Topic is the same for the frames that one endpoint sends about one message.
	Topic decode.Hash

	to, from decode.Hash
	side     media.Side
}

type connection struct{ src, dst netip.AddrPort }

type transaction struct {
	connection
	id decode.Hash
}

type wait struct {
	expiry  Expiry
	request *Request
}

// Tracker holds the discrete media of one capture.
type Tracker struct {
	Excess sip.Excess

	now      clock.Time
	byURI    map[decode.Hash]*Stream
	requests *clock.Recent[transaction, *Request]
	// early has the status of each response that came before its request had ended.
	early    *clock.Recent[transaction, int]
	messages *clock.Recent[decode.Hash, *Message]
	// heard has the directions of connections that the capture shows.
	heard    *clock.Recent[connection, struct{}]
	waits    clock.Timers[wait]
	maxWaits int
	overdue  func(Expiry, *Request)
	// hasLostState is set once a limit has dropped an entry, so that its answer would go unmatched.
	hasLostState bool
}

// New returns a tracker that tells overdue of what does not come in time.
func New(capacity sip.Capacity, overdue func(Expiry, *Request)) *Tracker {
	const lifetime = ReportTime + ResponseTime
	most := capacity.Transactions
	return &Tracker{
		byURI: map[decode.Hash]*Stream{}, maxWaits: most, overdue: overdue,
		requests: clock.NewRecent[transaction, *Request](2*ResponseTime, most),
		early:    clock.NewRecent[transaction, int](lifetime, most),
		messages: clock.NewRecent[decode.Hash, *Message](lifetime, most),
		heard:    clock.NewRecent[connection, struct{}](lifetime, most),
	}
}

// Advance moves to now.
func (t *Tracker) Advance(now clock.Time) {
	t.now = now
	for t.waits.Due(now) {
		if w := t.waits.Pop(); t.isOwed(w) {
			t.overdue(w.expiry, w.request)
		}
	}
}

// isOwed reports whether what was awaited is missing, though the capture would have shown it.
func (t *Tracker) isOwed(w wait) bool {
	r := w.request
	_, seesReplies := t.heard.Get(connection{r.Place.Dst, r.Place.Src}, t.now)
	switch {
	case !seesReplies && !r.negotiated, t.hasLostState:
		return false
	case w.expiry == NoResponse:
		return !r.answered && (r.message == nil || !r.message.reported)
	}
	return !r.message.reported && r.message.transfer.State != model.TransferFailed && (r.answered || r.Failure != msrp.Yes)
}

// Locate places a frame. Apply must follow.
func (t *Tracker) Locate(place model.Place, f *decode.MSRP) Step {
	step := Step{Place: place}
	step.to, _ = decode.MSRPEndpoint(f.To.Endpoint())
	step.from, _ = decode.MSRPEndpoint(f.From.Endpoint())
	step.Topic = decode.Sum(f.ID).With(step.from)
	t.locateStream(&step)
	if s := step.Stream; s != nil {
		step.Call, step.Settled = s.Media.Call.Call, s.Media.Agreed(t.now)
		s.Media.Active = t.now
	}
	switch {
	case !f.IsRequest():
		t.locateRequest(&step, f)
	case f.IsSend:
		step.Message, _ = t.messages.Get(step.Topic, t.now)
	case f.IsReport:
		step.Message, _ = t.messages.Get(decode.Sum(f.ID).With(step.to), t.now)
	}
	return step
}

func (t *Tracker) locateRequest(step *Step, f *decode.MSRP) {
	step.Request, _ = t.requests.Get(answeredBy(step, f), t.now)
	if r := step.Request; r != nil {
		hop, _ := decode.MSRPEndpoint(f.To.NextHop())
		step.Call, step.Misdirected = r.Call, hop != 0 && r.previousHop != 0 && hop != r.previousHop
	}
}

func answeredBy(response *Step, f *decode.MSRP) transaction {
	return transaction{connection{response.Place.Dst, response.Place.Src}, decode.Sum(f.TransactionID)}
}

// Apply updates the state with a frame that Locate has placed.
func (t *Tracker) Apply(step *Step, f *decode.MSRP) {
	hop := connection{step.Place.Src, step.Place.Dst}
	t.evict(t.heard.Put(hop, struct{}{}, t.now))
	switch {
	case step.Request != nil:
		step.Request.answer(f.Code)
	case !f.IsRequest():
		t.evict(t.early.Put(answeredBy(step, f), f.Code, t.now))
	case f.IsSend || f.IsReport:
		t.applyRequest(step, f, transaction{hop, decode.Sum(f.TransactionID)})
	}
}

func (t *Tracker) applyRequest(step *Step, f *decode.MSRP, key transaction) {
	r := &Request{Place: step.Place, Call: step.Call, At: t.now, Topic: step.Topic, IsReport: f.IsReport, Failure: f.Failure}
	r.id, r.negotiated = string(f.TransactionID), step.Settled
	r.previousHop, _ = decode.MSRPEndpoint(f.From.NextHop())
	t.evict(t.requests.Put(key, r, t.now))
	if f.IsReport {
		if step.Message != nil {
			step.Message.report(f)
		}
		return
	}
	t.applyChunk(step, f, r)
	if code, wasAnswered := t.early.Get(key, t.now); wasAnswered {
		r.answer(code)
	}
	// A receiver may be unable to answer a faulty frame.
	if len(f.Faults) > 0 {
		return
	}
	if f.Failure == msrp.Yes {
		t.await(ResponseTime, wait{NoResponse, r})
	}
	if r.endsMessage && f.Success == msrp.Yes {
		t.await(ReportTime, wait{NoSuccessReport, r})
	}
}

func (t *Tracker) await(patience time.Duration, w wait) {
	if t.waits.Len() >= t.maxWaits {
		t.Excess.Evicted++
		return
	}
	t.waits.Set(t.now+patience, w)
}

func (t *Tracker) evict(dropped int) {
	t.Excess.Evicted += dropped
	t.hasLostState = t.hasLostState || dropped > 0
}
