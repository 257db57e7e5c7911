// Package network ties what the layers below SIP report to the message or stream
// that it hit, and remembers the addresses that SIP gave out. It judges nothing.
package network

import (
	"net/netip"
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// registered is how long the addresses and the Path of a registration are known.
const registered = 2 * time.Hour

// Tracker holds the state of one capture.
type Tracker struct {
	Excess sip.Excess

	sip *sip.Tracker
	log sentLog
	// listeners has the addresses at which SIP is known to be spoken over a stream.
	listeners *clock.Recent[netip.AddrPort, struct{}]
	// contacts has the private addresses that came in a Contact from a public one.
	contacts *clock.Recent[netip.AddrPort, *Origin]
	paths    *clock.Recent[client, *Path]
	attempts *clock.Recent[hosts, *Attempt]
	watches  *clock.Recent[watchKey, *Watch]
	// After these times no attempt or watch is left, which spares looking for one.
	attemptsEnd, watchesEnd clock.Time
}

// New returns a tracker that runs on the time of calls.
func New(capacity sip.Capacity, calls *sip.Tracker) *Tracker {
	most := capacity.Transactions
	return &Tracker{
		sip: calls, log: sentLog{most: most},
		listeners: clock.NewRecent[netip.AddrPort, struct{}](registered, most),
		contacts:  clock.NewRecent[netip.AddrPort, *Origin](registered, most),
		paths:     clock.NewRecent[client, *Path](registered, most),
		attempts:  clock.NewRecent[hosts, *Attempt](retried, most),
		watches:   clock.NewRecent[watchKey, *Watch](watched, most),
	}
}

// ApplySIP notes a message that the SIP tracker has placed.
func (t *Tracker) ApplySIP(s *sip.Step, m *decode.Message) {
	if !s.Src.IsValid() || !s.Dst.IsValid() {
		return
	}
	if !s.Time.IsZero() {
		t.Excess.Evicted += t.log.add(s)
	}
	if s.Repeat || s.Resent {
		return
	}
	t.noteContact(s, m)
	if !s.IsRequest() {
		if s.Has.Has(sipmsg.HeaderPath) {
			t.notePath(s, m)
		}
		return
	}
	if s.At < t.attemptsEnd {
		t.noteRecovery(s)
	}
	if s.Transport.Stream() && s.Hash.ToTag == 0 {
		t.noteListener(s.Dst)
		if s.Method == sipmsg.MethodRegister {
			t.noteListener(s.Src)
		}
	}
}

// Origin is a message that gave something out.
type Origin struct {
	model.Place
	Title string
}
