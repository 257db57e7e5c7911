package stream

import (
	"github.com/pocwire/pocwire/internal/input/internal/limit"
	"github.com/pocwire/pocwire/internal/input/internal/sink"
	"github.com/pocwire/pocwire/internal/input/internal/sniff"
	"github.com/pocwire/pocwire/internal/model"
)

const (
	deflateWindow = 32 << 10
	// deflateTail restores the end that the sender strips, and adds a last block.
	deflateTail = "\x00\x00\xff\xff\x01\x00\x00\xff\xff"
)

var webSocket = &protocol{
	recognise: startsWebSocket,
	find:      findWebSocket,
	open:      openWebSocket,
	transport: model.WebSocket,
}

// webSocketAnalyser puts messages together and hands each on in one piece.
type webSocketAnalyser struct {
	webSocketState
	payload layer
}

type webSocketState struct {
	// message collects the fragments of a message, unmasked.
	message           []byte
	started, deflated bool
	// history is the text that the next compressed message may refer back to.
	history []byte
}

func openWebSocket(f *flow) analyser {
	ws := new(webSocketAnalyser)
	f.stack(&ws.payload, framedSIP)
	return ws
}

func (*webSocketAnalyser) gap(*flow) bool { return false }

func (*webSocketAnalyser) close(*flow, evidence) {}

func (ws *webSocketAnalyser) held() (int, bool) {
	const ownSize = 512
	return ownSize + cap(ws.message) + cap(ws.history), len(ws.message) > 0
}

// bytes reads one frame.
func (ws *webSocketAnalyser) bytes(f *flow, data []byte) int {
	// No frame starts with a line end, so a keep-alive outside a frame does no harm.
	if n := sniff.LeadingLineEnds(data); n > 0 {
		return n
	}
	h, ok := parseFrameHeader(data)
	switch {
	case !ok && identify(data) == httpHead: // The upgrade was refused.
		f.switchTo(httpHead)
		f.http.interrupted = ws
		return 0
	case !ok:
		return f.reject()
	case h.size == 0:
		return 0
	}
	if (f.conversation.carries == nil || f.lost) && startsSIPFrame(data, 8) {
		f.confirm(webSocket)
	}
	size := h.size + h.payloadSize
	switch {
	case len(ws.message)+h.payloadSize > limit.Message:
		f.refuseLarge()
		return h.size
	case size > len(data):
		return 0
	case h.flags&wsOpcode < wsClose:
		ws.dataFrame(f, h, data[h.size:size], f.stampBefore(len(data)-size))
	}
	return size
}

func (ws *webSocketAnalyser) dataFrame(f *flow, h frameHeader, payload []byte, at sink.Stamp) {
	starts := h.flags&wsOpcode != wsContinuation
	if starts == ws.started {
		f.noteGap(model.SkipUnframed, at)
		f.buffers.Release(&ws.message)
	}
	if starts {
		ws.started, ws.deflated = true, h.flags&wsDeflated != 0
	}
	if !ws.started {
		return
	}
	ws.message = f.buffers.Add(ws.message, payload)
	unmask(ws.message[len(ws.message)-len(payload):], h.mask)
	if h.flags&wsFinal != 0 {
		ws.endMessage(f, at)
		ws.started = false
		f.buffers.Release(&ws.message)
	}
}

func (ws *webSocketAnalyser) endMessage(f *flow, at sink.Stamp) {
	message := ws.message
	if ws.deflated {
		var cause model.Skip
		ws.message = append(ws.message, deflateTail...)
		message, cause = f.inflater.Raw(ws.message, ws.history)
		if cause != model.SkipNone {
			ws.history = nil
			countUnexpanded(f, cause, at)
			return
		}
		ws.history = append(ws.history, message...)
		if len(ws.history) > 2*deflateWindow {
			ws.history = ws.history[:copy(ws.history, ws.history[len(ws.history)-deflateWindow:])]
		}
	}
	f.handOn(message, at)
}

// countUnexpanded counts each message of a connection that is known to carry SIP,
// and any other connection once.
func countUnexpanded(f *flow, cause model.Skip, at sink.Stamp) {
	isFirst := f.conversation.countOnce()
	if isFirst || f.conversation.carries == webSocket {
		f.out.MessageGap(cause, &sink.Route{Src: f.via.Src, Dst: f.via.Dst, Transport: model.WebSocket}, at)
	}
}
