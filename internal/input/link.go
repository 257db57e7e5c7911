package input

import (
	"encoding/binary"
	"net/netip"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"

	"github.com/pocwire/pocwire/internal/input/pcapfile"
	"github.com/pocwire/pocwire/internal/model"
)

func be16(b []byte) uint16 { return binary.BigEndian.Uint16(b) }
func be32(b []byte) uint32 { return binary.BigEndian.Uint32(b) }

// decodingLayers are reused for every packet. A tunnel decodes into them again,
// so each is read before descending.
//
// gopacket has no DecodingLayer for SLL2, MPLS, PPPoE, ERSPAN III or ESP. Those for
// SLL, GRE, ERSPAN II, GTP and Geneve panic on a short packet, and the one for
// GTP also prints to standard output. All of these are decoded in this package,
// as are loopback and VXLAN, which need only their fixed size passed over.
type decodingLayers struct {
	ethernet layers.Ethernet
	vlan     layers.Dot1Q
	ipv4     layers.IPv4
	udp      layers.UDP
	tcp      layers.TCP
}

// packet is what is known of a frame on its way down through the layers.
type packet struct {
	at       stamp
	src, dst netip.Addr
	// missing is how many bytes the innermost IP packet lacks at its end.
	missing int
	// cause is why bytes are lacking, if any are.
	cause   model.Skip
	tunnels int
	// protected is set inside ESP.
	protected bool
}

func (p *packet) route(transport model.Transport, srcPort, dstPort uint16) route {
	return route{netip.AddrPortFrom(p.src, srcPort), netip.AddrPortFrom(p.dst, dstPort), transport}
}

// unreadable counts a packet whose headers end early or contradict themselves.
func (r *Reader) unreadable(p *packet) { r.packetGap(p.cause, p) }

func (r *Reader) packetGap(cause model.Skip, p *packet) {
	via := p.route(model.UnknownTransport, 0, 0)
	r.gap(cause, &via, p.at)
}

// after returns what follows a header of n bytes, or counts the packet as unreadable.
func (r *Reader) after(p *packet, data []byte, n int) ([]byte, bool) {
	if len(data) < n {
		r.unreadable(p)
		return nil, false
	}
	return data[n:], true
}

// Link types, as tcpdump.org lists them.
const (
	linkNull        = 0
	linkEthernet    = 1
	linkPPP         = 9
	linkRawBSD      = 12
	linkRawOpenBSD  = 14
	linkPPPSerial   = 50
	linkRaw         = 101
	linkCiscoHDLC   = 104
	linkLoop        = 108
	linkLinuxCooked = 113
	linkIPv4        = 228
	linkIPv6        = 229
	linkNetfilter   = 239
	linkExportedPDU = 252
	linkLinuxSLL2   = 276
)

func (r *Reader) frame(frame *pcapfile.Frame) {
	p := &r.packet
	*p = packet{at: r.now, cause: model.SkipDamaged}
	if frame.Snapped {
		p.cause, r.tally.snapLength = model.SkipSnapLength, max(r.tally.snapLength, len(frame.Data))
	}
	if frame.TooLarge {
		r.tally.explain(model.SkipOverLimit, overFrame)
		r.packetGap(model.SkipOverLimit, p)
		return
	}
	switch data := frame.Data; frame.LinkType {
	case linkEthernet:
		r.ethernet(p, data)
	case linkLinuxCooked:
		r.typedHeader(p, data, 16, 14)
	case linkLinuxSLL2:
		r.typedHeader(p, data, 20, 0)
	case linkCiscoHDLC:
		r.typedHeader(p, data, 4, 2)
	case linkRaw, linkRawBSD, linkRawOpenBSD, linkIPv4, linkIPv6:
		r.ip(p, data)
	case linkNull, linkLoop:
		// The address family's number differs between systems; the IP version does not.
		if payload, ok := r.after(p, data, 4); ok {
			r.ip(p, payload)
		}
	case linkPPP, linkPPPSerial:
		r.ppp(p, data)
	case linkNetfilter:
		r.netfilter(p, data)
	case linkExportedPDU:
		r.exportedPDU(p, data)
	default:
		r.tally.explainNumber(model.SkipUnknownLinkType, "link type ", int(frame.LinkType))
		r.packetGap(model.SkipUnknownLinkType, p)
	}
}

// netfilter reads a packet that iptables logged. Its attributes are in the byte
// order of the host, which their small type numbers show.
func (r *Reader) netfilter(p *packet, data []byte) {
	const attributeHeader, payload = 4, 9
	for at := 4; at+attributeHeader <= len(data); {
		var order binary.ByteOrder = binary.LittleEndian
		if data[at+2]&0x3f == 0 {
			order = binary.BigEndian
		}
		if order.Uint16(data[at+2:]) == payload {
			r.ip(p, data[at+attributeHeader:])
			return
		}
		at += max(attributeHeader, (int(order.Uint16(data[at:]))+3)&^3)
	}
	r.unreadable(p)
}

// unknownWrapping counts the payload of a protocol that is not read, if a SIP
// message stands in it. The protocol is named by a text and a number.
func (r *Reader) unknownWrapping(via *route, at stamp, data []byte, what string, number int) {
	if findSIP(data, 0).found {
		r.tally.explainNumber(model.SkipUnknownEncapsulation, what, number)
		r.gap(model.SkipUnknownEncapsulation, via, at)
	}
}

// typedHeader passes over a header of fixed size that has an EtherType at typeAt.
func (r *Reader) typedHeader(p *packet, data []byte, size, typeAt int) {
	if payload, ok := r.after(p, data, size); ok {
		r.etherType(p, layers.EthernetType(be16(data[typeAt:])), payload)
	}
}

func (r *Reader) ethernet(p *packet, data []byte) {
	ethernet := &r.layers.ethernet
	if ethernet.DecodeFromBytes(data, gopacket.NilDecodeFeedback) != nil {
		r.unreadable(p)
		return
	}
	r.etherType(p, ethernet.EthernetType, ethernet.Payload)
}

// EtherTypes that gopacket does not name.
const (
	etherOldQinQ = 0x9100
	etherERSPAN3 = 0x22eb
)

func isVLAN(kind layers.EthernetType) bool {
	return kind == layers.EthernetTypeDot1Q || kind == layers.EthernetTypeQinQ || kind == etherOldQinQ
}

func (r *Reader) etherType(p *packet, kind layers.EthernetType, data []byte) {
	for vlan := &r.layers.vlan; isVLAN(kind); kind, data = vlan.Type, vlan.Payload {
		if vlan.DecodeFromBytes(data, gopacket.NilDecodeFeedback) != nil {
			r.unreadable(p)
			return
		}
	}
	switch kind {
	case layers.EthernetTypeIPv4, layers.EthernetTypeIPv6:
		r.ip(p, data)
	case layers.EthernetTypeMPLSUnicast, layers.EthernetTypeMPLSMulticast:
		r.mpls(p, data)
	case layers.EthernetTypePPPoESession:
		if payload, ok := r.after(p, data, 6); ok {
			r.ppp(p, payload)
		}
	case layers.EthernetTypeTransparentEthernetBridging:
		if r.enterTunnel(p) {
			r.ethernet(p, data)
		}
	default:
		via := p.route(model.UnknownTransport, 0, 0)
		r.unknownWrapping(&via, p.at, data, "EtherType ", int(kind))
	}
}

// mpls guesses what the labels carry, since only the routers know.
func (r *Reader) mpls(p *packet, data []byte) {
	for bottom := false; !bottom; data = data[4:] {
		if len(data) <= 4 {
			r.unreadable(p)
			return
		}
		bottom = data[2]&1 != 0
	}
	switch version := data[0] >> 4; {
	case isIPPacket(data, p.missing):
		r.ip(p, data)
	case version == 0 && len(data) > 4 && isEthernetFrame(data[4:]): // A pseudowire's control word.
		r.etherType(p, layers.EthernetTypeTransparentEthernetBridging, data[4:])
	case (version == 4 || version == 6) && !isEthernetFrame(data):
		r.ip(p, data)
	default:
		r.etherType(p, layers.EthernetTypeTransparentEthernetBridging, data)
	}
}

// isEthernetFrame reports whether data looks like IP, or a VLAN tag, on Ethernet.
func isEthernetFrame(data []byte) bool {
	if len(data) < 15 {
		return false
	}
	kind, version := layers.EthernetType(be16(data[12:])), data[14]>>4
	return kind == layers.EthernetTypeIPv4 && version == 4 || kind == layers.EthernetTypeIPv6 && version == 6 || isVLAN(kind)
}

func (r *Reader) ppp(p *packet, data []byte) {
	if len(data) >= 2 && data[0] == 0xff && data[1] == 0x03 {
		data = data[2:]
	}
	// The protocol number's leading zero may be compressed away.
	if len(data) > 0 && data[0] == 0 {
		data = data[1:]
	}
	payload, ok := r.after(p, data, 1)
	if !ok {
		return
	}
	if kind := layers.PPPType(data[0]); kind == layers.PPPTypeIPv4 || kind == layers.PPPTypeIPv6 {
		r.ip(p, payload)
	} else {
		via := p.route(model.UnknownTransport, 0, 0)
		r.unknownWrapping(&via, p.at, payload, "PPP protocol ", int(kind))
	}
}
