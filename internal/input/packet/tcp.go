package packet

import (
	"github.com/google/gopacket"

	"github.com/pocwire/pocwire/internal/model"
)

const tcpHeaderSize = 20

func (d *Decoder) tcp(p *packet, data []byte) {
	if len(data) < tcpHeaderSize || data[12]>>4 < 5 {
		d.unreadable(p)
		return
	}
	tcp := &d.layers.tcp
	// An error about options leaves the rest decoded, and Wireshark reads on too.
	_ = tcp.DecodeFromBytes(data, gopacket.NilDecodeFeedback)
	missing := len(data) + p.missing - int(tcp.DataOffset)*4 - len(tcp.Payload)
	if missing < 0 {
		d.unreadable(p)
		return
	}
	via := p.route(model.TCP, uint16(tcp.SrcPort), uint16(tcp.DstPort))
	d.streams.Add(&via, p.at, tcp, missing, p.cause, p.protected)
}
