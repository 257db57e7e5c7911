package msrp

import (
	"bytes"
	"slices"

	"github.com/pocwire/pocwire/internal/base/view"
)

// The names of the headers that RFC 4975 defines.
const (
	HeaderToPath        = "To-Path"
	HeaderFromPath      = "From-Path"
	HeaderMessageID     = "Message-ID"
	HeaderSuccessReport = "Success-Report"
	HeaderFailureReport = "Failure-Report"
	HeaderByteRange     = "Byte-Range"
	HeaderStatus        = "Status"
	HeaderContentType   = "Content-Type"
)

// Header is one header of a frame or of a CPIM wrapper. Its views point into the
// parsed input. A line without a colon is all Name.
type Header struct {
	Name Text
	// Params is for CPIM's own headers only, such as ";lang=fr".
	Params Text
	Value  Text

	line []byte // as parsed, with its line end
}

// Headers are the headers of one part, in order.
type Headers []Header

// Get returns the value of the first header of that name, in any letter case, or nil.
func (hs Headers) Get(name string) Text {
	if h := hs.find(name); h != nil {
		return h.Value
	}
	return nil
}

// Has reports whether there is a header of that name, in any letter case.
func (hs Headers) Has(name string) bool { return hs.find(name) != nil }

func (hs Headers) find(name string) *Header {
	for i := range hs {
		if hs[i].Name.EqualFold(name) {
			return &hs[i]
		}
	}
	return nil
}

func readHeader(line []byte, withParams bool) Header {
	name, value, hasColon := cut(trimLineEnd(line), ':')
	h := Header{Name: view.Cap(name), line: line}
	if !hasColon {
		return h
	}
	if withParams && len(value) > 0 && value[0] == ';' {
		h.Params, value, _ = cutOutsideQuotes(value, ' ')
		h.Params = view.Cap(h.Params)
	}
	h.Name, h.Value = view.Cap(bytes.TrimRight(name, blanks)), view.Cap(bytes.Trim(value, blanks))
	return h
}

// parsedLine returns the header's line, or nil if the header was built or edited.
func (h *Header) parsedLine() []byte {
	was := readHeader(h.line, len(h.Params) > 0)
	if bytes.Equal(h.Name, was.Name) && bytes.Equal(h.Params, was.Params) && bytes.Equal(h.Value, was.Value) {
		return h.line
	}
	return nil
}

// place returns the bytes to blame for a faulty value.
func (h *Header) place() []byte {
	if len(h.Value) > 0 {
		return h.Value
	}
	return h.Name
}

// layoutFault judges all of a header but its value.
func (h *Header) layoutFault() ErrorKind {
	line := h.parsedLine()
	text := trimLineEnd(line)
	switch {
	case !isToken(h.Name), line != nil && len(text) == len(h.Name):
		return ErrHeader
	case line == nil:
		return 0
	}
	colon := len(h.Name)
	if space := colon + 1 + len(h.Params); len(text) <= space || text[colon] != ':' || text[space] != ' ' {
		return ErrHeaderSpace
	}
	return lineEndFault(line)
}

// isPadded reports whether the header was parsed with spare white space around its value.
func (h *Header) isPadded() bool {
	return len(trimLineEnd(h.parsedLine())) > len(h.Name)+len(": ")+len(h.Value)
}

// appendTo writes the headers after the bytes of dst from start on.
func (hs Headers) appendTo(dst []byte, start int) ([]byte, Error) {
	for i := range hs {
		h := &hs[i]
		dst = endLastLine(dst, start)
		switch line := h.parsedLine(); {
		case line != nil:
			dst = append(dst, line...)
		case !isToken(h.Name) || bytes.HasPrefix(h.Name, []byte(hyphens)):
			return dst, Error{Kind: ErrHeader}
		case hasLineEnd(h.Value) || hasLineEnd(h.Params):
			return dst, Error{Kind: ErrText}
		default:
			dst = append(append(append(dst, h.Name...), ':'), h.Params...)
			dst = append(append(append(dst, ' '), h.Value...), crlf...)
		}
	}
	return dst, Error{}
}

// endLastLine ends a line at which the input was cut short, so that more can follow.
func endLastLine(dst []byte, start int) []byte {
	if len(dst) > start && dst[len(dst)-1] != '\n' {
		return append(dst, crlf...)
	}
	return dst
}

func (hs Headers) apart(dst []byte) []byte {
	for i := range hs {
		dst = view.Apart(dst, hs[i].Name, hs[i].Params, hs[i].Value, hs[i].line)
	}
	return dst
}

func (hs Headers) clone(c copier) Headers {
	hs = slices.Clone(hs)
	for i, h := range hs {
		hs[i] = Header{c.move(h.Name), c.move(h.Params), c.move(h.Value), c.move(h.line)}
	}
	return hs
}
