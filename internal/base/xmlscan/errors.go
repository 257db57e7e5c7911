package xmlscan

import (
	"cmp"
	"strconv"
	"unicode/utf8"
)

// ErrorKind names a reason why a document cannot be read.
type ErrorKind uint8

// All but the last three mean that the document is not well-formed.
const (
	ErrSyntax        ErrorKind = iota + 1 // see the Detail
	ErrTruncated                          // the data ends too early
	ErrMismatch                           // an end tag does not match
	ErrCharacter                          // a character that XML forbids
	ErrUTF8                               // bytes that are not valid in the document's encoding
	ErrReference                          // a bad entity or character reference
	ErrDuplicateAttr                      // an attribute is repeated
	ErrPrefix                             // a prefix is not bound, or wrongly bound
	ErrDTD                                // there is a document type declaration
	ErrDepth                              // nesting beyond MaxDepth
	ErrCharset                            // an encoding that cannot be converted
)

var errorTexts = [...]string{
	ErrSyntax:        "expected well-formed XML",
	ErrTruncated:     "the document ends before its root element is closed",
	ErrMismatch:      "expected the end tag of the innermost open element",
	ErrCharacter:     "expected a character that XML allows",
	ErrUTF8:          "expected bytes that are valid in the document's encoding, by default UTF-8",
	ErrReference:     `expected &amp; &lt; &gt; &quot; &apos; or the number of a legal character after "&"`,
	ErrDuplicateAttr: "expected each attribute only once in a tag",
	ErrPrefix:        "expected an xmlns declaration for this prefix",
	ErrDTD:           "a document type declaration is not supported",
	ErrDepth:         "more than 64 levels of elements",
	ErrCharset:       "the encoding is not supported: expected UTF-8",
}

// Error says what was expected.
func (k ErrorKind) Error() string {
	if k == 0 || int(k) >= len(errorTexts) {
		return strconv.Itoa(int(k))
	}
	return errorTexts[k]
}

// Error is a fault and its place.
type Error struct {
	Kind ErrorKind
	Span
	// Detail says what was expected. It is at least as precise as the kind's text.
	Detail string
}

// Error gives the place and the Detail.
func (e Error) Error() string { return "xml: byte " + strconv.Itoa(e.Offset) + ": " + e.Detail }

// Unwrap returns the Kind.
func (e Error) Unwrap() error { return e.Kind }

// fail stops the scanner with a fault in data[from:to], and returns false.
func (s *Scanner) fail(kind ErrorKind, from, to int, detail string) bool {
	s.err = Error{kind, s.span(from, to), cmp.Or(detail, kind.Error())}
	return false
}

// unexpected is fail for one character that has no place where it stands.
func (s *Scanner) unexpected(at int, detail string) bool {
	if at >= len(s.data) {
		return s.fail(ErrTruncated, len(s.data), len(s.data), "")
	}
	r, size := utf8.DecodeRune(s.data[at:])
	if r == utf8.RuneError && size == 1 {
		return s.fail(ErrUTF8, at, at+1, "")
	}
	return s.fail(ErrSyntax, at, at+size, detail)
}
