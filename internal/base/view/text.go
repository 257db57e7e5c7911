// Package view holds the text type that all codec packages share, so that a
// value read by one can be handed to another.
package view

import "bytes"

// Text is a run of bytes inside a parsed input. It is valid for as long as that
// input is left unchanged; String makes a copy that outlives it.
type Text []byte

// String returns a copy of t.
func (t Text) String() string { return string(t) }

// Clone returns a copy of t that shares no memory with it. A nil Text stays nil.
func (t Text) Clone() Text { return Cap(bytes.Clone(t)) }

// Equal reports whether t is exactly s.
func (t Text) Equal(s string) bool { return string(t) == s }

// EqualFold reports whether t is s, ignoring the case of ASCII letters. Unicode
// folding would be wrong here: it makes the Kelvin sign a "k".
func (t Text) EqualFold(s string) bool { return EqualFold(t, s) }

// MarshalText makes encoding/json and log/slog show t as text, not as base64.
func (t Text) MarshalText() ([]byte, error) { return append([]byte(nil), t...), nil }

// UnmarshalText sets t to a copy of text.
func (t *Text) UnmarshalText(text []byte) error {
	*t = append(Text(nil), text...)
	return nil
}

// EqualFold reports whether a and b are equal but for the case of ASCII letters.
func EqualFold[A, B ~string | ~[]byte](a A, b B) bool {
	if len(a) != len(b) {
		return false
	}
	for i := range len(a) {
		if x, y := a[i], b[i]; x != y && (x^y != 0x20 || (x|0x20)-'a' > 'z'-'a') {
			return false
		}
	}
	return true
}
