package sipmsg

import "slices"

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
	m.Copy(request.Headers, HeaderVia)
	if code > 100 && code < 300 {
		m.Copy(request.Headers, HeaderRecordRoute)
	}
	m.Copy(request.Headers, HeaderFrom, HeaderTo, HeaderCallID, HeaderCSeq)
	if code == 100 {
		m.Copy(request.Headers, HeaderTimestamp)
	}
}

func (m *Message) keep(text string) Text {
	from := len(m.arena)
	m.arena = append(m.arena, text...)
	return m.arena[from:]
}

func (m *Message) refuse(kind ErrorKind, id HeaderID) {
	if m.refused.Kind == 0 {
		m.refused = Error{Kind: kind, Header: id}
	}
}

// openRow starts a row in the arena.
func (m *Message) openRow(id HeaderID) writer {
	w := writer{b: m.arena, id: id}
	w.name(id)
	w.literal(": ")
	return w
}

// closeRow makes the row that w has written the last header, or notes why not.
func (m *Message) closeRow(w *writer, nameSize int) bool {
	if w.bad != 0 {
		m.refuse(w.bad, w.id)
		return false
	}
	w.literal("\r\n")
	row := w.b[len(m.arena):]
	m.arena = w.b
	m.Headers = append(m.Headers, Header{})
	h := &m.Headers[len(m.Headers)-1]
	h.ID, h.Name, h.Value = w.id, row[:nameSize], row[nameSize+2:len(row)-2]
	h.size, h.nameSize, h.valueSize = uint32(len(row)), uint16(nameSize), uint32(len(h.Value))
	return true
}

// text writes a value that must be on one line.
func (w *writer) text(value string) {
	from := len(w.b)
	w.literal(value)
	w.require(!hasLineBreak(w.b[from:]), ErrLineBreak)
}

func (m *Message) add(id HeaderID, value string) bool {
	w := m.openRow(id)
	w.text(value)
	return m.closeRow(&w, len(headerTable[id].name))
}

func (m *Message) addValues(id HeaderID, values []Value) bool {
	w := m.openRow(id)
	w.require(len(values) > 0 || headerTable[id].empty, ErrEmptyValue)
	w.require(len(values) < 2 || id.IsList(), ErrSeveralValues)
	for i, v := range values {
		if i > 0 {
			w.literal(", ")
		}
		w.value(v)
	}
	return m.closeRow(&w, len(headerTable[id].name))
}

// Add adds a row after the others. It copies value, and refuses only CR and LF;
// Validate judges the rest.
func (m *Message) Add(id HeaderID, value string) { m.add(id, value) }

// AddValue is like Add for a typed value, or several of them for a list. It
// refuses what their Append would, and a type that does not fit the header.
func (m *Message) AddValue(id HeaderID, values ...Value) { m.addValues(id, values) }

// AddNamed is like Add for any header name, which is written as given.
func (m *Message) AddNamed(name, value string) {
	w := writer{b: m.arena, id: LookupHeader(name)}
	w.text(name)
	w.require(cToken.all(w.b[len(m.arena):]), ErrHeaderName)
	w.literal(": ")
	w.text(value)
	m.closeRow(&w, len(name))
}

// Copy adds copies of those rows of from that have one of the IDs, in order.
func (m *Message) Copy(from Headers, ids ...HeaderID) {
	for i := range from {
		h := &from[i]
		if !slices.Contains(ids, h.ID) {
			continue
		}
		w := writer{b: m.arena, id: h.ID}
		if h.ID == HeaderOther {
			w.token(h.Name, ErrHeaderName)
		} else {
			w.name(h.ID)
		}
		nameSize := len(w.b) - len(m.arena)
		w.literal(": ")
		w.unfolded(h.Value)
		m.closeRow(&w, nameSize)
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
	return slices.IndexFunc(hs, func(h Header) bool { return h.ID == id })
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
