package network

import (
	"net/netip"
	"time"

	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/internal/track/sip"
)

// watched is for how long an address is watched.
const watched = time.Minute

type watchKey struct {
	call uint64
	addr netip.AddrPort
}

// Watch is what a call's RTP and floor control do with an address that is in doubt.
type Watch struct {
	// Answers is set once a packet comes from the address.
	Answers bool
	// Bounces has the times of the ICMP errors about it, at most two in a second.
	Bounces []clock.Time

	// first and last are the packets that went to it, and elsewhere the first that its
	// end sent from another host. Each is 0 until then.
	first, last, elsewhere clock.Time
}

// MissedFor returns for how long packets still went to an address that never
// answers, after its end had begun to send from another.
func (w *Watch) MissedFor() time.Duration {
	if w.Answers || w.elsewhere == 0 {
		return 0
	}
	return w.last - w.elsewhere
}

// SentFor returns the time from the first packet that went to the address to the last.
func (w *Watch) SentFor() time.Duration { return w.last - w.first }

// Watch begins to watch an address of a call, or returns the watch that it has.
func (t *Tracker) Watch(call *sip.Call, addr netip.AddrPort) (w *Watch, isNew bool) {
	key, now := watchKey{call.Serial, addr}, t.sip.Now
	w, ok := t.watches.Get(key, now)
	if !ok {
		w = new(Watch)
		t.Excess.Evicted += t.watches.Put(key, w, now)
		t.watchesEnd = now + watched
	}
	return w, !ok
}

// ApplyPacket notes a packet of RTP or floor control.
func (t *Tracker) ApplyPacket(p *media.Packet) {
	if p.Now < t.watchesEnd && p.Line.Leg.Call != nil {
		t.applyWatched(p)
	}
}

func (t *Tracker) applyWatched(p *media.Packet) {
	call := p.Line.Leg.Call.Serial
	if w, ok := t.watches.Get(watchKey{call, p.Place.Dst}, p.Now); ok {
		if w.first == 0 {
			w.first = p.Now
		}
		w.last = p.Now
	}
	own := p.Line.Ends[p.From].Addr
	if w, ok := t.watches.Get(watchKey{call, own}, p.Now); ok {
		if p.Place.Src.Addr() == own.Addr() {
			w.Answers = true
		} else if w.elsewhere == 0 {
			w.elsewhere = p.Now
		}
	}
}

// NoteBounce notes an ICMP error about a packet of a call. It returns the watch of
// the packet's destination, and whether the error is its first.
func (t *Tracker) NoteBounce(call *sip.Call, dst netip.AddrPort) (w *Watch, first bool) {
	w, _ = t.Watch(call, dst)
	n := len(w.Bounces)
	if n == 0 || t.sip.Now-w.Bounces[n-1] >= time.Second/2 {
		w.Bounces = append(w.Bounces, t.sip.Now)
	}
	return w, n == 0
}
