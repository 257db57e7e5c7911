// Package model is what the stages hand on: messages and gaps from the readers,
// and findings, sessions and events to the reports.
package model

import (
	"net/netip"
	"time"
)

// Transport is the protocol that carried a message.
type Transport uint8

// The transports. UnknownTransport is for text that does not name one.
const (
	UnknownTransport Transport = iota
	UDP
	TCP
	TLS
	SCTP
	WebSocket
)

var transportNames = [...]string{"", "UDP", "TCP", "TLS", "SCTP", "WS"}

// String returns the name that a Via header uses, or "" if it is not known.
func (t Transport) String() string { return transportNames[t] }

// Stream reports whether only Content-Length can mark the end of a message.
func (t Transport) Stream() bool { return t == TCP || t == TLS }

// Message is one item of an input, in capture order.
type Message struct {
	Protocol  Protocol
	Transport Transport
	// Skip says why a Gap could not be read.
	Skip Skip
	// Pasted is set for text whose line ends, trailing white space and
	// Content-Length may no longer be the sender's. Its Data has CRLF line ends,
	// and its body is all that follows the blank line.
	Pasted bool
	// Disordered is set for a message that the capture holds later than it belongs.
	Disordered bool
	// Snapped is set for RTP of which the capture holds only the start.
	Snapped bool
	// Hole is set in a Gap that may yet be filled. A reader gives those only on request.
	Hole Hole
	// Input indexes the files that are read as one capture.
	Input int
	// Frame is Wireshark's number of the frame that completes the message. In a
	// text input it is the message's ordinal, from 1.
	Frame int
	// Time is zero where the input has no times.
	Time time.Time
	// Src and Dst are invalid where the input does not give them. A server's log
	// often names only the far end.
	Src, Dst netip.AddrPort
	Data     []byte
	// Omitted counts the bytes of a large MSRP body that Data lacks before its end-line.
	Omitted int
	// Lines places each line of Data in a text input. It is nil for a capture.
	Lines []Line
	// Trouble is set if Protocol is Network.
	Trouble *Trouble
}

// Hole tells of bytes that a stream from Src to Dst lacks for now.
type Hole uint8

// HoleClosed follows HoleOpened once the bytes have come, or have become a Gap for good.
const (
	HoleOpened Hole = iota + 1
	HoleClosed
)

// Line is where a line of a message stands in a text file.
type Line struct {
	// Number counts from 1.
	Number int32
	// Indent is how many characters the reader removed from the line's start.
	Indent int32
}

// Stats is what a reader counted in one file.
type Stats struct {
	// Format names what the file turned out to be, such as "pcapng, gzip" or
	// "Asterisk log".
	Format string
	// Frames is the number of captured frames, or of messages in a text file.
	Frames int
	// Skipped counts what could not be read, by cause.
	Skipped map[Skip]int
	// Details adds what a count cannot say, such as the number of a link type.
	Details map[Skip]string
	// Start and End are the times of the earliest and the latest frame.
	Start, End time.Time
	// Last is the time of a capture's last frame, which no wrong timestamp before it changes.
	Last time.Time
}

// Cause says why some traffic was not read, with any details.
func (s *Stats) Cause(skip Skip) string {
	if detail := s.Details[skip]; detail != "" {
		return skip.Cause() + " (" + detail + ")"
	}
	return skip.Cause()
}
