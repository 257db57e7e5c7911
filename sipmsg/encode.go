package sipmsg

import "github.com/pocwire/pocwire/internal/base/view"

// Append appends the message. What was parsed and has not been changed since is
// written byte for byte, faults included.
//
// In a message that was built, or whose Body was replaced, Content-Length is
// written to fit the body, and surplus bytes are dropped.
//
// Append refuses CR or LF in anything that was added or assigned, and returns
// the first refusal of the building methods or the error of Parse. It then
// returns dst at its old length. It does not otherwise judge the message.
//
// If writing to dst could overwrite what m points to, as in m.Append(input[:0]),
// the result is in a new buffer and the input stays as it is.
func (m *Message) Append(dst []byte) ([]byte, error) { return m.encode(dst, false) }

// AppendFragment is Append for a message/sipfrag body, which needs no start line
// and has a blank line and Content-Length only with a body. Package sipfrag is
// the usual way to call it.
func (m *Message) AppendFragment(dst []byte) ([]byte, error) { return m.encode(dst, true) }

// String returns the encoded message, or the reason that it cannot be encoded.
func (m *Message) String() string {
	out, err := m.encode(nil, m.fragment)
	if err != nil {
		return err.Error()
	}
	return string(out)
}

func (m *Message) bodyIntact() bool {
	return m.parsed && !m.newBody && len(m.Body) == m.bodyEnd-m.bodyAt && (len(m.Body) == 0 || &m.Body[0] == &m.raw[m.bodyAt])
}

func (m *Message) encode(dst []byte, fragment bool) ([]byte, error) {
	if m.fatal.Kind != 0 {
		return dst, m.fatal
	}
	if m.arena.refused.Kind != 0 {
		return dst, m.arena.refused
	}
	if rows := m.builtRows(); rows != nil && !fragment {
		return m.encodeBuilt(dst, rows)
	}
	w := writer{b: dst}
	if m.fieldsOverlap(spare(dst)) || m.overlap(spare(dst)) {
		w.b = view.Cap(dst)
	}
	if m.startLineIntact() {
		w.raw(m.raw[:m.headEnd])
	} else if !fragment || m.IsRequest() || m.IsResponse() {
		w.startLine(m)
	}
	if m.bodyIntact() && fragment == m.fragment {
		w.rows(m.Headers, len(dst))
		if m.blank != nil {
			w.endLine(len(dst))
			w.raw(m.raw[m.bodyAt-len(m.blank):])
		}
	} else {
		w.sizedBody(m, len(dst), fragment && len(m.Body) == 0)
	}
	if w.bad != 0 {
		return dst, Error{Kind: w.bad, Header: w.id}
	}
	return w.b, nil
}

// builtRows returns the text of all rows if m was built by adding them in order,
// without a Content-Length, and otherwise nil. One look at the rows then does.
func (m *Message) builtRows() []byte {
	if m.parsed || len(m.Headers) == 0 || m.Headers[0].ID == HeaderContentLength {
		return nil
	}
	run := m.Headers[0].row()
	if run == nil {
		return nil
	}
	size, count := adjoining(run[:cap(run)], len(run), m.Headers[1:])
	if run = run[:size]; count+1 < len(m.Headers) || run[size-1] != '\n' {
		return nil
	}
	return run
}

func (m *Message) encodeBuilt(dst, rows []byte) ([]byte, error) {
	w := writer{b: dst}
	if m.fieldsOverlap(spare(dst)) || view.Overlap(spare(dst), rows) {
		w.b = view.Cap(dst)
	}
	if w.startLine(m); w.bad != 0 {
		return dst, Error{Kind: w.bad}
	}
	w.raw(rows)
	w.contentLength(m.Body)
	w.literal("\r\n")
	w.raw(m.Body)
	return w.b, nil
}

func (w *writer) contentLength(body []byte) {
	w.literal("Content-Length: ")
	w.number(uint32(len(body)))
	w.literal("\r\n")
}

// sizedBody writes the headers with one Content-Length that fits the body, and
// the body. A fragment without a body keeps its headers as they are.
func (w *writer) sizedBody(m *Message, start int, headersOnly bool) {
	if headersOnly {
		w.rows(m.Headers, start)
		w.endLine(start)
		return
	}
	rest, written := m.Headers, false
	for len(rest) > 0 || !written {
		n := rest.index(HeaderContentLength)
		if n < 0 {
			n = len(rest)
		}
		w.rows(rest[:n], start)
		w.endLine(start)
		if rest = rest[min(n+1, len(rest)):]; !written {
			w.contentLength(m.Body)
			written = true
		}
	}
	w.literal("\r\n")
	w.raw(m.Body)
}

// endLine closes a parsed line that lacks its line end, now that more follows.
func (w *writer) endLine(start int) {
	if len(w.b) > start && w.b[len(w.b)-1] != '\n' {
		w.literal("\r\n")
	}
}

// rows writes header rows. After a refusal w.id names the header.
func (w *writer) rows(hs Headers, start int) {
	for i := 0; i < len(hs) && w.bad == 0; i++ {
		h := &hs[i]
		w.endLine(start)
		if run := h.row(); run != nil {
			size, count := adjoining(run[:cap(run)], len(run), hs[i+1:])
			w.raw(run[:size])
			i += count
			continue
		}
		if len(h.Name) > 0 {
			w.token(h.Name, ErrHeaderName)
		} else {
			w.name(h.ID)
		}
		w.literal(": ")
		w.unfolded(h.Value)
		w.literal("\r\n")
		if w.bad != 0 {
			w.id = h.ID
		}
	}
}

// adjoining counts the unchanged rows of the form "Name: value" that follow each
// other from text[at], so that they are copied at once. It also returns their end.
// It stops at a Content-Length, which may have to be rewritten.
func adjoining(text []byte, at int, hs Headers) (end, count int) {
	for count = range hs {
		h := &hs[count]
		name, value, valueAt := h.Name, h.Value, at+int(h.nameSize)+len(": ")
		if len(name) != int(h.nameSize) || len(value) != int(h.valueSize) || len(name) == 0 || len(value) == 0 ||
			uint(at) >= uint(len(text)) || uint(valueAt) >= uint(len(text)) || &name[0] != &text[at] || &value[0] != &text[valueAt] ||
			len(h.text) > len(text)-at || text[at-1] != '\n' || h.ID == HeaderContentLength {
			return at, count
		}
		at += len(h.text)
	}
	return at, len(hs)
}

func (w *writer) name(id HeaderID) {
	name := headerTable[id].name
	w.require(name != "", ErrHeaderName)
	w.literal(name)
}
