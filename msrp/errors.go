package msrp

import (
	"strconv"

	"github.com/pocwire/pocwire/internal/base/view"
)

// ErrorKind names a fault. It is an error itself, for use with errors.Is.
type ErrorKind uint8

// The faults. Parse returns only ErrNotMSRP, ErrTooLarge and ErrTooManyHeaders.
const (
	ErrNotMSRP        ErrorKind = iota + 1 // the first line is not "MSRP", an ID and a method or status
	ErrTooLarge                            // a frame or a message is over its limit
	ErrTooManyHeaders                      // there are more than MaxHeaders
	ErrTransactionID                       // the transaction ID is not an ident
	ErrMethod                              // the method is not in capital letters
	ErrStatusCode                          // the status code does not have three digits
	ErrLineEnd                             // a line does not end in CRLF
	ErrHeader                              // a header has no name or no colon
	ErrHeaderSpace                         // a header's value is not set off by exactly one space
	ErrText                                // text has a control character, or is not UTF-8
	ErrMissingHeader                       // a header that is needed, or asked for, is absent
	ErrRepeatedHeader                      // a header that has one value stands twice
	ErrHeaderOrder                         // the paths are not first, or Content-Type is not last
	ErrPath                                // To-Path or From-Path is malformed
	ErrMessageID                           // Message-ID is not an ident
	ErrByteRange                           // Byte-Range is malformed
	ErrReportOption                        // Success-Report or Failure-Report has an unknown value
	ErrStatus                              // Status is malformed
	ErrContentType                         // Content-Type is malformed
	ErrNoBody                              // a frame has Content-Type, but no blank line
	ErrSpareBlankLine                      // a frame without content has a blank line
	ErrResponseBody                        // a response has a body
	ErrBodyEnd                             // no CRLF stands between the body and the end-line
	ErrEndLine                             // the end-line is missing, malformed, or of another transaction
	ErrStrayBytes                          // bytes follow the end-line
	ErrEndLineInBody                       // a body to encode holds its frame's end-line
	ErrBlankLine                           // a part of a CPIM wrapper is not ended by a blank line
	ErrChunk                               // a chunk does not fit its message
	ErrAborted                             // the sender has given the message up
)

var errorTexts = [...]string{
	ErrNotMSRP:        `expected "MSRP", a transaction ID, and a method or a status code`,
	ErrTooLarge:       "larger than the limit",
	ErrTooManyHeaders: "more than 256 headers",
	ErrTransactionID:  "expected a transaction ID of 4 to 32 letters, digits and .-+%=, starting with a letter or digit",
	ErrMethod:         "expected a method in capital letters",
	ErrStatusCode:     "expected a status code of three digits",
	ErrLineEnd:        "expected CRLF at the end of the line",
	ErrHeader:         "expected a header name and a colon",
	ErrHeaderSpace:    "expected one space after the colon, and none before it or after the value",
	ErrText:           "expected UTF-8 text without control characters",
	ErrMissingHeader:  "the header is missing",
	ErrRepeatedHeader: "expected this header only once",
	ErrHeaderOrder:    "expected To-Path first, From-Path second and Content-Type last",
	ErrPath:           "expected URIs such as msrp://host:2855/session;tcp, with one space between them",
	ErrMessageID:      "expected 4 to 32 letters, digits and .-+%=, starting with a letter or digit",
	ErrByteRange:      "expected start-end/total, such as 1-25/25 or 1-*/*",
	ErrReportOption:   "expected yes or no, or partial in Failure-Report",
	ErrStatus:         "expected a namespace and a status code, such as 000 200 OK",
	ErrContentType:    "expected a media type, such as text/plain",
	ErrNoBody:         "expected a blank line and a body after Content-Type",
	ErrSpareBlankLine: "expected no blank line in a frame without Content-Type and body",
	ErrResponseBody:   "expected no body in a response",
	ErrBodyEnd:        "expected CRLF between the body and the end-line",
	ErrEndLine:        "expected an end-line of seven hyphens, the frame's transaction ID, and $, + or #",
	ErrStrayBytes:     "expected nothing after the end-line",
	ErrEndLineInBody:  "the body holds the end-line: choose another transaction ID",
	ErrBlankLine:      "expected a blank line after the CPIM headers, and another after the content's headers",
	ErrChunk:          "the chunk is of another message, or lies outside this one",
	ErrAborted:        "the sender has aborted the message",
}

// Error says what was expected.
func (k ErrorKind) Error() string {
	if k == 0 || int(k) >= len(errorTexts) {
		return "fault " + strconv.Itoa(int(k))
	}
	return errorTexts[k]
}

// Error is a fault and its place. Offset and Length span the faulty bytes in the
// data given to Parse. Both are 0 for a part that was built or edited.
type Error struct {
	Kind           ErrorKind
	Offset, Length int
	// Header names the header at fault, if it is one that this package knows.
	Header string
}

// Error gives the place and what was expected.
func (e Error) Error() string {
	place := ""
	if e.Offset != 0 || e.Length != 0 {
		place = "byte " + strconv.Itoa(e.Offset) + ": "
	}
	if e.Header != "" {
		place += e.Header + ": "
	}
	return "msrp: " + place + e.Kind.Error()
}

// Unwrap returns the Kind.
func (e Error) Unwrap() error { return e.Kind }

// orNil lets an exported method be a thin wrapper that is inlined, which keeps an
// error that its caller drops off the heap. What it wraps must stay out of line.
func (e Error) orNil() error {
	if e.Kind == 0 {
		return nil
	}
	return e
}

// errorIn places a fault at part, if that lies in data.
func errorIn(data, part []byte, kind ErrorKind, header string) Error {
	e := Error{Kind: kind, Header: header}
	if at, ok := view.Offset(data, part); ok {
		e.Offset, e.Length = at, len(part)
	}
	return e
}

// faults hands errors to a range loop until that stops.
type faults struct {
	data    []byte
	stopped bool
}

func (f *faults) add(yield func(Error) bool, kind ErrorKind, part []byte, header string) {
	if kind != 0 && !f.stopped {
		f.stopped = !yield(errorIn(f.data, part, kind, header))
	}
}
