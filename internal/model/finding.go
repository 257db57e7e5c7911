package model

import (
	"fmt"
	"net/netip"
	"time"
)

// Severity ranks a finding. The zero value is below them all.
type Severity uint8

// The severities, from least to most grave.
const (
	Note Severity = iota + 1
	Warning
	Error
)

var severityNames = [...]string{Note: "note", Warning: "warning", Error: "error"}

func (s Severity) String() string { return severityNames[s] }

// ParseSeverity is the inverse of Severity.String.
func ParseSeverity(name string) (Severity, error) {
	for s := Note; s <= Error; s++ {
		if s.String() == name {
			return s, nil
		}
	}
	return 0, fmt.Errorf("unknown severity %q: use error, warning or note", name)
}

// Place says where and when a message was seen.
type Place struct {
	// Seq numbers the messages of one capture from 1. Unlike Frame it is unique:
	// a frame can complete several messages.
	Seq uint64
	// Input indexes the files that are read as one capture.
	Input int
	// Frame is Wireshark's frame number, or the message's ordinal in a text file.
	Frame int
	// FileLine is where the message starts in a text file, and 0 in a capture.
	FileLine int
	// Time, Src and Dst are zero where the input does not give them.
	Time     time.Time
	Src, Dst netip.AddrPort
}

// Finding is one fault in one message. Its strings hold bytes from the capture,
// so a report must escape them.
type Finding struct {
	Rule     string
	Severity Severity
	Source   string
	// Message says what was found and what was expected.
	Message string

	Place
	// Title names the message, such as "INVITE", "200 to INVITE" or "Granted".
	Title string
	// Agent is the User-Agent or Server of the sender, if the message gives it.
	Agent string
	// Line and Column count from 1: within the message for a capture, within the
	// file for a text input. In a floor packet Line is 1 and Column counts bytes.
	Line, Column int
	// Offset and Length give the faulty span in the message's bytes. Length is 0
	// when the finding is about the message as a whole.
	Offset, Length int
	// Field names what holds the span: "start line", a header, an SDP line such as
	// "a=rtpmap", or an XML element. It is "" where none does.
	Field string
	// Missing is set in a finding without a span. It is the first header or SDP
	// line that Message speaks of, or "".
	Missing string
	Excerpt Excerpt
	// Related lists the other messages that the fault involves.
	Related []Related
	// Call is zero when the message belongs to no known call.
	Call Call
}

// Excerpt is the line in which a fault lies.
type Excerpt struct {
	// Text is empty when the message's bytes are no longer at hand. For a floor
	// packet it is hexadecimal.
	Text string
	// Start and End mark the faulty bytes of Text.
	Start, End int
}

// Related is another message that a finding points to.
type Related struct {
	// Note gives its part in the fault, such as "granted here".
	Note  string
	Title string
	Place
}

// Call identifies the messages that share a Call-ID, with their floor control
// and media.
type Call struct {
	// Serial numbers the calls of one capture from 1.
	Serial uint64
	ID     string
	// From and To are the URIs in the call's first message.
	From, To string
}
