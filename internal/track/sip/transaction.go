package sip

import (
	"cmp"
	"slices"
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/sipmsg"
)

const (
	// SameInstant is how far apart two copies of one packet can be captured. No
	// retransmission comes so soon.
	SameInstant = 50 * time.Millisecond
	// ringing is how long an INVITE is kept after its last provisional response:
	// a little over a proxy's Timer C (RFC 3261 16.6).
	ringing = 5 * time.Minute
)

// Transaction is one request and its responses on one hop. An ACK has one too.
type Transaction struct {
	Exchange *Exchange
	Request  *Record
	// Response is the first response of any kind, and Final the first final one.
	Response, Final *Record
	// Cancel and Ack are the CANCEL of this request and the ACK of its failure.
	// Cancelled is the 2xx to that CANCEL.
	Cancel, Cancelled, Ack *Record
	// Cancels is the transaction that this CANCEL is for.
	Cancels *Transaction
	// Displaced is an earlier request that had the same branch.
	Displaced *Record
	// Forwarded is set once a proxy is seen to pass the request on.
	Forwarded bool
	// Sends counts the times that the request was sent. LastSent is the latest of
	// them, and Interval the time from the one before.
	Sends              int
	LastSent, Interval clock.Time

	key decode.Hash
	// finalAt is when the first final response came.
	active, finalAt clock.Time
	// provisionals has the hashes of the responses below 200, and finals the rest.
	provisionals      []decode.Hash
	finals            []*Record
	firstFinal        [1]*Record
	firstProvisionals [2]decode.Hash
	// earlier is the displaced transaction, which may still get its response.
	earlier           *Transaction
	bytes             int
	reported, dropped bool
	// complete is set once nothing more is awaited.
	complete bool
}

// transactionKey matches as RFC 3261 17.2.3 does. CANCEL and ACK share the
// branch of their INVITE, and so are keyed apart from all other methods.
func transactionKey(f *decode.Facts, via decode.Hash, method sipmsg.Method) decode.Hash {
	if !f.Cookie {
		via = via.With(f.Hash.CallID).With(decode.Hash(f.CSeq)).With(f.Hash.FromTag)
	}
	if method == sipmsg.MethodCancel || method == sipmsg.MethodAck {
		return via.With(decode.Hash(method))
	}
	return via
}

func (t *Tracker) newTransaction(key decode.Hash, m *decode.Message, e *Exchange) *Transaction {
	if e == nil {
		e = t.exchange(m)
	}
	tx := e.Call.newTransaction()
	tx.Exchange, tx.key = e, key
	tx.provisionals, tx.finals = tx.firstProvisionals[:0], tx.firstFinal[:0]
	e.users++
	if recent := e.Call.recent; len(recent) == history {
		t.index(recent[0].Exchange)
	}
	e.Call.recent = remember(e.Call.recent, tx)
	t.transactions.Put(key, tx)
	t.load.transactions++
	t.own(e.Call, tx)
	return tx
}

// transaction finds one by its key. It may be of another call than the message at
// hand, and have settled and run out since that call was last looked at.
func (t *Tracker) transaction(key decode.Hash) *Transaction {
	tx := t.transactions.Get(key)
	if tx == nil || !tx.Exchange.Call.agenda.Due(t.Now) {
		return tx
	}
	t.sweep(tx.Exchange.Call, t.Now)
	return t.transactions.Get(key)
}

func (s *Step) enter(tx *Transaction) {
	s.Tx, s.Exchange, s.Call = tx, tx.Exchange, tx.Exchange.Call
}

// find returns tx, or the one that it displaced, if that is about the request
// which f names.
func (tx *Transaction) find(f *decode.Facts) *Transaction {
	for ; tx != nil; tx = tx.earlier {
		if e := tx.Exchange; !tx.dropped && e.CSeq == f.CSeq && e.Call.key == f.Hash.CallID && e.cseqMethod == f.Hash.CSeqMethod {
			return tx
		}
	}
	return nil
}

func (t *Tracker) locateRequest(s *Step, m *decode.Message) {
	f := &s.Facts
	key := transactionKey(f, f.Hash.TopVia, f.Method)
	holder := t.transaction(key)
	tx := holder.find(f)
	if tx != nil && tx.Request != nil {
		s.enter(tx)
		s.Resent, s.Repeat = true, tx.Request.Hash.Whole == f.Hash.Whole
		return
	}
	upstream := t.upstream(f, m.Trail.NextVia)
	if tx == nil {
		var e *Exchange
		if same := upstream.find(f); same != nil {
			e, upstream = same.Exchange, same
		}
		tx = t.newTransaction(key, m, e)
		if holder != nil {
			tx.Displaced, tx.earlier, holder.earlier = holder.Request, holder, nil
		}
	}
	s.enter(tx)
	s.First = s.Exchange.Request == nil
	if upstream != nil && upstream.Request != nil {
		s.Forwards, upstream.Forwarded = upstream.Request, true
		if upstream.Exchange.Call == s.Call {
			s.upstream = s.Forwards
		}
	}
	if f.Method == sipmsg.MethodCancel || f.Method == sipmsg.MethodAck {
		t.locateOriginal(s)
	}
}

// upstream returns the transaction that the second Via of a request names.
func (t *Tracker) upstream(f *decode.Facts, next decode.Hash) *Transaction {
	if f.ViaCount < 2 {
		return nil
	}
	lower := *f
	lower.Cookie = true
	if tx := t.transaction(transactionKey(&lower, next, f.Method)); tx != nil {
		return tx
	}
	lower.Cookie = false
	return t.transaction(transactionKey(&lower, next, f.Method))
}

// locateOriginal finds the request that a CANCEL or the ACK of a failure is for.
func (t *Tracker) locateOriginal(s *Step) {
	isAck := s.Method == sipmsg.MethodAck
	if tx := t.transaction(transactionKey(&s.Facts, s.Hash.TopVia, sipmsg.MethodInvite)).originalOf(s.Record); tx != nil {
		if isAck && (tx.Exchange.Method == sipmsg.MethodInvite && tx.succeeded(s.Hash.ToTag) || tx.Exchange.Method != sipmsg.MethodInvite && tx.Exchange.CSeq != s.CSeq) {
			s.Tx.Displaced = tx.Request
		} else {
			s.Original = tx
		}
		return
	}
	s.Original = s.Call.latest(func(tx *Transaction) bool {
		r := tx.Request
		if r.Method != sipmsg.MethodInvite || r.CSeq != s.CSeq || r.Hash.FromTag != s.Hash.FromTag || !r.SameHop(s.Record) || !r.hasAddresses() {
			return false
		}
		if isAck {
			return tx.Ack == nil && tx.Final != nil && tx.Exchange.Success == nil && tx.Final.Hash.ToTag == s.Hash.ToTag
		}
		return tx.Cancel == nil && tx.Final == nil
	})
	s.Misbranched = s.Original != nil && s.Original.Request.Hash.TopVia != s.Hash.TopVia
}

// originalOf returns tx, or the one that it displaced, unless it is of another call
// than the CANCEL or ACK that has its branch.
func (tx *Transaction) originalOf(r *Record) *Transaction {
	for own := tx; own != nil; own = own.earlier {
		if !own.dropped && own.Exchange.Call.key == r.Hash.CallID {
			return own
		}
	}
	if tx != nil && tx.Request != nil && tx.Request.Hash.FromTag == r.Hash.FromTag && tx.Request.SameHop(r) {
		return tx
	}
	return nil
}

// mayOwn reports whether a response with the branch of tx can be its own, though
// it names another request. With another Call-ID, all else must fit.
func (tx *Transaction) mayOwn(response *Record) bool {
	if tx.Request == nil || tx.Final != nil && tx.Final.Hash.Whole != response.Hash.Whole {
		return false
	}
	request := tx.Request
	return request.Hash.CallID == response.Hash.CallID || request.Hash.FromTag == response.Hash.FromTag && response.oppositeHop(request)
}

// Answered reports whether any final response had this To tag.
func (tx *Transaction) Answered(toTag decode.Hash) bool {
	return slices.ContainsFunc(tx.finals, func(r *Record) bool { return r.Hash.ToTag == toTag })
}

// succeeded reports whether an ACK with this To tag is for a 2xx.
func (tx *Transaction) succeeded(toTag decode.Hash) bool {
	if r := tx.Exchange.Success; r != nil && tx.Final == nil {
		return r.Hash.ToTag == toTag
	}
	return slices.ContainsFunc(tx.finals, func(r *Record) bool { return r.IsSuccess() && r.Hash.ToTag == toTag })
}

func (t *Tracker) locateResponse(s *Step, m *decode.Message) {
	f := &s.Facts
	method := f.Method
	// A 487 is never the answer to the CANCEL itself, whatever its CSeq says.
	if f.Status == 487 && method == sipmsg.MethodCancel {
		method = sipmsg.MethodInvite
	}
	if t.answersCancel(f) {
		method = sipmsg.MethodCancel
	}
	key := transactionKey(f, f.Hash.TopVia, method)
	holder := t.transaction(key)
	tx := holder.find(f)
	// A response that takes another hop than its top Via did has its Vias wrong.
	if tx != nil && tx.Request != nil && !s.oppositeHop(tx.Request) {
		if meant := t.awaiting(s); meant != nil && meant.Exchange == tx.Exchange {
			tx = meant
		}
	}
	if tx == nil {
		tx = t.closest(s, holder)
	}
	if tx == nil {
		tx = t.newTransaction(key, m, nil)
	}
	s.enter(tx)
	s.Repeat = tx.repeated(s.Record)
	if s.Repeat {
		return
	}
	earlier := tx.Exchange.sighting(f)
	s.First = earlier == nil
	if earlier != nil && (*earlier).ViaCount == f.ViaCount+1 && f.Status != 100 {
		s.Forwards, s.upstream = *earlier, *earlier
	}
}

// closest returns the transaction of a response that matches none in full: the holder
// of its branch, or one that it answers in all else.
func (t *Tracker) closest(s *Step, holder *Transaction) *Transaction {
	meant := t.awaiting(s)
	sameBranch := meant != nil && meant.Request.Hash.TopVia == s.Hash.TopVia
	if holder != nil && holder.mayOwn(s.Record) && (!sameBranch || holder.Exchange.Call == meant.Exchange.Call) {
		return holder
	}
	s.Misbranched = meant != nil && !sameBranch
	return meant
}

// answersCancel reports whether a 200 that names INVITE in its CSeq has none of
// the makings of one, and is what a CANCEL with its branch is waiting for.
func (t *Tracker) answersCancel(f *decode.Facts) bool {
	if f.Status != 200 || f.Method != sipmsg.MethodInvite || f.Hash.Body != 0 || f.Has.Has(sipmsg.HeaderContact) {
		return false
	}
	tx := t.transaction(transactionKey(f, f.Hash.TopVia, sipmsg.MethodCancel))
	return tx != nil && tx.Request != nil && (tx.Final == nil || tx.Final.Hash.Whole == f.Hash.Whole)
}

// Mislabelled reports whether a response names another method than its request.
func (s *Step) Mislabelled() bool {
	if s.IsRequest() || s.Tx == nil || s.Tx.Request == nil {
		return false
	}
	return s.Method != s.Tx.Request.Method && s.Hash.CSeqMethod != s.Tx.Request.Hash.CSeqMethod
}

// repeated reports whether the transaction has had this very response.
func (tx *Transaction) repeated(response *Record) bool {
	for _, r := range tx.finals {
		if r.Hash.Whole == response.Hash.Whole {
			tx.Exchange.FinalResent = tx.Exchange.FinalResent || response.At-r.At > SameInstant || !response.HasTime()
			return true
		}
	}
	return slices.Contains(tx.provisionals, response.Hash.Whole)
}

// awaiting returns the request that a response answers in all but its top Via.
func (t *Tracker) awaiting(s *Step) *Transaction {
	c := t.calls.Get(s.Hash.CallID)
	if c == nil || !s.Src.IsValid() {
		return nil
	}
	return c.latest(func(tx *Transaction) bool {
		r := tx.Request
		return r.CSeq == s.CSeq && r.Hash.CSeqMethod == s.Hash.CSeqMethod && r.Hash.FromTag == s.Hash.FromTag &&
			(r.Hash.ToTag == 0 || r.Hash.ToTag == s.Hash.ToTag) && r.source == s.destination && r.destination == s.source && (tx.Final == nil || tx.Final.Hash.Whole == s.Hash.Whole)
	})
}

func (tx *Transaction) apply(s *Step) {
	tx.active = s.At
	switch {
	case s.Resent:
		if gap := s.At - tx.LastSent; gap > SameInstant && s.SameHop(tx.Request) {
			tx.Sends, tx.LastSent, tx.Interval = tx.Sends+1, s.At, gap
		}
	case s.IsRequest():
		tx.Request, tx.Sends, tx.LastSent = s.Record, 1, s.At
		if s.Original != nil && s.Method == sipmsg.MethodAck {
			s.Original.Ack = s.Record
			s.Original.noteCompletion()
		} else if s.Original != nil {
			s.Original.Cancel, tx.Cancels = s.Record, s.Original
		}
	case s.Repeat:
		tx.Exchange.lastRepeat = s.Record
	default:
		if s.Status < 200 {
			tx.provisionals = remember(tx.provisionals, s.Hash.Whole)
		} else {
			tx.finals = remember(tx.finals, s.Record)
		}
		if tx.Response == nil {
			tx.Response = s.Record
		}
		if tx.Final == nil && s.Status >= 200 {
			tx.Final, tx.finalAt = s.Record, s.At
		}
		if tx.Cancels != nil && s.IsSuccess() {
			tx.Cancels.Cancelled = s.Record
		}
	}
	tx.noteCompletion()
}

func (tx *Transaction) poll(t *Tracker) clock.Time {
	if tx.complete {
		return tx.finalAt + Timeout
	}
	e := tx.Exchange
	// The failure of one fork leaves the INVITE ringing on the other hops.
	if e.Method == sipmsg.MethodInvite && tx.Final == nil && e.Success == nil && tx.Cancel == nil &&
		(tx.Response != nil || e.answered && (e.Final == nil || tx.Forwarded)) {
		return tx.active + ringing
	}
	expiry, waiting, since := tx.awaited()
	if expiry != 0 && !tx.reported {
		if !t.overdue(since) && !t.gaveUp(tx, waiting) {
			return since.At + Timeout
		}
		tx.reported = true
		t.expired(expiry, &Step{Record: waiting, Call: e.Call, Tx: tx, Exchange: e, Dialog: e.Dialog})
	}
	// Retransmissions end within Timeout of the first copy.
	return tx.finalAt + Timeout
}

// awaited returns what the transaction still lacks, the message that waits for
// it, and the message from which the wait counts.
func (tx *Transaction) awaited() (expiry Expiry, waiting, since *Record) {
	e := tx.Exchange
	switch {
	case e.Method == sipmsg.MethodInvite && tx.Ack == nil && tx.Final != nil && tx.Final.IsFailure():
		return FailureUnacknowledged, tx.Final, tx.Final
	case tx.Final != nil || tx.Request == nil || e.Method == sipmsg.MethodAck:
		return 0, nil, nil
	case tx.Cancel != nil:
		return Unanswered, tx.Request, tx.Cancel
	// An INVITE that is repeated into silence has run out by its own timer.
	case e.Final != nil && e.Method == sipmsg.MethodInvite && (tx.Response != nil || tx.Sends == 1 || e.Success != nil):
		return Unanswered, tx.Request, cmp.Or(e.Success, e.Final)
	}
	return Unanswered, tx.Request, tx.Request
}

func (tx *Transaction) settled() bool { return tx.complete }

// noteCompletion spares reading the transaction's messages when its time runs out,
// by which they have long left the processor's cache.
func (tx *Transaction) noteCompletion() {
	expiry, _, _ := tx.awaited()
	tx.complete = expiry == 0 && (tx.Final != nil || tx.Exchange.Method == sipmsg.MethodAck)
}

func (tx *Transaction) drop(t *Tracker) {
	if t.transactions.Get(tx.key) == tx {
		t.transactions.Delete(tx.key)
	}
	t.load.transactions--
	t.load.bytes -= tx.bytes
	tx.earlier, tx.dropped = nil, true
	c := tx.Exchange.Call
	c.recent = without(c.recent, tx)
	tx.Exchange.release(t)
}
