package msrp

import (
	"bytes"
	"iter"

	"github.com/pocwire/pocwire/internal/base/view"
)

// ContentTypeCPIM is the media type of a [CPIM] wrapper.
const ContentTypeCPIM = "message/cpim"

// CPIM is a message/cpim body (RFC 3862): who sends some content to whom, and that
// content. Parse a whole message, not one of its chunks.
//
// The zero value is ready for use, and a reused one stops allocating. After Parse
// its fields are views into the input, valid until that changes or the value is
// reused. The fields may be assigned.
type CPIM struct {
	// Headers are the wrapper's own, such as From, To and DateTime. Their escapes
	// are not decoded.
	Headers Headers
	// ContentHeaders are the MIME headers of Body.
	ContentHeaders Headers
	Body           []byte

	data, body []byte
	blanks     [2][]byte // the lines that ended Headers and ContentHeaders
	counts     [2]int    // how many of each were parsed
	isParsed   bool
	failure    Error
	store      store
}

// Reset empties the wrapper, but keeps its buffers.
func (c *CPIM) Reset() {
	*c = CPIM{Headers: c.Headers[:0], ContentHeaders: c.ContentHeaders[:0], store: c.store[:0]}
}

// Parse splits a wrapper. It fails only past MaxHeaders; every other fault is left
// to Errors. Content-Type starts the content's headers even where the blank
// line before it is missing, as it is in the examples of RFC 4975.
func (c *CPIM) Parse(data []byte) error { return c.parse(data).orNil() }

func (c *CPIM) parse(data []byte) Error {
	c.Reset()
	rest := data
	for part, headers := range [...]*Headers{&c.Headers, &c.ContentHeaders} {
		isContent := part == 1
		for len(rest) > 0 && c.blanks[part] == nil && (isContent || !startsMIMEHeader(rest)) {
			line := headerLine(rest, isContent)
			rest = rest[len(line):]
			switch {
			case isBlankLine(line):
				c.blanks[part] = line
			case len(*headers) == MaxHeaders:
				c.Reset()
				c.failure = errorIn(data, line, ErrTooManyHeaders, "")
				return c.failure
			default:
				*headers = append(*headers, readHeader(line, !isContent))
			}
		}
		c.counts[part] = len(*headers)
	}
	c.data, c.body, c.Body, c.isParsed = data, rest, view.Cap(rest), true
	return Error{}
}

// startsMIMEHeader reports whether text starts with the first header of the content.
func startsMIMEHeader(text []byte) bool {
	name, _, _ := cut(firstLine(text), ':')
	return view.EqualFold(name, HeaderContentType)
}

// headerLine returns the first line of text, and if it may be folded, those that continue it.
func headerLine(text []byte, mayFold bool) []byte {
	line := firstLine(text)
	for mayFold && !isBlankLine(line) && len(line) < len(text) && (text[len(line)] == ' ' || text[len(line)] == '\t') {
		line = text[:len(line)+len(firstLine(text[len(line):]))]
	}
	return line
}

// Add appends a header of the wrapper, with a copy of value.
func (c *CPIM) Add(name, value string) {
	c.Headers = append(c.Headers, Header{Name: c.store.keep(name), Value: c.store.keep(value)})
}

// SetBody sets the content and its type, which becomes its only header. The body is not copied.
func (c *CPIM) SetBody(contentType string, body []byte) {
	c.ContentHeaders = append(c.ContentHeaders[:0], Header{Name: c.store.keep(HeaderContentType), Value: c.store.keep(contentType)})
	c.Body = body
}

// ContentType returns the content's media type without its parameters.
func (c *CPIM) ContentType() (Text, error) {
	name, e := c.contentType()
	return name, e.orNil()
}

//go:noinline
func (c *CPIM) contentType() (Text, Error) {
	value, e := c.ContentHeaders.value(c.data, HeaderContentType)
	return bareType(value), e
}

// keepsLayout reports whether the blank lines that were parsed, or their absence, still serve.
func (c *CPIM) keepsLayout() bool {
	if c.blanks[0] != nil && c.blanks[1] != nil {
		return true
	}
	return c.isParsed && c.counts == [2]int{len(c.Headers), len(c.ContentHeaders)} && bytes.Equal(c.Body, c.body)
}

// Errors yields every fault in the layout of the headers, and in the content's type.
func (c *CPIM) Errors() iter.Seq[Error] {
	return func(yield func(Error) bool) { c.check(yield) }
}

// Validate returns the first of [CPIM.Errors], or nil.
func (c *CPIM) Validate() error { return c.firstError().orNil() }

//go:noinline
func (c *CPIM) firstError() (first Error) {
	c.check(func(e Error) bool {
		first = e
		return false
	})
	return first
}

func (c *CPIM) check(yield func(Error) bool) {
	if c.failure.Kind != 0 {
		yield(c.failure)
		return
	}
	list := faults{data: c.data}
	for i := range c.Headers {
		h := &c.Headers[i]
		list.add(yield, h.layoutFault(), h.Name, "")
		list.add(yield, faultUnless(isText(h.Value) && isText(h.Params), ErrText), h.place(), "")
	}
	for i := range c.ContentHeaders {
		// MIME leaves the white space of a header free.
		if h := &c.ContentHeaders[i]; h.layoutFault() != ErrHeaderSpace {
			list.add(yield, h.layoutFault(), h.Name, "")
		}
	}
	if c.keepsLayout() {
		c.checkBlankLines(&list, yield)
	}
	if _, e := c.contentType(); e.Kind != 0 && !list.stopped {
		yield(e)
	}
}

func (c *CPIM) checkBlankLines(list *faults, yield func(Error) bool) {
	last := c.data[max(len(c.data)-1, 0):]
	switch {
	case c.blanks[0] == nil && len(c.ContentHeaders) > 0:
		list.add(yield, ErrBlankLine, c.ContentHeaders[0].Name, "")
	case c.blanks[0] == nil || c.blanks[1] == nil:
		list.add(yield, ErrBlankLine, last, "")
	}
	for _, line := range c.blanks {
		list.add(yield, lineEndFault(line), line, "")
	}
}

// Append appends the wrapper. What was parsed and has not been changed since is
// written byte for byte. On a refusal dst comes back at its old length.
func (c *CPIM) Append(dst []byte) (out []byte, err error) {
	var e Error
	if out, e = c.encode(dst); e.Kind != 0 {
		err = e
	}
	return
}

func (c *CPIM) encode(dst []byte) (out []byte, e Error) {
	if c.failure.Kind != 0 {
		return dst, c.failure
	}
	out = c.ContentHeaders.apart(c.Headers.apart(view.Apart(dst, c.data, c.Body)))
	for part, headers := range [...]Headers{c.Headers, c.ContentHeaders} {
		if out, e = headers.appendTo(out, len(dst)); e.Kind != 0 {
			return dst, e
		}
		if c.keepsLayout() {
			out = append(out, c.blanks[part]...)
		} else {
			out = append(endLastLine(out, len(dst)), crlf...)
		}
	}
	return append(out, c.Body...), Error{}
}

// Clone returns a copy of c that shares no memory with it or with its input.
func (c *CPIM) Clone() *CPIM {
	to := copyOf(c.data)
	return &CPIM{
		Headers: c.Headers.clone(to), ContentHeaders: c.ContentHeaders.clone(to), Body: to.move(c.Body),
		data: to.to, body: to.move(c.body), blanks: [2][]byte{to.move(c.blanks[0]), to.move(c.blanks[1])},
		counts: c.counts, isParsed: c.isParsed, failure: c.failure,
	}
}

// String returns the encoded wrapper, or the reason that it cannot be encoded.
func (c *CPIM) String() string { return stringOf(c.encode(nil)) }
