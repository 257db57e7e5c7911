package stream

import (
	"bytes"
	"encoding/binary"
)

// proxyHeader is the PROXY protocol, which a load balancer sends before the client's bytes.
var proxyHeader = &protocol{
	claims:   func(f *flow, data []byte) bool { return f.aligned && proxyHeaderSize(data) > 0 },
	open:     func(*flow) analyser { return proxyAnalyser{} },
	preamble: true,
}

type proxyAnalyser struct{ holdsNothing }

func (proxyAnalyser) bytes(f *flow, data []byte) int {
	f.switchTo(searching)
	return proxyHeaderSize(data)
}

// proxyHeaderSize returns the size of the header with which a load balancer
// names the client, if data starts with a whole one.
func proxyHeaderSize(data []byte) int {
	// Version 2, after the line ends with which its signature starts.
	const signature = "\x00\r\nQUIT\n"
	if bytes.HasPrefix(data, []byte("PROXY TCP")) {
		return bytes.IndexByte(data[:min(len(data), 108)], '\n') + 1
	}
	if len(data) >= 12 && bytes.HasPrefix(data, []byte(signature)) && 12+int(binary.BigEndian.Uint16(data[10:])) <= len(data) {
		return 12 + int(binary.BigEndian.Uint16(data[10:]))
	}
	return 0
}
