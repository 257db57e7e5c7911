package session

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// maxSearched bounds the searches that only serve to merge the columns of a ladder.
const maxSearched = 1000

// host returns the entry for an address, or nil if there is none to be had.
func (s *Session) host(addr netip.AddrPort, role model.HostRole) *model.Host {
	if !addr.IsValid() {
		return nil
	}
	if h := s.hosts.find(addr, addressOf); h != nil {
		h.Role = cmp.Or(h.Role, role)
		return h
	}
	if !s.hasRoom(len(s.hosts.items)) {
		return nil
	}
	if s.hosts.items == nil {
		s.hosts.items = make([]model.Host, 0, 5)
	}
	return s.hosts.add(model.Host{Addr: addr, Role: role}, addressOf)
}

func addressOf(h *model.Host) netip.AddrPort { return h.Addr }

func (s *Session) addHosts(hosts []model.Host) {
	for _, other := range hosts {
		h := s.host(other.Addr, other.Role)
		for _, addr := range other.Media {
			addMedia(h, addr)
		}
	}
}

func addMedia(h *model.Host, addr netip.AddrPort) {
	if h != nil && addr.IsValid() && len(h.Media) < maxSearched && !slices.Contains(h.Media, addr) {
		h.Media = append(slices.Grow(h.Media, 2), addr)
	}
}

// noteHop lists the hosts of one hop of an INVITE.
func (t *Tracker) noteHop(s *Session, step *sip.Step, m *decode.Message) {
	if !t.ListHosts || s == nil {
		return
	}
	role := model.CoreHost
	if step.FromOriginator() {
		role = roleOf(step.Agent, m.Contact.Params.Has("isfocus"))
	}
	s.host(listensOn(step, m), role)
	s.host(s.behind(step.Dst, step), "")
}

// behind returns the address of the listed host at one end of a connection, whose
// own port may be any.
func (s *Session) behind(addr netip.AddrPort, step *sip.Step) netip.AddrPort {
	const firstEphemeral = 32768
	if step.Transport.Stream() && addr.Port() >= firstEphemeral {
		for i := range min(len(s.hosts.items), maxSearched) {
			if known := s.hosts.items[i].Addr; known.Addr() == addr.Addr() {
				return known
			}
		}
	}
	return addr
}

// noteResponder gives its role to the host from which a response was first seen.
func (t *Tracker) noteResponder(l *Leg, step *sip.Step) {
	s, end := l.Session(), &l.Ends[media.Callee]
	if !t.ListHosts || s == nil {
		return
	}
	switch request := step.Tx.Request; {
	case !step.IsFailure() && end.direct:
		end.host = s.behind(end.host, step)
		s.host(end.host, roleOf(end.Kind, end.isFocus))
	case !step.IsFailure() || request != nil && request.Has.Has(sipmsg.HeaderRoute):
		s.host(s.behind(step.Src, step), model.CoreHost)
	case step.Agent != decode.UnknownAgent:
		s.host(s.behind(step.Src, step), roleOf(step.Agent, false))
	}
}

func roleOf(agent decode.Agent, isFocus bool) model.HostRole {
	if agent == decode.Server || isFocus && agent != decode.Client {
		return model.ServerHost
	}
	return model.ClientHost
}

// noteMedia lists the addresses in a leg's SDP. A user agent whose SIP is seen
// only through a proxy is listed under its media host, with port 0.
func (t *Tracker) noteMedia(l *Leg) {
	s := cmp.Or(l.Session(), l.own)
	if !t.ListHosts || s == nil || s.done {
		return
	}
	for side := range l.Ends {
		end := &l.Ends[side]
		var h *model.Host
		for _, line := range l.Media.Lines {
			if line == nil || !line.Ends[side].Addr.IsValid() {
				continue
			}
			addr := line.Ends[side].Addr
			if h == nil && (end.direct || end.host.Addr() == addr.Addr()) {
				h = s.host(end.host, roleOf(end.Kind, end.isFocus))
			}
			if h == nil {
				h = s.host(netip.AddrPortFrom(addr.Addr(), 0), roleOf(end.Kind, end.isFocus))
			}
			addMedia(h, addr)
		}
	}
}

// noteFloorHosts lists the ends of a channel that has no SIP.
func (t *Tracker) noteFloorHosts(l *Leg, step *floor.Step) {
	if !t.ListHosts {
		return
	}
	for side, end := range &step.Line.Ends {
		role := model.ClientHost
		if media.Side(side) == l.Floor.Server {
			role = model.ServerHost
		}
		addMedia(l.session.host(netip.AddrPortFrom(end.Addr.Addr(), 0), role), end.Addr)
	}
}
