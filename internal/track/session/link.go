package session

import (
	"net/netip"
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/internal/track/party"
)

// causeOf returns the INVITE or REFER that made a server send an INVITE, and
// whether the new INVITE is the only one that it can have caused.
func (t *Tracker) causeOf(out *Invitation) (cause *Invitation, sole bool) {
	host := out.Request.Source().Addr()
	relays := func(in *Invitation) bool {
		return in.target.Is(out.target.Identity) || len(in.list) == 1 && in.list[0] == out.target.Key
	}
	spreads := func(in *Invitation) bool {
		_, listed := slices.BinarySearch(in.list, out.target.Key)
		inGroupsName := in.target.Is(out.Inviter.Identity)
		sameType := in.Type == "" || in.Type == out.Type
		return listed || inGroupsName || out.fromFocus && in.callsGroupByName() && sameType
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

// callsGroupByName reports whether it is left to the server to know whom to invite.
func (inv *Invitation) callsGroupByName() bool {
	return inv.group && inv.list == nil && inv.Type != model.Chat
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
		named := t.byFocus[key.With(group)]
		takenByOther := f != nil && !sameSession(f.first, l, kind)
		if named != nil || takenByOther {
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
	first, second := a.Invitation, b.Invitation
	mayShareInviter := !first.Inviter.Differs(second.Inviter.Identity)
	if kind == model.OneToOne {
		onBothSides := first.fromFocus != second.fromFocus
		return sa.members == 1 && onBothSides && mayShareInviter
	}
	focusInvited := first.fromFocus || second.fromFocus
	return focusInvited && mayShareInviter || sb.rejoined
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
