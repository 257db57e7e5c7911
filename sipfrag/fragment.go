package sipfrag

import (
	"iter"

	"github.com/pocwire/pocwire/sipmsg"
)

// Text is a run of bytes inside a parsed input, valid for as long as that input
// is left unchanged.
//
// It is a byte slice, and the same type in all the codecs. Convert a string to
// make one. Appending to a view copies it, and leaves the input alone. These are
// the methods of [sipmsg.Text]:
//
//	String() string                  // a copy, as a string
//	Clone() Text                     // a copy that outlives the input; nil stays nil
//	Equal(s string) bool             // whether it is exactly s
//	EqualFold(s string) bool         // the same, ignoring the case of ASCII letters
//	MarshalText() ([]byte, error)    // makes JSON and slog show text, not base64
//	UnmarshalText(text []byte) error // sets it to a copy of text
type Text = sipmsg.Text

// Error is a fault and its place in the bytes given to [Fragment.Parse].
type Error = sipmsg.Error

// ErrorKind names a fault. The kinds are those of package sipmsg.
type ErrorKind = sipmsg.ErrorKind

// ContentType is the media type of a fragment.
const ContentType = "message/sipfrag"

// Fragment is a SIP message of which any part may be missing. It has the fields
// and methods of [sipmsg.Message], such as StatusCode, To, AssertedIdentity,
// AnswerState, Add and Reset. Without a start line, IsRequest
// and IsResponse are both false.
//
// The zero value is an empty fragment, and a reused one stops allocating. After
// Parse its fields are views into the input, valid until that changes.
type Fragment struct{ sipmsg.Message }

// Parse splits a fragment. It is lenient, and fails only past the limits on size
// and headers; every other fault is left to Errors. Body is all that follows the
// blank line, because Content-Length may describe a body that was left out.
func (f *Fragment) Parse(data []byte) error { return f.ParseFragment(data) }

// Append appends the fragment. What was parsed and has not been changed since is
// written byte for byte. A new body gets a blank line and a Content-Length. On a
// refusal dst comes back at its old length.
func (f *Fragment) Append(dst []byte) ([]byte, error) { return f.AppendFragment(dst) }

// Errors yields every fault of grammar and range, as [sipmsg.Message.Errors]
// does. A missing start line or blank line is none.
func (f *Fragment) Errors() iter.Seq[Error] {
	return func(yield func(Error) bool) {
		hasStartLine := f.IsRequest() || f.IsResponse()
		for e := range f.Message.Errors() {
			if (hasStartLine || e.Kind != sipmsg.ErrStartLine) && !yield(e) {
				return
			}
		}
	}
}

// Validate returns the first of [Fragment.Errors], or nil.
func (f *Fragment) Validate() error {
	if e := f.firstError(); e.Kind != 0 {
		return e
	}
	return nil
}

// Inlining it would make Validate too large to be inlined itself.
//
//go:noinline
func (f *Fragment) firstError() Error {
	for e := range f.Errors() {
		return e
	}
	return Error{}
}

// Clone returns a copy of f that shares no memory with it or with its input.
func (f *Fragment) Clone() *Fragment { return &Fragment{*f.Message.Clone()} }

// String returns the encoded fragment, or the reason that it cannot be encoded.
func (f *Fragment) String() string {
	out, err := f.Append(nil)
	if err != nil {
		return err.Error()
	}
	return string(out)
}
