package sipmsg

import "slices"

// Encoder writes a new message from top to bottom. It is faster than building a
// [Message], because it keeps only the text: a header that was added cannot be
// read or changed. The zero value is ready for use, and a reused one stops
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
	for _, ids := range responseHeaders(code) {
		e.Copy(request.Headers, ids...)
	}
}

func (e *Encoder) start() *rowWriter {
	e.Body, e.started = nil, true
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

// Append appends the message, with a Content-Length that fits Body. After a
// refusal, or without a start line, it returns an error and dst at its old length.
func (e *Encoder) Append(dst []byte) ([]byte, error) {
	if e.head.refused.Kind != 0 {
		return dst, e.head.refused
	}
	if !e.started {
		return dst, Error{Kind: ErrStartLine}
	}
	e.head.makeWindow()
	p := e.head.window()
	end := p.lineEnd(p.lineEnd(p.number(p.literal(0, "Content-Length: "), uint32(len(e.Body)))))
	return append(append(dst, e.head.b[:len(e.head.b)+int(end)]...), e.Body...), nil
}
