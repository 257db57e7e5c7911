package sipmsg

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/base/view"
)

// Content is a body part to be written. Empty fields give no header.
type Content struct {
	Type        string  // Content-Type
	Disposition string  // Content-Disposition
	ID          string  // Content-ID, without its <>
	Headers     Headers // any further rows, or those of a parsed Part
	Body        []byte
}

// AppendMultipart appends a multipart body. To nest one, use the result as the
// Body of a part. It refuses a malformed boundary, one that starts a line of a
// part, and CR or LF in a header, and then returns dst at its old length.
func AppendMultipart(dst []byte, boundary string, parts ...Content) ([]byte, error) {
	w := writer{b: dst}
	for i := range parts {
		if view.Overlap(spare(dst), parts[i].Body) || parts[i].Headers.overlap(spare(dst)) {
			w.b = view.Cap(dst)
		}
	}
	if w.multipart(boundary, parts); w.bad != 0 {
		return dst, Error{Kind: w.bad, Header: w.id}
	}
	return w.b, nil
}

// SetMultipart sets Body to a multipart/mixed body of copies of the parts, and
// Content-Type to match. It refuses what [AppendMultipart] does.
func (m *Message) SetMultipart(boundary string, parts ...Content) {
	w := writer{b: m.arena.b}
	if w.multipart(boundary, parts); w.bad != 0 {
		m.refuse(w.bad, w.id)
		return
	}
	m.Body, m.newBody, m.arena.b = view.Cap(w.b[len(m.arena.b):]), true, w.b
	row := &m.arena
	from := row.openNamed(HeaderContentType)
	row.literal("multipart/mixed;boundary=")
	if cToken.all([]byte(boundary)) {
		row.literal(boundary)
	} else {
		row.b = AppendQuoted(row.b, boundary)
	}
	row.close(from)
	m.noteRow(HeaderContentType, from, len("Content-Type"))
	m.replace(HeaderContentType)
}

func (w *writer) multipart(boundary string, parts []Content) {
	w.require(len(parts) > 0, ErrNoParts)
	from := len(w.b)
	w.literal("--")
	w.literal(boundary)
	dashed := w.b[from:]
	w.require(isBoundary(dashed[2:]), ErrBoundary)
	for i := 0; i < len(parts) && w.bad == 0; i++ {
		part, start := &parts[i], len(w.b)
		w.literal("\r\n")
		w.partRow("Content-Type: ", part.Type, "\r\n")
		w.partRow("Content-Disposition: ", part.Disposition, "\r\n")
		w.partRow("Content-ID: <", part.ID, ">\r\n")
		w.rows(part.Headers, start)
		w.endLine(start)
		w.literal("\r\n")
		w.raw(part.Body)
		w.require(!startsLine(w.b[start:], dashed), ErrBoundaryInPart)
		w.literal("\r\n")
		w.raw(dashed)
	}
	w.literal("--\r\n")
}

func (w *writer) partRow(before, value, after string) {
	if value != "" {
		w.literal(before)
		w.text(value)
		w.literal(after)
	}
}

func startsLine(text, prefix []byte) bool {
	for line := range bytes.Lines(text) {
		if bytes.HasPrefix(line, prefix) {
			return true
		}
	}
	return false
}
