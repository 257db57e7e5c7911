package resourcelists

import (
	"math"
	"slices"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/base/xmlscan"
)

// Attributes of this namespace, such as schemaLocation, may stand on any element.
const schemaInstanceNamespace = "http://www.w3.org/2001/XMLSchema-instance"

// parser is the state of one Parse. It descends as the schema does; the scanner
// bounds the depth.
type parser struct {
	xmlscan.Scanner
	// rootSpace is taken for Namespace even if it is wrong, so that a misspelt
	// declaration is one fault and the entries can still be read.
	rootSpace      Text
	wrongSpaceSeen bool
	ownSpace       spaceMemo
	copySpace      spaceMemo
	pending        []Extension // of the open elements
	borrowed       []xmlscan.Binding
}

// spaceMemo is the declaration that was last found to be of a namespace. It spares
// comparing that long name for every entry.
type spaceMemo struct{ known Text }

func (m *spaceMemo) is(space Text, want string) bool {
	if len(space) != len(want) {
		return false
	}
	if len(m.known) == 0 || &m.known[0] != &space[0] {
		if string(space) != want {
			return false
		}
		m.known = space
	}
	return true
}

// What an element's content has reached, in the schema's order.
const (
	atStart = iota
	inMembers
	inExtensions
)

func (d *Document) parse(data []byte) (fatal Error) {
	d.Reset()
	if d.source = data; data == nil {
		d.source = []byte{}
	}
	p := &d.parser
	p.Reset(data)
	p.wrongSpaceSeen, p.pending, p.borrowed = false, p.pending[:0], p.borrowed[:0]
	p.ownSpace, p.copySpace = spaceMemo{}, spaceMemo{}
	d.checkDeclaration()
	if p.Next() {
		if !p.Name.Local.Equal("resource-lists") {
			d.fault(ErrRoot, p.NameSpan, "")
			return d.faults[len(d.faults)-1]
		}
		d.root()
		p.Next()
	}
	if e := p.Err(); e.Kind != 0 {
		fatal = scanError(e)
		// What the schema seems to lack is likely an effect of the broken XML.
		d.faults = slices.DeleteFunc(d.faults, func(e Error) bool { return e.Kind != ErrEncoding || fatal.Kind == ErrCharset })
		d.faults = append(d.faults, fatal)
	} else {
		d.index.duplicates(d.parsed.items, func(i int) bool {
			d.fault(ErrDuplicate, xmlscan.Span(d.parsed.items[i].URISpan), "")
			return true
		})
	}
	if len(d.faults) > 1 {
		slices.SortStableFunc(d.faults, func(a, b Error) int { return a.Offset - b.Offset })
	}
	d.Items = append(d.Items, d.parsed.items...)
	if len(d.parsed.attributes)+len(d.parsed.extensions) > 0 {
		for i := range d.Items {
			d.editable.own(&d.Items[i])
		}
	}
	return fatal
}

func (d *Document) fault(kind ErrorKind, at xmlscan.Span, detail string) {
	d.faults = append(d.faults, Error{Kind: kind, Offset: at.Offset, Length: at.Length, Detail: detail})
}

func (d *Document) checkDeclaration() {
	d.declaration = d.parser.Declaration
	declared := &d.declaration
	if declared.Version != nil && !declared.Version.Equal("1.0") {
		d.fault(ErrVersion, declared.VersionSpan, "")
	}
	if declared.Encoding != nil && !declared.Encoding.Equal("UTF-8") && !declared.Encoding.EqualFold("UTF-8") {
		d.fault(ErrEncoding, declared.EncodingSpan, "")
	} else if declared.UTF16 {
		d.fault(ErrEncoding, xmlscan.Span{Length: 2}, "expected the encoding UTF-8, not UTF-16")
	}
}

// child moves to the next child of the open element, and returns false at its end.
func (d *Document) child() bool {
	p := &d.parser
	if !p.Next() {
		return false
	}
	if p.HasText {
		d.fault(ErrText, p.TextSpan, "")
	}
	return p.Start
}

// ours reports whether the current element is not of another namespace.
func (d *Document) ours() bool {
	p := &d.parser
	if p.ownSpace.is(p.Name.Space, Namespace) {
		return true
	}
	if len(p.Name.Space) > 0 && !sameView(p.Name.Space, p.rootSpace) {
		return false
	}
	if !p.wrongSpaceSeen {
		p.wrongSpaceSeen = true
		d.fault(ErrNamespace, p.NameSpan, "")
	}
	return true
}

// reject reports the current element and passes over it.
func (d *Document) reject(kind ErrorKind, detail string) {
	p := &d.parser
	d.fault(kind, p.NameSpan, detail)
	for depth := p.Depth; p.Next() && (p.Start || p.Depth > depth); {
		continue
	}
}

func (d *Document) root() {
	p := &d.parser
	p.rootSpace = p.Name.Space
	d.ours()
	for i := range p.Attrs {
		if a := &p.Attrs[i]; !a.Space.Equal(schemaInstanceNamespace) {
			d.fault(ErrAttribute, a.NameSpan, "expected no attributes on resource-lists")
		}
	}
	const onlyLists = "expected only list elements in resource-lists"
	misplaced := false
	for d.child() {
		kind, ok := kindOf(p.Name.Local)
		if !ok || !d.ours() {
			d.reject(ErrElement, onlyLists)
			continue
		}
		// Members whose list was forgotten are one fault, and are still read.
		if kind != List && !misplaced {
			misplaced = true
			d.fault(ErrElement, p.NameSpan, onlyLists)
		}
		d.item(kind, 0)
	}
}

func kindOf(local Text) (Kind, bool) {
	switch string(local) {
	case "entry":
		return Entry, true
	case "list":
		return List, true
	case "entry-ref":
		return EntryRef, true
	case "external":
		return External, true
	}
	return 0, false
}

// item reads a list or a member, from its start tag to its end tag.
func (d *Document) item(kind Kind, depth int) {
	p, at := &d.parser, len(d.parsed.items)
	d.parsed.items = append(d.parsed.items, Item{})
	it := &d.parsed.items[at]
	it.Kind, it.Depth, it.Tag = kind, depth, Span(p.TagSpan)
	d.attributes(it)

	stage, outer := atStart, len(p.pending)
	for d.child() {
		if !d.ours() {
			stage = inExtensions
			d.extension()
			continue
		}
		member, isMember := kindOf(p.Name.Local)
		switch {
		case isMember && kind == List:
			if stage == inExtensions {
				d.fault(ErrOrder, p.NameSpan, "")
			}
			d.item(member, depth+1)
		case p.Name.Local.Equal("display-name"):
			if stage != atStart {
				d.fault(ErrOrder, p.NameSpan, "")
			}
			d.displayName(&d.parsed.items[at])
		case kind == List:
			d.reject(ErrElement, "expected display-name, list, entry, entry-ref, external or an element of another namespace")
			continue
		default:
			d.reject(ErrElement, "expected display-name or an element of another namespace")
			continue
		}
		stage = inMembers
	}
	if len(p.pending) > outer {
		d.parsed.items[at].Extensions = keep(&d.parsed.extensions, p.pending[outer:])
		p.pending = p.pending[:outer]
	}
}

func (d *Document) extension() {
	p := &d.parser
	e, outer := Extension{Space: view.Cap(p.Name.Space), Local: view.Cap(p.Name.Local)}, len(p.borrowed)
	if e.XML, p.borrowed = p.Skip(p.borrowed); e.XML != nil {
		e.XML, e.borrowed = view.Cap(e.XML), p.borrowed[outer:]
		p.pending = append(p.pending, e)
	}
}

// displayName reads a display-name. Of several, the first counts.
func (d *Document) displayName(it *Item) {
	p := &d.parser
	var language Text
	for i := range p.Attrs {
		if a := &p.Attrs[i]; a.Is(xmlscan.XMLNamespace, "lang") {
			language = a.Value
		} else if !a.Space.Equal(schemaInstanceNamespace) {
			d.fault(ErrAttribute, a.NameSpan, "expected no attribute but xml:lang on display-name")
		}
	}
	for p.Next() {
		if it.DisplayName == nil {
			it.DisplayName, it.Language = view.Cap(p.Text()), view.Cap(language)
		}
		if !p.Start {
			return
		}
		d.reject(ErrElement, "expected only text in display-name")
	}
}

func (d *Document) attributes(it *Item) {
	p := &d.parser
	outer, faults := len(d.parsed.attributes), len(d.faults)
	for i := range p.Attrs {
		switch a := &p.Attrs[i]; {
		case len(a.Space) == 0 && (it.Kind == Entry && a.Local.Equal("uri") || a.Local.Equal(keyNames[it.Kind])):
			if it.URISpan = Span(a.ValueSpan); it.Kind == List {
				it.Name = view.Cap(a.Value)
			} else {
				it.URI = view.Cap(xmlscan.TrimSpace(a.Value))
			}
		case p.copySpace.is(a.Space, CopyControlNamespace) && d.copyControl(it, a):
		default:
			span := Span{a.NameSpan.Offset, a.ValueSpan.Offset + a.ValueSpan.Length - a.NameSpan.Offset}
			other := Attribute{view.Cap(a.Space), view.Cap(a.Local), view.Cap(a.Value), span}
			d.parsed.attributes = append(d.parsed.attributes, other)
			if kind := other.fault(); kind != 0 {
				d.fault(kind, a.NameSpan, "")
			}
		}
	}
	if len(d.parsed.attributes) > outer {
		it.Attributes = d.parsed.attributes[outer:]
	}
	if it.Kind != List && it.URI == nil {
		// An attribute that is not allowed is then probably the misspelt one.
		if i := slices.IndexFunc(d.faults[faults:], func(e Error) bool { return e.Kind == ErrAttribute }); i >= 0 {
			d.faults[faults+i].Kind = ErrNoURI
		} else {
			d.fault(ErrNoURI, p.NameSpan, "")
		}
	}
}

// fault returns why the schema forbids a, or 0.
func (a *Attribute) fault() ErrorKind {
	switch {
	case len(a.Space) > 0 && !a.Space.Equal(Namespace):
		return 0
	case len(a.Space) == 0 && a.ResemblesCopyControl():
		return ErrUnqualified
	}
	return ErrAttribute
}

// copyControl reads an attribute of RFC 5364 5, and returns false for any other.
func (d *Document) copyControl(it *Item, a *xmlscan.Attr) bool {
	switch string(a.Local) {
	case "copyControl":
		switch string(a.Value) {
		case "to":
			it.CopyControl = To
		case "cc":
			it.CopyControl = Cc
		case "bcc":
			it.CopyControl = Bcc
		default:
			d.fault(ErrCopyControl, a.ValueSpan, "")
		}
	case "anonymize":
		switch string(xmlscan.TrimSpace(a.Value)) {
		case "true", "1":
			it.Anonymize = true
		case "false", "0":
		default:
			it.badAnonymize = true
			d.fault(ErrAnonymize, a.ValueSpan, "")
		}
	case "count":
		if it.Count, it.HasCount = parseCount(xmlscan.TrimSpace(a.Value)); !it.HasCount {
			d.fault(ErrCount, a.ValueSpan, "")
		}
	default:
		return false
	}
	return true
}

// parseCount reads an xs:nonNegativeInteger, which may be signed and of any size.
func parseCount(value []byte) (uint32, bool) {
	negative := len(value) > 0 && value[0] == '-'
	if negative || len(value) > 0 && value[0] == '+' {
		value = value[1:]
	}
	var n uint64
	for _, c := range value {
		if c < '0' || c > '9' || negative && c != '0' {
			return 0, false
		}
		n = min(n*10+uint64(c-'0'), math.MaxUint32)
	}
	return uint32(n), len(value) > 0
}
