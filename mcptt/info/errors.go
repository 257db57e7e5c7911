package info

import (
	"cmp"
	"strconv"

	"github.com/pocwire/pocwire/internal/base/xmlscan"
)

// ErrorKind names a fault. It is an error itself, for use with errors.Is.
type ErrorKind uint8

// The faults. Those up to ErrRoot stop Parse.
const (
	ErrSyntax      ErrorKind = iota + 1 // the XML is not well-formed
	ErrUnsupported                      // a DTD, or an encoding that cannot be converted
	ErrTooLarge                         // past MaxSize, MaxExtensions or 64 levels
	ErrRoot                             // the root element is not mcpttinfo
	ErrNamespace                        // the elements are not in Namespace
	ErrElement                          // an element that the schema does not allow in its parent
	ErrRepeated                         // a second element of one name; the first counts
	ErrOrder                            // an element out of the schema's order
	ErrText                             // text where the schema allows only elements; a bare value is still read
	ErrBoolean                          // not true, false, 1 or 0
	ErrProtection                       // type is neither Normal nor Encrypted
	ErrValue                            // a built or edited member cannot be written
)

var errorTexts = [...]string{
	ErrSyntax:      "expected well-formed XML",
	ErrUnsupported: "expected XML in a known encoding, without a DTD",
	ErrTooLarge:    "too large: the limits are 256 KiB, 64 levels, and 64 extensions in one element",
	ErrRoot:        "expected the root element mcpttinfo",
	ErrNamespace:   "expected the namespace " + Namespace,
	ErrElement:     "the schema does not allow this element here",
	ErrRepeated:    "expected this element at most once",
	ErrOrder:       "expected the elements in the order of the schema, then those of other namespaces, then anyExt",
	ErrText:        "expected only elements here: a value goes in mcpttURI, mcpttString or mcpttBoolean",
	ErrBoolean:     `expected "true", "false", "1" or "0"`,
	ErrProtection:  `expected type to be "Normal" or "Encrypted"`,
	ErrValue:       "expected either text that XML allows or one whole element, as far as the schema has room for it",
}

// Error says what was expected.
func (k ErrorKind) Error() string {
	if k == 0 || int(k) >= len(errorTexts) {
		return strconv.Itoa(int(k))
	}
	return errorTexts[k]
}

// Error is a fault and its place. Offset and Length span the faulty bytes in the
// data given to Parse. In a document that was built or edited they are 0.
type Error struct {
	Kind           ErrorKind
	Offset, Length int
	// Element names the child of mcptt-Params that has the fault, if one does.
	Element string
	// Detail, if not empty, says more precisely than the kind what was expected.
	Detail string
}

// Error gives the place and what was expected.
func (e Error) Error() string {
	text := cmp.Or(e.Detail, e.Kind.Error())
	if e.Element != "" {
		text = e.Element + ": " + text
	}
	if e.Offset != 0 || e.Length != 0 {
		text = "byte " + strconv.Itoa(e.Offset) + ": " + text
	}
	return "mcptt-info: " + text
}

// Unwrap returns the Kind.
func (e Error) Unwrap() error { return e.Kind }

func scanError(e xmlscan.Error) Error {
	kind := ErrSyntax
	switch e.Kind {
	case xmlscan.ErrDTD, xmlscan.ErrCharset:
		kind = ErrUnsupported
	case xmlscan.ErrDepth:
		kind = ErrTooLarge
	}
	return Error{Kind: kind, Offset: e.Offset, Length: e.Length, Detail: e.Detail}
}
