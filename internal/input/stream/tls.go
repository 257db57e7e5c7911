package stream

import (
	"bytes"
	"encoding/binary"

	"github.com/pocwire/pocwire/internal/input/internal/sink"
	"github.com/pocwire/pocwire/internal/model"
)

var tlsStream = &protocol{
	recognise: isTLSRecord,
	claims:    func(_ *flow, data []byte) bool { return isTLSRecord(data) },
	open:      func(*flow) analyser { return tlsCounter{} },
	skipped:   true,
}

// tlsCounter counts a connection that may hide SIP as one gap.
type tlsCounter struct{ holdsNothing }

func (tlsCounter) bytes(f *flow, data []byte) int {
	if f.conversation.countOnce() && mayHideSIP(&f.via, data) {
		via := f.via
		via.Transport = model.TLS
		f.out.ExplainNumber(model.SkipEncrypted, "TLS connections to port ", via.LowerPort())
		f.out.Gap(model.SkipEncrypted, &via, f.at)
	}
	return len(data)
}

func isTLSRecord(data []byte) bool {
	const changeCipherSpec, applicationData, maxRecord = 20, 23, 1<<14 + 2048
	return len(data) >= 5 && changeCipherSpec <= data[0] && data[0] <= applicationData &&
		data[1] == 3 && data[2] <= 4 && binary.BigEndian.Uint16(data[3:]) <= maxRecord
}

// mayHideSIP is false for the ports of other services, and for a client that
// offers HTTP/2: a browser does not when it opens a WebSocket.
func mayHideSIP(via *sink.Route, record []byte) bool {
	const handshake, portHTTPS = 22, 443
	offersHTTP2 := record[0] == handshake && bytes.Contains(record, []byte("\x02h2\x08http/1.1"))
	return via.HasSIPPort() || !offersHTTP2 && (via.HasPort(portHTTPS) || !via.IsWellKnown())
}
