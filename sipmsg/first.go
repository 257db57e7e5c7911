package sipmsg

import "slices"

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

// SetFirst is like Set, but replaces only the header's first value. It refuses
// what [Message.DelFirst] does. [Message.Prepend] adds a first value.
func (m *Message) SetFirst(id HeaderID, value string) {
	if m.add(id, value) {
		m.replaceFirst(id)
	}
}

// SetFirstValue is like SetFirst for a typed value.
func (m *Message) SetFirstValue(id HeaderID, value Value) {
	if m.addValues(id, []Value{value}) {
		m.replaceFirst(id)
	}
}

// replaceFirst puts the last row in the place of the header's first value.
func (m *Message) replaceFirst(id HeaderID) {
	if at := m.index(id); at < len(m.Headers)-1 {
		h := m.takeLast()
		m.DelFirst(id)
		m.Headers = slices.Insert(m.Headers, at, h)
	}
}

func (m *Message) takeLast() Header {
	last := len(m.Headers) - 1
	h := m.Headers[last]
	m.Headers = m.Headers[:last]
	return h
}

// SetParam sets a parameter of the header's first value, and leaves the rest of
// the text as it is. An empty value gives the name alone, and one that is no token
// needs its quotes. For a parameter inside a URI, see [Params.AppendWith].
//
// It refuses an absent header, and a parameter that would make a sound row faulty.
func (m *Message) SetParam(id HeaderID, name, value string) {
	m.editParam(id, paramEdit{name: name, value: Text(value)})
}

// DelParam removes a parameter, if there is one, from the header's first value.
func (m *Message) DelParam(id HeaderID, name string) {
	if m.Has(id) {
		m.editParam(id, paramEdit{name: name, remove: true})
	}
}

func (m *Message) editParam(id HeaderID, edit paramEdit) {
	at := m.index(id)
	if at < 0 {
		m.refuse(ErrMissing, id)
		return
	}
	w := &m.arena
	from := w.openNamed(id)
	edited := Header{ID: id}
	valueAt := len(w.b)
	w.editedValue(m.Headers[at].Value, edit)
	edited.Value = w.b[valueAt:]
	if e := edited.validate(); e.Kind != 0 && m.Headers[at].validate().Kind == 0 {
		w.require(false, e.Kind)
	}
	if w.close(from) {
		m.noteRow(id, from, len(headerTable[id].name))
		m.Headers[at] = m.takeLast()
	}
}
