package packet

import (
	"net/netip"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"

	"github.com/pocwire/pocwire/internal/model"
)

const (
	ipv4HeaderSize = 20
	ipv6HeaderSize = 40
)

func (d *Decoder) ip(p *packet, data []byte) {
	switch {
	case len(data) >= ipv4HeaderSize && data[0]>>4 == 4:
		d.ipv4(p, data)
	case len(data) >= ipv6HeaderSize && data[0]>>4 == 6:
		d.ipv6(p, data)
	default:
		d.unreadable(p)
	}
}

// isIPPacket reports whether data, with the bytes that it lacks, is exactly one IP packet.
func isIPPacket(data []byte, missing int) bool {
	if len(data) < 6 {
		return false
	}
	size := len(data) + missing
	return data[0]>>4 == 4 && data[0]&15 >= 5 && int(be16(data[2:])) == size ||
		data[0]>>4 == 6 && ipv6HeaderSize+int(be16(data[4:])) == size
}

// trim cuts the payload to its declared size and notes how much it lacks.
// Segmentation offload leaves a size of 0, for all that there is.
func (p *packet) trim(payload []byte, size int) []byte {
	if size <= 0 {
		return payload
	}
	p.missing = max(0, size-len(payload))
	return payload[:size-p.missing]
}

func (d *Decoder) ipv4(p *packet, data []byte) {
	ip := &d.layers.ipv4
	// An error about options leaves the rest decoded, and Wireshark reads on too.
	_ = ip.DecodeFromBytes(data, gopacket.NilDecodeFeedback)
	p.src = netip.AddrFrom4([4]byte(ip.SrcIP))
	p.dst = netip.AddrFrom4([4]byte(ip.DstIP))
	headerSize, size := int(ip.IHL)*4, int(be16(data[2:]))
	if headerSize < ipv4HeaderSize || headerSize > len(data) || size != 0 && size < headerSize {
		d.unreadable(p)
		return
	}
	if size == headerSize {
		return
	}
	payload := p.trim(data[headerSize:], size-headerSize)
	if more := ip.Flags&layers.IPv4MoreFragments != 0; more || ip.FragOffset != 0 {
		d.fragments.add(p, uint32(ip.Id), ip.Protocol, int(ip.FragOffset)*8, more, payload)
	} else {
		d.ipPayload(p, ip.Protocol, payload)
	}
}

// ipv6 does without gopacket's layer, which miscounts the payload after
// hop-by-hop options, allocates for each, and refuses an offloaded length of 0.
func (d *Decoder) ipv6(p *packet, data []byte) {
	p.src = netip.AddrFrom16([16]byte(data[8:]))
	p.dst = netip.AddrFrom16([16]byte(data[24:]))
	d.ipPayload(p, layers.IPProtocol(data[6]), p.trim(data[ipv6HeaderSize:], int(be16(data[4:]))))
}

func isExtension(protocol layers.IPProtocol) bool {
	switch protocol {
	case layers.IPProtocolIPv6HopByHop, layers.IPProtocolIPv6Routing, layers.IPProtocolIPv6Destination,
		layers.IPProtocolIPv6Fragment, layers.IPProtocolAH:
		return true
	}
	return false
}

// ipPayload passes over extension headers to a transport or a tunnel.
func (d *Decoder) ipPayload(p *packet, protocol layers.IPProtocol, data []byte) {
	for isExtension(protocol) {
		size := extensionSize(protocol, data)
		payload, ok := d.after(p, data, size)
		if !ok {
			return
		}
		next := layers.IPProtocol(data[0])
		if protocol == layers.IPProtocolIPv6Fragment {
			if offset, more := int(be16(data[2:])&^7), data[3]&1 != 0; more || offset != 0 {
				d.fragments.add(p, be32(data[4:]), next, offset, more, payload)
				return
			}
		}
		protocol, data = next, payload
	}
	switch protocol {
	case layers.IPProtocolUDP:
		d.udp(p, data)
	case layers.IPProtocolTCP:
		d.tcp(p, data)
	case layers.IPProtocolSCTP:
		d.sctp(p, data)
	case layers.IPProtocolICMPv4, layers.IPProtocolICMPv6:
		d.icmp(p, protocol, data)
	default:
		if isIPTunnel(protocol) {
			d.ipTunnel(p, protocol, data)
			return
		}
		via := p.route(model.UnknownTransport, 0, 0)
		d.unknownWrapping(&via, p.at, data, "IP protocol ", int(protocol))
	}
}

func extensionSize(protocol layers.IPProtocol, data []byte) int {
	switch {
	case protocol == layers.IPProtocolIPv6Fragment || len(data) < 2:
		return 8
	case protocol == layers.IPProtocolAH:
		return (int(data[1]) + 2) * 4
	}
	return (int(data[1]) + 1) * 8
}

// mayCarrySIP is false for ICMP: what an error quotes is not a new message.
func mayCarrySIP(protocol layers.IPProtocol) bool {
	return protocol != layers.IPProtocolICMPv4 && protocol != layers.IPProtocolICMPv6
}
