package sipmsg

import (
	"cmp"
	"slices"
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
// Record-Route for 101 to 299.
func (m *Message) StartResponse(request *Message, code int) {
	m.Reset()
	m.StatusCode, m.Reason, m.response = code, m.keep(StatusText(code)), true
	if request == nil {
		return
	}
	if request == m {
		m.refuse(ErrMissing, HeaderVia)
	}
	for _, ids := range responseHeaders(code) {
		m.Copy(request.Headers, ids...)
	}
}

// responseHeaders returns what a response copies from its request, group by group.
func responseHeaders(code int) [][]HeaderID {
	switch {
	case code == 100:
		return tryingHeaders
	case code > 100 && code < 300:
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

func (m *Message) keep(text string) Text {
	from := len(m.arena.b)
	m.arena.literal(text)
	return m.arena.b[from:]
}

func (m *Message) refuse(kind ErrorKind, id HeaderID) { m.arena.refuseRow(kind, id) }

// noteRow makes the arena's text from an offset on the last header.
func (m *Message) noteRow(id HeaderID, from, nameSize int) {
	row := m.arena.b[from:]
	value := row[nameSize+len(": ") : len(row)-len("\r\n")]
	m.Headers = append(m.Headers, Header{})
	h := &m.Headers[len(m.Headers)-1]
	h.Name, h.Value, h.ID = row[:nameSize], value, id
	h.size, h.valueSize, h.nameSize = uint32(len(row)), uint32(len(value)), uint16(nameSize)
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

// SetTag sets the tag parameter of From or To.
func (m *Message) SetTag(id HeaderID, tag string) {
	var a Address
	if e := m.decode(id, &a); e.Kind != 0 {
		m.refuse(e.Kind, id)
		return
	}
	a.Tag = m.keep(tag)
	m.SetValue(id, &a)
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

// DelFirst removes the header's first value, as a proxy does with its own Via or
// Route, whether that has a row to itself or not. It refuses a faulty value,
// whose end is unknown.
func (m *Message) DelFirst(id HeaderID) {
	at := m.index(id)
	if at < 0 {
		return
	}
	h := &m.Headers[at]
	s := scanner{b: h.Value, id: id}
	more := id.IsList() && h.hasValues() && s.skipValue() && s.separator(',')
	switch {
	case s.err.Kind != 0:
		m.refuse(s.err.Kind, id)
	case more:
		h.Value = h.Value[s.i:]
	default:
		m.Headers = slices.Delete(m.Headers, at, at+1)
	}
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
