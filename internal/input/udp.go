package input

import (
	"bytes"

	"github.com/google/gopacket"

	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

const (
	udpHeaderSize = 8
)

func (r *Reader) udp(p *packet, data []byte) {
	udp := &r.layers.udp
	if len(data) < udpHeaderSize || udp.DecodeFromBytes(data, gopacket.NilDecodeFeedback) != nil {
		r.unreadable(p)
		return
	}
	via := p.route(model.UDP, uint16(udp.SrcPort), uint16(udp.DstPort))
	if udp.Length != 0 {
		if p.missing == 0 && int(udp.Length) > len(data) {
			p.cause = model.SkipDamaged
		}
		p.missing = max(0, int(udp.Length)-len(data))
	}
	switch payload := udp.Payload; {
	case p.missing == 0 && sipmsg.Recognize(payload):
		r.send(model.SIP, &via, p.at, payload)
	case isHEP(payload):
		r.hepDatagram(p, &via, payload)
	case r.udpTunnel(p, &via, payload):
	case r.oldHEP(p, &via, payload):
	case isSigComp(payload, &via, p.protected):
		r.gap(model.SkipSigComp, &via, p.at)
	case p.missing > 0:
		r.cutDatagram(p, &via, payload)
	case rtp.HasVersion(payload):
		r.send(model.Datagram, &via, p.at, payload)
	case !isKeepAlive(payload):
		r.otherDatagram(&via, p.at, payload)
	}
}

// otherDatagram takes text with SIP's headers for a message with a broken start
// line, but only on SIP's ports: elsewhere it may be a log that quotes one.
func (r *Reader) otherDatagram(via *route, at stamp, data []byte) {
	hasHeaders := hasSIPHeaders(data)
	if hasHeaders && via.hasSIPPort() {
		r.send(model.SIP, via, at, data)
		return
	}
	if hasHeaders && !findSIP(data, 0).found {
		r.gap(model.SkipUnframed, via, at)
	}
	r.unknownWrapping(via, at, data, "UDP port ", via.lowerPort())
	r.send(model.Datagram, via, at, data)
}

// cutDatagram counts the start of a datagram as a gap, unless it shows that the
// rest would not have been checked.
func (r *Reader) cutDatagram(p *packet, via *route, start []byte) {
	switch {
	case mayStartSIP(start) && (len(start) >= 8 || !via.isWellKnown()):
	case via.isWellKnown():
		return
	case rtp.Classify(start) == rtp.Control:
		if !mayHoldAPP(start, len(start)+p.missing) {
			return
		}
	case rtp.Classify(start) == rtp.Media:
		if len(start) >= rtp.HeaderSize {
			r.send(model.Datagram, via, p.at, start)
		}
		return
	case len(start) >= 2 && !via.hasSIPPort() && !via.hasPort(portGTPU) && !via.hasPort(portVXLAN), rtp.Classify(start) == rtp.STUN:
		r.unknownWrapping(via, p.at, start, "UDP port ", via.lowerPort())
		return
	}
	r.gap(p.cause, via, p.at)
}

func isKeepAlive(data []byte) bool {
	return len(data) == 0 || data[0] <= ' ' && len(data) <= 16 && len(bytes.Trim(data, "\r\n \x00")) == 0
}

// mayHoldAPP reports whether compound RTCP of the given size, of which start
// was captured, may have an APP packet, as floor control is.
func mayHoldAPP(start []byte, size int) bool {
	for at := 0; at < size; at += 4 * (int(be16(start[at+2:])) + 1) {
		if at+4 > len(start) || start[at+1] == rtp.TypeAPP {
			return true
		}
	}
	return false
}

// isWellKnown reports whether a port belongs to another service, such as DNS.
func (via *route) isWellKnown() bool {
	const ssdp, mdns, llmnr = 1900, 5353, 5355
	return !via.hasSIPPort() && (via.lowerPort() < 1024 || via.hasPort(ssdp) || via.hasPort(mdns) || via.hasPort(llmnr))
}

// lowerPort is most likely the server's.
func (via *route) lowerPort() int { return int(min(via.src.Port(), via.dst.Port())) }

// hasSIPPort is a hint for traffic whose content cannot tell.
func (via *route) hasSIPPort() bool {
	isSIPPort := func(port uint16) bool { return 5060 <= port && port <= 5099 }
	return isSIPPort(via.src.Port()) || isSIPPort(via.dst.Port())
}

// isSigComp knows a message by its five leading ones. One in 32 encrypted
// datagrams starts so too, so it also wants a place where SIP is likely, or a
// header that uploads byte code and is consistent.
func isSigComp(data []byte, via *route, protected bool) bool {
	const portSigComp = 5555
	if len(data) < 4 || data[0] < 0xf8 {
		return false
	}
	if protected || via.hasSIPPort() || via.hasPort(portSigComp) {
		return true
	}
	codeSize, destination := int(be16(data[1:])>>4), data[2]&15
	return data[0] == 0xf8 && !via.isWellKnown() && destination != 0 && codeSize > 0 && 3+codeSize <= len(data)
}
