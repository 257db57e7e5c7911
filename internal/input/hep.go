package input

import (
	"bytes"
	"encoding/binary"
	"net/netip"

	"github.com/google/gopacket/layers"

	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

const (
	hepMagic      = "HEP3"
	hepHeaderSize = 6
)

// The types of HEP chunks.
const (
	hepProtocol = iota + 2
	hepSrc4
	hepDst4
	hepSrc6
	hepDst6
	hepSrcPort
	hepDstPort
	hepSeconds
	hepMicroseconds
	hepPayloadType
	hepPayload    = 15
	hepCompressed = 16
)

// Types of HEP payload.
const (
	hepSIP  = 1
	hepRTP  = 4
	hepRTCP = 5
)

// hepPacket is a message as a HEP agent mirrors it.
type hepPacket struct {
	packet
	srcPort, dstPort      uint16
	protocol, payloadType byte
	seconds, microseconds int64
	payload               []byte
	compressed            bool
}

func isHEP(data []byte) bool { return len(data) >= 4 && string(data[:4]) == hepMagic }

// hepSize returns the size that the packet at the start of data declares.
func hepSize(data []byte) int { return int(be16(data[4:])) }

func (r *Reader) hepDatagram(p *packet, via *route, data []byte) {
	for isHEP(data) {
		if len(data) < hepHeaderSize || hepSize(data) < hepHeaderSize || hepSize(data) > len(data) {
			r.gap(p.cause, via, p.at)
			return
		}
		r.hep(via, p.at, data[:hepSize(data)])
		data = data[hepSize(data):]
	}
}

// hep emits the message in one whole packet of HEP 3.
func (r *Reader) hep(mirror *route, at stamp, data []byte) {
	var h hepPacket
	if !h.parse(data[hepHeaderSize:]) {
		r.gap(model.SkipDamaged, mirror, at)
		return
	}
	r.mirrored(&h, at)
}

// oldHEP reads a datagram of HEP 1 or 2, and reports whether it is one. These
// have no magic number, so their payload must be SIP.
func (r *Reader) oldHEP(p *packet, mirror *route, data []byte) bool {
	const fixedSize, timeSize, familyIPv4 = 8, 12, 2
	if len(data) < fixedSize || data[0] != 1 && data[0] != 2 {
		return false
	}
	addressSize := 16
	if data[2] == familyIPv4 {
		addressSize = 4
	}
	timeAt := fixedSize + 2*addressSize
	size := timeAt + int(data[0]-1)*timeSize
	if len(data) < size || hepTransport(data[3]) == model.UnknownTransport || !sipmsg.Recognize(data[size:]) {
		return false
	}
	if p.missing > 0 {
		r.gap(p.cause, mirror, p.at)
		return true
	}
	h := hepPacket{srcPort: be16(data[4:]), dstPort: be16(data[6:]), protocol: data[3], payload: data[size:]}
	h.set(hepSrc4, data[fixedSize:][:addressSize])
	h.set(hepDst4, data[fixedSize+addressSize:][:addressSize])
	if size > timeAt {
		// The time is in the agent's byte order. Another order shows in the fraction.
		h.seconds, h.microseconds = int64(binary.LittleEndian.Uint32(data[timeAt:])), int64(binary.LittleEndian.Uint32(data[timeAt+4:]))
		if h.microseconds >= 1e6 {
			h.seconds, h.microseconds = int64(be32(data[timeAt:])), int64(be32(data[timeAt+4:]))
		}
	}
	r.mirrored(&h, p.at)
	return true
}

// mirrored emits a message under its original addresses and time.
func (r *Reader) mirrored(h *hepPacket, at stamp) {
	if h.seconds > 0 {
		original := h.seconds*1e9 + h.microseconds*1e3
		if at.input == r.now.input && at.frame == r.now.frame {
			r.now.time = original
		}
		at.time = original
	}
	via := h.route(hepTransport(h.protocol), h.srcPort, h.dstPort)
	if h.compressed {
		var cause model.Skip
		if h.payload, cause = r.inflater.wrapped(h.payload); cause != model.SkipNone {
			r.inflationGap(cause, &via, at)
			return
		}
	}
	switch {
	case (h.payloadType == hepSIP || h.payloadType == 0) && sipmsg.Recognize(h.payload):
		r.send(model.SIP, &via, at, h.payload)
	case rtp.HasVersion(h.payload) && (h.payloadType <= hepSIP || h.payloadType == hepRTP || h.payloadType == hepRTCP):
		r.send(model.Datagram, &via, at, h.payload)
	case h.payloadType == hepSIP && len(bytes.Trim(h.payload, "\r\n \x00")) > 0 && rtp.Classify(h.payload) != rtp.STUN:
		r.gap(model.SkipUnframed, &via, at)
	}
}

func (h *hepPacket) parse(chunks []byte) bool {
	for len(chunks) > 0 {
		if len(chunks) < 6 {
			return false
		}
		vendor, kind, size := be16(chunks), be16(chunks[2:]), int(be16(chunks[4:]))
		if size < 6 || size > len(chunks) {
			return false
		}
		if vendor == 0 {
			h.set(kind, chunks[6:size])
		}
		chunks = chunks[size:]
	}
	return true
}

func (h *hepPacket) set(kind uint16, value []byte) {
	var number int64
	for _, b := range value[:min(4, len(value))] {
		number = number<<8 | int64(b)
	}
	switch kind {
	case hepProtocol:
		h.protocol = byte(number)
	case hepSrc4, hepSrc6:
		h.src, _ = netip.AddrFromSlice(value)
		h.src = h.src.Unmap()
	case hepDst4, hepDst6:
		h.dst, _ = netip.AddrFromSlice(value)
		h.dst = h.dst.Unmap()
	case hepSrcPort:
		h.srcPort = uint16(number)
	case hepDstPort:
		h.dstPort = uint16(number)
	case hepSeconds:
		h.seconds = number
	case hepMicroseconds:
		h.microseconds = number
	case hepPayloadType:
		h.payloadType = byte(number)
	case hepPayload, hepCompressed:
		h.payload, h.compressed = value, kind == hepCompressed
	}
}

func hepTransport(protocol byte) model.Transport {
	switch layers.IPProtocol(protocol) {
	case layers.IPProtocolUDP:
		return model.UDP
	case layers.IPProtocolTCP:
		return model.TCP
	case layers.IPProtocolSCTP:
		return model.SCTP
	}
	return model.UnknownTransport
}
