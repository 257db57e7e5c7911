package resourcelists

import (
	"cmp"
	"strconv"

	"github.com/pocwire/pocwire/internal/base/xmlscan"
)

// ErrorKind names a fault. It is an error itself, for use with errors.Is.
type ErrorKind uint8

// The faults. Those up to ErrRoot stop Parse. The others are found by Validate
// and Errors.
const (
	ErrSyntax      ErrorKind = iota + 1 // the XML is not well-formed
	ErrPrefix                           // a namespace prefix is not declared, or wrongly declared
	ErrUTF8                             // bytes are not valid in the document's encoding
	ErrDTD                              // a document type declaration, which is not supported
	ErrDepth                            // more than 64 levels of elements
	ErrCharset                          // an encoding that cannot be converted
	ErrRoot                             // the root element is not resource-lists
	ErrNamespace                        // the elements are not in the resource-lists namespace
	ErrEncoding                         // the document is in, or declares, another encoding than UTF-8
	ErrVersion                          // the XML version is not 1.0
	ErrElement                          // an element that the schema does not allow in its parent
	ErrOrder                            // an element out of the schema's order, or a second display-name
	ErrText                             // text where the schema allows only elements
	ErrAttribute                        // an attribute that the schema does not allow
	ErrUnqualified                      // copyControl, anonymize or count in no namespace
	ErrNoURI                            // an entry, entry-ref or external without its uri, ref or anchor
	ErrDuplicate                        // a uri, ref, anchor or list name repeats among siblings
	ErrCopyControl                      // copyControl is not to, cc or bcc
	ErrAnonymize                        // anonymize is not a boolean
	ErrCount                            // count is not a non-negative integer
	ErrValue                            // a built or edited item cannot be written as XML
)

var errorTexts = [...]string{
	ErrSyntax:      "expected well-formed XML",
	ErrPrefix:      "expected an xmlns declaration for each prefix",
	ErrUTF8:        "expected valid UTF-8",
	ErrDTD:         "a document type declaration is not supported",
	ErrDepth:       "more than 64 levels of elements",
	ErrCharset:     "the encoding is not supported: expected UTF-8",
	ErrRoot:        "expected the root element resource-lists",
	ErrNamespace:   "expected the namespace " + Namespace,
	ErrEncoding:    "expected the encoding UTF-8",
	ErrVersion:     "expected XML version 1.0",
	ErrElement:     "the schema does not allow this element here",
	ErrOrder:       "expected at most one display-name, then the members, then elements of other namespaces",
	ErrText:        "expected only elements here, not text",
	ErrAttribute:   "expected only the attributes that the schema defines, or ones of other namespaces",
	ErrUnqualified: "expected this attribute to have a prefix bound to " + CopyControlNamespace,
	ErrNoURI:       "expected a uri attribute on entry, ref on entry-ref, and anchor on external",
	ErrDuplicate:   "expected each uri, ref, anchor and list name only once within one parent",
	ErrCopyControl: `expected copyControl to be "to", "cc" or "bcc"`,
	ErrAnonymize:   `expected anonymize to be "true", "false", "1" or "0"`,
	ErrCount:       "expected count to be a non-negative integer",
	ErrValue:       "the item cannot be written as XML",
}

// Error says what was expected.
func (k ErrorKind) Error() string { return name(errorTexts[:], k) }

// Error is a fault and its place. Offset and Length span the faulty bytes in the
// data given to Parse, whatever their encoding. In a document that was built or
// edited they are 0, and Item gives the place.
type Error struct {
	Kind           ErrorKind
	Offset, Length int
	// Item is the number, from 1, of the faulty item of such a document, or else 0.
	Item int
	// Detail, if not empty, says more precisely than the kind what was expected.
	Detail string
}

// Error gives the place and what was expected.
func (e Error) Error() string {
	place := "byte " + strconv.Itoa(e.Offset)
	if e.Item > 0 {
		place = "item " + strconv.Itoa(e.Item)
	}
	return "resourcelists: " + place + ": " + cmp.Or(e.Detail, e.Kind.Error())
}

// Unwrap returns the Kind.
func (e Error) Unwrap() error { return e.Kind }

func scanError(e xmlscan.Error) Error {
	kind := ErrSyntax
	switch e.Kind {
	case xmlscan.ErrPrefix:
		kind = ErrPrefix
	case xmlscan.ErrUTF8:
		kind = ErrUTF8
	case xmlscan.ErrDTD:
		kind = ErrDTD
	case xmlscan.ErrDepth:
		kind = ErrDepth
	case xmlscan.ErrCharset:
		kind = ErrCharset
	}
	return Error{Kind: kind, Offset: e.Offset, Length: e.Length, Detail: e.Detail}
}

func name[T ~uint8](names []string, code T) string {
	if int(code) < len(names) && names[code] != "" {
		return names[code]
	}
	return strconv.Itoa(int(code))
}
