package session

import (
	"bytes"
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/track/attempt"
	"github.com/pocwire/pocwire/internal/track/party"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

const (
	// inStep is how soon a back-to-back agent acts on one leg for what happened on another.
	inStep = 2 * time.Second
	// maxSuspects is how many forks of one invitation may await their proof.
	maxSuspects = 16
)

// relay is what ties an INVITE to the same one on the other side of a server that
// hides topology or acts back to back.
type relay struct {
	// trace is an identifier that is meant to pass such servers. callerName is the user
	// part of From, and offer the SDP; both are 0 for push-to-talk.
	trace, callerName, offer decode.Hash
	// suspect is the invitation that this one seems to pass on, and suspects are the reverse.
	suspect  *Invitation
	suspects []*Invitation
	// relayed is set if it passes another invitation on, and passedOn if another passes it on.
	relayed, passedOn bool
	// retry is set if it repeats an INVITE that failed.
	retry bool
}

func (t *Tracker) relayOf(s *sip.Step, m *decode.Message) relay {
	r := relay{trace: traceIn(m)}
	if s.Call.Profiles == 0 && t.report != nil {
		r.offer = decode.Hash(s.Hash.SDP)
		if party.Identify(&m.From.URI).Key != 0 {
			r.callerName = decode.SumFold(m.From.URI.User)
		}
	}
	return r
}

// traceIn returns the caller's half of Session-ID (RFC 7989), or else the icid-value of
// P-Charging-Vector (RFC 7315). Each stands first in its header.
func traceIn(m *decode.Message) (trace decode.Hash) {
	for i := range m.SIP.Headers {
		h := &m.SIP.Headers[i]
		isSessionID := len(h.Name) == len("Session-ID") && h.Name.EqualFold("Session-ID")
		if !isSessionID && (len(h.Name) != len("P-Charging-Vector") || !h.Name.EqualFold("P-Charging-Vector")) {
			continue
		}
		id, _, _ := bytes.Cut(h.Value, []byte(";"))
		if len(bytes.Trim(id, "0 ")) == 0 {
			continue
		}
		trace = decode.Sum(bytes.TrimSpace(id))
		if isSessionID {
			break
		}
	}
	return trace
}

// isPlain reports whether nothing has shown the invitation to be for push-to-talk.
func (inv *Invitation) isPlain() bool { return inv.Exchange.Call.Profiles == 0 }

// mayPassOn is false for a REFER, since a transfer makes a new call.
func (inv *Invitation) mayPassOn(in *Invitation) bool {
	return in.Exchange.Method == sipmsg.MethodInvite && inv.Request.MayPassOn(in.Request)
}

// relayedFrom returns the invitation that out passes on, by something unique that both
// carry. Where they share only the caller's name, it notes a suspect for proveSuspects.
func (t *Tracker) relayedFrom(out *Invitation) *Invitation {
	host := out.Request.Source().Addr()
	unanswered := func(in *Invitation) bool { return in.Exchange.Outcome == nil && out.mayPassOn(in) }
	sameTag := func(in *Invitation) bool {
		a, b := &in.Request.Hash, &out.Request.Hash
		return a.FromTag != 0 && a.FromTag == b.FromTag && a.ToURI == b.ToURI && unanswered(in)
	}
	for _, by := range [...]struct {
		key, kind decode.Hash
		fits      func(*Invitation) bool
	}{
		{out.trace, byTrace, unanswered},
		{out.Inviter.Key, byInviter, sameTag},
		{out.target.Key, byInvited, sameTag},
		{out.offer, byOffer, unanswered},
	} {
		if in, _ := t.waiting(host, by.key, by.kind, by.fits); in != nil {
			return in
		}
	}
	if in, _ := t.waiting(host, out.callerName, byCallerName, unanswered); in != nil && len(in.suspects) < maxSuspects {
		out.suspect, in.suspects = in, append(in.suspects, out)
	}
	return nil
}

// proveSuspects links the legs in one caller's name that got their final responses in step.
func (t *Tracker) proveSuspects(inv *Invitation) {
	for _, out := range inv.suspects {
		t.linkIfInStep(inv, out)
	}
	if inv.suspect != nil {
		t.linkIfInStep(inv.suspect, inv)
	}
}

func (t *Tracker) linkIfInStep(in, out *Invitation) {
	a, b := in.Exchange.Outcome, out.Exchange.Outcome
	if a == nil || b == nil || (a.At-b.At).Abs() > inStep || attempt.IsChallenge(int(a.Status)) {
		return
	}
	in.passedOn, out.relayed = true, true
	t.merge(in.session.root(), out.session.root())
}

// retriedBy returns the session whose failed INVITE inv repeats, or nil.
func (t *Tracker) retriedBy(inv *Invitation, s *sip.Step, m *decode.Message) *Session {
	for l := t.newestLeg(s.Call); l != nil; l = l.older {
		if l.Invitation != nil && l.Invitation.Exchange == s.Exchange.Retries && l.Session() != nil {
			return l.Session()
		}
	}
	if t.retriable.Len() == 0 {
		return nil
	}
	// The Call-ID or To may have changed, but it goes where it was sent or answers a challenge.
	uri, _ := m.SIP.URI()
	keys := [...]decode.Hash{inv.redirectKey(&uri), 0}
	if s.Has.Has(sipmsg.HeaderAuthorization) || s.Has.Has(sipmsg.HeaderProxyAuthorization) {
		keys[1] = inv.challengeKey()
	}
	for _, key := range keys {
		if failed, _ := t.retriable.Get(key, t.now); failed != nil && failed.session.root().origin == failed {
			return failed.session.root()
		}
	}
	return nil
}

// awaitRetry files an INVITE that its response asks to be sent again.
func (t *Tracker) awaitRetry(inv *Invitation, s *sip.Step, m *decode.Message) {
	if attempt.IsChallenge(int(s.Status)) {
		t.Excess.Evicted += t.retriable.Put(inv.challengeKey(), inv, t.now)
	}
	if !attempt.IsRedirect(int(s.Status)) {
		return
	}
	var contact sipmsg.Address
	for n, list := 0, m.SIP.List(sipmsg.HeaderContact); n < maxSuspects && list.Next(&contact); n++ {
		t.Excess.Evicted += t.retriable.Put(inv.redirectKey(&contact.URI), inv, t.now)
	}
}

func (inv *Invitation) senderKey() decode.Hash {
	return decode.Hash(inv.Request.Hash.Originator).With(decode.Hash(inv.Request.Hash.FromURI))
}

func (inv *Invitation) challengeKey() decode.Hash {
	return inv.senderKey().With(decode.Hash(inv.Request.Hash.ToURI))
}

func (inv *Invitation) redirectKey(target *sipmsg.URI) decode.Hash {
	return inv.senderKey().With(decode.SumFold(target.User)).With(decode.SumFold(target.Host))
}
