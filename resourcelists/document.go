package resourcelists

import (
	"bytes"
	"iter"
	"slices"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/base/xmlscan"
)

// Document is a resource-lists document. The zero value is an empty one, ready to
// parse into or to build.
//
// After Parse, texts are views of the input or of the document's buffers, valid
// until the input changes or the next Parse or Reset. Clone makes a copy that
// outlives both. A document that was built or edited uses scratch space in
// Validate, Errors and Append, so it is not safe for concurrent use.
type Document struct {
	// Items holds the lists and their members in document order. It may be edited.
	Items []Item

	source      []byte // nil unless parsed
	declaration xmlscan.Declaration
	faults      []Error
	parsed      store // as read, to tell whether Items was edited
	editable    store // backs Items

	openLists int // by BeginList
	strings   []byte
	parser    parser
	index     index
	checker   xmlscan.Scanner
	scratch   []byte
}

// store holds items and the slices that they point to.
type store struct {
	items      []Item
	attributes []Attribute
	extensions []Extension
}

func (s *store) reset() {
	s.items, s.attributes, s.extensions = s.items[:0], s.attributes[:0], s.extensions[:0]
}

// own gives it copies of its slices, so that editing them changes no other item.
func (s *store) own(it *Item) {
	it.Attributes, it.Extensions = keep(&s.attributes, it.Attributes), keep(&s.extensions, it.Extensions)
}

// keep appends values to pool and returns the copy, which is safe to append to.
func keep[T any](pool *[]T, values []T) []T {
	if len(values) == 0 {
		return nil
	}
	*pool = append(*pool, values...)
	return slices.Clip((*pool)[len(*pool)-len(values):])
}

// Parse reads a document. It fails if data is not well-formed XML that it can
// read, or if the root is not resource-lists; Items then holds what came before
// the fault. See Validate for all other faults.
func (d *Document) Parse(data []byte) error {
	if e := d.parse(data); e.Kind != 0 {
		return e
	}
	return nil
}

// Validate returns the first of Errors, or nil.
func (d *Document) Validate() error {
	if e := d.firstError(); e.Kind != 0 {
		return e
	}
	return nil
}

// firstError is kept out of line so that Validate can be inlined.
//
//go:noinline
func (d *Document) firstError() (first Error) {
	d.errors(func(e Error) bool {
		first = e
		return false
	})
	return first
}

// Errors returns every fault in the order of the bytes, including one that stopped
// Parse. For a document that was built or edited, they are what Append refuses.
func (d *Document) Errors() iter.Seq[Error] {
	return func(yield func(Error) bool) { d.errors(yield) }
}

func (d *Document) errors(yield func(Error) bool) {
	if !d.matchesSource() {
		d.check(yield)
		return
	}
	for _, e := range d.faults {
		if !yield(e) {
			return
		}
	}
}

// matchesSource reports whether d was parsed and has not been edited since.
func (d *Document) matchesSource() bool {
	if d.source == nil || len(d.Items) != len(d.parsed.items) {
		return false
	}
	for i := range d.Items {
		if !d.Items[i].equal(&d.parsed.items[i]) {
			return false
		}
	}
	return true
}

// Entries returns the items of kind Entry, from all lists, in document order.
func (d *Document) Entries() iter.Seq[*Item] {
	return func(yield func(*Item) bool) {
		for i := range d.Items {
			if d.Items[i].Kind == Entry && !yield(&d.Items[i]) {
				return
			}
		}
	}
}

// Encoding returns the encoding that the parsed XML declaration names, or nil.
func (d *Document) Encoding() Text { return view.Cap(d.declaration.Encoding) }

// Recipient is a complete entry for AddRecipient. Only URI is required.
type Recipient struct {
	URI         string
	CopyControl CopyControl
	Anonymize   bool
	Count       uint32 // how many recipients it stands for, if that is to be stated
	// DisplayName is optional, and so is its Language.
	DisplayName, Language string
}

// AddRecipient appends an entry to the list that was begun last. If none is open
// it goes in the last top-level list, which is made if need be. To change an entry
// later, find it with Entries.
func (d *Document) AddRecipient(r Recipient) {
	it := d.Add(r.URI, r.CopyControl)
	it.Anonymize, it.Count = r.Anonymize, r.Count
	it.DisplayName, it.Language = d.optionalText(r.DisplayName), d.optionalText(r.Language)
}

// Add is AddRecipient for an entry that has only a URI and a level. Do not keep
// the result: once Items grows again, a change made through it may be lost.
func (d *Document) Add(uri string, level CopyControl) *Item {
	if len(d.Items) == 0 {
		d.Items = append(d.Items, Item{Kind: List})
	}
	d.Items = append(d.Items, Item{Depth: max(d.openLists, 1), URI: d.text(uri), CopyControl: level})
	return &d.Items[len(d.Items)-1]
}

// Heading is what a list says of itself, for BeginListWith. Empty fields are left out.
type Heading struct {
	Name string
	// Language is that of DisplayName.
	DisplayName, Language string
}

// BeginListWith appends a list, inside the open one if there is one, and opens it.
func (d *Document) BeginListWith(h Heading) {
	it := d.BeginList(h.Name)
	it.DisplayName, it.Language = d.optionalText(h.DisplayName), d.optionalText(h.Language)
}

// BeginList is BeginListWith for a list that has at most a name. Do not keep the
// result: once Items grows again, a change made through it may be lost.
func (d *Document) BeginList(name string) *Item {
	d.Items = append(d.Items, Item{Kind: List, Depth: d.openLists, Name: d.optionalText(name)})
	d.openLists++
	return &d.Items[len(d.Items)-1]
}

// EndList closes the list that was begun last. Append closes any left open.
func (d *Document) EndList() { d.openLists = max(d.openLists-1, 0) }

func (d *Document) text(s string) Text {
	d.strings = append(d.strings, s...)
	return view.Cap(d.strings[len(d.strings)-len(s):])
}

func (d *Document) optionalText(s string) Text {
	if s == "" {
		return nil
	}
	return d.text(s)
}

// Reset empties the document, but keeps its buffers.
func (d *Document) Reset() {
	d.Items, d.faults, d.strings = d.Items[:0], d.faults[:0], d.strings[:0]
	d.source, d.declaration, d.openLists = nil, xmlscan.Declaration{}, 0
	d.parsed.reset()
	d.editable.reset()
}

// Clone returns a copy that shares no memory with d or its input.
func (d *Document) Clone() *Document {
	c := new(Document)
	if d.matchesSource() {
		_ = c.parse(bytes.Clone(d.source)) // any fault is among those it keeps
	} else {
		c.Items = cloneItems(d.Items)
	}
	c.openLists = d.openLists
	return c
}

func cloneItems(items []Item) []Item {
	// Namespace names are shared by many attributes, so each view is copied once.
	type place struct {
		start *byte
		size  int
	}
	copies := map[place]Text{}
	detach := func(texts ...*Text) {
		for _, t := range texts {
			if len(*t) == 0 {
				*t = t.Clone()
				continue
			}
			key := place{&(*t)[0], len(*t)}
			if copies[key] == nil {
				copies[key] = t.Clone()
			}
			*t = copies[key]
		}
	}
	items = slices.Clone(items)
	for i := range items {
		it := &items[i]
		detach(&it.URI, &it.Name, &it.DisplayName, &it.Language)
		it.Attributes, it.Extensions = slices.Clone(it.Attributes), slices.Clone(it.Extensions)
		for j := range it.Attributes {
			a := &it.Attributes[j]
			detach(&a.Space, &a.Local, &a.Value)
		}
		for j := range it.Extensions {
			e := &it.Extensions[j]
			detach(&e.Space, &e.Local, &e.XML)
			e.borrowed = slices.Clone(e.borrowed)
			for k := range e.borrowed {
				detach(&e.borrowed[k].Prefix, &e.borrowed[k].Space)
			}
		}
	}
	return items
}

// String returns what Append writes, or the reason why it refuses.
func (d *Document) String() string {
	out, err := d.Append(nil)
	if err != nil {
		return err.Error()
	}
	return string(out)
}
