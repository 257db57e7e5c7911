package lint

import (
	"net/netip"
	"strconv"
	"time"

	"github.com/pocwire/pocwire/internal/model"
)

// Transport is the protocol that carried a message. The zero value is unknown,
// and turns off the rules that depend on it.
type Transport uint8

// The transports.
const (
	UDP Transport = iota + 1
	TCP
	TLS
	SCTP
	WebSocket
)

// String returns the name that a Via header uses, or the number of any other value.
func (t Transport) String() string {
	if t < UDP || t > WebSocket {
		return strconv.Itoa(int(t))
	}
	return model.Transport(t).String()
}

// Message is one SIP message, or one datagram of floor control or RTP. Its kind
// is told by its content. Only Data is required.
type Message struct {
	// Data is not kept after [Linter.Check] returns.
	Data      []byte
	Time      time.Time
	Src, Dst  netip.AddrPort
	Transport Transport
	// Frame is the number by which findings refer to this message. If it is 0,
	// messages are numbered in order from 1.
	Frame int
}
