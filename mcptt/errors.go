package mcptt

import "strconv"

// ErrorKind names a fault. It is an error itself, for use with errors.Is.
type ErrorKind uint8

// The faults. Parse returns only ErrNotFloor. Those from ErrTooLong on arise only
// in packets that were built or edited.
const (
	ErrNotFloor    ErrorKind = iota + 1 // not an APP packet named MCPT or MCPC, or cut inside its header
	ErrVersion                          // the RTCP version is not 2
	ErrPadding                          // the padding bit is set (8.1.2)
	ErrLengthShort                      // the length field does not cover the header
	ErrLength                           // the length field runs past the datagram
	ErrStrayBytes                       // bytes follow the last packet
	ErrNameCase                         // the name is in another letter case
	ErrOverrun                          // a field runs past the packet
	ErrFieldLength                      // a known field has a length that its layout rules out
	ErrCount                            // a list is empty, or its count differs from its entries
	ErrUTF8                             // a text is not UTF-8
	ErrAlignment                        // padding or spare bytes are not zero, which receivers ignore
	ErrTooLong                          // a value or the packet is too long to encode
	ErrRange                            // a number is too large for its bits
	ErrMisplaced                        // a member or field that this Type cannot carry
)

var errorTexts = [...]string{
	ErrNotFloor:    `expected the 12-byte header of an RTCP APP packet named "MCPT" or "MCPC"`,
	ErrVersion:     "expected RTCP version 2",
	ErrPadding:     "expected the padding bit to be 0",
	ErrLengthShort: "expected a length of at least 2, which covers the header",
	ErrLength:      "the length runs past the end of the datagram",
	ErrStrayBytes:  "expected nothing after the end that the length field gives",
	ErrNameCase:    `expected the name "MCPT" or "MCPC" in capitals`,
	ErrOverrun:     "the field runs past the end of the packet",
	ErrFieldLength: "wrong field length: expected 2 for a number, 6 for an SSRC, and at least one whole reference in Track Info",
	ErrCount:       "expected a count above 0, and exactly that many entries",
	ErrUTF8:        "expected UTF-8 text",
	ErrAlignment:   "expected zeros as padding and in spare bytes",
	ErrTooLong:     "too long: a field holds at most 255 bytes, or 65,535 from ID 192 on, and a packet 262,144",
	ErrRange:       "a number is out of range for its place in the packet",
	ErrMisplaced:   "this type of message cannot carry it",
}

// Error says what was expected.
func (k ErrorKind) Error() string { return name(errorTexts[:], k) }

// Error is a fault and its place. Offset and Length span the faulty bytes in the
// data given to Parse, or in a frame's Data. Both are 0 for a packet that was
// built or edited.
type Error struct {
	Kind           ErrorKind
	Offset, Length int
	// Part names the field or member at fault, if there is one.
	Part string
}

// Error gives the place and what was expected.
func (e Error) Error() string {
	text := e.Kind.Error()
	if e.Part != "" {
		text = e.Part + ": " + text
	}
	if e.Length > 0 {
		text = "byte " + strconv.Itoa(e.Offset) + ": " + text
	}
	return "mcptt: " + text
}

// Unwrap returns the Kind.
func (e Error) Unwrap() error { return e.Kind }
