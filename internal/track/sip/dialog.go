package sip

import (
	"cmp"
	"slices"
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/sipmsg"
)

// idleSession is how long a session without a timer is kept after its last sign
// of life.
const idleSession = 4 * time.Hour

// Dialog is the relationship of two user agents, from end to end.
type Dialog struct {
	Call *Call
	// Initial is the request that created the dialog, or nil if the capture joined
	// it later. Caller is then merely the side whose request was seen first.
	Initial        *Exchange
	Caller, Callee Side
	// Created is the message in which the dialog was first seen.
	Created *Record
	// Confirmed is the 2xx that confirmed it, and Bye its first BYE, unless that
	// was challenged. ByeAnswered is the 2xx to that BYE.
	Confirmed, Bye, ByeAnswered *Record
	// Refreshed is the latest 2xx to INVITE or UPDATE. Its Session-Expires, if it
	// has one, is the session timer.
	Refreshed *Record
	// FirstNotify is the first NOTIFY of a dialog that a subscription created, on the
	// last hop that shows it. Since RFC 6665 the subscriber takes its route set from it.
	FirstNotify *Record
	// Open is the offer that awaits its answer, and Opener the side that made it.
	Open   *Record
	Opener *Side
	// Acknowledged is set once any ACK is seen, and Expired once the session timer
	// has been reported as run out.
	Acknowledged, Expired bool
	// Rewritten is set once a proxy is seen to change SDP, after which the copies
	// of different hops cannot be compared.
	Rewritten bool
	// HidesSDP is set once a message may have had an offer or answer that cannot be seen.
	HidesSDP bool
	// Active is when the dialog last showed a sign of life. Media counts too.
	Active clock.Time

	key decode.Hash
	// twin is a dialog with the same ID on the other side of a back-to-back agent.
	twin  *Dialog
	hosts []decode.Hash
	// held has the latest messages that it keeps beyond their transactions.
	held    []*Record
	session bool
	inPath  bool
	dropped bool
	bytes   int
}

// Side is one user agent of a dialog.
type Side struct {
	Tag decode.Hash
	// Agent is what its latest release token said.
	Agent decode.Agent
	// Sequenced is its request with the highest CSeq, and Latest its newest
	// exchange. ACK and CANCEL count for neither.
	Sequenced *Record
	Latest    *Exchange
	// Targets has each Contact that it gave, on any hop, oldest first.
	Targets []Target
	// Route is the message whose Record-Route is this side's route set, as the
	// side received it. For the callee it may be an earlier hop's copy: compare
	// the addresses.
	Route *Record
	// Described is its latest offer or answer, and Agreed the latest one of an
	// exchange that succeeded.
	Described, Agreed *Record
	// Invites has its latest INVITE transactions, oldest first.
	Invites []*Invite
	// originator is the sent-by of its latest request.
	originator decode.ShortHash
	refers     int
}

// Target is a remote target.
type Target struct {
	Record *Record
	// Replaced is the 2xx that completed the move to a newer target, or nil.
	Replaced *Record
	exchange *Exchange
}

// Referred reports whether any REFER of the side was seen to be accepted.
func (side *Side) Referred() bool { return side.refers > 0 }

// Other returns the side that is not s.
func (d *Dialog) Other(s *Side) *Side {
	if s == &d.Caller {
		return &d.Callee
	}
	return &d.Caller
}

// InPath reports whether the requests of the dialog pass the point of capture.
// They need not, where a proxy did not record-route.
func (d *Dialog) InPath() bool { return d.inPath }

func (d *Dialog) apply(t *Tracker, s *Step) {
	d.Active = t.Now
	e := s.Exchange
	if e == d.Initial {
		d.applyCreation(t, s)
	} else if s.IsRequest() {
		d.inPath = true
	}
	if d.isFirstNotify(s) {
		d.FirstNotify = s.Record
		d.hold(t, s.Record)
	}
	if refreshesTarget(e.Method) && !s.IsFailure() {
		d.addTarget(t, s.Sender, s.Record, e)
	}
	if in := s.Forwards; in != nil && in.Hash.SDP != s.Hash.SDP {
		d.Rewritten = true
	}
	if !s.First {
		return
	}
	if s.Subscription == nil && (s.HasSDP() || e.Method == sipmsg.MethodInvite) {
		d.hold(t, s.Record)
		d.hold(t, s.Offer)
	}
	d.applyOffer(s)
	s.Sender.Agent = cmp.Or(s.Agent, s.Sender.Agent)
	if s.IsRequest() {
		d.applyRequest(s)
	} else if s.Status >= 200 {
		d.applyFinal(s)
	}
}

func (d *Dialog) isFirstNotify(s *Step) bool {
	if s.Method != sipmsg.MethodNotify || !s.IsRequest() || s.Sender != &d.Callee || !d.BySubscription() {
		return false
	}
	return d.FirstNotify == nil || d.FirstNotify.CSeq == s.CSeq && d.FirstNotify.ViaCount < s.ViaCount
}

// BySubscription reports whether a SUBSCRIBE or REFER was seen to create the dialog.
func (d *Dialog) BySubscription() bool {
	return d.Initial != nil && d.Initial.Method != sipmsg.MethodInvite
}

// applyCreation takes what each hop's copy of a dialog-creating response shows.
func (d *Dialog) applyCreation(t *Tracker, s *Step) {
	h := s.hop()
	for _, host := range [...]decode.Hash{h.from, h.to} {
		if !slices.Contains(d.hosts, host) {
			d.hosts = remember(d.hosts, host)
		}
	}
	if s.IsFailure() {
		return
	}
	if route := d.Caller.Route; s.FromOriginator() && (route == nil || s.IsSuccess() && !route.IsSuccess()) {
		d.Caller.Route = s.Record
		d.hold(t, s.Record)
	}
	if s.RecordRouteCount >= max(s.Exchange.farthest, s.ViaCount)-1 && (s.RecordRouteCount > 0 || !s.pointsElsewhere()) {
		d.inPath = true
	}
}

func (d *Dialog) applyRequest(s *Step) {
	if s.Method == sipmsg.MethodAck {
		return
	}
	side := s.Sender
	side.Latest = s.Exchange
	if side.Sequenced == nil || s.CSeq > side.Sequenced.CSeq {
		side.Sequenced = s.Record
	}
	if s.Method == sipmsg.MethodBye && d.Bye == nil {
		d.Bye = s.Record
	}
}

func (d *Dialog) applyFinal(s *Step) {
	e := s.Exchange
	if e.Method == sipmsg.MethodBye {
		if s.IsSuccess() {
			d.ByeAnswered = s.Record
		} else if (s.Status == 401 || s.Status == 407) && d.Bye == e.Request {
			d.Bye = nil
		}
	}
	if !s.IsSuccess() {
		return
	}
	if d.Confirmed == nil && (e == d.Initial || d.Initial == nil && e.Method == sipmsg.MethodInvite) {
		d.Confirmed = s.Record
	}
	if e.Method == sipmsg.MethodInvite || e.Method == sipmsg.MethodUpdate && (d.Confirmed != nil || d.Initial == nil) {
		d.session, d.Refreshed, d.Expired = true, s.Record, false
		s.Sender.moveTarget(e, s.Record)
		s.Peer.moveTarget(e, s.Record)
	}
}

func refreshesTarget(method sipmsg.Method) bool {
	switch method {
	case sipmsg.MethodInvite, sipmsg.MethodUpdate, sipmsg.MethodSubscribe, sipmsg.MethodNotify, sipmsg.MethodRefer:
		return true
	}
	return false
}

func (d *Dialog) addTarget(t *Tracker, side *Side, r *Record, e *Exchange) {
	if !r.Has.Has(sipmsg.HeaderContact) {
		return
	}
	for i := range side.Targets {
		if target := &side.Targets[i]; target.Record.Hash.Contact == r.Hash.Contact {
			target.Replaced, target.exchange = nil, e
			return
		}
	}
	d.hold(t, r)
	side.Targets = remember(side.Targets, Target{Record: r, exchange: e})
}

// moveTarget retires the targets that e did not give, if it gave one.
func (side *Side) moveTarget(e *Exchange, success *Record) {
	if !slices.ContainsFunc(side.Targets, func(target Target) bool { return target.exchange == e }) {
		return
	}
	for i := range side.Targets {
		if target := &side.Targets[i]; target.exchange != e && target.Replaced == nil {
			target.Replaced = success
		}
	}
}

// Over reports whether the dialog's session has ended, or never began.
func (d *Dialog) Over() bool {
	return d.Bye != nil || d.ByeAnswered != nil || d.Confirmed == nil && d.Initial != nil && d.Initial.Failed()
}

func (d *Dialog) poll(t *Tracker) clock.Time {
	if r := d.Refreshed; r != nil && r.SessionExpires > 0 && !d.Expired {
		deadline := r.At + time.Duration(r.SessionExpires)*time.Second
		if d.Bye != nil && d.Bye.At > deadline || !d.Over() && t.lapsed(deadline) {
			d.Expired = true
			t.expired(SessionExpired, &Step{Record: r, Call: d.Call, Dialog: d})
		}
	}
	switch {
	case slices.ContainsFunc(d.Call.Subscriptions, func(sub *Subscription) bool { return sub.Dialog == d && !sub.Over() }):
		return t.Now + linger
	case d.Over() || !d.session && (d.Initial == nil || d.Initial.Outcome != nil):
		return d.Active + Timeout
	case !d.session || d.Expired:
		return d.Active + ringing
	}
	return d.Active + idleSession
}

// A dialog is never settled, since its session ends with it.
func (*Dialog) settled() bool { return false }

func (d *Dialog) drop(t *Tracker) {
	t.expired(DialogForgotten, &Step{Record: d.Created, Call: d.Call, Dialog: d})
	if head := t.dialogs.Get(d.key); head == d && d.twin == nil {
		t.dialogs.Delete(d.key)
	} else if head == d {
		t.dialogs.Put(d.key, d.twin)
	} else {
		for ; head != nil; head = head.twin {
			if head.twin == d {
				head.twin = d.twin
			}
		}
	}
	if tags := d.Caller.Tag + d.Callee.Tag; t.byTags.Get(tags) == d {
		t.byTags.Delete(tags)
	}
	t.noteEnding(d)
	t.charge(d, -d.bytes)
	d.dropped = true
	d.Call.Dialogs = without(d.Call.Dialogs, d)
	t.countDialog(d.Call, -1)
}
