package session

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/pocwire/pocwire/internal/decoded"
	"github.com/pocwire/pocwire/internal/result"
	"github.com/pocwire/pocwire/internal/track"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/sipmsg"
)

// The roles of parties, and of hosts.
const (
	inviterRole = "inviter"
	invitedRole = "invited"
	joinedRole  = "joined"
	groupRole   = "group"

	clientRole = "client"
	coreRole   = "core"
	serverRole = "server"
)

type party struct {
	result.Party
	key decoded.Hash
}

// describeInvitation takes what an INVITE or REFER says about its session.
func (t *Tracker) describeInvitation(s *Session, inv *Invitation, m *decoded.Message) {
	if s.origin == nil && !s.accepted || s.origin != nil && s.origin.Exchange.Failed() && s.origin.Exchange.Call == inv.Exchange.Call {
		s.origin, s.status, s.terminating = inv, 0, inv.fromFocus
	}
	s.kind = cmp.Or(s.kind, inv.Type)
	mode := answerModeIn(m)
	s.setMode(mode)
	if inv.Private {
		s.addPrivate(privacy{inv.Inviter.Key, inv.Request})
	}
	isRefer := inv.Exchange.Method == sipmsg.MethodRefer
	switch list := recipients(m); {
	case inv.group && inv.Type == chat:
		s.group = inv.target.Identity
		t.noteUser(s, inv.Inviter, joinedRole)
		t.noteUser(s, inv.target, groupRole)
	case list != nil:
		s.invites = s.invites || s.origin == inv
		t.noteUser(s, inv.Inviter, inviterRole)
		for entry := range list.List.Entries() {
			if t.report != nil && s.hasRoom(len(s.parties)) {
				t.noteUser(s, User{Identity: IdentityOf(entry.URI), URI: entry.URI.String(), Name: entry.DisplayName.String()}, invitedRole)
			}
		}
	case !inv.group && (inv.fromFocus || isRefer || mode != ""):
		s.invites = s.invites || s.origin == inv || inv.fromFocus && s.kind != chat
		if inv.Type == prearranged && inv.ReferredBy.Differs(inv.Inviter.Identity) {
			s.group = inv.Inviter.Identity
			t.noteUser(s, inv.Inviter, groupRole)
			if by, err := m.SIP.ReferredBy(); err == nil {
				t.noteUser(s, userOf(&by), inviterRole)
			}
		} else {
			t.noteUser(s, inv.Inviter, inviterRole)
		}
		t.noteUser(s, inv.target, invitedRole)
	default:
		if t.noteUser(s, inv.Inviter, inviterRole); isRefer && inv.Type != "" {
			t.noteUser(s, inv.target, groupRole)
		}
	}
}

// describeAnswer takes who answered the INVITE of a leg.
func (t *Tracker) describeAnswer(l *Leg, r *track.Record, m *decoded.Message) {
	s, inv, callee := l.Session(), l.Invitation, &l.Ends[floor.Callee]
	s.setMode(answerModeIn(m))
	var address sipmsg.Address
	if !callee.User.Asserted && assertedIn(m.SIP.Headers, &address) {
		callee.User = userOf(&address)
		callee.User.Asserted = true
	}
	switch {
	case inv.fromFocus:
		if callee.User.Is(inv.target.Identity) {
			t.noteUser(s, callee.User, invitedRole)
		}
		if WantsPrivacy(m) {
			s.addPrivate(privacy{callee.User.Key, r})
		}
	case inv.group && inv.list == nil:
		// A client rejoins by the identity of the session, not that of the group.
		contact := Identify(&m.Contact.URI)
		rejoins := inv.Type != chat && (inv.Type == adHoc || callee.User.Differs(inv.target.Identity) ||
			!callee.User.Asserted && inv.target.Is(contact))
		if rejoins {
			s.rejoined = s.rejoined || s.origin == inv
			s.recast(inv.Inviter.Key, joinedRole)
		}
		if !rejoins || callee.User.Differs(inv.target.Identity) {
			s.group = callee.User.Identity
			t.noteUser(s, callee.User, groupRole)
		}
	}
}

func (t *Tracker) noteUser(s *Session, user User, role string) {
	if t.report != nil && user.URI != "" {
		s.addParty(party{result.Party{URI: user.URI, Name: user.Name, Role: role}, user.Key})
	}
}

// addParty lists a user once, in the role that was seen first. An anonymous one
// is listed only where the role would otherwise be empty.
func (s *Session) addParty(p party) {
	for i := range s.parties {
		if known := &s.parties[i]; p.key == 0 && known.Role == p.Role {
			return
		} else if p.key != 0 && known.key == p.key {
			known.Name = cmp.Or(known.Name, p.Name)
			return
		}
	}
	if s.hasRoom(len(s.parties)) {
		s.parties = append(slices.Grow(s.parties, 2), p)
	}
}

func (s *Session) recast(user decoded.Hash, role string) {
	for i := range s.parties {
		if s.parties[i].key == user {
			s.parties[i].Role = role
		}
	}
}

// host returns the entry for an address, or nil if there is none to be had.
func (s *Session) host(addr netip.AddrPort, role string) *result.Host {
	if !addr.IsValid() {
		return nil
	}
	for i := range s.hosts {
		if h := &s.hosts[i]; h.Addr == addr {
			h.Role = cmp.Or(h.Role, role)
			return h
		}
	}
	if !s.hasRoom(len(s.hosts)) {
		return nil
	}
	if s.hosts == nil {
		s.hosts = make([]result.Host, 0, 5)
	}
	s.hosts = append(s.hosts, result.Host{Addr: addr, Role: role})
	return &s.hosts[len(s.hosts)-1]
}

func (s *Session) addHosts(hosts []result.Host) {
	for _, other := range hosts {
		h := s.host(other.Addr, other.Role)
		for _, addr := range other.Media {
			addMedia(h, addr)
		}
	}
}

func addMedia(h *result.Host, addr netip.AddrPort) {
	if h != nil && addr.IsValid() && len(h.Media) < maxListed && !slices.Contains(h.Media, addr) {
		h.Media = append(slices.Grow(h.Media, 2), addr)
	}
}

// noteHop lists the hosts of one hop of an INVITE.
func (t *Tracker) noteHop(s *Session, step *track.Step, m *decoded.Message) {
	if t.report == nil || s == nil {
		return
	}
	role := coreRole
	if step.FromOriginator() {
		role = roleOf(step.Agent, m.Contact.Params.Has("isfocus"))
	}
	s.host(listensOn(step, m), role)
	s.host(s.behind(step.Dst, step), "")
}

// behind returns the address of the listed host at one end of a connection, whose
// own port may be any.
func (s *Session) behind(addr netip.AddrPort, step *track.Step) netip.AddrPort {
	const firstEphemeral = 32768
	if step.Transport.Stream() && addr.Port() >= firstEphemeral {
		for i := range s.hosts {
			if known := s.hosts[i].Addr; known.Addr() == addr.Addr() {
				return known
			}
		}
	}
	return addr
}

// noteResponder gives its role to the host from which a response was first seen.
func (t *Tracker) noteResponder(l *Leg, step *track.Step) {
	s, end := l.Session(), &l.Ends[floor.Callee]
	if t.report == nil || s == nil {
		return
	}
	switch request := step.Tx.Request; {
	case !step.IsFailure() && end.direct:
		end.host = s.behind(end.host, step)
		s.host(end.host, roleOf(end.Agent, end.isFocus))
	case !step.IsFailure() || request != nil && request.Has.Has(sipmsg.HeaderRoute):
		s.host(s.behind(step.Src, step), coreRole)
	case step.Agent != decoded.UnknownAgent:
		s.host(s.behind(step.Src, step), roleOf(step.Agent, false))
	}
}

func roleOf(agent decoded.Agent, isFocus bool) string {
	if agent == decoded.Server || isFocus && agent != decoded.Client {
		return serverRole
	}
	return clientRole
}

// noteMedia lists the addresses in a leg's SDP. A user agent whose SIP is seen
// only through a proxy is listed under its media host, with port 0.
func (t *Tracker) noteMedia(l *Leg) {
	s := cmp.Or(l.Session(), l.home)
	if t.report == nil || s == nil || s.done {
		return
	}
	for side := range l.Ends {
		end := &l.Ends[side]
		var h *result.Host
		for _, line := range l.Media.Lines {
			if line == nil || !line.Ends[side].Addr.IsValid() {
				continue
			}
			addr := line.Ends[side].Addr
			if h == nil && (end.direct || end.host.Addr() == addr.Addr()) {
				h = s.host(end.host, roleOf(end.Agent, end.isFocus))
			}
			if h == nil {
				h = s.host(netip.AddrPortFrom(addr.Addr(), 0), roleOf(end.Agent, end.isFocus))
			}
			addMedia(h, addr)
		}
	}
}

// noteFloorHosts lists the ends of a channel that has no SIP.
func (t *Tracker) noteFloorHosts(l *Leg, step *floor.Step) {
	if t.report == nil {
		return
	}
	for side, end := range &step.Line.Ends {
		role := clientRole
		if floor.Side(side) == l.Media.Server {
			role = serverRole
		}
		addMedia(l.session.host(netip.AddrPortFrom(end.Addr.Addr(), 0), role), end.Addr)
	}
}
