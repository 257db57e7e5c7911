package linttest

import (
	"net"
	"net/netip"
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
)

// wildcards finds the address at which a socket on 0.0.0.0 or :: is known.
type wildcards struct {
	// announced has, by port, the addresses that SDP gave, the most likely last.
	announced map[uint16][]netip.AddrPort
	towards   map[netip.Addr]netip.Addr
	message   decode.Message
}

func newWildcards() *wildcards {
	return &wildcards{announced: map[uint16][]netip.AddrPort{}, towards: map[netip.Addr]netip.Addr{}}
}

// learn notes the addresses in the SDP of a message. Those that a tapped socket
// sent outrank those of other hosts, which may use the same ports.
func (w *wildcards) learn(m *model.Message, own bool) {
	if m.Protocol != model.SIP {
		return
	}
	w.message.Decode(m)
	session := w.message.Session()
	if session == nil {
		return
	}
	for _, media := range session.Media {
		addr, ok := media.AddrPort()
		switch known := w.announced[addr.Port()]; {
		case !ok || addr.Addr().IsUnspecified():
		case own:
			w.announced[addr.Port()] = append(slices.DeleteFunc(known, func(a netip.AddrPort) bool { return a == addr }), addr)
		case !slices.Contains(known, addr):
			w.announced[addr.Port()] = slices.Insert(known, 0, addr)
		}
	}
}

// resolve returns addr, with a real address in place of a wildcard.
func (w *wildcards) resolve(addr, peer netip.AddrPort) netip.AddrPort {
	if !addr.Addr().IsUnspecified() {
		return addr
	}
	for _, announced := range slices.Backward(w.announced[addr.Port()]) {
		// The peer may use the same port on its own host.
		if announced != peer {
			return announced
		}
	}
	local, known := w.towards[peer.Addr()]
	if !known {
		local = localAddress(peer.Addr())
		w.towards[peer.Addr()] = local
	}
	return netip.AddrPortFrom(local, addr.Port())
}

// localAddress returns the address of this machine that peer most likely sees.
func localAddress(peer netip.Addr) netip.Addr {
	best := netip.AddrFrom4([4]byte{127, 0, 0, 1})
	if peer.Is6() && !peer.IsUnspecified() {
		best = netip.IPv6Loopback()
	}
	if peer.IsLoopback() || peer.IsUnspecified() {
		return best
	}
	addrs, _ := net.InterfaceAddrs() // Without them, loopback is the best guess.
	for _, addr := range addrs {
		switch own, _ := netip.ParsePrefix(addr.String()); {
		case own.Contains(peer):
			return own.Addr()
		case best.IsLoopback() && own.Addr().IsGlobalUnicast() && own.Addr().Is4() == peer.Is4():
			best = own.Addr()
		}
	}
	return best
}
