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

// rowStart is a header's name, a colon and a space, padded so that two moves copy
// it. The last byte is the size of the name.
type rowStart [32]byte

var rowStarts = func() (table [256]rowStart) {
	for id, info := range &headerTable {
		copy(table[id][:], info.name+": ")
		table[id][len(rowStart{})-1] = byte(len(info.name))
	}
	return table
}()

// write starts on a row in the arena, and returns where.
func (m *Message) write(id HeaderID) (w *writer, from int) {
	m.arena.id, m.arena.bad = id, 0
	return &m.arena, len(m.arena.b)
}

// openRow is write followed by the header's name, a colon and a space.
func (m *Message) openRow(id HeaderID) (from, nameSize int) {
	w, from := m.write(id)
	start := &rowStarts[id]
	if from+len(start) > cap(w.b) {
		m.makeRoom()
		return m.openRow(id)
	}
	nameSize = int(start[len(start)-1])
	w.require(nameSize > 0, ErrHeaderName)
	dst := w.b[from : from+len(start) : from+len(start)]
	copy(dst[:16], start[:16])
	copy(dst[16:], start[16:])
	w.b = w.b[:from+nameSize+len(": ")]
	return from, nameSize
}

// closeRow makes the arena's text at from the last header, or notes why not.
func (m *Message) closeRow(from, nameSize int) bool {
	w := &m.arena
	if w.bad != 0 {
		w.b = w.b[:from]
		m.refuse(w.bad, w.id)
		return false
	}
	n, end := len(m.Headers), len(w.b)
	if n >= cap(m.Headers) || end+2 > cap(w.b) {
		m.makeRoom()
		return m.closeRow(from, nameSize)
	}
	m.Headers = m.Headers[:n+1]
	w.b = w.b[:end+2]
	copy(w.b[end:end+2:end+2], "\r\n")
	h, valueAt := &m.Headers[n], from+nameSize+len(": ")
	h.at, h.size, h.valueSize = 0, uint32(end+2-from), uint32(end-valueAt)
	h.nameSize, h.fault, h.ID = uint16(nameSize), 0, w.id
	h.Name, h.Value = w.b[from:from+nameSize], w.b[valueAt:end]
	return true
}

// makeRoom grows m for one more header, and the start or end of one more row.
// Out of line, it spares its callers from saving their registers.
//
//go:noinline
func (m *Message) makeRoom() {
	m.Headers, m.arena.b = slices.Grow(m.Headers, 1), slices.Grow(m.arena.b, len(rowStart{}))
}

// text writes a value that must be on one line.
func (w *writer) text(value string) {
	w.require(!hasLineBreak([]byte(value)), ErrLineBreak)
	w.literal(value)
}

func (m *Message) add(id HeaderID, value string) bool {
	from, nameSize := m.openRow(id)
	m.arena.text(value)
	return m.closeRow(from, nameSize)
}

func (m *Message) addValues(id HeaderID, values []Value) bool {
	from, nameSize := m.openRow(id)
	if len(values) == 1 {
		m.arena.value(values[0])
	} else {
		m.arena.list(values)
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
