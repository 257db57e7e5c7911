package registration

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/attempt"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

const (
	// defaultExpiry is assumed where no message names one (RFC 3261 10.2.1.1).
	defaultExpiry = 3600
	// prompt is how soon a client answers a challenge.
	prompt = 2 * time.Second
	// maxListed is how many Call-IDs and hosts a registration names.
	maxListed = 32

	intervalTooBrief = 423
)

// registration is one binding, from its first REGISTER to its end.
type registration struct {
	model.Registration
	responses attempt.Responses
	witnesses attempt.Witnesses
	// pending is the request that awaits its final response, and onward that request as
	// a back-to-back agent passed it on.
	pending, onward *sip.Exchange
	// asked is the expiry that the latest request asks for, in seconds.
	asked uint32
	// active is when the latest request was sent or answered, and lapses when the binding ends.
	active, lapses clock.Time
	// accepted is the time of the first 2xx.
	accepted      time.Time
	removed, done bool

	keys [keyKinds]decode.Hash
}

// continues reports whether a new request is a retry or a refresh, and not a fresh start.
func (r *registration) continues(now clock.Time) bool {
	switch status := r.responses.Status(); {
	case r.pending != nil:
		return now-r.active < sip.Timeout
	case status >= 300:
		return invitesRetry(status)
	}
	return !r.removed && now <= r.ends()
}

func invitesRetry(status int) bool {
	return attempt.IsChallenge(status) || attempt.IsRedirect(status) || status == intervalTooBrief
}

// ends returns when no retry or refresh is to be expected any more.
func (r *registration) ends() clock.Time {
	if r.pending != nil || r.responses.Status() >= 300 {
		return r.active + sip.Timeout + findingsLag
	}
	if r.removed {
		return r.active + sip.Timeout
	}
	return r.lapses + sip.Timeout
}

func (r *registration) request(s *sip.Step, m *decode.Message, now clock.Time) {
	if r.responses.Status() >= 300 {
		r.Retries++
	} else if r.pending == nil {
		r.Retries = 0
	}
	r.responses.Reset()
	r.pending, r.onward, r.active = s.Exchange, nil, now
	var contact sipmsg.Address
	r.asked = 0
	// A client may remove its old binding in the request that adds the new one.
	for list := m.SIP.List(sipmsg.HeaderContact); r.asked == 0 && list.Next(&contact); {
		r.asked = expiryOf(&contact, m, defaultExpiry)
		if uri := contact.URI.Text(); (r.asked > 0 || r.Contact == "") && string(uri) != r.Contact {
			r.Contact = string(uri)
		}
	}
}

func expiryOf(contact *sipmsg.Address, m *decode.Message, otherwise uint32) uint32 {
	if seconds, ok := contact.Expires(); ok {
		return seconds
	}
	if m.Valid(sipmsg.HeaderExpires) {
		return m.Expires
	}
	return otherwise
}

// settle takes the final response that reached the client.
func (r *registration) settle(s *sip.Step, m *decode.Message, now clock.Time) {
	r.responses.Settle(s, m)
	r.pending, r.onward, r.active = nil, nil, now
	if !s.IsSuccess() {
		return
	}
	r.witnesses = nil
	if r.asked == 0 {
		r.removed = true
		return
	}
	if r.WasBound {
		r.Refreshes++
	} else {
		r.WasBound, r.accepted, r.SetupTime = true, s.Time, attempt.Between(r.First.Time, s.Time)
	}
	r.Expires = time.Duration(r.granted(m)) * time.Second
	r.lapses = now + r.Expires
}

// granted returns the expiry of this binding, among all those that a 2xx lists.
func (r *registration) granted(m *decode.Message) uint32 {
	var own sipmsg.URI
	var contact sipmsg.Address
	readable := own.Parse([]byte(r.Contact)) == nil
	for list := m.SIP.List(sipmsg.HeaderContact); list.Next(&contact); {
		// A proxy may have rewritten it, which is plain if it is the only one.
		if m.ContactCount == 1 || readable && own.Equal(&contact.URI) {
			return expiryOf(&contact, m, r.asked)
		}
	}
	return expiryOf(&sipmsg.Address{}, m, r.asked)
}

func (r *registration) note(s *sip.Step) {
	r.End = s.Time
	r.witnesses.Add(s.Call)
	if len(r.Calls) < maxListed && !slices.ContainsFunc(r.Calls, func(c model.Call) bool { return c.ID == s.Call.ID }) {
		r.Calls = append(r.Calls, s.Call.Call)
	}
}

func (r *registration) noteHost(addr netip.AddrPort) {
	if addr.IsValid() && len(r.Hosts) < maxListed && !slices.ContainsFunc(r.Hosts, func(h model.Host) bool { return h.Addr == addr }) {
		r.Hosts = append(r.Hosts, model.Host{Addr: addr})
	}
}

// outcome names how the registration stands. With complete, nothing more can come.
func (r *registration) outcome(now clock.Time, complete bool) model.Outcome {
	status, waited := r.responses.Status(), now-r.active
	retryMayCome := invitesRetry(status) && r.Retries == 0 && waited < prompt
	switch {
	case r.pending != nil && (complete || waited >= sip.Timeout):
		return model.Unanswered
	case r.pending != nil, retryMayCome && !complete:
		if !r.WasBound {
			return model.InProgress
		}
	case status >= 300:
		return model.Rejected
	case r.removed:
		return model.Unregistered
	case now > r.lapses:
		return model.Expired
	}
	return model.Registered
}

func (r *registration) summary(now clock.Time, complete bool) model.Registration {
	out := r.Registration
	out.Outcome = r.outcome(now, complete)
	out.Duration = attempt.Between(r.accepted, r.End)
	if out.Outcome == model.Expired && !r.accepted.IsZero() {
		out.Duration += r.Expires
	}
	out.Contact = cmp.Or(out.Contact, "*")
	r.responses.Fill(&out.Attempt)
	r.witnesses.Fill(&out.Attempt)
	return out
}

// findingsLag is how long after a timeout package sip has raised the finding that explains it.
const findingsLag = 5 * time.Second
