package sipmsg

import (
	"bytes"
	"cmp"
	"math"
	"slices"

	"github.com/pocwire/pocwire/internal/base/view"
)

// The limits that apply unless a [Message], [Framer] or [Multipart] sets its own.
const (
	DefaultMaxSize    = 1 << 20 // bytes in a message
	DefaultMaxHeaders = 1024    // rows in a message or body part
	DefaultMaxDepth   = 8       // levels of multipart
)

// Message is a SIP request or response. The zero value is ready for use, and a
// reused one stops allocating.
//
// After Parse its fields are views into the input, valid until that changes.
// Text added by the building methods lives in the Message until the next Parse,
// Reset, StartRequest or StartResponse. Clone makes a copy that outlives both.
type Message struct {
	Method     Method // 0 in a response
	MethodText Text   // Append uses it only if Method has no name
	RequestURI Text
	Version    Text // Append writes SIP/2.0 if this is empty
	StatusCode int  // 0 in a request, and where the code is not three digits
	Reason     Text

	Headers

	// Body is Content-Length bytes, or all that follows the blank line if that
	// header is absent, faulty or too large.
	Body []byte

	// MaxSize and MaxHeaders replace the default limits of Parse if positive.
	// Reset keeps them.
	MaxSize, MaxHeaders int

	frame
	arena rowWriter // holds added text
}

// frame is what Parse found besides the fields, and the state of building.
type frame struct {
	raw      []byte
	line     []byte // the start line without its line end
	blank    []byte
	headEnd  int // the offset after the start line
	bodyAt   int
	bodyEnd  int
	bareLF   int   // 1 + the offset of the first bare LF, or 0
	fatal    Error // what Parse returned
	short    Error // Content-Length is too large
	parsed   bool
	response bool
	fragment bool
	newBody  bool
	rejects  bool // StartResponse made it an error response to a request
}

// Reset empties m but keeps its memory and its limits.
func (m *Message) Reset() {
	m.Method, m.StatusCode = 0, 0
	m.MethodText, m.RequestURI, m.Version, m.Reason, m.Body = nil, nil, nil, nil, nil
	m.Headers, m.frame = m.Headers[:0], frame{}
	m.arena.reset()
}

// IsRequest reports whether m has a request line.
func (m *Message) IsRequest() bool {
	return !m.IsResponse() && (m.Method != 0 || len(m.MethodText) > 0)
}

// IsResponse reports whether m has a status line.
func (m *Message) IsResponse() bool { return m.StatusCode != 0 || m.response && m.Method == 0 }

// StartLine returns the start line as it was parsed, without its line end.
func (m *Message) StartLine() Text { return view.Cap(m.line) }

// Rest returns all the parsed bytes after the blank line, whatever
// Content-Length says.
func (m *Message) Rest() []byte { return view.Cap(m.raw[m.bodyAt:]) }

// Surplus returns the parsed bytes after the body. A receiver discards them from
// a datagram (RFC 3261 18.3), so they are no fault.
func (m *Message) Surplus() []byte { return view.Cap(m.raw[m.bodyEnd:]) }

// Parse reads the start line of one message, splits and names its headers, and
// finds its body. It decodes no header value but Content-Length.
//
// It is lenient, and fails only with [ErrEmpty], [ErrNotSIP], [ErrTooLarge] or
// [ErrTooManyHeaders]. Every other fault is left to [Message.Errors].
func (m *Message) Parse(data []byte) error {
	if e := m.parse(data, false); e.Kind != 0 {
		return e
	}
	return nil
}

// ParseFragment is Parse for a message/sipfrag body, in which every part of a
// message is optional. Package sipfrag is the usual way to call it.
func (m *Message) ParseFragment(data []byte) error {
	if e := m.parse(data, true); e.Kind != 0 {
		return e
	}
	return nil
}

func limit(set, usual int) int { return min(cmp.Or(max(set, 0), usual), math.MaxInt32) }

func (m *Message) parse(data []byte, fragment bool) Error {
	m.Reset()
	m.raw, m.parsed, m.fragment = data, true, fragment
	m.bodyAt, m.bodyEnd = len(data), len(data)
	if size := limit(m.MaxSize, DefaultMaxSize); len(data) > size {
		m.fatal = errorAt(ErrTooLarge, size, len(data))
		return m.fatal
	}
	sp := splitter{data: data, limit: limit(m.MaxHeaders, DefaultMaxHeaders)}
	if m.parseStartLine(&sp); m.fatal.Kind != 0 {
		return m.fatal
	}
	var end int
	if m.Headers, end = sp.split(m.Headers, m.headEnd); sp.full {
		m.fatal = errorAt(ErrTooManyHeaders, end, end)
		return m.fatal
	}
	m.bareLF, m.blank, m.bodyAt = sp.bareLF, sp.blank, end
	if m.blank != nil {
		if sp.lengths > 0 && !fragment {
			m.applyLength(&m.Headers[sp.length], sp.lengths > 1)
		}
		m.Body = view.Cap(data[m.bodyAt:m.bodyEnd])
	} else if n := len(m.Headers); n > 0 && !fragment && data[len(data)-1] != '\n' {
		m.Headers[n-1].fault = ErrTruncated
	}
	return Error{}
}

func (m *Message) parseStartLine(sp *splitter) {
	data, from := m.raw, 0
	if !m.fragment {
		if from = skipLineEnds(data); from == len(data) {
			m.fatal.Kind = ErrEmpty
			return
		}
	}
	end, next := sp.lineEnd(from)
	if m.fragment && !isStartLine(data[:end]) {
		return
	}
	if m.headEnd = next; !m.readStartLine(data[from:end]) {
		m.fatal = errorAt(ErrNotSIP, from, end)
	}
	m.capStartLine()
}

func (m *Message) capStartLine() {
	m.MethodText, m.RequestURI = view.Cap(m.MethodText), view.Cap(m.RequestURI)
	m.Version, m.Reason = view.Cap(m.Version), view.Cap(m.Reason)
}

func (m *Message) applyLength(h *Header, repeated bool) {
	switch n := h.byteCount(); {
	case n < 0:
	case n <= int64(len(m.raw)-m.bodyAt):
		m.bodyEnd = m.bodyAt + int(n)
	case !repeated:
		m.short = h.locate(errorAt(ErrShortBody, 0, len(h.Value)))
	}
}

// Clone returns a copy of m that shares no memory with it or with its input.
func (m *Message) Clone() *Message {
	c := *m
	c.raw, c.arena.b, c.Headers = bytes.Clone(m.raw), nil, slices.Clone(m.Headers)
	move := func(b []byte) []byte {
		if at, ok := view.Offset(m.raw, b); ok {
			return c.raw[at : at+len(b)]
		}
		return bytes.Clone(b)
	}
	c.MethodText, c.RequestURI, c.Version, c.Reason = move(m.MethodText), move(m.RequestURI), move(m.Version), move(m.Reason)
	c.capStartLine()
	c.Body, c.line, c.blank = view.Cap(move(m.Body)), move(m.line), move(m.blank)
	for i := range c.Headers {
		h := &c.Headers[i]
		if row := h.row(); row != nil {
			at := h.valueOffset() - int(h.at)
			h.text = move(row)
			h.Name, h.Value = view.Cap(h.text[:len(h.Name)]), view.Cap(h.text[at:at+len(h.Value)])
		} else {
			h.text, h.Name, h.Value = nil, h.Name.Clone(), h.Value.Clone()
		}
	}
	return &c
}
