// Package confinfo reads the document of the conference event package, and checks
// it against RFC 4575.
package confinfo

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/base/xmlscan"
	"github.com/pocwire/pocwire/internal/decode/xmldoc"
)

// The names of the format.
const (
	Event       = "conference"
	ContentType = "application/conference-info+xml"
	Namespace   = "urn:ietf:params:xml:ns:conference-info"
)

// The limits. Reading stops at either, with a fault of the kind Unread.
const (
	MaxElements = 200_000
	MaxFaults   = 100
)

// The kinds of fault beside those of xmldoc, whose Invalid is here for the root,
// its attributes and any state, without which the document cannot be applied.
const (
	// Irregular breaks the schema in a way that leaves the rest usable.
	Irregular = xmldoc.OwnKinds + iota
	// NoVersion is a root without a version (4.3).
	NoVersion
	// PartialInFull is an element that is not full in one that is (4.4).
	PartialInFull
	// DeletedWithContent is a child of a deleted element (4.4).
	DeletedWithContent
	// DuplicateKey is the key of an earlier sibling (4.5).
	DuplicateKey
	// Incomplete is a full document without its description or its users (5.2).
	Incomplete
)

// State says how much of an element a document gives.
type State uint8

// The states. Unknown is an unreadable one.
const (
	Unknown State = iota
	Full
	Partial
	Deleted
)

var stateNames = []string{"unknown", "full", "partial", "deleted"}

func (s State) String() string { return stateNames[s] }

// User is a participant of the conference itself, not of a sidebar.
type User struct {
	Entity, Name view.Text
	State        State
}

// Document is what Parse found. Its views last until the next Parse, and no longer
// than the data. Only Faults is set for one that is not well-formed or not read.
type Document struct {
	xmldoc.Reader
	// Entity is the URI of the conference.
	Entity view.Text
	State  State
	// Version counts only with HasVersion.
	Version    uint32
	HasVersion bool
	// StateSpan is the root's name if it has no state attribute.
	StateSpan, VersionSpan xmlscan.Span
	Users                  []User

	// keys is a stack with the keys of the children of each open element.
	keys     []key
	elements int
	stopped  bool
}

type key struct {
	value view.Text
	at    xmlscan.Span
}

// The depths of a participant's elements.
const (
	userDepth = 3
	nameDepth = 4
)

// Parse reads data.
func (d *Document) Parse(data []byte) {
	d.forget()
	d.Read(data, d.root)
	if d.Scanner.Err().Kind != 0 || d.stopped {
		d.forget()
	}
}

func (d *Document) forget() {
	*d = Document{Reader: d.Reader, Users: d.Users[:0], keys: d.keys[:0]}
}

func (d *Document) fault(kind xmldoc.Kind, at xmlscan.Span, detail string) {
	if len(d.Faults) >= MaxFaults {
		d.stop(at, "the conference-info has more than 100 faults")
	}
	if !d.stopped {
		d.Add(kind, at, detail)
	}
}

func (d *Document) stop(at xmlscan.Span, limit string) {
	if !d.stopped {
		d.Add(xmldoc.Unread, at, limit)
	}
	d.stopped = true
}

func (d *Document) root() {
	s := &d.Scanner
	defer d.Leave(1)
	if !s.Name.Is(Namespace, "conference-info") {
		d.fault(xmldoc.Invalid, s.NameSpan, "expected the root element conference-info in the namespace "+Namespace)
		return
	}
	name := s.NameSpan
	if entity := d.Attribute("entity"); entity != nil {
		d.Entity = xmlscan.TrimSpace(entity.Value)
	} else {
		d.fault(xmldoc.Invalid, name, "expected an entity attribute with the URI of the conference")
	}
	d.readVersion()
	d.State, d.StateSpan = d.state()
	const descriptionAndUsers = 1<<0 | 1<<3 // their places among the children
	if seen := d.content(conference, d.State); d.State == Full && seen&descriptionAndUsers != descriptionAndUsers {
		d.fault(Incomplete, name, "expected both conference-description and users")
	}
}

func (d *Document) readVersion() {
	version := d.Attribute("version")
	if version == nil {
		d.fault(NoVersion, d.Scanner.NameSpan, "expected a version attribute")
		return
	}
	d.VersionSpan = version.ValueSpan
	d.Version, d.HasVersion = unsignedInt(version.Value)
	if !d.HasVersion {
		d.fault(xmldoc.Invalid, version.ValueSpan, "expected the version to be a number below 2^32")
	}
}

func (d *Document) state() (State, xmlscan.Span) {
	a := d.Attribute("state")
	if a == nil {
		return Full, d.Scanner.NameSpan
	}
	state := State(max(slices.IndexFunc(stateNames, a.Value.Equal), 0))
	if state == Unknown {
		d.fault(xmldoc.Invalid, a.ValueSpan, "expected the state full, partial or deleted")
	}
	return state, a.ValueSpan
}

// element reads from a start tag to its end tag.
func (d *Document) element(t *elementType, parent State) {
	s := &d.Scanner
	state := parent
	if t.stateful {
		var at xmlscan.Span
		state, at = d.state()
		if parent == Full && (state == Partial || state == Deleted) {
			d.fault(PartialInFull, at, `expected "full", or state="partial" on each element around it`)
			state = Unknown // its children are not at fault too
		}
	}
	if t.key != "" {
		d.readKey(t, state)
	}
	if t.children != nil {
		d.content(t, state)
		return
	}
	at := s.NameSpan
	d.checkAttributes(t)
	switch {
	case !s.Next():
	case s.Start:
		d.fault(Irregular, s.NameSpan, "expected only text here, not an element")
	case t.accepts != nil && !t.accepts(s.Text()):
		if s.HasText {
			at = s.TextSpan
		}
		d.fault(Irregular, at, t.expected)
	}
}

func (d *Document) readKey(t *elementType, state State) {
	a := d.Attribute(t.key)
	if a == nil {
		d.fault(Irregular, d.Scanner.NameSpan, missingKey[t.key])
		return
	}
	value := xmlscan.TrimSpace(a.Value)
	if t != medium { // its label is required, but is no key
		d.keys = append(d.keys, key{value, a.ValueSpan})
	}
	if t == user && d.Scanner.Depth == userDepth {
		d.Users = append(d.Users, User{Entity: value, State: state})
	}
}

var missingKey = map[string]string{
	"entity": "expected an entity attribute", "id": "expected an id attribute", "label": "expected a label attribute",
}

func (d *Document) checkAttributes(t *elementType) {
	for i := range d.Scanner.Attrs {
		a := &d.Scanner.Attrs[i]
		known := a.Local.Equal(t.key) || t.stateful && a.Local.Equal("state") || slices.ContainsFunc(t.attributes, a.Local.Equal)
		if len(a.Space) == 0 && !known {
			d.fault(Irregular, a.NameSpan, "expected no such attribute on this element")
		}
	}
}

// content reads the children of an element, and returns the set of their places in t.children.
func (d *Document) content(t *elementType, state State) (seen uint32) {
	s := &d.Scanner
	name, depth, firstKey, usersBefore := s.NameSpan, s.Depth, len(d.keys), len(d.Users)
	named := t == user && depth == userDepth && d.Attribute("entity") != nil
	d.checkAttributes(t)
	next, disordered := 0, false
	for ; d.nextChild(); d.Leave(depth + 1) {
		if state == Deleted {
			d.fault(DeletedWithContent, s.NameSpan, "expected no child elements, which the subscriber ignores")
			d.Leave(depth)
			return seen
		}
		i := slices.IndexFunc(t.children, func(c child) bool { return s.Name.Is(Namespace, c.name) })
		if d.IsForeign(Namespace) && !t.closed {
			next = len(t.children)
			continue
		}
		if i < next && !disordered {
			d.fault(Irregular, s.NameSpan, t.expected)
			disordered = true
		}
		if i < 0 {
			continue
		}
		c := &t.children[i]
		seen |= 1 << i
		next = i + 1
		if c.occurs&repeated != 0 {
			next = i
		}
		d.element(c.elementType, state)
		if named && *c == displayText && s.Depth == nameDepth && !s.Start {
			d.Users[usersBefore-1].Name = xmlscan.TrimSpace(s.Text())
		}
	}
	d.checkKeys(firstKey)
	for i, c := range t.children {
		if c.occurs&required != 0 && seen&(1<<i) == 0 && state != Deleted && !disordered {
			d.fault(Irregular, name, missingChild[c.name])
		}
	}
	return seen
}

var missingChild = map[string]string{
	"entry": "expected at least one entry element", "uri": "expected a uri element", "type": "expected a type element",
	"call-id": "expected a call-id element", "from-tag": "expected a from-tag element", "to-tag": "expected a to-tag element",
}

// nextChild moves to the next child of the open element, and is false at its end.
func (d *Document) nextChild() bool {
	s := &d.Scanner
	if d.stopped || !s.Next() {
		return false
	}
	if s.HasText {
		d.fault(Irregular, s.TextSpan, "expected only elements here, not text")
	}
	if s.Start {
		d.elements++
	}
	if d.elements > MaxElements {
		d.stop(s.NameSpan, "the conference-info has more than 200,000 elements")
	}
	return s.Start
}

// checkKeys takes the keys from first on off the stack. No type has two kinds of keyed child.
func (d *Document) checkKeys(first int) {
	siblings := d.keys[first:]
	slices.SortFunc(siblings, func(a, b key) int {
		return cmp.Or(bytes.Compare(a.value, b.value), cmp.Compare(a.at.Offset, b.at.Offset))
	})
	for i := 1; i < len(siblings); i++ {
		if bytes.Equal(siblings[i].value, siblings[i-1].value) {
			d.fault(DuplicateKey, siblings[i].at, "expected a value that no sibling has")
		}
	}
	d.keys = d.keys[:first]
}
