package packet

import (
	"github.com/google/gopacket"

	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/input/internal/hep"
	"github.com/pocwire/pocwire/internal/input/internal/sink"
	"github.com/pocwire/pocwire/internal/input/internal/sniff"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

const udpHeaderSize = 8

func (d *Decoder) udp(p *packet, data []byte) {
	udp := &d.layers.udp
	if len(data) < udpHeaderSize || udp.DecodeFromBytes(data, gopacket.NilDecodeFeedback) != nil {
		d.unreadable(p)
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
		d.out.Send(model.SIP, &via, p.at, payload)
	case hep.Recognise(payload):
		d.hepDatagram(p, &via, payload)
	case d.udpTunnel(p, &via, payload):
	case d.mirror.ReadOld(&via, p.at, payload, p.cutBy()):
	case sniff.IsSigComp(payload, &via, p.protected):
		d.out.Gap(model.SkipSigComp, &via, p.at)
	case p.missing > 0:
		d.cutDatagram(p, &via, payload)
	case rtp.HasVersion(payload):
		d.out.Send(model.Datagram, &via, p.at, payload)
	case !sniff.IsKeepAlive(payload):
		d.otherDatagram(&via, p.at, payload)
	}
}

// otherDatagram takes text with SIP's headers for a message with a broken start
// line, but only on SIP's ports: elsewhere it may be a log that quotes one.
func (d *Decoder) otherDatagram(via *sink.Route, at sink.Stamp, data []byte) {
	hasHeaders := sniff.HasSIPHeaders(data)
	if hasHeaders && via.HasSIPPort() {
		d.out.Send(model.SIP, via, at, data)
		return
	}
	if hasHeaders && !sniff.FindSIP(data, 0).Found {
		d.out.Gap(model.SkipUnframed, via, at)
	}
	d.unknownWrapping(via, at, data, "UDP port ", via.LowerPort())
	d.out.Send(model.Datagram, via, at, data)
}

// cutDatagram counts the start of a datagram as a gap, unless it shows that the
// rest would not have been checked.
func (d *Decoder) cutDatagram(p *packet, via *sink.Route, start []byte) {
	switch {
	case sniff.MayStartSIP(start) && (len(start) >= 8 || !via.IsWellKnown()):
	case via.IsWellKnown():
		return
	case rtp.Classify(start) == rtp.Control:
		if !mayHoldAPP(start, len(start)+p.missing) {
			return
		}
	case rtp.Classify(start) == rtp.Media:
		if len(start) >= rtp.HeaderSize {
			d.out.SendSnapped(via, p.at, start)
		}
		return
	case len(start) >= 2 && !via.HasSIPPort() && !via.HasPort(portGTPU) && !via.HasPort(portVXLAN), rtp.Classify(start) == rtp.STUN:
		d.unknownWrapping(via, p.at, start, "UDP port ", via.LowerPort())
		return
	}
	d.out.Gap(p.cause, via, p.at)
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

func (d *Decoder) hepDatagram(p *packet, via *sink.Route, data []byte) {
	for hep.Recognise(data) {
		if len(data) < hep.HeaderSize || hep.Size(data) < hep.HeaderSize || hep.Size(data) > len(data) {
			d.out.Gap(p.cause, via, p.at)
			return
		}
		d.mirror.Read(via, p.at, data[:hep.Size(data)])
		data = data[hep.Size(data):]
	}
}
