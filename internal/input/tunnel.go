package input

import (
	"github.com/google/gopacket/layers"

	"github.com/pocwire/pocwire/internal/base/rtp"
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
func (r *Reader) enterTunnel(p *packet) bool {
	if p.tunnels++; p.tunnels <= maxTunnels {
		return true
	}
	r.tally.explain(model.SkipOverLimit, overTunnels)
	r.packetGap(model.SkipOverLimit, p)
	return false
}

func isIPTunnel(protocol layers.IPProtocol) bool {
	switch protocol {
	case layers.IPProtocolIPv4, layers.IPProtocolIPv6, layers.IPProtocolGRE, layers.IPProtocolESP, layers.IPProtocolMPLSInIP:
		return true
	}
	return false
}

func (r *Reader) ipTunnel(p *packet, protocol layers.IPProtocol, data []byte) {
	if !r.enterTunnel(p) {
		return
	}
	switch protocol {
	case layers.IPProtocolGRE:
		r.gre(p, data)
	case layers.IPProtocolESP:
		r.esp(p, data)
	case layers.IPProtocolMPLSInIP:
		r.mpls(p, data)
	default:
		r.ip(p, data)
	}
}

func (r *Reader) gre(p *packet, data []byte) {
	const checksum, key, sequence, acknowledgement = 0x8000, 0x2000, 0x1000, 0x0080
	const etherPPP = 0x880b
	if _, ok := r.after(p, data, 4); !ok {
		return
	}
	flags, kind, size := be16(data), layers.EthernetType(be16(data[2:])), 4
	for _, field := range [...]uint16{checksum, key, sequence, acknowledgement} {
		if flags&field != 0 {
			size += 4
		}
	}
	payload, ok := r.after(p, data, size)
	switch {
	case !ok:
	case kind == layers.EthernetTypeERSPAN && flags&sequence != 0:
		r.mirroredFrame(p, payload, 8)
	case kind == layers.EthernetTypeERSPAN, kind == layers.EthernetTypeTransparentEthernetBridging:
		r.ethernet(p, payload) // ERSPAN type I has no header.
	case kind == etherERSPAN3:
		r.erspan3(p, payload)
	case kind == etherPPP && len(payload) > 0:
		r.ppp(p, payload)
	default:
		r.etherType(p, kind, payload)
	}
}

// mirroredFrame reads the frame after an ERSPAN header of the given size.
func (r *Reader) mirroredFrame(p *packet, data []byte, size int) {
	const truncated, frameTypeIP = 0x04, 2
	payload, ok := r.after(p, data, size)
	if !ok {
		return
	}
	if data[2]&truncated != 0 {
		p.cause = model.SkipSnapLength
	}
	if size > 8 && data[10]>>2&31 == frameTypeIP {
		r.ip(p, payload)
	} else {
		r.ethernet(p, payload)
	}
}

func (r *Reader) erspan3(p *packet, data []byte) {
	size := 12
	if len(data) >= size && data[11]&1 != 0 {
		size += 8 // A subheader of the platform's own.
	}
	r.mirroredFrame(p, data, size)
}

// udpTunnel unwraps the payload and reports true if it is a tunnel's. A port
// alone is never enough, since media may be given any port.
func (r *Reader) udpTunnel(p *packet, via *route, data []byte) bool {
	payload, read := udpTunnelPayload(p, via, data)
	if read == nil {
		return false
	}
	if r.enterTunnel(p) {
		read(r, p, payload)
	}
	return true
}

func udpTunnelPayload(p *packet, via *route, data []byte) ([]byte, func(*Reader, *packet, []byte)) {
	if len(data) < 8 {
		return nil, nil
	}
	if payload, ok := gtpPayload(data); ok && (via.hasPort(portGTPU) || isIPPacket(payload, p.missing)) {
		if isEthernetFrame(payload) && !isIPPacket(payload, p.missing) {
			return payload, (*Reader).ethernet
		}
		return payload, (*Reader).ip
	}
	switch {
	case data[0]&0x7f == 0x08 && data[7] == 0 && isEthernetFrame(data[8:]): // VXLAN
		return data[8:], (*Reader).ethernet
	case via.hasPort(portNATT) && isESPInUDP(via, data):
		return data, (*Reader).esp
	case via.hasPort(portSCTP) && isSCTP(data, p.missing):
		return data, (*Reader).sctp
	case rtp.HasVersion(data):
	case via.hasPort(portGeneve) && data[0]>>6 == 0:
		return data, (*Reader).geneve
	case via.hasPort(portTZSP) && data[0] == 1 && be16(data[2:]) == 1:
		return data, (*Reader).tzsp
	case via.hasPort(portL2TP) && data[0]&0x80 == 0 && data[1]&15 == 2:
		return data, (*Reader).l2tp
	case via.dst.Port() == portGRE:
		return data, (*Reader).gre
	case via.dst.Port() == portMPLS:
		return data, (*Reader).mpls
	}
	return nil, nil
}

func (via *route) hasPort(port uint16) bool { return via.src.Port() == port || via.dst.Port() == port }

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

func (r *Reader) geneve(p *packet, data []byte) {
	payload, ok := r.after(p, data, 8+int(data[0]&0x3f)*4)
	switch kind := layers.EthernetType(be16(data[2:])); {
	case !ok:
	case kind == layers.EthernetTypeTransparentEthernetBridging:
		r.ethernet(p, payload)
	default:
		r.etherType(p, kind, payload)
	}
}

// tzsp reads the frames that a MikroTik router mirrors.
func (r *Reader) tzsp(p *packet, data []byte) {
	const padding, end = 0, 1
	for at := 4; at+1 < len(data); at++ {
		if data[at] == end {
			r.ethernet(p, data[at+1:])
			return
		}
		if data[at] != padding {
			at += 1 + int(data[at+1])
		}
	}
	r.unreadable(p)
}

func (r *Reader) l2tp(p *packet, data []byte) {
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
	if payload, ok := r.after(p, data, size); ok {
		r.ppp(p, payload)
	}
}
