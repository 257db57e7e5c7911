package session

import (
	"net/netip"
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

const (
	// maxArrivals is how many waiting invitations by or for one user at one host are told apart.
	maxArrivals  = 256
	overArrivals = "more than 256 invitations by or for one user that a server has yet to pass on"
)

// arrivals are the invitations that have lately reached a host under one key.
type arrivals struct {
	// newest stands apart, so that a single one needs no list. older is oldest first.
	newest *Invitation
	older  []*Invitation
	// lost is the latest invitation to push-to-talk for which there was no room.
	lost *Invitation
}

// These keep the kinds of key apart.
const (
	byInviter decode.Hash = iota + 1
	byInvited
	byTrace
	byCallerName
	byOffer
)

// file notes that an invitation has reached a host.
func (t *Tracker) file(inv *Invitation, s *sip.Step) {
	if inv.filed && inv.host == s.Dst.Addr() {
		return
	}
	inv.filed, inv.host, inv.arrived = true, s.Dst.Addr(), t.now
	t.fileUnder(inv, inv.Inviter.Key, byInviter)
	if !inv.group {
		t.fileUnder(inv, inv.target.Key, byInvited)
	}
	t.fileUnder(inv, inv.trace, byTrace)
	t.fileUnder(inv, inv.callerName, byCallerName)
	t.fileUnder(inv, inv.offer, byOffer)
}

func (t *Tracker) fileUnder(inv *Invitation, user, kind decode.Hash) {
	if user == 0 {
		return
	}
	key := at(inv.host, user+kind)
	a, _ := t.invited.Get(key, t.now)
	if a.newest != nil {
		a.makeRoom(inv.host, t.now)
		a.older = append(a.older, a.newest)
	}
	a.newest = inv
	t.Excess.Evicted += t.invited.Put(key, a, t.now)
}

// makeRoom drops what no longer waits, once the list is long and would have to grow.
func (a *arrivals) makeRoom(host netip.Addr, now clock.Time) {
	if len(a.older) < shortList || len(a.older) < min(cap(a.older), 2*maxArrivals) {
		return
	}
	a.older = slices.DeleteFunc(a.older, func(inv *Invitation) bool { return !inv.waitsAt(host, now) })
	excess := max(len(a.older)-maxArrivals, 0)
	for _, inv := range a.older[:excess] {
		if inv.Exchange.Call.Profiles != 0 {
			a.lost = inv
		}
	}
	a.older = slices.Delete(a.older, 0, excess)
	// Room for as many again keeps these searches rare.
	a.older = slices.Grow(a.older, len(a.older))
}

// waitsAt reports whether a host has yet to pass the invitation on.
func (inv *Invitation) waitsAt(host netip.Addr, now clock.Time) bool {
	if inv.host != host || now-inv.arrived > relayTime || inv.Exchange.Failed() || inv.connected {
		return false
	}
	if !inv.Request.HasTime() && inv.Exchange.Method == sipmsg.MethodInvite && inv.Exchange.Success != nil {
		return false // without times, nothing else would ever end the wait
	}
	return inv.Onward == nil || inv.Onward.Exchange.Failed()
}

// waiting returns the one invitation under a key that fits. It also reports
// whether there was any. Where a lost one may have changed the answer, it gives
// none, and counts that.
func (t *Tracker) waiting(host netip.Addr, user, kind decode.Hash, fits func(*Invitation) bool) (only *Invitation, found bool) {
	if user == 0 {
		return nil, false
	}
	a, known := t.invited.Get(at(host, user+kind), t.now)
	if !known {
		return nil, false
	}
	if a.newest.waitsAt(host, t.now) && fits(a.newest) {
		only = a.newest
	}
	for _, inv := range slices.Backward(a.older) {
		if inv != only && inv.waitsAt(host, t.now) && fits(inv) {
			if only != nil {
				return nil, true
			}
			only = inv
		}
	}
	if a.lost != nil && t.now-a.lost.arrived <= relayTime {
		t.Excess.Refuse(overArrivals)
		return nil, true
	}
	return only, only != nil
}
