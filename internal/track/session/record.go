package session

import (
	"cmp"
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/attempt"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// record is what only the outcome of a call needs. A session has one if calls are reported.
type record struct {
	from, to, agent, codec string
	retries                int
	responses              attempt.Responses
	witnesses              attempt.Witnesses
	hangup                 model.Hangup
}

// heldCall is a call that ended with the capture, whose last findings are yet to come.
type heldCall struct {
	model.CallRecord
	witnesses attempt.Witnesses
}

// ReportCalls makes the tracker give report every call when it is over.
func (t *Tracker) ReportCalls(report func(model.CallRecord)) {
	t.reportCall = report
	if report != nil && t.report == nil {
		t.report = func(model.Session) {}
	}
}

// Flush reports the calls that Close has ended. It follows the Close of package sip,
// whose findings may explain them.
func (t *Tracker) Flush() {
	for i, call := range t.held {
		t.held[i] = nil
		call.witnesses.Fill(&call.Attempt)
		t.reportCall(call.CallRecord)
	}
	t.held = nil
}

func (r *record) adopt(other *record) {
	if r == nil || other == nil {
		return
	}
	if r.from == "" {
		r.from, r.to, r.agent = other.from, other.to, other.agent
	}
	r.codec = cmp.Or(r.codec, other.codec)
	r.responses.Adopt(&other.responses)
	for _, call := range other.witnesses {
		r.witnesses.Add(call)
	}
}

// recordOf returns the record of a session that is in progress, or nil.
func recordOf(s *Session) *record {
	if s = s.root(); s == nil {
		return nil
	}
	return s.record
}

// noteOrigin takes the request that begins a call, or begins it again.
func (r *record) noteOrigin(inv *Invitation, m *decode.Message, isRetry bool) {
	switch {
	case r == nil:
	case isRetry:
		r.retries++
		r.responses.Reset()
	default:
		r.from, r.to, r.agent = inv.Inviter.URI, inv.target.URI, decode.Software(m.SIP.Headers)
	}
}

// noteFinal takes a final response to an invitation, on any hop.
func (inv *Invitation) noteFinal(s *sip.Step, m *decode.Message) {
	r := recordOf(inv.session)
	switch {
	case r == nil || s.Status < 200:
	case inv.session.root().origin == inv && s.Exchange.Outcome == s.Record:
		r.responses.Settle(s, m)
	case s.First:
		r.responses.See(s, m)
	}
}

// noteFragment takes the final response that a NOTIFY reports.
func (r *record) noteFragment(s *sip.Step, m *decode.Message, status int) {
	if r != nil && status >= 200 {
		r.responses.SettleAs(model.Response{Place: s.Place, Status: status, Phrase: sipmsg.StatusText(status), Agent: decode.Software(m.SIP.Headers)})
	}
}

// noteCodec takes the codec of an answer. Where legs differ, that of the caller's counts.
func (l *Leg) noteCodec(sdp *decode.Part) {
	s := l.Session()
	r := recordOf(s)
	if r == nil || r.codec != "" && l.Invitation != s.origin {
		return
	}
	var room [32]byte
	codec := room[:0]
	for _, audioOnly := range [...]bool{true, false} {
		for i := range sdp.Streams {
			if stream := &sdp.Streams[i]; len(codec) == 0 && stream.Live && stream.RTP && (!audioOnly || stream.Type.EqualFold("audio")) {
				codec = stream.AppendCodec(codec)
			}
		}
	}
	if len(codec) > 0 && string(codec) != r.codec {
		r.codec = string(codec)
	}
}

// noteBye keeps the first BYE of the last few, since a hang-up spreads from leg to leg.
func (t *Tracker) noteBye(l *Leg, s *sip.Step, m *decode.Message) {
	session := cmp.Or(l.Session(), l.own.root())
	r := recordOf(session)
	if r == nil || l.ended || !s.IsRequest() {
		return
	}
	if r.hangup.Seq == 0 || t.now-session.outcome.lastBye > inStep {
		r.hangup = hangupIn(s, m, l.ender(sideOf(s)))
	}
}

// ApplyCancel follows a CANCEL.
func (t *Tracker) ApplyCancel(s *sip.Step, m *decode.Message) {
	if !s.First || !s.IsRequest() || s.Original == nil || s.Original.Exchange.Success != nil {
		return
	}
	// A proxy's own CANCEL is for one fork, on a later hop than the first.
	if first := s.Original.Exchange.Request; first != s.Original.Request {
		return
	}
	for l := t.newestLeg(s.Call); l != nil; l = l.older {
		session := l.Session()
		if r := recordOf(session); r != nil && session.origin != nil && session.origin.Exchange == s.Original.Exchange {
			r.hangup = hangupIn(s, m, model.ByCaller)
			return
		}
	}
}

func hangupIn(s *sip.Step, m *decode.Message, by model.Ender) model.Hangup {
	return model.Hangup{Place: s.Place, By: by, User: m.From.URI.Text().String(), Reason: m.Reason()}
}

// ender names the part in the whole call of one side of a leg.
func (l *Leg) ender(side media.Side) model.Ender {
	switch inv := l.Invitation; {
	case inv == nil:
		return ""
	case side == media.Caller && inv.relayed, side == media.Callee && inv.passedOn:
		return model.ByNetwork
	case side == media.Caller:
		return model.ByCaller
	}
	return model.ByCallee
}

func (t *Tracker) finishCall(s *Session) {
	r := s.record
	call := model.CallRecord{PushToTalk: s.poc, Parties: s.listParties(), Codec: r.codec}
	call.Attempt = model.Attempt{
		First: s.first, End: s.last, From: r.from, To: r.to, Agent: r.agent, Calls: s.calls.items,
		Outcome: t.callOutcome(s), Retries: r.retries, Hosts: s.hosts.items,
	}
	if call.From == "" && len(call.Calls) > 0 {
		call.From, call.To = call.Calls[0].From, call.Calls[0].To
	}
	r.responses.Fill(&call.Attempt)
	end := s.last
	if call.Outcome == model.Completed && r.hangup.Seq != 0 || call.Outcome == model.Cancelled {
		call.Hangup, end = r.hangup, r.hangup.Time
	}
	if s.outcome.accepted() && call.Final.Status < 300 {
		call.SetupTime = s.setupTime
		if call.Outcome == model.Completed {
			call.Duration = attempt.Between(s.answeredAt(), end)
		}
	}
	if t.closing {
		t.held = append(t.held, &heldCall{call, r.witnesses})
		return
	}
	r.witnesses.Fill(&call.Attempt)
	t.reportCall(call)
}

// answeredAt returns when the call was accepted, or zero if the capture does not show it.
func (s *Session) answeredAt() time.Time {
	if s.setupTime == 0 {
		return time.Time{}
	}
	return s.first.Time.Add(s.setupTime)
}

// callOutcome is the outcome as the caller saw it. A session's also goes by its other legs.
func (t *Tracker) callOutcome(s *Session) model.Outcome {
	byInvite := s.origin != nil && s.origin.Exchange.Method == sipmsg.MethodInvite
	wentOnWithoutCaller := s.poc && s.outcome.accepted() && s.kind != model.OneToOne
	if !byInvite || wentOnWithoutCaller {
		return t.outcomeOf(s)
	}
	if s.origin.Exchange.Outcome == nil {
		s.record.responses.Unsettle() // what came was the failure of one fork
	}
	switch status := s.record.responses.Status(); {
	case status == requestTerminated:
		return model.Cancelled
	case status >= 300:
		return model.Rejected
	case status == 0 && s.record.hangup.Seq != 0 && !s.outcome.accepted():
		return model.Cancelled
	case status == 0 && s.outcome.state == refused:
		return t.outcomeOfInviting(s)
	}
	return t.outcomeOf(s)
}
