package input

import (
	"bytes"
	"crypto/subtle"
	"encoding/binary"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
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

const (
	maxHTTPHead   = 16 << 10
	deflateWindow = 32 << 10
	// deflateTail restores the end that the sender strips, and adds a last block.
	deflateTail = "\x00\x00\xff\xff\x01\x00\x00\xff\xff"
)

type webSocketState struct {
	// message collects the fragments of a message, unmasked.
	message           []byte
	started, deflated bool
	// history is the text that the next compressed message may refer back to.
	history []byte
}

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
		length = uint64(be16(data[2:]))
	case 10:
		length = binary.BigEndian.Uint64(data[2:])
	}
	h.size, h.payloadSize = lengthEnd+maskSize, int(min(length, maxMessage+1))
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
	return n >= atLeast && startsLikeSIP(start[:n])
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

// findWebSocket returns the index of the first frame of SIP before end, or -1.
func findWebSocket(data []byte, end int) int {
	if startsWebSocket(data) {
		return 0
	}
	for i, b := range data[:end] {
		if b&^wsFinal-1 < wsBinary && startsSIPFrame(data[i:], 8) {
			return i
		}
	}
	return -1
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
	if h.peek(text[:], data) == h.payloadSize && h.payloadSize > 0 && leadingLineEnds(text[:]) == h.payloadSize {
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

// readHTTPHead reads a request or a response, which may open a WebSocket.
func (r *Reader) readHTTPHead(s *stream, data []byte) int {
	size := s.sip.findBody(data)
	if size == 0 && len(data) <= maxHTTPHead {
		return 0
	}
	s.protocol, s.sip = httpBody, sipFraming{}
	head := data[:size]
	if !bytes.EqualFold(headerValue(head, "upgrade", 0), []byte("websocket")) {
		return size
	}
	s.protocol = webSocket
	for name := range bytes.SplitSeq(headerValue(head, "sec-websocket-protocol", 0), []byte(",")) {
		if bytes.EqualFold(bytes.TrimSpace(name), []byte("sip")) && bytes.HasPrefix(head, []byte("HTTP/1.1 101")) {
			r.recognise(s, webSocket)
		}
	}
	return size
}

// readWebSocket reads one frame.
func (r *Reader) readWebSocket(s *stream, data []byte) int {
	// No frame starts with a line end, so a keep-alive outside a frame does no harm.
	if n := leadingLineEnds(data); n > 0 {
		return n
	}
	h, ok := parseFrameHeader(data)
	switch {
	case !ok && identify(data) == httpHead: // The upgrade was refused.
		s.protocol = httpHead
		return 0
	case !ok:
		return r.derail(s)
	case h.size == 0:
		return 0
	}
	if s.ws == nil {
		s.ws = &webSocketState{}
	}
	if (s.conn.carries == unknown || s.lost) && startsSIPFrame(data, 8) {
		r.recognise(s, webSocket)
	}
	size := h.size + h.payloadSize
	switch {
	case len(s.ws.message)+h.payloadSize > maxMessage:
		r.tally.explain(model.SkipOverLimit, overMessage)
		r.owe(s, model.SkipOverLimit, s.at)
		s.restart()
		return h.size
	case size > len(data):
		return 0
	case h.flags&wsOpcode < wsClose:
		r.dataFrame(s, h, data[h.size:size], s.stampBefore(len(data)-size))
	}
	return size
}

func (r *Reader) dataFrame(s *stream, h frameHeader, payload []byte, at stamp) {
	ws, starts := s.ws, h.flags&wsOpcode != wsContinuation
	if starts == ws.started {
		r.owe(s, model.SkipUnframed, at)
		r.buffers.release(&ws.message)
	}
	if starts {
		ws.started, ws.deflated = true, h.flags&wsDeflated != 0
	}
	if !ws.started {
		return
	}
	ws.message = r.buffers.add(ws.message, payload)
	unmask(ws.message[len(ws.message)-len(payload):], h.mask)
	if h.flags&wsFinal != 0 {
		r.webSocketMessage(s, at)
		ws.started = false
		r.buffers.release(&ws.message)
	}
}

func (r *Reader) webSocketMessage(s *stream, at stamp) {
	ws, message := s.ws, s.ws.message
	if ws.deflated {
		var cause model.Skip
		ws.message = append(ws.message, deflateTail...)
		if message, cause = r.inflater.raw(ws.message, ws.history); cause != model.SkipNone {
			ws.history = nil
			r.undeflatable(s, cause, at)
			return
		}
		ws.history = append(ws.history, message...)
		if len(ws.history) > 2*deflateWindow {
			ws.history = ws.history[:copy(ws.history, ws.history[len(ws.history)-deflateWindow:])]
		}
	}
	if sipmsg.Recognize(message) {
		r.recognise(s, webSocket)
	}
	if s.conn.carries == webSocket {
		r.wholeMessage(s.route(), at, message, true)
	}
}

// undeflatable counts each message of a connection that is known to carry SIP,
// and any other connection once.
func (r *Reader) undeflatable(s *stream, cause model.Skip, at stamp) {
	if s.conn.carries == webSocket || !s.conn.counted {
		s.conn.counted = true
		r.inflationGap(cause, &route{s.via.src, s.via.dst, model.WebSocket}, at)
	}
}
