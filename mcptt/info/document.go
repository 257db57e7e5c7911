// Package info parses and encodes the mcptt-info body, which says what kind of
// MCPTT call a SIP request is for, and between whom. It follows the schema of
// 3GPP TS 24.379 V20.0.0.
//
// To read a body, call [Document.Parse]. To write one, fill in a literal and call
// [Document.Append]. Neither allocates for UTF-8 once the document and the buffer
// are warm. Extensions and encrypted values are kept as XML, and are not decoded.
package info

import (
	"bytes"
	"fmt"
	"iter"
	"slices"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/base/xmlscan"
)

// The body's media type, and the namespace of its elements.
const (
	ContentType = "application/vnd.3gpp.mcptt-info+xml"
	Namespace   = "urn:3gpp:ns:mcpttInfo:1.0"
)

// The limits of a document, besides 64 levels of elements.
const (
	MaxSize       = 256 << 10 // bytes
	MaxExtensions = 64        // in each of Extensions and RootExtensions
)

// Text is a run of bytes inside a parsed input, valid for as long as that input
// is left unchanged.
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

// Value is the content of one element of mcptt-Params. The zero value stands for
// an element that is absent.
type Value struct {
	// Text is the URI, string or boolean, without white space around it.
	Text Text
	// Encrypted stands for type="Encrypted".
	Encrypted bool
	// XML is an element that stands in place of Text, such as EncryptedData. It
	// declares the namespaces that it uses.
	XML Text
}

// Plain returns the Value of a URI, a string, "true" or "false".
func Plain(text string) Value { return Value{Text: append(Text{}, text...)} }

// Present reports whether the element is there, even if it cannot be read.
func (v Value) Present() bool { return v.Text != nil || v.XML != nil || v.Encrypted }

// Bool reads a boolean. It is not ok if v is absent, encrypted or anything else.
func (v Value) Bool() (value, ok bool) {
	value = !v.Encrypted && (v.Text.Equal("true") || v.Text.Equal("1"))
	return value, value || !v.Encrypted && (v.Text.Equal("false") || v.Text.Equal("0"))
}

func (v *Value) equal(w *Value) bool {
	return v.Encrypted == w.Encrypted && sameText(v.Text, w.Text) && sameText(v.XML, w.XML)
}

func sameText(a, b Text) bool { return (a == nil) == (b == nil) && bytes.Equal(a, b) }

// Document is an mcptt-info body. The zero value is an empty one.
//
// After Parse, texts are views of the input or of the document's buffers, valid
// until the input changes or the next Parse or Reset. Clone makes a copy that
// outlives both. A document that was built or edited uses scratch space in
// Validate, Errors and Append, so it is not safe for concurrent use.
type Document struct {
	AccessToken       Value // mcptt-access-token, which is a secret
	SessionType       Value // session-type, such as prearranged, chat or private
	RequestURI        Value // mcptt-request-uri
	CallingUserID     Value // mcptt-calling-user-id
	CalledPartyID     Value // mcptt-called-party-id
	CallingGroupID    Value // mcptt-calling-group-id
	Required          Value // required, a boolean
	Emergency         Value // emergency-ind, a boolean
	Alert             Value // alert-ind, a boolean
	ImminentPeril     Value // imminentperil-ind, a boolean
	Broadcast         Value // broadcast-ind, a boolean
	Organization      Value // mc-org
	FloorState        Value // floor-state
	AssociatedGroupID Value // associated-group-id
	OriginatedBy      Value // originated-by
	GroupKeys         Value // MKFC-GKTPs; XML is that whole element
	ClientID          Value // mcptt-client-id
	AlertReceived     Value // alert-ind-rcvd, a boolean
	GatewayUsage      Value // gw-mcptt-usage, a boolean

	// Extensions are the elements of other namespaces and the anyExt that end
	// mcptt-Params, and RootExtensions those that follow it. Each is one element
	// that declares the namespaces that it uses.
	Extensions, RootExtensions []Text

	source  []byte // nil unless parsed
	faults  []Error
	parsed  snapshot
	parser  parser
	scratch []byte
	checker *Document // reads what would be written
}

// snapshot is what Parse read, to tell whether the document was edited.
type snapshot struct {
	values                     [len(elements)]Value
	extensions, rootExtensions []Text
}

// The children that wrap a value's text.
const (
	uriWrapper     = "mcpttURI"
	stringWrapper  = "mcpttString"
	booleanWrapper = "mcpttBoolean"
)

// element describes a child of mcptt-Params.
type element struct {
	name    string
	wrapper string // the one that is written, or none
	boolean bool
}

const groupKeysName = "MKFC-GKTPs"

// elements is in the order of the schema.
var elements = [...]element{
	{"mcptt-access-token", stringWrapper, false}, {"session-type", "", false}, {"mcptt-request-uri", uriWrapper, false},
	{"mcptt-calling-user-id", uriWrapper, false}, {"mcptt-called-party-id", uriWrapper, false},
	{"mcptt-calling-group-id", uriWrapper, false}, {"required", booleanWrapper, true}, {"emergency-ind", booleanWrapper, true},
	{"alert-ind", booleanWrapper, true}, {"imminentperil-ind", booleanWrapper, true}, {"broadcast-ind", "", true},
	{"mc-org", "", false}, {"floor-state", "", false}, {"associated-group-id", uriWrapper, false},
	{"originated-by", uriWrapper, false}, {groupKeysName, "", false}, {"mcptt-client-id", stringWrapper, false},
	{"alert-ind-rcvd", booleanWrapper, true}, {"gw-mcptt-usage", "", true},
}

func (d *Document) values() [len(elements)]*Value {
	return [...]*Value{
		&d.AccessToken, &d.SessionType, &d.RequestURI, &d.CallingUserID, &d.CalledPartyID, &d.CallingGroupID,
		&d.Required, &d.Emergency, &d.Alert, &d.ImminentPeril, &d.Broadcast, &d.Organization, &d.FloorState,
		&d.AssociatedGroupID, &d.OriginatedBy, &d.GroupKeys, &d.ClientID, &d.AlertReceived, &d.GatewayUsage,
	}
}

// Parse reads a document. It fails if data is past a limit or is not well-formed
// XML, or if the root is not mcpttinfo; the members then hold what came before the
// fault. See Validate for all other faults.
func (d *Document) Parse(data []byte) error {
	if e := d.parse(data); e.Kind != 0 {
		return e
	}
	return nil
}

// Validate returns the first of Errors, or nil.
func (d *Document) Validate() error {
	if faults := d.judge(); len(faults) > 0 {
		return faults[0]
	}
	return nil
}

// Errors returns every fault in the order in which it was met, or only the one that
// stopped Parse. For a document that was built or edited, they are what Append refuses.
func (d *Document) Errors() iter.Seq[Error] {
	return func(yield func(Error) bool) { slices.Values(d.judge())(yield) }
}

func (d *Document) judge() []Error {
	if d.matchesSource() {
		return d.faults
	}
	return d.check()
}

func (d *Document) matchesSource() bool {
	for i, v := range d.values() {
		if !v.equal(&d.parsed.values[i]) {
			return false
		}
	}
	return d.source != nil && slices.EqualFunc(d.Extensions, d.parsed.extensions, sameText) &&
		slices.EqualFunc(d.RootExtensions, d.parsed.rootExtensions, sameText)
}

// Reset empties the document, but keeps its buffers.
func (d *Document) Reset() {
	for _, v := range d.values() {
		*v = Value{}
	}
	d.Extensions, d.RootExtensions, d.source, d.faults = d.Extensions[:0], d.RootExtensions[:0], nil, d.faults[:0]
	d.parsed = snapshot{extensions: d.parsed.extensions[:0], rootExtensions: d.parsed.rootExtensions[:0]}
}

// Clone returns a copy that shares no memory with d or its input.
func (d *Document) Clone() *Document {
	c := new(Document)
	from := d.values()
	for i, v := range c.values() {
		*v = Value{from[i].Text.Clone(), from[i].Encrypted, from[i].XML.Clone()}
	}
	c.Extensions, c.RootExtensions = cloneTexts(d.Extensions), cloneTexts(d.RootExtensions)
	if d.matchesSource() {
		c.source, c.faults = bytes.Clone(d.source), slices.Clone(d.faults)
		c.takeSnapshot()
	}
	return c
}

func cloneTexts(texts []Text) (clones []Text) {
	for _, text := range texts {
		clones = append(clones, text.Clone())
	}
	return clones
}

func (d *Document) takeSnapshot() {
	for i, v := range d.values() {
		d.parsed.values[i] = *v
	}
	d.parsed.extensions = append(d.parsed.extensions, d.Extensions...)
	d.parsed.rootExtensions = append(d.parsed.rootExtensions, d.RootExtensions...)
}

// String lists the elements on one line. It hides the access token and all XML.
func (d *Document) String() string {
	s := []byte("mcptt-info")
	for i, v := range d.values() {
		switch {
		case v.XML != nil || v.Encrypted || v.Present() && v == &d.AccessToken:
			s = fmt.Appendf(s, " %s=(hidden)", elements[i].name)
		case v.Present():
			s = fmt.Appendf(s, " %s=%q", elements[i].name, v.Text)
		}
	}
	if n := len(d.Extensions) + len(d.RootExtensions); n > 0 {
		s = fmt.Appendf(s, " extensions=%d", n)
	}
	return string(s)
}

func trimmed(text Text) Text {
	if text = xmlscan.TrimSpace(text); len(text) == 0 {
		return Text{}
	}
	return view.Cap(text)
}
