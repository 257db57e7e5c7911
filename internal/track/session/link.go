package session

import (
	"net/netip"
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/internal/track/party"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// maxArrivals is how many recent invitations by or for one user at one host are told apart.
const maxArrivals = 16

// arrival is one of the invitations that reached a host under one key, newest first.
type arrival struct {
	invitation *Invitation
	older      *arrival
	depth      int
}

// byInviter and byInvited keep the two kinds of key apart.
const (
	byInviter decode.Hash = iota + 1
	byInvited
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
}

func (t *Tracker) fileUnder(inv *Invitation, user, kind decode.Hash) {
	if user == 0 {
		return
	}
	key := at(inv.host, user+kind)
	f := arrival{invitation: inv}
	older, _ := t.invited.Get(key, t.now)
	switch {
	case older.invitation == nil || t.now-older.invitation.arrived > relayTime:
	case older.depth < maxArrivals:
		f.older, f.depth = &arrival{older.invitation, older.older, older.depth}, older.depth+1
	default:
		// Keep what is still waiting, so that it goes on making a link doubtful.
		for o := &older; o != nil && f.depth < maxArrivals/2; o = o.older {
			if o.invitation.waitsAt(inv.host, t.now) {
				f.older, f.depth = &arrival{o.invitation, f.older, f.depth}, f.depth+1
			}
		}
	}
	t.Excess.Evicted += t.invited.Put(key, f, t.now)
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
// whether there was any.
func (t *Tracker) waiting(host netip.Addr, user, kind decode.Hash, fits func(*Invitation) bool) (only *Invitation, found bool) {
	if user == 0 {
		return nil, false
	}
	newest, _ := t.invited.Get(at(host, user+kind), t.now)
	for f := &newest; f != nil && f.invitation != nil; f = f.older {
		if inv := f.invitation; inv != only && inv.waitsAt(host, t.now) && fits(inv) {
			if only != nil {
				return nil, true
			}
			only = inv
		}
	}
	return only, only != nil
}

// causeOf returns the INVITE or REFER that made a server send an INVITE, and
// whether the new INVITE is the only one that it can have caused.
func (t *Tracker) causeOf(out *Invitation, fromFocus bool) (cause *Invitation, sole bool) {
	host := out.Request.Source().Addr()
	relays := func(in *Invitation) bool {
		return in.target.Is(out.target.Identity) || len(in.list) == 1 && in.list[0] == out.target.Key
	}
	spreads := func(in *Invitation) bool {
		_, listed := slices.BinarySearch(in.list, out.target.Key)
		return in.target.Is(out.Inviter.Identity) || listed ||
			fromFocus && in.group && in.list == nil && in.Type != model.Chat && (in.Type == "" || in.Type == out.Type)
	}
	for _, user := range [...]party.Identity{out.Inviter.Identity, out.ReferredBy} {
		if cause, found := t.waiting(host, user.Key, byInviter, relays); found {
			return cause, true
		}
		if cause, found := t.waiting(host, user.Key, byInviter, spreads); found {
			return cause, false
		}
	}
	// A server that hides the inviter leaves only the invited user to go by.
	if out.Inviter.Key == 0 {
		cause, _ = t.waiting(host, out.target.Key, byInvited, func(in *Invitation) bool { return in.Private })
	}
	return cause, cause != nil
}

// invitationFor returns the invitation that the server of a pre-established
// session has received for its user.
func (t *Tracker) invitationFor(l *Leg) *Invitation {
	if !l.Floor.HasServer() {
		return nil
	}
	host := l.Ends[l.Floor.Server].host.Addr()
	inv, _ := t.waiting(host, l.Floor.Client().User.Key, byInvited, func(*Invitation) bool { return true })
	return inv
}

// focus is one session identity at one server.
type focus struct {
	// first is the leg whose session and floors the others join.
	first *Leg
	legs  int
}

// nameSession links the legs to which a focus gave the same session identity.
func (t *Tracker) nameSession(l *Leg, end *End, kind model.SessionType) {
	s := l.Session()
	if s == nil || l.ended {
		return
	}
	if s.kind == "" || end.isFocus {
		s.kind = kind
	}
	if !end.isFocus || end.contact.Key == 0 || l.focusKey != 0 {
		return
	}
	key := at(end.host.Addr(), end.contact.Key)
	f := t.byFocus[key]
	if group := s.group.Key; group != 0 {
		// Where groups share one identity, all but the first are filed by name too.
		if named := t.byFocus[key.With(group)]; named != nil || f != nil && !sameSession(f.first, l, kind) {
			key, f = key.With(group), named
		}
	}
	switch {
	case f == nil:
		f = &focus{first: l}
		t.byFocus[key] = f
	case !sameSession(f.first, l, kind):
		return
	default:
		t.merge(f.first.Session(), s)
		l.Floor.Share(&f.first.Floor)
	}
	l.focusKey = key
	f.legs++
}

// shareWithReferrer puts a leg that a focus set up under the floors of the leg
// that asked for it.
func (l *Leg) shareWithReferrer() {
	calledByServer := l.Invitation.fromFocus && l.Floor.ServerShown != nil && l.Floor.Server == media.Caller
	if r := l.referrer; r != nil && calledByServer && r.Session() == l.Session() {
		l.Floor.Share(&r.Floor)
	}
	l.referrer = nil
}

// sameSession guards against a server that gives every session the same Contact.
func sameSession(a, b *Leg, kind model.SessionType) bool {
	sa, sb := a.Session(), b.Session()
	switch {
	case sa == sb:
		return true
	case sa == nil || sa.done || sa.kind != kind:
		return false
	case a.Invitation == nil || b.Invitation == nil:
		return kind != model.OneToOne
	case kind == model.Chat || kind == model.Prearranged:
		return !sa.group.Differs(sb.group)
	case b.Invitation.target.Is(b.Ends[media.Callee].contact):
		return true // it was called by its identity
	}
	inviter := a.Invitation.Inviter.Identity
	if kind == model.OneToOne {
		return sa.members == 1 && a.Invitation.fromFocus != b.Invitation.fromFocus && !inviter.Differs(b.Invitation.Inviter.Identity)
	}
	return (a.Invitation.fromFocus || b.Invitation.fromFocus) && !inviter.Differs(b.Invitation.Inviter.Identity) || sb.rejoined
}

// linkByTalker joins a leg whose beginning was not captured to another on which
// the same host has just granted or announced the same SSRC.
func (t *Tracker) linkByTalker(l *Leg, step *floor.Step, ssrc uint32) {
	if t.partialLegs == 0 || ssrc == dialect.UnknownSSRC || ssrc == 0 {
		return
	}
	server, client := step.Place.Src.Addr(), step.Place.Dst.Addr()
	for _, host := range [...]netip.Addr{server, client} {
		key := at(host, decode.Hash(ssrc))
		other, found := t.talkers.Get(key, t.now)
		t.Excess.Evicted += t.talkers.Put(key, l, t.now)
		if host == server && found {
			t.linkLegs(l, other, server)
		}
	}
}

func (t *Tracker) linkLegs(l, other *Leg, server netip.Addr) {
	bothWhole := l.Media.Whole && other.Media.Whole
	if other == l || other.ended || other.Session() == nil || bothWhole {
		return
	}
	t.merge(other.Session(), l.Session())
	preEstablished := l.Floor.Setup == model.PreEstablished || other.Floor.Setup == model.PreEstablished
	if other.serverAddr() == server && !preEstablished {
		l.Floor.Share(&other.Floor)
	}
}

func (l *Leg) serverAddr() netip.Addr {
	if line := l.Media.FirstControl(); line != nil {
		return line.Ends[l.Floor.Server].Addr.Addr()
	}
	return netip.Addr{}
}
