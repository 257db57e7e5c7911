package stream

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/input/internal/sniff"
)

const maxHTTPHead = 16 << 10

// httpHead is a request or a response, which may open a WebSocket.
var httpHead = &protocol{
	recognise: startsHTTPHead,
	claims:    func(f *flow, data []byte) bool { return f.searched == 0 && startsHTTPHead(data) },
	open:      func(f *flow) analyser { return &f.http },
}

// httpBody is the rest of HTTP, which may quote SIP.
var httpBody = &protocol{
	recognise: startsUpload,
	claims:    func(f *flow, data []byte) bool { return f.searched == 0 && startsUpload(data) },
	open:      openDiscarder,
	skipped:   true,
	yields: func(f *flow, next *protocol) bool {
		return next == httpHead || next == tlsStream || f.via.HasSIPPort()
	},
}

func startsHTTPHead(data []byte) bool {
	return bytes.HasPrefix(data, []byte("GET /")) || bytes.HasPrefix(data, []byte("HTTP/1."))
}

func startsUpload(data []byte) bool {
	return bytes.HasPrefix(data, []byte("POST /")) || bytes.HasPrefix(data, []byte("PUT /"))
}

type httpAnalyser struct {
	holdsNothing
	headScanner
	// interrupted is the WebSocket in which the head stands, if any. It goes on
	// after another upgrade, so that a message left unfinished is still counted.
	interrupted *webSocketAnalyser
}

func (h *httpAnalyser) held() (int, bool) {
	if h.interrupted == nil {
		return 0, false
	}
	return h.interrupted.held()
}

func (h *httpAnalyser) bytes(f *flow, data []byte) int {
	size := h.findBody(data)
	if size == 0 && len(data) <= maxHTTPHead {
		return 0
	}
	head, interrupted := data[:size], h.interrupted
	if !bytes.EqualFold(sniff.HeaderValue(head, "upgrade", 0), []byte("websocket")) {
		f.switchTo(httpBody)
		return size
	}
	f.switchTo(webSocket)
	if interrupted != nil {
		f.analyser.(*webSocketAnalyser).webSocketState = interrupted.webSocketState
	}
	for name := range bytes.SplitSeq(sniff.HeaderValue(head, "sec-websocket-protocol", 0), []byte(",")) {
		if bytes.EqualFold(bytes.TrimSpace(name), []byte("sip")) && bytes.HasPrefix(head, []byte("HTTP/1.1 101")) {
			f.confirm(webSocket)
		}
	}
	return size
}
