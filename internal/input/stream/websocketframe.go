package stream

import (
	"crypto/subtle"
	"encoding/binary"

	"github.com/pocwire/pocwire/internal/input/internal/limit"
	"github.com/pocwire/pocwire/internal/input/internal/sniff"
)

// The first byte of a WebSocket frame.
const (
	wsFinal    = 0x80
	wsDeflated = 0x40
	wsReserved = 0x30
	wsOpcode   = 0x0f

	wsContinuation = 0
	wsBinary       = 2
	wsClose        = 8
	wsPong         = 10
)

type frameHeader struct {
	flags byte
	// mask is empty for a frame from the server.
	mask []byte
	// size is that of the header, and 0 if the header is not complete.
	size, payloadSize int
}

// parseFrameHeader reports false for bytes that cannot start a frame.
func parseFrameHeader(data []byte) (h frameHeader, ok bool) {
	h.flags = data[0]
	if opcode := h.flags & wsOpcode; h.flags&wsReserved != 0 || opcode > wsBinary && (opcode < wsClose || opcode > wsPong) {
		return h, false
	}
	if len(data) < 2 {
		return h, true
	}
	length, lengthEnd, maskSize := uint64(data[1]&0x7f), 2, int(data[1]>>7)*4
	if length >= 126 {
		lengthEnd = 4 + 6*int(length-126)
	}
	if len(data) < lengthEnd+maskSize {
		return h, true
	}
	switch lengthEnd {
	case 4:
		length = uint64(binary.BigEndian.Uint16(data[2:]))
	case 10:
		length = binary.BigEndian.Uint64(data[2:])
	}
	h.size, h.payloadSize = lengthEnd+maskSize, int(min(length, limit.Message+1))
	h.mask = data[lengthEnd:h.size]
	return h, true
}

func unmask(data, mask []byte) {
	if len(mask) == 0 {
		return
	}
	var key [128]byte
	for i := 0; i < min(len(key), len(data)); i += 4 {
		copy(key[i:], mask)
	}
	for len(data) > 0 {
		data = data[subtle.XORBytes(data, data, key[:]):]
	}
}

// startsSIPFrame reports whether data starts with a frame whose first bytes, of
// which it must show at least the given number, are those of a SIP message.
func startsSIPFrame(data []byte, atLeast int) bool {
	if first := data[0] &^ wsFinal; first == wsContinuation || first > wsBinary {
		return false
	}
	h, _ := parseFrameHeader(data)
	var start [12]byte
	n := h.peek(start[:], data)
	return n >= atLeast && sniff.StartsLikeSIP(start[:n])
}

// startsWebSocket recognises a stream whose handshake was not captured. A
// compressed frame shows nothing but its length, which must then fit exactly.
func startsWebSocket(data []byte) bool {
	if len(data) == 0 {
		return false
	}
	if opcode := data[0] ^ (wsFinal | wsDeflated); opcode != wsContinuation && opcode <= wsBinary {
		h, _ := parseFrameHeader(data)
		return h.payloadSize >= 16 && h.size+h.payloadSize == len(data)
	}
	return startsSIPFrame(data, 3)
}

// findWebSocket looks for the first frame of SIP before end.
func findWebSocket(data []byte, end int) (int, bool) {
	if startsWebSocket(data) {
		return 0, true
	}
	for i, b := range data[:end] {
		if b&^wsFinal-1 < wsBinary && startsSIPFrame(data[i:], 8) {
			return i, true
		}
	}
	return end, false
}

// idleFrameSize returns the size of the ping, pong or keep-alive that starts
// data, or 0. A ping shows nothing but its length, which must fit what follows.
func idleFrameSize(data []byte, aligned bool) int {
	h, ok := parseFrameHeader(data)
	size := h.size + h.payloadSize
	if !ok || h.flags&^wsOpcode != wsFinal || size > len(data) {
		return 0
	}
	if h.flags&wsOpcode >= wsClose {
		if aligned || size == len(data) || startsWebSocket(data[size:]) {
			return size
		}
		return 0
	}
	var text [4]byte
	if h.peek(text[:], data) == h.payloadSize && h.payloadSize > 0 && sniff.LeadingLineEnds(text[:]) == h.payloadSize {
		return size
	}
	return 0
}

// peek unmasks the start of a frame's payload into dst, and returns its size.
func (h *frameHeader) peek(dst, frame []byte) int {
	n := copy(dst[:min(len(dst), h.payloadSize)], frame[h.size:])
	if len(h.mask) > 0 {
		for i := range n {
			dst[i] ^= h.mask[i%4]
		}
	}
	return n
}
