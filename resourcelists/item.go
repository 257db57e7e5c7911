package resourcelists

import (
	"bytes"
	"slices"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/base/xmlscan"
)

// Names that RFC 4826 and RFC 5364 define.
const (
	ContentType          = "application/resource-lists+xml"
	Namespace            = "urn:ietf:params:xml:ns:resource-lists"
	CopyControlNamespace = "urn:ietf:params:xml:ns:copycontrol"
	// AnonymousURI stands for hidden recipients in a history.
	AnonymousURI = "sip:anonymous@anonymous.invalid"
)

// Text is a run of UTF-8. After Parse it is a view of the input or, where that
// had to be decoded, of the document's own buffer.
//
// It is a byte slice, and the same type in all the codecs. Convert a string to
// make one. Appending to a view copies it, and leaves the input alone. These are
// the methods of [view.Text]:
//
//	String() string                  // a copy, as a string
//	Clone() Text                     // a copy that outlives the input; nil stays nil
//	Equal(s string) bool             // whether it is exactly s
//	EqualFold(s string) bool         // the same, ignoring the case of ASCII letters
//	MarshalText() ([]byte, error)    // makes JSON and slog show text, not base64
//	UnmarshalText(text []byte) error // sets it to a copy of text
type Text = view.Text

// Span is a place in the data given to Parse, whatever its encoding.
type Span struct{ Offset, Length int }

// Kind says which element an item is.
type Kind uint8

// The elements of a list.
const (
	Entry Kind = iota
	EntryRef
	External
	List
)

var (
	elementNames = [...]string{Entry: "entry", EntryRef: "entry-ref", External: "external", List: "list"}
	keyNames     = [...]string{Entry: "uri", EntryRef: "ref", External: "anchor", List: "name"}
)

// String returns the element's name.
func (k Kind) String() string { return name(elementNames[:], k) }

// CopyControl says how a recipient is addressed, as in email. The zero value
// means that the attribute is absent, which counts as Bcc.
type CopyControl uint8

// The copy control levels, in falling precedence.
const (
	To CopyControl = iota + 1
	Cc
	Bcc
)

var copyControlNames = [...]string{To: "to", Cc: "cc", Bcc: "bcc"}

// String returns the attribute's value.
func (c CopyControl) String() string { return name(copyControlNames[:], c) }

// Effective returns c, or Bcc if the attribute is absent (RFC 5364 4).
func (c CopyControl) Effective() CopyControl {
	if c == To || c == Cc {
		return c
	}
	return Bcc
}

// Item is a list or a member of one. An optional text is absent when it is nil.
// Its views are valid until the input changes or its Document is reused.
type Item struct {
	Kind        Kind
	CopyControl CopyControl
	Anonymize   bool
	// Count is how many recipients the item stands for. It is absent, which means
	// one, if it is 0 and HasCount is false. Larger numbers than fit read as the
	// largest that does.
	Count    uint32
	HasCount bool

	// Depth is how many lists enclose the item: 0 for a top-level list and 1 for
	// its members. The item belongs to the nearest List before it of lesser Depth.
	Depth int
	// URI is the uri of an Entry, the ref of an EntryRef, the anchor of an External.
	URI Text
	// Name is the optional name of a List.
	Name Text
	// DisplayName is optional, and so is its Language.
	DisplayName, Language Text

	// Attributes and Extensions hold what the two RFCs do not define.
	Attributes []Attribute
	Extensions []Extension

	// Tag is where the start tag stood, and URISpan the value of URI or Name.
	Tag, URISpan Span

	badAnonymize bool
}

// key returns the attribute that must be unique among siblings.
func (it *Item) key() Text {
	if it.Kind == List {
		return it.Name
	}
	return it.URI
}

// Attribute is an attribute that has no member in Item. It lives as long as its item.
type Attribute struct {
	// Space is the namespace. It is empty for an attribute without a prefix,
	// which the schema forbids.
	Space, Local, Value Text
	// Span runs from the name to the end of the value.
	Span Span
}

// ResemblesCopyControl reports whether a was probably meant as copyControl,
// anonymize or count, but has no effect: its namespace is missing or misspelt, or
// its name is not one that the copy control namespace has.
func (a Attribute) ResemblesCopyControl() bool {
	const word = "copycontrol"
	if len(a.Space) <= 2*len(CopyControlNamespace) {
		for i := 0; i+len(word) <= len(a.Space); i++ {
			if view.EqualFold(a.Space[i:i+len(word)], word) {
				return true
			}
		}
	}
	// Other vocabularies may well have a count of their own.
	return a.Local.EqualFold(word) || a.Local.EqualFold("anonymize") ||
		a.Local.EqualFold("count") && (len(a.Space) == 0 || a.Space.Equal(Namespace))
}

// Extension is a child element of another namespace. It lives as long as its item.
type Extension struct {
	// Space and Local are the element's name. Append does not use them.
	Space, Local Text
	// XML is the whole element as it was written. Append adds the declarations
	// that the names of a parsed one took from outside it; a built one must
	// declare its own.
	XML Text

	borrowed []xmlscan.Binding
}

func sameText(a, b Text) bool { return (a == nil) == (b == nil) && bytes.Equal(a, b) }

// equal compares all that Append writes.
func (it *Item) equal(other *Item) bool {
	return it.Kind == other.Kind && it.Depth == other.Depth && it.CopyControl == other.CopyControl &&
		it.Anonymize == other.Anonymize && it.HasCount == other.HasCount && it.Count == other.Count &&
		sameText(it.key(), other.key()) && sameText(it.DisplayName, other.DisplayName) && sameText(it.Language, other.Language) &&
		slices.EqualFunc(it.Attributes, other.Attributes, func(a, b Attribute) bool {
			return sameView(a.Space, b.Space) && bytes.Equal(a.Local, b.Local) && bytes.Equal(a.Value, b.Value)
		}) &&
		slices.EqualFunc(it.Extensions, other.Extensions, func(a, b Extension) bool { return bytes.Equal(a.XML, b.XML) })
}

// sameView is bytes.Equal that does not read a long namespace name once for each use.
func sameView(a, b Text) bool {
	return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0] || bytes.Equal(a, b))
}

func (it *Item) statesCount() bool { return it.HasCount || it.Count != 0 }
