package network

import (
	"bytes"
	"net/netip"
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// carrierNAT is the shared address space of RFC 6598.
var carrierNAT = netip.MustParsePrefix("100.64.0.0/10")

// IsPrivate reports whether an address is of use only inside one network.
func IsPrivate(addr netip.Addr) bool { return addr.IsPrivate() || carrierNAT.Contains(addr) }

// IsPublic reports whether an address can be reached from any network.
func IsPublic(addr netip.Addr) bool { return addr.IsGlobalUnicast() && !IsPrivate(addr) }

// AddrPort returns the address that a host and port spell, if the host is no name.
// A port of 0 stands for 5060.
func AddrPort(host []byte, port uint16) (netip.AddrPort, bool) {
	if port == 0 {
		port = 5060
	}
	addr, ok := decode.HostAddr(host)
	return netip.AddrPortFrom(addr, port), ok
}

// privateStarts spares parsing the hosts that cannot be private.
var privateStarts = [...]string{"10.", "100.", "172.", "192.168.", "[f", "[F", "fc", "fd", "FC", "FD"}

// MayBePrivate is false for most hosts that are no private address, and is quick.
func MayBePrivate(host []byte) bool {
	for _, start := range &privateStarts {
		if len(host) > len(start) && string(host[:len(start)]) == start {
			return true
		}
	}
	return false
}

func (t *Tracker) noteContact(s *sip.Step, m *decode.Message) {
	uri := &m.Contact.URI
	// The Contacts of a response to REGISTER are the client's.
	if s.ContactCount == 0 || !s.IsRequest() && s.Method == sipmsg.MethodRegister || !MayBePrivate(uri.Host) || !IsPublic(s.Src.Addr()) {
		return
	}
	if addr, ok := AddrPort(uri.Host, uri.Port); ok && IsPrivate(addr.Addr()) {
		t.Excess.Evicted += t.contacts.Put(addr, &Origin{s.Place, s.Title()}, s.At)
	}
}

// PrivateContact returns the latest message that came from a public address with
// this private one as its Contact, or nil.
func (t *Tracker) PrivateContact(addr netip.AddrPort) *Origin {
	if t.contacts.Len() == 0 {
		return nil
	}
	origin, _ := t.contacts.Get(addr, t.sip.Now)
	return origin
}

// client is a user agent, by its host and the sent-by of its Via.
type client struct {
	host   netip.Addr
	sentBy decode.ShortHash
}

// Path is what a registrar showed a client of the way back to it.
type Path struct {
	Origin
	// uris leaves out those that are in the Service-Route too.
	uris [][]byte
}

// Has reports whether a URI is in the Path, and not in the Service-Route.
func (p *Path) Has(uri []byte) bool {
	return slices.ContainsFunc(p.uris, func(own []byte) bool { return bytes.EqualFold(own, uri) })
}

func (t *Tracker) notePath(s *sip.Step, m *decode.Message) {
	if s.Method != sipmsg.MethodRegister || !s.IsSuccess() || !s.FromOriginator() {
		return
	}
	serviceRoute := Path{uris: hopsOf(m, sipmsg.HeaderServiceRoute)}
	path := &Path{Origin{s.Place, s.Title()}, slices.DeleteFunc(hopsOf(m, sipmsg.HeaderPath), serviceRoute.Has)}
	t.Excess.Evicted += t.paths.Put(client{s.Dst.Addr(), s.Hash.Originator}, path, s.At)
}

func hopsOf(m *decode.Message, id sipmsg.HeaderID) (uris [][]byte) {
	const maxHops, maxLength = 8, 512
	var hop sipmsg.Address
	for list := m.SIP.List(id); len(uris) < maxHops && list.Next(&hop); {
		if text := hop.URI.Text(); list.Err() == nil && len(text) <= maxLength {
			uris = append(uris, bytes.Clone(text))
		}
	}
	return uris
}

// PathOf returns the Path of the latest registration of a request's sender, or nil.
func (t *Tracker) PathOf(s *sip.Step) *Path {
	if t.paths.Len() == 0 {
		return nil
	}
	path, _ := t.paths.Get(client{s.Src.Addr(), s.Hash.Originator}, s.At)
	return path
}
