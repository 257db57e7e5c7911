// Package msrp parses and encodes the Message Session Relay Protocol (RFC 4975),
// by which PoC 2 sends text, pictures and files, and the message/cpim wrapper
// (RFC 3862) that names their sender.
//
// A [Framer] finds the frames in a TCP stream, and a [Frame] is one request or
// response. A large message travels as several frames: [Chunks] cuts it up, and
// an [Assembler] puts it together again. [CPIM] reads and writes the wrapper.
// Package sdpx has the SDP attributes that set a session up.
//
// Parsing is lenient and lossless, and Validate is strict. Nothing allocates once
// a value and its buffer are warm.
package msrp

import "github.com/pocwire/pocwire/internal/base/view"

// Text is a run of bytes inside a parsed input, valid for as long as that input
// is left unchanged.
//
// It is a byte slice, and the same type in all the codecs. Convert a string to
// make one. Appending to a view copies it, and leaves the input alone. These are
// its methods:
//
//	String() string                  // a copy, as a string
//	Clone() Text                     // a copy that outlives the input; nil stays nil
//	Equal(s string) bool             // whether it is exactly s
//	EqualFold(s string) bool         // the same, ignoring the case of ASCII letters
//	MarshalText() ([]byte, error)    // makes JSON and slog show text, not base64
//	UnmarshalText(text []byte) error // sets it to a copy of text
type Text = view.Text

// The limits.
const (
	DefaultMaxSize = 1 << 20 // of a frame, and of an assembled message
	MaxHeaders     = 256     // in a frame, and in each part of a CPIM wrapper
)

func maxSize(chosen int) int {
	if chosen > 0 {
		return chosen
	}
	return DefaultMaxSize
}
