package sipmsg

import (
	"cmp"
	"slices"

	"github.com/pocwire/pocwire/internal/base/view"
)

// StartRequest resets m to a request without headers. For an extension method,
// pass MethodOther and then set MethodText.
//
// It and the other building methods return no error. Append reports the first
// thing that they refused.
func (m *Message) StartRequest(method Method, uri string) {
	m.Reset()
	m.Method, m.RequestURI = method, m.keep(uri)
	if method.known() {
		m.MethodText = m.keep(methodNames[method])
	}
}

// StartResponse resets m to a response with the usual reason phrase. It copies
// from request, which must be another Message or nil, what RFC 3261 8.2.6 and
// 12.1.1 ask for: Via, From, To, Call-ID and CSeq, Timestamp for a 100, and
// Record-Route for 101 to 299. Faulty values are copied as they are, but for a
// stray CR, which becomes a space.
func (m *Message) StartResponse(request *Message, code int) {
	m.Reset()
	m.StatusCode, m.Reason, m.response = code, m.keep(StatusText(code)), true
	if request == nil {
		return
	}
	if request == m {
		m.refuse(ErrMissing, HeaderVia)
	}
	m.rejects = code >= 400
	for _, ids := range responseHeaders(code) {
		for i := range request.Headers {
			if h, at := &request.Headers[i], len(m.arena.b); slices.Contains(ids, h.ID) && m.arena.addEcho(h) {
				m.noteRow(h.ID, at, len(headerTable[h.ID].name))
			}
		}
	}
}

// responseHeaders returns what a response copies from its request, group by group.
func responseHeaders(code int) [][]HeaderID {
	switch {
	case code == 100:
		return tryingHeaders
	case makesDialog(code):
		return dialogHeaders
	}
	return otherHeaders
}

var (
	requestIdentity = []HeaderID{HeaderFrom, HeaderTo, HeaderCallID, HeaderCSeq}
	tryingHeaders   = [][]HeaderID{{HeaderVia}, requestIdentity, {HeaderTimestamp}}
	dialogHeaders   = [][]HeaderID{{HeaderVia}, {HeaderRecordRoute}, requestIdentity}
	otherHeaders    = [][]HeaderID{{HeaderVia}, requestIdentity}
)

func (m *Message) keep(text string) Text { return m.keepText(Text(text)) }

func (m *Message) keepText(text Text) Text {
	from := len(m.arena.b)
	m.arena.raw(text)
	return view.Cap(m.arena.b[from:])
}

func (m *Message) refuse(kind ErrorKind, id HeaderID) { m.arena.refuseRow(kind, id) }

// noteRow makes the arena's text from an offset on the last header.
func (m *Message) noteRow(id HeaderID, from, nameSize int) {
	if len(m.Headers) == cap(m.Headers) {
		m.Headers = slices.Grow(m.Headers, 1) // only now, as storing the whole slice costs more
	}
	m.Headers = m.Headers[:len(m.Headers)+1]
	h, row := &m.Headers[len(m.Headers)-1], m.arena.b[from:]
	end := len(row) - len("\r\n")
	h.text, h.Name, h.Value, h.ID = row, row[:nameSize:nameSize], view.Cap(row[nameSize+len(": "):end]), id
	h.at, h.valueSize, h.nameSize, h.fault = 0, uint32(len(h.Value)), uint16(nameSize), 0
}

func (m *Message) add(id HeaderID, value string) bool {
	from := len(m.arena.b)
	ok := m.arena.add(id, value)
	if ok {
		m.noteRow(id, from, len(headerTable[id].name))
	}
	return ok
}

func (m *Message) addValues(id HeaderID, values []Value) bool {
	from := len(m.arena.b)
	ok := m.arena.addValues(id, values)
	if ok {
		m.noteRow(id, from, len(headerTable[id].name))
	}
	return ok
}

// Add adds a row after the others. It copies value, and refuses only CR and LF;
// Validate judges the rest.
func (m *Message) Add(id HeaderID, value string) { m.add(id, value) }

// AddValue is like Add for a typed value, or several of them for a list. It
// refuses what their Append would, and a type that does not fit the header.
func (m *Message) AddValue(id HeaderID, values ...Value) { m.addValues(id, values) }

// AddNamed is like Add for any header name, which is written as given.
func (m *Message) AddNamed(name, value string) {
	id, from := LookupHeader(name), len(m.arena.b)
	if m.arena.addNamed(id, name, value) {
		m.noteRow(id, from, len(name))
	}
}

// Copy adds copies of those rows of from that have one of the IDs, in order.
func (m *Message) Copy(from Headers, ids ...HeaderID) {
	for i := range from {
		if h, at := &from[i], len(m.arena.b); slices.Contains(ids, h.ID) && m.arena.addCopy(h) {
			m.noteRow(h.ID, at, cmp.Or(len(headerTable[h.ID].name), len(h.Name)))
		}
	}
}

// Prepend is like Add, but puts the row before the others of its header, as a
// proxy does with its Via. Without such rows it goes first in the message.
func (m *Message) Prepend(id HeaderID, value string) {
	if m.add(id, value) {
		m.moveUp(id)
	}
}

// PrependValue is like Prepend for typed values.
func (m *Message) PrependValue(id HeaderID, values ...Value) {
	if m.addValues(id, values) {
		m.moveUp(id)
	}
}

func (hs Headers) index(id HeaderID) int {
	for i := range hs {
		if hs[i].ID == id {
			return i
		}
	}
	return -1
}

func (m *Message) moveUp(id HeaderID) {
	last := len(m.Headers) - 1
	at, h := max(m.Headers[:last].index(id), 0), m.Headers[last]
	copy(m.Headers[at+1:], m.Headers[at:last])
	m.Headers[at] = h
}

// Set is like Add, but the row takes the place of any others of its header.
func (m *Message) Set(id HeaderID, value string) {
	if m.add(id, value) {
		m.replace(id)
	}
}

// SetValue is like Set for typed values.
func (m *Message) SetValue(id HeaderID, values ...Value) {
	if m.addValues(id, values) {
		m.replace(id)
	}
}

func (m *Message) replace(id HeaderID) {
	at, h := m.index(id), m.Headers[len(m.Headers)-1]
	m.Del(id)
	m.Headers = slices.Insert(m.Headers, at, h)
}

// SetTag sets the tag parameter of From or To; see [NewTag]. It keeps a faulty
// address as it is, and in an error response it passes over a header that the
// request lacked, so that any request can be answered with a 400.
func (m *Message) SetTag(id HeaderID, tag string) {
	h, from := m.Find(id), len(m.arena.b)
	switch {
	case h == nil && !m.rejects:
		m.refuse(ErrMissing, id)
	case h != nil && m.arena.addTagged(id, h.Value, tag):
		m.noteRow(id, from, len(headerTable[id].name))
		m.replace(id)
	}
}

// Del removes every row of the header.
func (m *Message) Del(id HeaderID) {
	m.Headers = slices.DeleteFunc(m.Headers, func(h Header) bool { return h.ID == id })
}

// DelNamed is like Del for any header name, long or compact, in any case.
func (m *Message) DelNamed(name string) {
	id := LookupHeader(name)
	m.Headers = slices.DeleteFunc(m.Headers, func(h Header) bool { return h.isNamed(id, name) })
}

// SetBody sets Body, which it does not copy, and Content-Type. An empty
// contentType removes that header.
func (m *Message) SetBody(contentType string, body []byte) {
	m.Body, m.newBody = body, true
	if contentType == "" {
		m.Del(HeaderContentType)
	} else {
		m.Set(HeaderContentType, contentType)
	}
}
