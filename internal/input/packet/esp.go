package packet

import (
	"github.com/google/gopacket/layers"

	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/input/internal/sink"
	"github.com/pocwire/pocwire/internal/model"
)

const espHeaderSize = 8

// esp reads a packet whose encryption is null. Only the two ends know whether
// it is, so the sizes of the common integrity values are tried until the
// trailer and the inner header both make sense.
func (d *Decoder) esp(p *packet, data []byte) {
	payload, ok := d.after(p, data, espHeaderSize)
	if !ok {
		return
	}
	if p.missing > 0 {
		d.unreadable(p)
		return
	}
	// AES-GMAC has an initialisation vector, though it does not encrypt.
	for _, sizes := range [...]struct{ vector, integrity int }{{0, 12}, {0, 16}, {0, 24}, {0, 32}, {8, 16}, {0, 0}} {
		if len(payload) < sizes.vector+sizes.integrity {
			continue
		}
		if protocol, inner, ok := unpad(payload[sizes.vector : len(payload)-sizes.integrity]); ok && isPlain(protocol, inner) {
			p.protected = true
			if protocol == layers.IPProtocolIPv4 || protocol == layers.IPProtocolIPv6 {
				d.ip(p, inner)
			} else {
				d.ipPayload(p, protocol, inner)
			}
			return
		}
	}
	d.out.Explain(model.SkipEncrypted, "ESP packets")
	d.packetGap(model.SkipEncrypted, p)
}

// unpad removes the trailer: the bytes 1, 2, 3 and so on, their count, and the protocol.
func unpad(data []byte) (protocol layers.IPProtocol, inner []byte, ok bool) {
	end := len(data) - 2
	if end < 0 || int(data[end]) > end {
		return 0, nil, false
	}
	start := end - int(data[end])
	for i, b := range data[start:end] {
		if b != byte(i+1) && b != 0 {
			return 0, nil, false
		}
	}
	return layers.IPProtocol(data[end+1]), data[:start], true
}

// isPlain reports whether data looks like a packet of the protocol.
func isPlain(protocol layers.IPProtocol, data []byte) bool {
	switch protocol {
	case layers.IPProtocolUDP:
		return len(data) >= udpHeaderSize && int(be16(data[4:])) == len(data)
	case layers.IPProtocolTCP:
		// No reserved bit, no urgent pointer, and a header that fits.
		return len(data) >= tcpHeaderSize && data[12]&0x0e == 0 && be16(data[18:]) == 0 &&
			data[12]>>4 >= 5 && int(data[12]>>4)*4 <= len(data)
	case layers.IPProtocolSCTP:
		return isSCTP(data, 0)
	case layers.IPProtocolIPv4, layers.IPProtocolIPv6:
		return isIPPacket(data, 0)
	case layers.IPProtocolGRE:
		return len(data) >= 4 && be16(data)&0x4fff == 0
	case layers.IPProtocolICMPv4, layers.IPProtocolICMPv6:
		return len(data) >= 8 && data[0]&0x7f < 16 && data[1] < 16
	}
	return false
}

// isESPInUDP tells ESP on port 4500 from IKE, and from media that was given that port.
func isESPInUDP(via *sink.Route, data []byte) bool {
	if be32(data) == 0 || rtp.Classify(data) == rtp.STUN || rtp.Classify(data) == rtp.Control && 4*(int(be16(data[2:]))+1) <= len(data) {
		return false
	}
	// A quarter of all security parameter indexes start like RTP. ESP's sequence
	// number then stands where RTP has a timestamp, and starts from 1.
	return !rtp.HasVersion(data) || len(data)%4 == 0 && data[4] == 0 && (data[0] != 0x80 || via.Src.Port() == via.Dst.Port())
}
