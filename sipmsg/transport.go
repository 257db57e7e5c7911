package sipmsg

import (
	"bytes"
	"net/netip"
	"strconv"
)

// SetReceived notes in the topmost Via where a request came from, so that its
// responses find their way back (RFC 3261 18.2.1, RFC 3581 4). It fills in rport if
// the sender asked for that, and sets received unless Via already names the source.
// What the sender itself put in either is replaced.
//
// It leaves a Via that is absent or faulty alone. Answer such a request at source.
func (m *Message) SetReceived(source netip.AddrPort) {
	var via Via
	if m.decode(HeaderVia, &via).Kind != 0 {
		return
	}
	var buffer [len("ffff:") * 8]byte
	addr := source.Addr().Unmap().WithZone("")
	if !addr.IsValid() {
		m.refuse(ErrHost, HeaderVia)
		return
	}
	if via.HasRPort {
		m.editParam(HeaderVia, paramEdit{name: "rport", value: strconv.AppendUint(buffer[:0], uint64(source.Port()), 10)})
	}
	if host, _ := ipValue(via.Host); host != addr || via.HasRPort || via.Received != nil {
		m.editParam(HeaderVia, paramEdit{name: "received", value: addr.AppendTo(buffer[:0])})
	}
}

// ResponseAddr returns where a response with this Via on top is sent (RFC 3261
// 18.2.2, RFC 3581 4): to maddr, or else received, or else the host, at rport, the
// port, or the transport's default. On a transport other than UDP, use the
// request's connection while it is open; maddr and rport do not apply there.
//
// It reports false if the address is a name, which needs DNS. After
// [Message.SetReceived] only maddr can be one. The sender chooses maddr, so a
// server that is open to strangers may want to remove it first.
func (v *Via) ResponseAddr() (netip.AddrPort, bool) {
	host, port := v.Host, portOrDefault(v.Port, hasPrefixFold(v.Transport, "TLS"))
	datagram := v.Transport.EqualFold("UDP")
	if maddr, ok := v.Params.Get("maddr"); ok && datagram {
		return addrPort(maddr, port)
	}
	if len(v.Received) > 0 {
		host = v.Received
	}
	if v.RPort != 0 && datagram {
		port = v.RPort
	}
	return addrPort(host, port)
}

// AddrPort returns where a request for a sip or sips URI is sent: to maddr or else
// the host, at the port or the default, which is 5061 for TLS and otherwise 5060.
// It reports false for another scheme, and for a name, which needs DNS.
func (u *URI) AddrPort() (netip.AddrPort, bool) {
	if !u.IsSIP() {
		return netip.AddrPort{}, false
	}
	host, ok := u.Param("maddr")
	if !ok {
		host = u.Host
	}
	transport, _ := u.Param("transport")
	return addrPort(host, portOrDefault(u.Port, u.Scheme.EqualFold("sips") || transport.EqualFold("tls")))
}

func portOrDefault(port uint16, tls bool) uint16 {
	switch {
	case port != 0:
		return port
	case tls:
		return 5061
	}
	return 5060
}

func addrPort(host []byte, port uint16) (netip.AddrPort, bool) {
	addr, ok := ipValue(host)
	if !ok {
		return netip.AddrPort{}, false
	}
	return netip.AddrPortFrom(addr, port), true
}

// ipValue decodes an IPv4 address, or an IPv6 address with or without brackets.
func ipValue(host []byte) (addr netip.Addr, ok bool) {
	switch {
	case !isIP(host):
		return addr, false
	case bytes.IndexByte(host, ':') >= 0:
		return ipv6Address(bytes.Trim(host, "[]")).Unmap(), true
	}
	var octets [4]byte
	for i, at := 0, 0; i < len(octets); i++ {
		n, end := scanDecimal(host, at)
		octets[i], at = byte(n), end+1
	}
	return netip.AddrFrom4(octets), true
}
