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
	from := len(m.arena.b)
	m.arena.literal(text)
	return m.arena.b[from:]
}

func (m *Message) refuse(kind ErrorKind, id HeaderID) {
	if m.refused.Kind == 0 {
		m.refused = Error{Kind: kind, Header: id}
	}
}

// rowStart is a header's name, a colon and a space, padded so that two moves copy it.
type rowStart struct {
	text     [31]byte
	nameSize uint8
}

var rowStarts = func() (table [256]rowStart) {
	for id, info := range &headerTable {
		table[id].nameSize = uint8(copy(table[id].text[:], info.name+": ") - len(": "))
	}
	return table
}()

// write starts on a row in the arena, and returns where.
func (m *Message) write(id HeaderID) (w *writer, from int) {
	m.arena.id, m.arena.bad = id, 0
	return &m.arena, len(m.arena.b)
}

// openRow writes the start of a row. It may overwrite spare capacity, and so is
// only for the arena.
func (w *writer) openRow(from int) (nameSize int) {
	start := &rowStarts[w.id]
	if cap(w.b)-from < len(start.text) {
		w.b = slices.Grow(w.b, len(start.text))
	}
	*(*[len(start.text)]byte)(w.b[from : from+len(start.text)]) = start.text
	w.b = w.b[:from+int(start.nameSize)+len(": ")]
	return int(start.nameSize)
}

// closeRow makes the arena's text at from the last header, or notes why not.
func (m *Message) closeRow(from, nameSize int) bool {
	w := &m.arena
	if w.bad != 0 {
		w.b = w.b[:from]
		m.refuse(w.bad, w.id)
		return false
	}
	w.literal("\r\n")
	n := len(m.Headers)
	if n == cap(m.Headers) {
		m.Headers = slices.Grow(m.Headers, 1)
	}
	m.Headers = m.Headers[:n+1]
	h, row := &m.Headers[n], w.b[from:]
	h.Name, h.Value = row[:nameSize], row[nameSize+2:len(row)-2]
	h.at, h.size, h.valueSize = 0, uint32(len(row)), uint32(len(row)-nameSize-4)
	h.nameSize, h.fault, h.ID = uint16(nameSize), 0, w.id
	return true
}

// text writes a value that must be on one line.
func (w *writer) text(value string) {
	w.require(!hasLineBreak([]byte(value)), ErrLineBreak)
	w.literal(value)
}

func (m *Message) add(id HeaderID, value string) bool {
	w, from := m.write(id)
	nameSize := w.openRow(from)
	w.require(nameSize > 0, ErrHeaderName)
	w.text(value)
	return m.closeRow(from, nameSize)
}

func (m *Message) addValues(id HeaderID, values []Value) bool {
	w, from := m.write(id)
	nameSize := w.openRow(from)
	w.require(nameSize > 0, ErrHeaderName)
	if len(values) == 1 {
		w.value(values[0])
	} else {
		w.list(values)
	}
	return m.closeRow(from, nameSize)
}

func (w *writer) list(values []Value) {
	w.require(len(values) > 0 || headerTable[w.id].empty, ErrEmptyValue)
	w.require(len(values) < 2 || w.id.IsList(), ErrSeveralValues)
	for i, v := range values {
		if i > 0 {
			w.literal(", ")
		}
		w.value(v)
	}
}

// Add adds a row after the others. It copies value, and refuses only CR and LF;
// Validate judges the rest.
func (m *Message) Add(id HeaderID, value string) { m.add(id, value) }

// AddValue is like Add for a typed value, or several of them for a list. It
// refuses what their Append would, and a type that does not fit the header.
func (m *Message) AddValue(id HeaderID, values ...Value) { m.addValues(id, values) }

// AddNamed is like Add for any header name, which is written as given.
func (m *Message) AddNamed(name, value string) {
	w, from := m.write(LookupHeader(name))
	w.text(name)
	w.require(cToken.all(w.b[from:]), ErrHeaderName)
	w.literal(": ")
	w.text(value)
	m.closeRow(from, len(name))
}

// Copy adds copies of those rows of from that have one of the IDs, in order.
func (m *Message) Copy(from Headers, ids ...HeaderID) {
	for i := range from {
		h := &from[i]
		if !slices.Contains(ids, h.ID) {
			continue
		}
		w, at := m.write(h.ID)
		if h.ID == HeaderOther {
			w.token(h.Name, ErrHeaderName)
		} else {
			w.name(h.ID)
		}
		nameSize := len(w.b) - at
		w.literal(": ")
		w.unfolded(h.Value)
		m.closeRow(at, nameSize)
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
