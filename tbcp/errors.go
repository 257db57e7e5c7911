package tbcp

import "strconv"

// ErrorKind names a fault. It is an error itself, for use with errors.Is.
type ErrorKind uint8

// The faults. Parse returns only ErrNotFloor. ErrTooLong and ErrRange arise only
// in packets that were built or edited.
const (
	ErrNotFloor       ErrorKind = iota + 1 // not an APP packet named PoC1, or cut inside its header
	ErrVersion                             // the RTCP version is not 2
	ErrLengthShort                         // the length field does not cover the header
	ErrLength                              // the length field runs past the datagram
	ErrStrayBytes                          // bytes follow the last packet
	ErrPaddingNotLast                      // the padding bit is set on a packet that is not the last
	ErrPaddingCount                        // the padding count is 0, not a multiple of 4, or exceeds the body
	ErrNameCase                            // the name is PoC1 in another letter case
	ErrShortBody                           // the fixed part of the body is missing
	ErrOverrun                             // a field, item or phrase runs past the packet
	ErrFieldLength                         // a known field has the wrong length
	ErrNoTimer                             // a Granted has no stop-talking timer
	ErrNoCNAME                             // a Taken does not start its items with a CNAME
	ErrItemCount                           // a Connect has fewer items than flags
	ErrUTF8                                // an item or phrase is not UTF-8
	ErrAlignment                           // alignment bytes or spare bits are not zero
	ErrTooLong                             // a value or the packet is too long to encode
	ErrRange                               // a number is too large for its bits, or a field's ID cannot be used
	ErrDraftLayout                         // the body has the layout of a [Draft], which Part names
)

var errorTexts = [...]string{
	ErrNotFloor:       `expected the 12-byte header of an RTCP APP packet named "PoC1"`,
	ErrVersion:        "expected RTCP version 2",
	ErrLengthShort:    "expected a length of at least 2, which covers the header",
	ErrLength:         "the length runs past the end of the datagram",
	ErrStrayBytes:     "expected nothing after the end that the length field gives",
	ErrPaddingNotLast: "only the last packet of a datagram may set the padding bit",
	ErrPaddingCount:   "expected a padding count that is a multiple of 4, above 0 and within the body",
	ErrNameCase:       `expected the name "PoC1" in exactly that letter case`,
	ErrShortBody:      "the body is too short: expected its fixed part of 4 bytes",
	ErrOverrun:        "a field, item or phrase runs past the end of the packet",
	ErrFieldLength:    "wrong field length: expected 2 for fields 100 to 102, and 8 for field 103",
	ErrNoTimer:        "expected the stop-talking timer (field 101) in Granted",
	ErrNoCNAME:        "expected a CNAME item with the talker's URI after the SSRC in Taken",
	ErrItemCount:      "expected one item in Connect for each item flag that is set",
	ErrUTF8:           "expected UTF-8 text",
	ErrAlignment:      "expected zeros as alignment padding",
	ErrTooLong:        "too long: a value holds at most 255 bytes, and a packet 262,144",
	ErrRange:          "a number is out of range for its place in the packet",
	ErrDraftLayout:    "expected the final layout of PoC 1.0",
}

// Error says what was expected.
func (k ErrorKind) Error() string { return name(errorTexts[:], k) }

// Error is a fault and its place. Offset and Length span the faulty bytes in the
// data given to Parse, or in a Frame's Data. Length is 0 where something is
// missing, and both are 0 for a packet that was built or edited.
type Error struct {
	Kind           ErrorKind
	Offset, Length int
	// Part names the field, item or number at fault, where the kind leaves it open.
	Part string
}

// Error gives the place and what was expected.
func (e Error) Error() string {
	place := ""
	if e.Offset != 0 || e.Length != 0 {
		place = "byte " + strconv.Itoa(e.Offset) + ": "
	}
	if e.Part != "" {
		place += e.Part + ": "
	}
	return "tbcp: " + place + e.Kind.Error()
}

// Unwrap returns the Kind.
func (e Error) Unwrap() error { return e.Kind }

// faults collects the errors of one packet without allocating. A packet has at
// most 5 in its frame, 5 in its texts, 4 in field lengths and 3 others. A nil
// *faults discards them.
type faults struct {
	list [17]Error
	n    int
}

// add inserts a fault, keeping the list in the order of the bytes.
func (f *faults) add(kind ErrorKind, offset, length int, part string) {
	if f == nil || f.n == len(f.list) {
		return
	}
	i := f.n
	for ; i > 0 && f.list[i-1].Offset > offset; i-- {
		f.list[i] = f.list[i-1]
	}
	f.list[i] = Error{kind, offset, length, part}
	f.n++
}

func (f *faults) each(yield func(Error) bool) {
	for i := 0; i < f.n && yield(f.list[i]); i++ {
		continue
	}
}
