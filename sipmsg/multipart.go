package sipmsg

import (
	"bytes"
	"iter"
	"slices"

	"github.com/pocwire/pocwire/internal/base/view"
)

// Part is one part of a multipart body. Its fields are views into the message,
// valid until that changes or its [Multipart] is reused.
type Part struct {
	Headers
	Body   []byte
	Offset int // where Body starts in the message
	Depth  int // 1 for a part of the message's own body, 2 for a part of that, and so on
}

// Multipart reads a multipart body (RFC 2046 5.1.1). The zero value is ready for
// use, and a reused one stops allocating.
type Multipart struct {
	// Parts holds the parts in order. One that is itself multipart is followed by
	// its own parts.
	Parts []Part

	// MaxDepth replaces DefaultMaxDepth if positive.
	MaxDepth int

	rows       Headers
	faults     []Error
	maxHeaders int
	bareLF     bool // a bare LF has been reported, here or by the message
}

// Parse finds the parts of m.Body, at every depth; there are none unless
// Content-Type is multipart. It returns the first of [Multipart.Errors], and
// even then Parts holds all that could be read.
//
// Offsets count in the bytes given to m.Parse, or in m.Body if that does not lie
// among them.
func (mp *Multipart) Parse(m *Message) error {
	if e := mp.parse(m); e.Kind != 0 {
		return e
	}
	return nil
}

// Errors yields the faults of the delimiters and of the parts' headers, in
// order. Of the header values it judges Content-Type, Content-Disposition,
// Content-ID and Content-Length. The first three may use what MIME allows beyond
// SIP: comments, and more characters in a token.
func (mp *Multipart) Errors() iter.Seq[Error] { return slices.Values(mp.faults) }

// Find returns the first part of the given media type, such as
// "application/sdp", or nil.
func (mp *Multipart) Find(mediaType string) *Part {
	for i := range mp.Parts {
		if t, _ := mp.Parts[i].ContentType(); t.Is(mediaType) {
			return &mp.Parts[i]
		}
	}
	return nil
}

// FindBody returns the content of the given media type, whether that is m's whole
// body or, like an offer beside a recipient list, a part of it. It returns nil if
// there is none. It calls [Multipart.Parse], and returns that error as well.
func (mp *Multipart) FindBody(m *Message, mediaType string) ([]byte, error) {
	body, e := mp.findBody(m, mediaType)
	if e.Kind != 0 {
		return body, e
	}
	return body, nil
}

func (mp *Multipart) findBody(m *Message, mediaType string) ([]byte, Error) {
	e := mp.parse(m)
	if t, _ := m.ContentType(); t.Is(mediaType) {
		return m.Body, e
	}
	if part := mp.Find(mediaType); part != nil {
		return part.Body, e
	}
	return nil, e
}

func (mp *Multipart) parse(m *Message) Error {
	mp.Parts, mp.rows, mp.faults = mp.Parts[:0], mp.rows[:0], mp.faults[:0]
	mp.maxHeaders, mp.bareLF = limit(m.MaxHeaders, DefaultMaxHeaders), m.bareLF > 0
	at, ok := view.Offset(m.raw, m.Body)
	if ok && m.bodyIntact() {
		at = m.bodyAt // an empty body at the very end of the input points elsewhere
	}
	if ok {
		mp.readBody(m.Headers, m.raw[:at+len(m.Body)], at, 1)
	} else {
		mp.readBody(m.Headers, m.Body, 0, 1)
	}
	if len(mp.faults) == 0 {
		return Error{}
	}
	slices.SortStableFunc(mp.faults, func(a, b Error) int { return a.Offset - b.Offset })
	return mp.faults[0]
}

func (mp *Multipart) report(e Error) {
	if e.Kind != 0 {
		mp.faults = append(mp.faults, e)
	}
}

func (mp *Multipart) reportBareLF(at int) {
	if !mp.bareLF {
		mp.bareLF = true
		mp.report(errorAt(ErrLineEnd, at, at+1))
	}
}

func isBoundary(b []byte) bool { return len(b) <= 70 && cBoundary.all(b) && b[len(b)-1] != ' ' }

// boundary returns the boundary if hs describes a multipart body that can be read.
func (mp *Multipart) boundary(hs Headers) []byte {
	h := hs.Find(HeaderContentType)
	if h == nil || !hasPrefixFold(h.Value, "multipart") {
		return nil
	}
	var t MediaType
	e := h.decode(&t)
	if !t.IsMultipart() {
		return nil
	}
	boundary := t.Boundary()
	if e.Kind != 0 {
		// The header's own fault is the cause, and is reported as such.
		boundary = (&MediaType{Params: Params(h.Value)}).Boundary()
	} else if !isBoundary(boundary) {
		span := boundary
		if len(span) == 0 {
			span = h.Value
		}
		at, _ := view.Offset(h.Value, span)
		mp.report(h.locate(errorAt(ErrBoundary, at, at+len(span))))
	}
	return boundary
}

// readBody reads data[from:] as the body that hs describes.
func (mp *Multipart) readBody(hs Headers, data []byte, from, depth int) {
	if coding := hs.Get(HeaderContentEncoding); depth > 1 && len(coding) > 0 && !coding.EqualFold("identity") {
		return // the delimiters of this part are compressed with it
	}
	boundary := mp.boundary(hs)
	if len(boundary) == 0 {
		return
	}
	if depth > limit(mp.MaxDepth, DefaultMaxDepth) {
		mp.report(errorAt(ErrTooDeep, from, len(data)))
		return
	}
	d, found := mp.findDelimiter(data, from, boundary)
	if !found || d.closes {
		mp.report(errorAt(ErrNoParts, from, from))
		return
	}
	for found && !d.closes {
		from = d.next
		if d, found = mp.findDelimiter(data, from, boundary); !found {
			d.start = len(data)
			mp.report(errorAt(ErrNoCloseDelimiter, len(data), len(data)))
		}
		if found || from < len(data) {
			mp.readPart(data[:d.start], from, depth, !found)
		}
	}
}

// delimiter is a boundary line. The line end before it belongs to it.
type delimiter struct {
	start, next int
	closes      bool
}

func (mp *Multipart) findDelimiter(data []byte, from int, boundary []byte) (d delimiter, found bool) {
	for line := from; ; {
		if d.next, d.closes, found = matchDelimiter(data, line, boundary); found {
			d.start = max(line-1, from)
			if d.start > from && data[d.start-1] == '\r' {
				d.start--
			} else if line > from {
				mp.reportBareLF(line - 1)
			}
			if !d.closes && data[d.next-1] == '\n' && data[d.next-2] != '\r' {
				mp.reportBareLF(d.next - 1)
			}
			return d, true
		}
		n := bytes.Index(data[line:], []byte("\n--"))
		if n < 0 {
			return d, false
		}
		line += n + 1
	}
}

func matchDelimiter(data []byte, line int, boundary []byte) (next int, closes, ok bool) {
	s := scanner{b: data, i: line + 2}
	if !bytes.HasPrefix(data[line:], []byte("--")) || !bytes.HasPrefix(data[s.i:], boundary) {
		return 0, false, false
	}
	s.i += len(boundary)
	if closes = bytes.HasPrefix(data[s.i:], []byte("--")); closes {
		s.i += 2
	}
	s.run(cBlank)
	s.take('\r')
	ok = s.take('\n') || s.done()
	return s.i, closes, ok
}

// readPart reads data[from:] as one part. If it is cut, it has no delimiter
// after it, which explains whatever is wrong at its end.
func (mp *Multipart) readPart(data []byte, from, depth int, cut bool) {
	first := len(mp.rows)
	sp := splitter{data: data, limit: first + mp.maxHeaders}
	var bodyAt int
	mp.rows, bodyAt = sp.split(mp.rows, from)
	rows := mp.rows[first:]
	if cut && sp.blank == nil && len(rows) > 0 && data[len(data)-1] != '\n' {
		rows[len(rows)-1].fault = ErrTruncated
	}
	if at := contentStart(rows, sp.blank != nil); at >= 0 {
		bodyAt, rows, mp.rows = int(rows[at].at), rows[:at], mp.rows[:first+at]
		mp.report(errorAt(ErrPartBlankLine, bodyAt, bodyAt))
	} else if sp.full {
		mp.report(errorAt(ErrTooManyHeaders, bodyAt, bodyAt))
	}
	if sp.bareLF > 0 && sp.bareLF <= bodyAt {
		mp.reportBareLF(sp.bareLF - 1)
	}
	for i := range rows {
		rows[i].inPart = true
		switch h := &rows[i]; {
		case h.fault != 0:
			mp.report(h.rowFault())
		case h.ID == HeaderContentType, h.ID == HeaderContentDisposition, h.ID == HeaderContentID, h.ID == HeaderContentLength:
			mp.report(h.validate())
		}
	}
	mp.Parts = append(mp.Parts, Part{Headers: slices.Clip(rows), Body: view.Cap(data[bodyAt:]), Offset: bodyAt, Depth: depth})
	mp.readBody(rows, data, bodyAt, depth+1)
}

// contentStart returns the index of the first row that is really content, which
// happens when the blank line before the content is missing, or else -1.
func contentStart(rows Headers, hasBlank bool) int {
	for i := range rows {
		h := &rows[i]
		if h.fault == 0 || h.fault == ErrTruncated || h.ID != HeaderOther {
			continue
		}
		// One broken row among sound ones, before a blank line, is a broken header.
		if !hasBlank || i+1 < len(rows) && rows[i+1].fault != 0 {
			return i
		}
	}
	return -1
}
