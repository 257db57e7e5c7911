package ladder

import (
	"net/netip"
	"slices"
	"strings"

	"github.com/pocwire/pocwire/internal/model"
)

// element is who sends or receives. It has an address, with port 0 if that is
// all of a host, or else a name.
type element struct {
	addr netip.AddrPort
	name string
}

// elements tells which element is behind each address of a ladder.
type elements struct {
	// aliases maps the ports that SIP is sent from to the element's own.
	aliases map[netip.AddrPort]netip.AddrPort
	// byHost lists the SIP elements on each address.
	byHost map[netip.Addr][]netip.AddrPort
	// media maps an address in SDP to the element that gave it.
	media map[netip.AddrPort]netip.AddrPort
	roles map[netip.AddrPort]string
}

func (a *Arrow) isSIP() bool { return a.Kind == Request || a.Kind == Response }

func findElements(l *Ladder) *elements {
	e := &elements{
		aliases: map[netip.AddrPort]netip.AddrPort{}, byHost: map[netip.Addr][]netip.AddrPort{},
		media: map[netip.AddrPort]netip.AddrPort{}, roles: map[netip.AddrPort]string{},
	}
	e.findAliases(l.Arrows)
	for _, a := range l.Arrows {
		if !a.isSIP() {
			continue
		}
		src := e.register(a.Src)
		e.register(a.Dst)
		for _, addr := range a.hints.media {
			// A proxy passes on addresses that are not its own.
			if !e.media[addr].IsValid() && addr.Addr() == src.Addr() {
				e.media[addr] = src
			}
		}
	}
	if l.Session != nil {
		for _, host := range l.Session.Hosts {
			e.addHost(host)
		}
	}
	return e
}

func (e *elements) addHost(host model.Host) {
	own := host.Addr
	if own.Port() != 0 {
		own = e.register(own)
	} else if known := e.byHost[own.Addr()]; len(known) == 1 {
		// It was seen only through its media, which a known element's address has.
		return
	}
	if host.Role != "" {
		e.roles[own] = string(host.Role)
	}
	for _, addr := range host.Media {
		if own.IsValid() {
			e.media[addr] = own
		}
	}
}

// findAliases folds ephemeral ports into the port that the sender's Via names.
func (e *elements) findAliases(arrows []*Arrow) {
	listens := map[netip.AddrPort]bool{}
	for _, a := range arrows {
		if a.Kind == Request && !a.hints.stream {
			listens[a.Dst] = true
		}
	}
	type sender struct {
		addr netip.Addr
		via  sentBy
	}
	first := map[sender]netip.AddrPort{}
	for _, a := range arrows {
		client, server := a.Src, a.Dst
		if a.Kind == Response {
			client, server = server, client
		}
		via := a.hints.via
		if !a.isSIP() || via.host == "" || !client.IsValid() || listens[client] || e.aliases[client].IsValid() {
			continue
		}
		own := netip.AddrPortFrom(client.Addr(), via.port)
		// Behind a NAT, the Via's port says nothing about the address that is seen.
		if addr, err := netip.ParseAddr(strings.Trim(via.host, "[]")); err == nil && addr != client.Addr() || own == server {
			key := sender{client.Addr(), via}
			if !first[key].IsValid() {
				first[key] = client
			}
			own = first[key]
		}
		e.aliases[client] = own
	}
}

func (e *elements) sip(addr netip.AddrPort) netip.AddrPort {
	if own, ok := e.aliases[addr]; ok {
		return own
	}
	return addr
}

func (e *elements) register(addr netip.AddrPort) netip.AddrPort {
	own := e.sip(addr)
	// More elements than this on one address are never told apart by guessing.
	if known := e.byHost[own.Addr()]; own.IsValid() && len(known) < 64 && !slices.Contains(known, own) {
		e.byHost[own.Addr()] = append(known, own)
	}
	return own
}

// behindMedia returns the element behind an address of floor control or media.
func (e *elements) behindMedia(addr netip.AddrPort) netip.AddrPort {
	if !addr.IsValid() {
		return addr
	}
	known := e.byHost[addr.Addr()]
	if slices.Contains(known, e.sip(addr)) {
		return e.sip(addr)
	}
	// RTCP uses the port after that of its RTP.
	for _, port := range []uint16{addr.Port(), addr.Port() - 1} {
		if own, ok := e.media[netip.AddrPortFrom(addr.Addr(), port)]; ok {
			return own
		}
	}
	if len(known) == 1 {
		return known[0]
	}
	return netip.AddrPortFrom(addr.Addr(), 0)
}

// ends returns the sender and the receiver of an arrow that has an address.
func (e *elements) ends(a *Arrow) (from, to element) {
	if a.isSIP() {
		from.addr, to.addr = e.sip(a.Src), e.sip(a.Dst)
	} else {
		from.addr, to.addr = e.behindMedia(a.Src), e.behindMedia(a.Dst)
		if from == to {
			from.addr, to.addr = a.Src, a.Dst
		}
	}
	// A server's log names only the far end.
	for _, end := range []*element{&from, &to} {
		if !end.addr.IsValid() {
			*end = element{name: "this host"}
		}
	}
	return from, to
}

const clientRole = "client"

var roleNames = map[string]string{"client": clientRole, "core": "SIP core", "server": "PoC server"}

func (e *elements) column(el element, names func(netip.AddrPort) string) Column {
	if !el.addr.IsValid() {
		return Column{Address: el.name}
	}
	c := Column{Role: roleNames[e.roles[el.addr]], Address: el.addr.String()}
	if el.addr.Port() == 0 || el.addr.Port() == 5060 && len(e.byHost[el.addr.Addr()]) < 2 {
		c.Address = el.addr.Addr().String()
	}
	if names != nil {
		c.Name = names(el.addr)
	}
	return c
}
