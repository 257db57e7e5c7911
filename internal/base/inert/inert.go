// Package inert makes text from a capture safe to show: whatever a terminal
// would act on, or a reader would not see, is written as an escape.
package inert

import (
	"fmt"
	"unicode"
	"unicode/utf8"

	"github.com/rivo/uniseg"
)

// String returns s as one line of valid UTF-8 that XML also allows. Control
// characters, bidirectional overrides and other invisible characters become
// \t, \r, \n, \x1b or \u202e, and each invalid byte becomes \xff.
func String(s string) string {
	if plainPrefix(s) == len(s) {
		return s
	}
	return string(Append(make([]byte, 0, len(s)+8), s))
}

// Append appends String(s) to dst.
func Append(dst []byte, s string) []byte {
	for {
		n := plainPrefix(s)
		if dst, s = append(dst, s[:n]...), s[n:]; s == "" {
			return dst
		}
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case r == '\t':
			dst = append(dst, `\t`...)
		case r == '\r':
			dst = append(dst, `\r`...)
		case r == '\n':
			dst = append(dst, `\n`...)
		case size == 1:
			dst = fmt.Appendf(dst, `\x%02x`, s[0])
		case Visible(r):
			dst = append(dst, s[:size]...)
		case r <= 0xffff:
			dst = fmt.Appendf(dst, `\u%04x`, r)
		default:
			dst = fmt.Appendf(dst, `\U%08x`, r)
		}
		s = s[size:]
	}
}

// Visible reports whether r may be shown as it is.
func Visible(r rune) bool { return unicode.IsGraphic(r) }

// Width returns how many columns of a terminal s takes. s must be inert.
func Width(s string) int {
	if plainPrefix(s) == len(s) {
		return len(s)
	}
	return uniseg.StringWidth(s)
}

// plainPrefix returns the length of the printable ASCII at the start of s.
func plainPrefix(s string) int {
	for i := range len(s) {
		if s[i]-' ' > '~'-' ' {
			return i
		}
	}
	return len(s)
}
