package packet

import (
	"encoding/binary"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"

	"github.com/pocwire/pocwire/internal/model"
)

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

func (d *Decoder) link(p *packet, linkType uint16, data []byte) {
	switch linkType {
	case linkEthernet:
		d.ethernet(p, data)
	case linkLinuxCooked:
		d.typedHeader(p, data, 16, 14)
	case linkLinuxSLL2:
		d.typedHeader(p, data, 20, 0)
	case linkCiscoHDLC:
		d.typedHeader(p, data, 4, 2)
	case linkRaw, linkRawBSD, linkRawOpenBSD, linkIPv4, linkIPv6:
		d.ip(p, data)
	case linkNull, linkLoop:
		// The address family's number differs between systems; the IP version does not.
		if payload, ok := d.after(p, data, 4); ok {
			d.ip(p, payload)
		}
	case linkPPP, linkPPPSerial:
		d.ppp(p, data)
	case linkNetfilter:
		d.netfilter(p, data)
	case linkExportedPDU:
		d.exportedPDU(p, data)
	default:
		d.out.ExplainNumber(model.SkipUnknownLinkType, "link type ", int(linkType))
		d.packetGap(model.SkipUnknownLinkType, p)
	}
}

// netfilter reads a packet that iptables logged. Its attributes are in the byte
// order of the host, which their small type numbers show.
func (d *Decoder) netfilter(p *packet, data []byte) {
	const attributeHeader, payload = 4, 9
	for at := 4; at+attributeHeader <= len(data); {
		var order binary.ByteOrder = binary.LittleEndian
		if data[at+2]&0x3f == 0 {
			order = binary.BigEndian
		}
		if order.Uint16(data[at+2:]) == payload {
			d.ip(p, data[at+attributeHeader:])
			return
		}
		at += max(attributeHeader, (int(order.Uint16(data[at:]))+3)&^3)
	}
	d.unreadable(p)
}

// typedHeader passes over a header of fixed size that has an EtherType at typeAt.
func (d *Decoder) typedHeader(p *packet, data []byte, size, typeAt int) {
	if payload, ok := d.after(p, data, size); ok {
		d.etherType(p, layers.EthernetType(be16(data[typeAt:])), payload)
	}
}

func (d *Decoder) ethernet(p *packet, data []byte) {
	ethernet := &d.layers.ethernet
	if ethernet.DecodeFromBytes(data, gopacket.NilDecodeFeedback) != nil {
		d.unreadable(p)
		return
	}
	d.etherType(p, ethernet.EthernetType, ethernet.Payload)
}

// EtherTypes that gopacket does not name.
const (
	etherOldQinQ = 0x9100
	etherERSPAN3 = 0x22eb
)

func isVLAN(kind layers.EthernetType) bool {
	return kind == layers.EthernetTypeDot1Q || kind == layers.EthernetTypeQinQ || kind == etherOldQinQ
}

func (d *Decoder) etherType(p *packet, kind layers.EthernetType, data []byte) {
	for vlan := &d.layers.vlan; isVLAN(kind); kind, data = vlan.Type, vlan.Payload {
		if vlan.DecodeFromBytes(data, gopacket.NilDecodeFeedback) != nil {
			d.unreadable(p)
			return
		}
	}
	switch kind {
	case layers.EthernetTypeIPv4, layers.EthernetTypeIPv6:
		d.ip(p, data)
	case layers.EthernetTypeMPLSUnicast, layers.EthernetTypeMPLSMulticast:
		d.mpls(p, data)
	case layers.EthernetTypePPPoESession:
		if payload, ok := d.after(p, data, 6); ok {
			d.ppp(p, payload)
		}
	case layers.EthernetTypeTransparentEthernetBridging:
		if d.enterTunnel(p) {
			d.ethernet(p, data)
		}
	default:
		via := p.route(model.UnknownTransport, 0, 0)
		d.unknownWrapping(&via, p.at, data, "EtherType ", int(kind))
	}
}

// mpls guesses what the labels carry, since only the routers know.
func (d *Decoder) mpls(p *packet, data []byte) {
	for bottom := false; !bottom; data = data[4:] {
		if len(data) <= 4 {
			d.unreadable(p)
			return
		}
		bottom = data[2]&1 != 0
	}
	switch version := data[0] >> 4; {
	case isIPPacket(data, p.missing):
		d.ip(p, data)
	case version == 0 && len(data) > 4 && isEthernetFrame(data[4:]): // A pseudowire's control word.
		d.etherType(p, layers.EthernetTypeTransparentEthernetBridging, data[4:])
	case (version == 4 || version == 6) && !isEthernetFrame(data):
		d.ip(p, data)
	default:
		d.etherType(p, layers.EthernetTypeTransparentEthernetBridging, data)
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

func (d *Decoder) ppp(p *packet, data []byte) {
	if len(data) >= 2 && data[0] == 0xff && data[1] == 0x03 {
		data = data[2:]
	}
	// The protocol number's leading zero may be compressed away.
	if len(data) > 0 && data[0] == 0 {
		data = data[1:]
	}
	payload, ok := d.after(p, data, 1)
	if !ok {
		return
	}
	if kind := layers.PPPType(data[0]); kind == layers.PPPTypeIPv4 || kind == layers.PPPTypeIPv6 {
		d.ip(p, payload)
	} else {
		via := p.route(model.UnknownTransport, 0, 0)
		d.unknownWrapping(&via, p.at, payload, "PPP protocol ", int(kind))
	}
}
