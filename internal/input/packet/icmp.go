package packet

import (
	"net/netip"

	"github.com/google/gopacket/layers"

	"github.com/pocwire/pocwire/internal/model"
)

const icmpHeaderSize = 8

// icmp emits an error about a packet of UDP or TCP. What it quotes is no new
// message, so a quote that cannot be read is no gap.
func (d *Decoder) icmp(p *packet, protocol layers.IPProtocol, data []byte) {
	if len(data) < icmpHeaderSize || !d.out.WantsTrouble {
		return
	}
	kindOf := icmpv4Trouble
	if protocol == layers.IPProtocolICMPv6 {
		kindOf = icmpv6Trouble
	}
	kind, isError := kindOf(data[0], data[1])
	if !isError {
		return
	}
	var quoted packet
	inner, segment := quoted.readQuote(data[icmpHeaderSize:])
	transport, payload := model.TCP, []byte(nil)
	switch {
	case len(segment) < udpHeaderSize:
		return
	case inner == layers.IPProtocolUDP:
		transport, payload = model.UDP, segment[udpHeaderSize:]
	case inner != layers.IPProtocolTCP:
		return
	}
	via := quoted.route(transport, be16(segment), be16(segment[2:]))
	d.out.Trouble(model.Trouble{Kind: kind, By: p.src}, &via, p.at, payload)
}

// icmpv4Trouble reads the types and codes of RFC 792 and RFC 1812 5.2.7.1.
func icmpv4Trouble(kind, code byte) (model.TroubleKind, bool) {
	const unreachable, timeExceeded = 3, 11
	if kind != unreachable {
		return model.TimeExceeded, kind == timeExceeded
	}
	switch code {
	case 0, 6, 11:
		return model.NetworkUnreachable, true
	case 2, 3:
		return model.PortUnreachable, true
	case 4:
		return model.TooBig, true
	case 9, 10, 13:
		return model.Prohibited, true
	}
	return model.HostUnreachable, true
}

// icmpv6Trouble reads those of RFC 4443 3.
func icmpv6Trouble(kind, code byte) (model.TroubleKind, bool) {
	const unreachable, tooBig, timeExceeded = 1, 2, 3
	if kind == tooBig {
		return model.TooBig, true
	}
	if kind != unreachable {
		return model.TimeExceeded, kind == timeExceeded
	}
	switch code {
	case 0:
		return model.NetworkUnreachable, true
	case 1, 5, 6:
		return model.Prohibited, true
	case 4:
		return model.PortUnreachable, true
	}
	return model.HostUnreachable, true
}

// readQuote takes the addresses of a quoted IP packet, and returns what follows its
// headers. That is nil for a later fragment, which has no ports.
func (p *packet) readQuote(data []byte) (protocol layers.IPProtocol, payload []byte) {
	switch {
	case len(data) >= ipv4HeaderSize && data[0]>>4 == 4:
		size := int(data[0]&15) * 4
		if size < ipv4HeaderSize || size > len(data) || be16(data[6:])&0x1fff != 0 {
			return 0, nil
		}
		p.src, p.dst = netip.AddrFrom4([4]byte(data[12:])), netip.AddrFrom4([4]byte(data[16:]))
		protocol, payload = layers.IPProtocol(data[9]), data[size:]
	case len(data) >= ipv6HeaderSize && data[0]>>4 == 6:
		p.src, p.dst = netip.AddrFrom16([16]byte(data[8:])), netip.AddrFrom16([16]byte(data[24:]))
		protocol, payload = layers.IPProtocol(data[6]), data[ipv6HeaderSize:]
	}
	for isExtension(protocol) {
		size := extensionSize(protocol, payload)
		if size > len(payload) || protocol == layers.IPProtocolIPv6Fragment && be16(payload[2:])&^7 != 0 {
			return 0, nil
		}
		protocol, payload = layers.IPProtocol(payload[0]), payload[size:]
	}
	return protocol, payload
}
