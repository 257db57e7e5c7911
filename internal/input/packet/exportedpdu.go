package packet

import (
	"bytes"
	"net/netip"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

// The tags of Wireshark's "Export PDUs to File".
const (
	pduEnd       = 0
	pduDissector = 12
	pduSrc4      = 20
	pduDst4      = 21
	pduSrc6      = 22
	pduDst6      = 23
	pduPortType  = 24
	pduSrcPort   = 25
	pduDstPort   = 26
)

var pduTransports = map[uint32]model.Transport{1: model.SCTP, 2: model.TCP, 3: model.UDP}

// exportedPDU reads what Wireshark has reassembled, and perhaps decrypted.
func (d *Decoder) exportedPDU(p *packet, data []byte) {
	var (
		dissector        []byte
		transport        model.Transport
		srcPort, dstPort uint16
	)
	for more := true; more; {
		if len(data) < 4 || len(data) < 4+int(be16(data[2:])) {
			d.unreadable(p)
			return
		}
		tag, value := be16(data), data[4:4+int(be16(data[2:]))]
		data, more = data[4+len(value):], tag != pduEnd
		switch {
		case tag == pduDissector:
			dissector = bytes.TrimRight(value, "\x00")
		case tag == pduSrc4, tag == pduSrc6:
			p.src, _ = netip.AddrFromSlice(value)
		case tag == pduDst4, tag == pduDst6:
			p.dst, _ = netip.AddrFromSlice(value)
		case len(value) != 4:
		case tag == pduPortType:
			transport = pduTransports[be32(value)]
		case tag == pduSrcPort:
			srcPort = be16(value[2:])
		case tag == pduDstPort:
			dstPort = be16(value[2:])
		}
	}
	switch via := p.route(transport, srcPort, dstPort); {
	case string(dissector) == "ip", string(dissector) == "ipv6":
		d.ip(p, data)
	case string(dissector) != "sip" || !sipmsg.Recognize(data):
		d.unknownWrapping(&via, p.at, data, "a PDU that Wireshark exported below OSI layer ", 7)
	case p.cause == model.SkipSnapLength:
		d.out.Gap(p.cause, &via, p.at)
	default:
		d.out.Send(model.SIP, &via, p.at, data)
	}
}
