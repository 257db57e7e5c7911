package packet

import (
	"github.com/google/gopacket/layers"

	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/input/internal/limit"
	"github.com/pocwire/pocwire/internal/input/internal/sink"
	"github.com/pocwire/pocwire/internal/model"
)

// The usual UDP ports of tunnels.
const (
	portL2TP   = 1701
	portGTPU   = 2152
	portNATT   = 4500
	portGRE    = 4754
	portVXLAN  = 4789
	portGeneve = 6081
	portMPLS   = 6635
	portSCTP   = 9899
	portTZSP   = 37008
)

// enterTunnel reports whether one more layer is within the limit.
func (d *Decoder) enterTunnel(p *packet) bool {
	p.tunnels++
	if p.tunnels <= limit.Tunnels {
		return true
	}
	d.overLimit(limit.OverTunnels, p)
	return false
}

func isIPTunnel(protocol layers.IPProtocol) bool {
	switch protocol {
	case layers.IPProtocolIPv4, layers.IPProtocolIPv6, layers.IPProtocolGRE, layers.IPProtocolESP, layers.IPProtocolMPLSInIP:
		return true
	}
	return false
}

func (d *Decoder) ipTunnel(p *packet, protocol layers.IPProtocol, data []byte) {
	if !d.enterTunnel(p) {
		return
	}
	switch protocol {
	case layers.IPProtocolGRE:
		d.gre(p, data)
	case layers.IPProtocolESP:
		d.esp(p, data)
	case layers.IPProtocolMPLSInIP:
		d.mpls(p, data)
	default:
		d.ip(p, data)
	}
}

func (d *Decoder) gre(p *packet, data []byte) {
	const checksum, key, sequence, acknowledgement = 0x8000, 0x2000, 0x1000, 0x0080
	const etherPPP = 0x880b
	if _, ok := d.after(p, data, 4); !ok {
		return
	}
	flags, kind, size := be16(data), layers.EthernetType(be16(data[2:])), 4
	for _, field := range [...]uint16{checksum, key, sequence, acknowledgement} {
		if flags&field != 0 {
			size += 4
		}
	}
	payload, ok := d.after(p, data, size)
	switch {
	case !ok:
	case kind == layers.EthernetTypeERSPAN && flags&sequence != 0:
		d.mirroredFrame(p, payload, 8)
	case kind == layers.EthernetTypeERSPAN, kind == layers.EthernetTypeTransparentEthernetBridging:
		d.ethernet(p, payload) // ERSPAN type I has no header.
	case kind == etherERSPAN3:
		d.erspan3(p, payload)
	case kind == etherPPP && len(payload) > 0:
		d.ppp(p, payload)
	default:
		d.etherType(p, kind, payload)
	}
}

// mirroredFrame reads the frame after an ERSPAN header of the given size.
func (d *Decoder) mirroredFrame(p *packet, data []byte, size int) {
	const truncated, frameTypeIP = 0x04, 2
	payload, ok := d.after(p, data, size)
	if !ok {
		return
	}
	if data[2]&truncated != 0 {
		p.cause = model.SkipSnapLength
	}
	if size > 8 && data[10]>>2&31 == frameTypeIP {
		d.ip(p, payload)
	} else {
		d.ethernet(p, payload)
	}
}

func (d *Decoder) erspan3(p *packet, data []byte) {
	size := 12
	if len(data) >= size && data[11]&1 != 0 {
		size += 8 // A subheader of the platform's own.
	}
	d.mirroredFrame(p, data, size)
}

// udpTunnel unwraps the payload and reports true if it is a tunnel's. A port
// alone is never enough, since media may be given any port.
func (d *Decoder) udpTunnel(p *packet, via *sink.Route, data []byte) bool {
	payload, read := udpTunnelPayload(p, via, data)
	if read == nil {
		return false
	}
	if d.enterTunnel(p) {
		read(d, p, payload)
	}
	return true
}

func udpTunnelPayload(p *packet, via *sink.Route, data []byte) ([]byte, func(*Decoder, *packet, []byte)) {
	if len(data) < 8 {
		return nil, nil
	}
	if payload, ok := gtpPayload(data); ok && (via.HasPort(portGTPU) || isIPPacket(payload, p.missing)) {
		if isEthernetFrame(payload) && !isIPPacket(payload, p.missing) {
			return payload, (*Decoder).ethernet
		}
		return payload, (*Decoder).ip
	}
	switch {
	case data[0]&0x7f == 0x08 && data[7] == 0 && isEthernetFrame(data[8:]): // VXLAN
		return data[8:], (*Decoder).ethernet
	case via.HasPort(portNATT) && isESPInUDP(via, data):
		return data, (*Decoder).esp
	case via.HasPort(portSCTP) && isSCTP(data, p.missing):
		return data, (*Decoder).sctp
	case rtp.HasVersion(data):
	case via.HasPort(portGeneve) && data[0]>>6 == 0:
		return data, (*Decoder).geneve
	case via.HasPort(portTZSP) && data[0] == 1 && be16(data[2:]) == 1:
		return data, (*Decoder).tzsp
	case via.HasPort(portL2TP) && data[0]&0x80 == 0 && data[1]&15 == 2:
		return data, (*Decoder).l2tp
	case via.Dst.Port() == portGRE:
		return data, (*Decoder).gre
	case via.Dst.Port() == portMPLS:
		return data, (*Decoder).mpls
	}
	return nil, nil
}

// gtpPayload returns the user's packet in a G-PDU of GTP version 1. It is empty
// if the header runs past the data.
func gtpPayload(data []byte) ([]byte, bool) {
	const optionalFields, extensions = 0x07, 0x04
	if data[0]>>4 != 3 || data[1] != 255 {
		return nil, false
	}
	size := 8
	if data[0]&optionalFields != 0 {
		size = 12
	}
	// Each extension starts with its length in words and ends with the next one's type.
	for data[0]&extensions != 0 && size < len(data) && data[size-1] != 0 {
		if data[size] == 0 {
			return nil, true
		}
		size += int(data[size]) * 4
	}
	return data[min(size, len(data)):], true
}

func (d *Decoder) geneve(p *packet, data []byte) {
	payload, ok := d.after(p, data, 8+int(data[0]&0x3f)*4)
	switch kind := layers.EthernetType(be16(data[2:])); {
	case !ok:
	case kind == layers.EthernetTypeTransparentEthernetBridging:
		d.ethernet(p, payload)
	default:
		d.etherType(p, kind, payload)
	}
}

// tzsp reads the frames that a MikroTik router mirrors.
func (d *Decoder) tzsp(p *packet, data []byte) {
	const padding, end = 0, 1
	for at := 4; at+1 < len(data); at++ {
		if data[at] == end {
			d.ethernet(p, data[at+1:])
			return
		}
		if data[at] != padding {
			at += 1 + int(data[at+1])
		}
	}
	d.unreadable(p)
}

func (d *Decoder) l2tp(p *packet, data []byte) {
	const length, sequence, offset = 0x40, 0x08, 0x02
	size := 6
	if data[0]&length != 0 {
		size += 2
	}
	if data[0]&sequence != 0 {
		size += 4
	}
	if data[0]&offset != 0 && size+2 <= len(data) {
		size += 2 + int(be16(data[size:]))
	}
	if payload, ok := d.after(p, data, size); ok {
		d.ppp(p, payload)
	}
}
