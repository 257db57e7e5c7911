package info

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/base/xmlscan"
)

// parser is the state of one Parse.
type parser struct {
	xmlscan.Scanner
	// rootSpace is taken for Namespace even if it is wrong, so that a misspelt
	// declaration is one fault and the values can still be read.
	rootSpace      Text
	wrongSpaceSeen bool
	element        string // the open child of mcptt-Params
	fatal          Error
	borrowed       []xmlscan.Binding
	kept           []byte // backs the XML that the document holds
}

// The places in a sequence that follow those of elements.
const (
	foreignPlace = len(elements) + iota
	anyExtPlace
)

// sequence follows the children of one element.
type sequence struct {
	seen      uint32
	last      int
	disturbed bool
}

func (d *Document) parse(data []byte) Error {
	d.Reset()
	if d.source = data; data == nil {
		d.source = []byte{}
	}
	p := &d.parser
	p.wrongSpaceSeen, p.element, p.fatal, p.kept = false, "", Error{}, p.kept[:0]
	if len(data) > MaxSize {
		p.fatal = Error{Kind: ErrTooLarge, Offset: MaxSize, Length: len(data) - MaxSize}
	} else {
		p.Reset(data)
		d.root()
	}
	if p.fatal.Kind != 0 {
		d.faults = append(d.faults[:0], p.fatal)
	}
	d.takeSnapshot()
	return p.fatal
}

func (d *Document) fault(kind ErrorKind, at xmlscan.Span) {
	d.faults = append(d.faults, Error{Kind: kind, Offset: at.Offset, Length: at.Length, Element: d.parser.element})
}

// stop ends the parse at the current element.
func (p *parser) stop(kind ErrorKind) {
	p.fatal = Error{Kind: kind, Offset: p.NameSpan.Offset, Length: p.NameSpan.Length}
}

func (p *parser) next() bool { return p.fatal.Kind == 0 && p.Next() }

func (d *Document) root() {
	p := &d.parser
	if p.Next() && !p.Name.Local.Equal("mcpttinfo") {
		p.stop(ErrRoot)
		return
	}
	if p.Err().Kind == 0 {
		p.rootSpace = p.Name.Space
		d.ours()
		var s sequence
		for d.child() {
			if !d.ours() || !p.Name.Local.Equal("mcptt-Params") {
				d.extension(&s, &d.RootExtensions)
			} else if d.admit(&s, 0) {
				d.params()
			}
		}
		p.next()
	}
	if e := p.Err(); e.Kind != 0 {
		p.fatal = scanError(e)
	}
}

// child moves to the next child of the open element, and returns false at its end.
func (d *Document) child() bool {
	p := &d.parser
	more := p.next()
	if more && p.HasText {
		d.fault(ErrText, p.TextSpan)
	}
	return more && p.Start
}

// ours reports whether the current element is not of another namespace.
func (d *Document) ours() bool {
	p := &d.parser
	own := p.Name.Space.Equal(Namespace)
	mistaken := !own && (len(p.Name.Space) == 0 || bytes.Equal(p.Name.Space, p.rootSpace))
	if mistaken && !p.wrongSpaceSeen {
		p.wrongSpaceSeen = true
		d.fault(ErrNamespace, p.NameSpan)
	}
	return own || mistaken
}

// reject reports the current element and passes over it.
func (d *Document) reject(kind ErrorKind) {
	p := &d.parser
	d.fault(kind, p.NameSpan)
	_, p.borrowed = p.Skip(p.borrowed[:0])
}

// admit judges the place of the current element, and passes over a repeated one.
func (d *Document) admit(s *sequence, place int) bool {
	if place != foreignPlace && s.seen&(1<<place) != 0 {
		d.reject(ErrRepeated)
		return false
	}
	if place < s.last && !s.disturbed {
		s.disturbed = true
		d.fault(ErrOrder, d.parser.NameSpan)
	}
	s.seen, s.last = s.seen|1<<place, place
	return true
}

func (d *Document) extension(s *sequence, list *[]Text) {
	p, place := &d.parser, foreignPlace
	if d.ours() {
		place = anyExtPlace
	}
	switch {
	case place == anyExtPlace && !p.Name.Local.Equal("anyExt"):
		d.reject(ErrElement)
	case len(*list) == MaxExtensions:
		p.stop(ErrTooLarge)
	case d.admit(s, place):
		*list = append(*list, p.keep())
	}
}

// keep passes over the current element, and returns a copy that stands alone.
func (p *parser) keep() Text {
	var xml []byte
	if xml, p.borrowed = p.Skip(p.borrowed[:0]); xml == nil {
		return nil
	}
	start, nameEnd := len(p.kept), bytes.IndexAny(xml, " \t\r\n/>")
	p.kept = append(p.kept, xml[:nameEnd]...)
	for _, b := range p.borrowed {
		p.kept = append(p.kept, " xmlns"...)
		if len(b.Prefix) > 0 {
			p.kept = append(append(p.kept, ':'), b.Prefix...)
		}
		p.kept = append(appendEscaped(append(p.kept, `="`...), b.Space), '"')
	}
	p.kept = append(p.kept, xml[nameEnd:]...)
	return view.Cap(p.kept[start:])
}

func (d *Document) params() {
	p, values := &d.parser, d.values()
	var s sequence
	for d.child() {
		i := 0
		for i < len(elements) && !p.Name.Local.Equal(elements[i].name) {
			i++
		}
		if i == len(elements) || !d.ours() {
			d.extension(&s, &d.Extensions)
			continue
		}
		p.element = elements[i].name
		if d.admit(&s, i) {
			d.value(&elements[i], values[i])
		}
		p.element = ""
	}
}

func (d *Document) value(e *element, v *Value) {
	p := &d.parser
	if e.name == groupKeysName {
		v.XML = p.keep()
		return
	}
	if e.wrapper == "" {
		d.text(v, e.boolean)
		return
	}
	for i := range p.Attrs {
		if a := &p.Attrs[i]; a.Is("", "type") {
			v.Encrypted = a.Value.Equal("Encrypted")
			if !v.Encrypted && !a.Value.Equal("Normal") {
				d.fault(ErrProtection, a.ValueSpan)
			}
		}
	}
	for d.child() {
		switch name := p.Name.Local; {
		case v.Text != nil || v.XML != nil:
			d.reject(ErrElement)
		case !d.ours() || name.Equal("anyExt"):
			v.XML = p.keep()
		case name.Equal(uriWrapper), name.Equal(stringWrapper), name.Equal(booleanWrapper):
			d.text(v, name.Equal(booleanWrapper))
		default:
			d.reject(ErrElement)
		}
	}
	if v.Text == nil && v.XML == nil && p.Err().Kind == 0 {
		v.Text = trimmed(p.Text())
	}
}

// text reads the rest of an element that holds only text.
func (d *Document) text(v *Value, boolean bool) {
	p := &d.parser
	at := p.NameSpan
	for p.next() && p.Start {
		d.reject(ErrElement)
	}
	if p.Err().Kind != 0 {
		return
	}
	if v.Text = trimmed(p.Text()); p.HasText {
		at = p.TextSpan
	}
	if _, ok := (Value{Text: v.Text}).Bool(); boolean && !ok {
		d.fault(ErrBoolean, at)
	}
}
