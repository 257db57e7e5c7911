package info

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/base/xmlscan"
)

const (
	lineEnd = "\r\n"
	opening = `<?xml version="1.0" encoding="UTF-8"?>` + lineEnd + `<mcpttinfo xmlns="` + Namespace + `">` + lineEnd + "<mcptt-Params>" + lineEnd
)

// Append appends the document to dst. If dst has room where the parsed input or a
// member lies, it allocates another buffer and leaves those alone.
//
// A parsed document gives the bytes that were parsed, faults and all. After an edit
// it is written afresh like a built one: in UTF-8, with its members and extensions,
// but without comments, foreign attributes, or unknown and repeated elements.
// Append then refuses whatever Errors lists, and returns dst as it was.
func (d *Document) Append(dst []byte) ([]byte, error) {
	dst, e := d.encode(dst)
	if e.Kind != 0 {
		return dst, e
	}
	return dst, nil
}

func (d *Document) encode(dst []byte) ([]byte, Error) {
	dst = view.Apart(dst, d.source)
	if d.matchesSource() {
		return append(dst, d.source...), Error{}
	}
	if faults := d.check(); len(faults) > 0 {
		return dst, faults[0]
	}
	for _, v := range d.values() {
		dst = view.Apart(dst, v.Text, v.XML)
	}
	for xml := range d.allExtensions {
		dst = view.Apart(dst, xml)
	}
	return append(dst, d.scratch...), Error{}
}

func (d *Document) allExtensions(yield func(Text) bool) {
	for _, list := range [...][]Text{d.Extensions, d.RootExtensions} {
		for _, xml := range list {
			if !yield(xml) {
				return
			}
		}
	}
}

// check writes the members to scratch and reads them back, so that there is one
// grammar. It returns the faults.
func (d *Document) check() []Error {
	if d.checker == nil {
		d.checker = new(Document)
	}
	c := d.checker
	c.Reset()
	for i, v := range d.values() {
		if v.Present() && !c.parser.canWrite(&elements[i], v) {
			c.faults = append(c.faults, Error{Kind: ErrValue, Element: elements[i].name})
		}
	}
	for xml := range d.allExtensions {
		if !c.parser.isElement(xml) || c.parser.ownButNoExtension() {
			c.faults = append(c.faults, Error{Kind: ErrValue, Detail: "expected each extension to be one anyExt, or one element of another namespace"})
		}
	}
	if len(c.faults) > 0 {
		return c.faults
	}
	d.scratch = d.appendMembers(d.scratch[:0])
	_ = c.parse(d.scratch) // its fault is in c.faults
	for i := range c.faults {
		c.faults[i].Offset, c.faults[i].Length = 0, 0
	}
	return c.faults
}

func (p *parser) canWrite(e *element, v *Value) bool {
	switch {
	case e.name == groupKeysName:
		return v.Text == nil && !v.Encrypted && p.isElement(v.XML) && p.Name.Is(Namespace, groupKeysName)
	case e.wrapper == "" && (v.Encrypted || v.XML != nil):
		return false
	case v.XML != nil:
		return v.Text == nil && p.isElement(v.XML) && !p.ownButNoExtension()
	}
	return xmlscan.FirstIllegal(v.Text) < 0
}

// isElement reports whether xml is one element and nothing else, and leaves the
// scanner on its end tag.
func (p *parser) isElement(xml []byte) bool {
	if p.Reset(xml); !p.Next() {
		return false
	}
	var whole []byte
	whole, p.borrowed = p.Skip(p.borrowed[:0])
	return bytes.Equal(whole, xml)
}

// ownButNoExtension reports whether the current element would be read as one of
// the schema's, other than anyExt.
func (p *parser) ownButNoExtension() bool {
	return (len(p.Name.Space) == 0 || p.Name.Space.Equal(Namespace)) && !p.Name.Local.Equal("anyExt")
}

func (d *Document) appendMembers(dst []byte) []byte {
	dst = append(dst, opening...)
	for i, v := range d.values() {
		if v.Present() {
			dst = append(elements[i].append(dst, v), lineEnd...)
		}
	}
	dst = append(appendLines(dst, d.Extensions), "</mcptt-Params>"+lineEnd...)
	return append(appendLines(dst, d.RootExtensions), "</mcpttinfo>"+lineEnd...)
}

func appendLines(dst []byte, lines []Text) []byte {
	for _, line := range lines {
		dst = append(append(dst, line...), lineEnd...)
	}
	return dst
}

func (e *element) append(dst []byte, v *Value) []byte {
	if e.name == groupKeysName {
		return append(dst, v.XML...)
	}
	if e.wrapper == "" {
		return appendTextElement(dst, e.name, v.Text)
	}
	protection := ` type="Normal">`
	if v.Encrypted {
		protection = ` type="Encrypted">`
	}
	dst = append(append(append(dst, '<'), e.name...), protection...)
	if len(v.Text) > 0 {
		dst = appendTextElement(dst, e.wrapper, v.Text)
	}
	return appendEndTag(append(dst, v.XML...), e.name)
}

func appendTextElement(dst []byte, name string, text []byte) []byte {
	dst = append(append(append(dst, '<'), name...), '>')
	return appendEndTag(appendEscaped(dst, text), name)
}

func appendEndTag(dst []byte, name string) []byte {
	return append(append(append(dst, "</"...), name...), '>')
}

// Tabs and line ends are escaped because a reader would normalize them.
var escapes = [256]string{'\t': "&#9;", '\n': "&#10;", '\r': "&#13;", '"': "&quot;", '&': "&amp;", '<': "&lt;", '>': "&gt;"}

func appendEscaped(dst, text []byte) []byte {
	for _, c := range text {
		if escapes[c] == "" {
			dst = append(dst, c)
		} else {
			dst = append(dst, escapes[c]...)
		}
	}
	return dst
}
