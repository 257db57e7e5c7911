package sipmsg

import (
	"bytes"
	"slices"

	"github.com/pocwire/pocwire/internal/base/view"
)

// Encoder writes a new message from top to bottom. It is faster than building a
// [Message], because it keeps only the text: a header that was added cannot be
// read, and only its tag can be changed. The zero value is ready for use, and a reused one stops
// allocating.
//
// Its methods write and refuse what those of Message with the same names do, and
// Append reports the first refusal. They pass over Content-Length, which Append
// writes after the other headers.
type Encoder struct {
	// Body is not copied before Append. StartRequest and StartResponse clear it.
	Body []byte

	head    rowWriter
	started bool
	rejects bool // it is an error response to a request
}

// StartRequest begins a request, dropping what e held. It refuses what
// [URI.Append] does, and a method without a name, for which use a Message.
func (e *Encoder) StartRequest(method Method, uri *URI) {
	w := e.start()
	w.method(method, nil)
	w.char(' ')
	w.makeWindow()
	if end, ok := uri.put(w.window(), 0); ok {
		w.advance(end)
	} else {
		uri.write(&w.writer)
	}
	w.literal(" " + version)
	w.close(0)
}

// StartResponse begins a response, dropping what e held. It copies from request,
// which may be nil, what [Message.StartResponse] does.
func (e *Encoder) StartResponse(request *Message, code int) {
	w := e.start()
	w.status(nil, code)
	w.literal(StatusText(code))
	w.close(0)
	if request == nil {
		return
	}
	e.rejects = code >= 400
	for _, ids := range responseHeaders(code) {
		for i := range request.Headers {
			if h := &request.Headers[i]; slices.Contains(ids, h.ID) {
				w.addEcho(h)
			}
		}
	}
}

func (e *Encoder) start() *rowWriter {
	e.Body, e.started, e.rejects = nil, true, false
	e.head.reset()
	e.head.open(HeaderOther)
	return &e.head
}

// Add adds a row after the others. It refuses only CR and LF in value.
func (e *Encoder) Add(id HeaderID, value string) {
	if id != HeaderContentLength {
		e.head.add(id, value)
	}
}

// AddValue is like Add for a typed value, or several of them for a list. It
// refuses what their Append would, and a type that does not fit the header.
func (e *Encoder) AddValue(id HeaderID, values ...Value) {
	if id != HeaderContentLength {
		e.head.addValues(id, values)
	}
}

// AddNamed is like Add for any header name, which is written as given.
func (e *Encoder) AddNamed(name, value string) {
	if id := LookupHeader(name); id != HeaderContentLength {
		e.head.addNamed(id, name, value)
	}
}

// Copy adds those rows of from that have one of the IDs, in order.
func (e *Encoder) Copy(from Headers, ids ...HeaderID) {
	for i := range from {
		if h := &from[i]; h.ID != HeaderContentLength && slices.Contains(ids, h.ID) {
			e.head.addCopy(h)
		}
	}
}

// SetTag sets the tag parameter of the From or To that was added or copied.
func (e *Encoder) SetTag(id HeaderID, tag string) {
	w := &e.head
	from, end := 0, 0
	for line := range bytes.Lines(w.b) {
		from, end = end, end+len(line)
		name, value, _ := bytes.Cut(line, []byte(": "))
		if from == 0 || lookupName(name) != id {
			continue
		}
		if last := len(w.b); w.addTagged(id, bytes.Trim(value, " \t\r\n"), tag) {
			w.moveLast(last, from, end)
		}
		return
	}
	if !e.rejects {
		w.refuseRow(ErrMissing, id)
	}
}

// Append appends the message, with a Content-Length that fits Body. After a
// refusal, or without a start line, it returns an error and dst at its old length.
// If writing to dst could overwrite Body, the result is in a new buffer.
func (e *Encoder) Append(dst []byte) ([]byte, error) {
	if e.head.refused.Kind != 0 {
		return dst, e.head.refused
	}
	if !e.started {
		return dst, Error{Kind: ErrStartLine}
	}
	if view.Overlap(spare(dst), e.Body) {
		dst = view.Cap(dst)
	}
	e.head.makeWindow()
	p := e.head.window()
	end := p.lineEnd(p.lineEnd(p.number(p.literal(0, "Content-Length: "), uint32(len(e.Body)))))
	return append(append(dst, e.head.b[:len(e.head.b)+int(end)]...), e.Body...), nil
}
