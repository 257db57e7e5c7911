// Package hep reads the messages that a HEP agent mirrors, in datagrams or on a stream.
package hep

import (
	"bytes"
	"encoding/binary"
	"net/netip"

	"github.com/google/gopacket/layers"

	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/input/internal/inflate"
	"github.com/pocwire/pocwire/internal/input/internal/sink"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

// A packet of HEP 3 starts with Magic and its size.
const (
	Magic      = "HEP3"
	HeaderSize = 6
)

// The types of HEP chunks.
const (
	chunkProtocol = iota + 2
	chunkSrc4
	chunkDst4
	chunkSrc6
	chunkDst6
	chunkSrcPort
	chunkDstPort
	chunkSeconds
	chunkMicroseconds
	chunkPayloadType
	chunkPayload    = 15
	chunkCompressed = 16
)

// Types of HEP payload.
const (
	payloadSIP  = 1
	payloadRTP  = 4
	payloadRTCP = 5
)

// packet is a message as a HEP agent mirrors it.
type packet struct {
	src, dst              netip.Addr
	srcPort, dstPort      uint16
	protocol, payloadType byte
	seconds, microseconds int64
	payload               []byte
	compressed            bool
}

// Reader emits the messages in HEP packets.
type Reader struct {
	out      *sink.Sink
	inflater inflate.Inflater
}

// NewReader returns a Reader that emits to out.
func NewReader(out *sink.Sink) *Reader { return &Reader{out: out} }

// Recognise reports whether data starts a packet of HEP 3.
func Recognise(data []byte) bool { return len(data) >= 4 && string(data[:4]) == Magic }

// Size returns the size that the packet at the start of data declares.
func Size(data []byte) int { return int(binary.BigEndian.Uint16(data[4:])) }

// Read emits the message in one whole packet of HEP 3.
func (r *Reader) Read(mirror *sink.Route, at sink.Stamp, data []byte) {
	var h packet
	if !h.parse(data[HeaderSize:]) {
		r.out.Gap(model.SkipDamaged, mirror, at)
		return
	}
	r.mirrored(&h, at)
}

// ReadOld reads a datagram of HEP 1 or 2, and reports whether it is one. These
// have no magic number, so their payload must be SIP. cut says why the datagram
// lacks its end, if it does.
func (r *Reader) ReadOld(mirror *sink.Route, at sink.Stamp, data []byte, cut model.Skip) bool {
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
	if len(data) < size || transport(data[3]) == model.UnknownTransport || !sipmsg.Recognize(data[size:]) {
		return false
	}
	if cut != model.SkipNone {
		r.out.Gap(cut, mirror, at)
		return true
	}
	h := packet{srcPort: binary.BigEndian.Uint16(data[4:]), dstPort: binary.BigEndian.Uint16(data[6:]), protocol: data[3], payload: data[size:]}
	h.set(chunkSrc4, data[fixedSize:][:addressSize])
	h.set(chunkDst4, data[fixedSize+addressSize:][:addressSize])
	if size > timeAt {
		// The time is in the agent's byte order. Another order shows in the fraction.
		h.seconds = int64(binary.LittleEndian.Uint32(data[timeAt:]))
		h.microseconds = int64(binary.LittleEndian.Uint32(data[timeAt+4:]))
		if h.microseconds >= 1e6 {
			h.seconds = int64(binary.BigEndian.Uint32(data[timeAt:]))
			h.microseconds = int64(binary.BigEndian.Uint32(data[timeAt+4:]))
		}
	}
	r.mirrored(&h, at)
	return true
}

// mirrored emits a message under its original addresses and time.
func (r *Reader) mirrored(h *packet, at sink.Stamp) {
	if h.seconds > 0 {
		original := h.seconds*1e9 + h.microseconds*1e3
		if at.Input == r.out.Now.Input && at.Frame == r.out.Now.Frame {
			r.out.Now.Time = original
		}
		at.Time = original
	}
	via := sink.Route{Src: netip.AddrPortFrom(h.src, h.srcPort), Dst: netip.AddrPortFrom(h.dst, h.dstPort), Transport: transport(h.protocol)}
	if h.compressed {
		var cause model.Skip
		h.payload, cause = r.inflater.Wrapped(h.payload)
		if cause != model.SkipNone {
			r.out.MessageGap(cause, &via, at)
			return
		}
	}
	switch {
	case (h.payloadType == payloadSIP || h.payloadType == 0) && sipmsg.Recognize(h.payload):
		r.out.Send(model.SIP, &via, at, h.payload)
	case rtp.HasVersion(h.payload) && (h.payloadType <= payloadSIP || h.payloadType == payloadRTP || h.payloadType == payloadRTCP):
		r.out.Send(model.Datagram, &via, at, h.payload)
	case h.payloadType == payloadSIP && len(bytes.Trim(h.payload, "\r\n \x00")) > 0 && rtp.Classify(h.payload) != rtp.STUN:
		r.out.Gap(model.SkipUnframed, &via, at)
	}
}

func (h *packet) parse(chunks []byte) bool {
	for len(chunks) > 0 {
		if len(chunks) < 6 {
			return false
		}
		vendor, kind, size := binary.BigEndian.Uint16(chunks), binary.BigEndian.Uint16(chunks[2:]), int(binary.BigEndian.Uint16(chunks[4:]))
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

func (h *packet) set(kind uint16, value []byte) {
	var number int64
	for _, b := range value[:min(4, len(value))] {
		number = number<<8 | int64(b)
	}
	switch kind {
	case chunkProtocol:
		h.protocol = byte(number)
	case chunkSrc4, chunkSrc6:
		h.src, _ = netip.AddrFromSlice(value)
		h.src = h.src.Unmap()
	case chunkDst4, chunkDst6:
		h.dst, _ = netip.AddrFromSlice(value)
		h.dst = h.dst.Unmap()
	case chunkSrcPort:
		h.srcPort = uint16(number)
	case chunkDstPort:
		h.dstPort = uint16(number)
	case chunkSeconds:
		h.seconds = number
	case chunkMicroseconds:
		h.microseconds = number
	case chunkPayloadType:
		h.payloadType = byte(number)
	case chunkPayload, chunkCompressed:
		h.payload, h.compressed = value, kind == chunkCompressed
	}
}

func transport(protocol byte) model.Transport {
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
