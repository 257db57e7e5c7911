package resourcelists

import (
	"bytes"
	"strconv"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/base/xmlscan"
)

const (
	lineEnd = "\r\n"
	header  = `<?xml version="1.0" encoding="UTF-8"?>` + lineEnd + `<resource-lists xmlns="` + Namespace + `"`
)

// Append appends the document to dst. If dst has room where the parsed input or a
// text of an item lies, it allocates another buffer and leaves those alone.
//
// A parsed document gives the bytes that were parsed, faults and all. Once Items
// is edited it is written afresh like a built one: in UTF-8, with the attributes
// and extensions of its items, but without comments or anything else that Items
// does not hold. Append then refuses whatever Errors lists, and returns dst as it was.
func (d *Document) Append(dst []byte) ([]byte, error) {
	dst, e := d.encode(dst)
	if e.Kind != 0 {
		return dst, e
	}
	return dst, nil
}

func (d *Document) encode(dst []byte) ([]byte, Error) {
	if d.matchesSource() {
		return append(view.Apart(dst, d.source), d.source...), Error{}
	}
	if e := d.firstError(); e.Kind != 0 {
		return dst, e
	}
	dst = append(d.apart(dst), header...)
	for i := range d.Items {
		if it := &d.Items[i]; it.CopyControl != 0 || it.Anonymize || it.statesCount() {
			dst = append(dst, lineEnd+`  xmlns:cp="`+CopyControlNamespace+`"`...)
			break
		}
	}
	dst = append(dst, '>')
	for items := d.Items; len(items) > 0; {
		dst, items = appendItem(dst, items)
	}
	return append(dst, lineEnd+"</resource-lists>"+lineEnd...), Error{}
}

// apart is view.Apart for all that encoding from Items reads. The texts of a
// history, for one, lie in the input of another document.
func (d *Document) apart(dst []byte) []byte {
	dst = view.Apart(dst, d.source)
	for i := range d.Items {
		it := &d.Items[i]
		dst = view.Apart(dst, it.key(), it.DisplayName, it.Language)
		for _, a := range it.Attributes {
			dst = view.Apart(dst, a.Space, a.Local, a.Value)
		}
		for _, e := range it.Extensions {
			dst = view.Apart(dst, e.XML)
		}
	}
	return dst
}

// appendItem appends the first item with its members, and returns those after it.
func appendItem(dst []byte, items []Item) ([]byte, []Item) {
	it, rest := &items[0], items[1:]
	dst = it.appendStartTag(appendLine(dst, it.Depth))
	empty := len(dst)
	dst = append(dst, '>')
	if it.DisplayName != nil {
		dst = append(appendLine(dst, it.Depth+1), "<display-name"...)
		if it.Language != nil {
			dst = appendValue(append(dst, " xml:lang"...), it.Language)
		}
		dst = append(appendEscaped(append(dst, '>'), it.DisplayName), "</display-name>"...)
	}
	for len(rest) > 0 && rest[0].Depth > it.Depth {
		dst, rest = appendItem(dst, rest)
	}
	for i := range it.Extensions {
		dst = it.Extensions[i].append(appendLine(dst, it.Depth+1))
	}
	if len(dst) == empty+1 {
		return append(dst[:empty], "/>"...), rest
	}
	dst = append(appendLine(dst, it.Depth), "</"...)
	return append(append(dst, elementNames[it.Kind]...), '>'), rest
}

// appendStartTag appends the tag without its closing bracket.
func (it *Item) appendStartTag(dst []byte) []byte {
	dst = append(append(dst, '<'), elementNames[it.Kind]...)
	if key := it.key(); key != nil {
		dst = appendValue(append(append(dst, ' '), keyNames[it.Kind]...), key)
	}
	if it.CopyControl != 0 {
		dst = append(append(append(dst, ` cp:copyControl="`...), copyControlNames[it.CopyControl]...), '"')
	}
	if it.Anonymize {
		dst = append(dst, ` cp:anonymize="true"`...)
	}
	if it.statesCount() {
		dst = append(strconv.AppendUint(append(dst, ` cp:count="`...), uint64(it.Count), 10), '"')
	}
	return appendAttributes(dst, it.Attributes)
}

// appendAttributes declares the namespaces on the spot, so that an item can be
// moved anywhere.
func appendAttributes(dst []byte, attributes []Attribute) []byte {
	var prefix int64
	var space Text
	for _, a := range attributes {
		if a.Space.Equal(xmlscan.XMLNamespace) {
			dst = append(dst, " xml"...)
		} else {
			if !sameView(a.Space, space) {
				prefix, space = prefix+1, a.Space
				dst = appendValue(strconv.AppendInt(append(dst, " xmlns:x"...), prefix, 10), space)
			}
			dst = strconv.AppendInt(append(dst, " x"...), prefix, 10)
		}
		dst = appendValue(append(append(dst, ':'), a.Local...), a.Value)
	}
	return dst
}

func (e *Extension) append(dst []byte) []byte {
	nameEnd := max(bytes.IndexAny(e.XML, " \t\r\n/>"), 0)
	dst = append(dst, e.XML[:nameEnd]...)
	for _, b := range e.borrowed {
		if dst = append(dst, " xmlns"...); len(b.Prefix) > 0 {
			dst = append(append(dst, ':'), b.Prefix...)
		}
		dst = appendValue(dst, b.Space)
	}
	return append(dst, e.XML[nameEnd:]...)
}

func appendLine(dst []byte, depth int) []byte {
	dst = append(dst, lineEnd...)
	for range depth + 1 {
		dst = append(dst, "  "...)
	}
	return dst
}

func appendValue(dst, value []byte) []byte {
	return append(appendEscaped(append(dst, `="`...), value), '"')
}

// Tabs and line ends are escaped because a reader would normalize them.
var escapes = [...]string{'\t': "&#9;", '\n': "&#10;", '\r': "&#13;", '"': "&quot;", '&': "&amp;", '<': "&lt;", '>': "&gt;"}

func appendEscaped(dst, text []byte) []byte {
	start := 0
	for i, c := range text {
		if int(c) < len(escapes) && escapes[c] != "" {
			dst, start = append(append(dst, text[start:i]...), escapes[c]...), i+1
		}
	}
	return append(dst, text[start:]...)
}
