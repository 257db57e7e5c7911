package sipmsg

// rowWriter writes whole header rows, for a Message or an Encoder. It leaves out
// a row that it refuses, and each method reports whether the row was written.
type rowWriter struct {
	writer
	refused Error // the first refusal
}

func (w *rowWriter) reset() { w.b, w.refused = w.b[:0], Error{} }

func (w *rowWriter) refuseRow(kind ErrorKind, id HeaderID) {
	if w.refused.Kind == 0 {
		w.refused = Error{Kind: kind, Header: id}
	}
}

// open starts on a row, and returns where. It sees to it that the same row has a
// window the next time.
func (w *rowWriter) open(id HeaderID) (from int) {
	w.makeWindow()
	w.id, w.bad = id, 0
	return len(w.b)
}

// openNamed is open followed by the header's name, a colon and a space.
func (w *rowWriter) openNamed(id HeaderID) (from int) {
	from = w.open(id)
	w.name(id)
	w.literal(": ")
	return from
}

func (w *rowWriter) close(from int) bool {
	if w.bad != 0 {
		w.b = w.b[:from]
		w.refuseRow(w.bad, w.id)
		return false
	}
	w.literal("\r\n")
	return true
}

func (w *rowWriter) add(id HeaderID, value string) bool {
	if p, start := w.window(), &rowStarts[id]; p != nil && start.size > 0 {
		if end, ok := p.line(p.rowStart(start), []byte(value)); ok {
			w.advance(p.lineEnd(end))
			return true
		}
	}
	from := w.openNamed(id)
	w.text(value)
	return w.close(from)
}

// addValues uses the window for one value of a type that nearly every message has.
func (w *rowWriter) addValues(id HeaderID, values []Value) bool {
	p, start := w.window(), &rowStarts[id]
	if p == nil || len(values) != 1 {
		return w.addList(id, values)
	}
	at, ok := p.rowStart(start), false
	switch start.syntax {
	case synAddress:
		if v, fits := values[0].(*Address); fits {
			at, ok = v.put(p, at, id)
		}
	case synCSeq:
		if v, fits := values[0].(*CSeq); fits {
			at, ok = v.put(p, at)
		}
	case synCallID:
		if v, fits := values[0].(*CallID); fits {
			at, ok = v.put(p, at)
		}
	case synMediaType:
		if v, fits := values[0].(*MediaType); fits {
			at, ok = v.put(p, at)
		}
	case synNumber:
		if v, fits := values[0].(*Number); fits {
			at, ok = v.put(p, at, id)
		}
	case synVia:
		if v, fits := values[0].(*Via); fits {
			at, ok = v.put(p, at)
		}
	default:
	}
	if !ok {
		return w.addList(id, values)
	}
	w.advance(p.lineEnd(at))
	return true
}

func (w *rowWriter) addList(id HeaderID, values []Value) bool {
	from := w.openNamed(id)
	w.require(len(values) > 0 || headerTable[id].empty, ErrEmptyValue)
	w.require(len(values) < 2 || id.IsList(), ErrSeveralValues)
	for i, v := range values {
		if i > 0 {
			w.literal(", ")
		}
		w.value(v)
	}
	return w.close(from)
}

func (w *rowWriter) addNamed(id HeaderID, name, value string) bool {
	from := w.open(id)
	w.text(name)
	w.require(cToken.all(w.b[from:]), ErrHeaderName)
	w.literal(": ")
	w.text(value)
	return w.close(from)
}

// addCopy writes h on one line, under its long name if it has an ID.
func (w *rowWriter) addCopy(h *Header) bool {
	from := w.open(h.ID)
	if h.ID == HeaderOther {
		w.token(h.Name, ErrHeaderName)
	} else {
		w.name(h.ID)
	}
	w.literal(": ")
	w.unfolded(h.Value)
	return w.close(from)
}

// addEcho is addCopy for a response. A stray CR becomes a space, or the request
// could not be told that it is faulty.
func (w *rowWriter) addEcho(h *Header) bool {
	from := w.openNamed(h.ID)
	at := len(w.b)
	w.unfolded(h.Value)
	if w.bad == ErrLineBreak && h.row() != nil {
		w.bad = 0
		for ; at < len(w.b); at++ {
			if w.b[at] == '\r' {
				w.b[at] = ' '
			}
		}
	}
	return w.close(from)
}

// addTagged writes the address in value with another tag, or with none if that is
// empty. Of a faulty address only the tag changes.
func (w *rowWriter) addTagged(id HeaderID, value Text, tag string) bool {
	from := w.openNamed(id)
	edit := paramEdit{name: "tag", value: Text(tag), remove: tag == ""}
	if !edit.remove && !cToken.all(edit.value) {
		w.refuse(edit.value, ErrParamValue)
	}
	w.require(!id.isIdentity(), ErrParamNotAllowed)
	var a Address
	if e := (&Header{ID: id, Value: value}).decode(&a); e.Kind != 0 {
		w.require(e.Kind != ErrValueType, e.Kind)
		w.editedValue(value, edit)
		return w.close(from)
	}
	params := a.Params
	a.Params, a.Tag = nil, nil
	a.write(&w.writer)
	w.editedParams(params, edit)
	return w.close(from)
}

// moveLast puts the row that starts at last in the place of the text from from to end.
func (w *rowWriter) moveLast(last, from, end int) {
	w.raw(w.b[end:last])
	w.b = w.b[:from+copy(w.b[from:], w.b[last:])]
}

// rowStart is a header's name, a colon and a space, padded so that two moves copy
// it. Its size is 0 for an ID without a name.
type rowStart struct {
	text   [30]byte
	size   uint8
	syntax syntax
}

var rowStarts = func() (table [256]rowStart) {
	for id, info := range &headerTable {
		if info.name != "" {
			table[id].size = uint8(copy(table[id].text[:], info.name+": "))
			table[id].syntax = info.syntax
		}
	}
	return table
}()

func (p *window) rowStart(start *rowStart) uint8 {
	*(*[16]byte)(p[:]) = [16]byte(start.text[:])
	*(*[16]byte)(p[14:]) = [16]byte(start.text[14:])
	return start.size
}
