package sipmsg

import (
	"bytes"
	"slices"

	"github.com/pocwire/pocwire/internal/base/view"
)

// splitter cuts a block of header lines into rows.
type splitter struct {
	data    []byte
	limit   int    // on len(Headers)
	bareLF  int    // 1 + the offset of the first bare LF, or 0
	lengths int    // how many Content-Length rows there are
	length  int    // the index of the first of them
	blank   []byte // the blank line, if there is one
	full    bool   // the limit stopped the work
}

// lineEnd returns the end of the line at i, without and with its line end.
func (sp *splitter) lineEnd(i int) (end, next int) {
	n := bytes.IndexByte(sp.data[i:], '\n')
	if n < 0 {
		return len(sp.data), len(sp.data)
	}
	if end = i + n; n > 0 && sp.data[end-1] == '\r' {
		return end - 1, end + 1
	}
	if sp.bareLF == 0 {
		sp.bareLF = end + 1
	}
	return end, end + 1
}

// split appends the rows from offset i on, and returns the offset after the
// blank line, or of the point where it stopped.
func (sp *splitter) split(hs Headers, i int) (Headers, int) {
	data := sp.data
	for i < len(data) {
		if len(hs) < min(cap(hs), sp.limit) {
			if hs, i = sp.splitPlain(hs, i); i == len(data) {
				break
			}
		}
		if i+1 < len(data) && data[i] == '\r' && data[i+1] == '\n' {
			sp.blank = data[i : i+2]
			return hs, i + 2
		}
		end, next := sp.lineEnd(i)
		if end == i {
			sp.blank = data[i:next]
			return hs, next
		}
		if len(hs) >= sp.limit {
			sp.full = true
			break
		}
		for next < len(data) && cBlank.has(data[next]) {
			end, next = sp.lineEnd(next)
		}
		hs = slices.Grow(hs, 1)[:len(hs)+1]
		h := &hs[len(hs)-1]
		h.cut(data, i, end, next)
		sp.count(h.ID, len(hs)-1)
		i = next
	}
	return hs, i
}

func (sp *splitter) count(id HeaderID, index int) {
	if id == HeaderContentLength {
		if sp.lengths++; sp.lengths == 1 {
			sp.length = index
		}
	}
}

// splitPlain appends rows for as long as they have the usual form: a known
// name, a colon, a space, and a value on one line that ends in CRLF.
func (sp *splitter) splitPlain(hs Headers, i int) (Headers, int) {
	count := len(hs)
	hs = hs[:min(cap(hs), sp.limit)]
	for ; count < len(hs); count++ {
		// The search does not wait for the name, so the processor overlaps the two.
		line := sp.data[i:]
		lf := bytes.IndexByte(line, '\n')
		if len(line) < nameWindow || lf < 2 || lf >= len(line)-1 || line[lf-2] <= ' ' || line[lf-1] != '\r' || cBlank.has(line[lf+1]) {
			break
		}
		w0, w1 := wordAt(line, 0), wordAt(line, 8)
		p := rowPatterns[rowHash(w0)]
		for p != nil && (p.first.differs(w0)|p.second.differs(w1) != 0 || p.size > nameWindow && !p.endMatches(line)) {
			p = p.next
		}
		if p == nil || int(p.size) >= lf || line[p.size] <= ' ' {
			break
		}
		h, nameSize, size := &hs[count], p.size-uint8(len(": ")), lf+1
		h.text, h.Name, h.Value = line[:size], line[:nameSize:nameSize], view.Cap(line[p.size:lf-1])
		h.at, h.valueSize = uint32(i), uint32(len(h.Value))
		h.nameSize, h.fault, h.ID = uint16(nameSize), 0, p.id
		sp.count(p.id, count)
		i += size
	}
	return hs[:count], i
}

// cut fills h from the row data[from:next], whose text stops at end.
func (h *Header) cut(data []byte, from, end, next int) {
	line := data[:end]
	nameEnd := cToken.skip(line, from)
	colon := cBlank.skip(line, nameEnd)
	valueAt := colon + 1
	h.fault, h.ID = 0, lookupName(line[from:nameEnd])
	switch {
	case nameEnd > from && colon < end && line[colon] == ':':
	case nameEnd > from && (colon > nameEnd || colon == end):
		h.fault, valueAt = ErrHeaderColon, colon
	default:
		h.fault, h.ID, nameEnd, valueAt = ErrHeaderName, HeaderOther, end, end
		if n := bytes.IndexByte(line[from:], ':'); n >= 0 {
			nameEnd, valueAt = from+n, from+n+1
		}
	}
	valueAt, end = trimValue(line, valueAt)
	h.text, h.Name, h.Value = data[from:next], view.Cap(data[from:nameEnd]), view.Cap(data[valueAt:end])
	h.at, h.valueSize, h.nameSize = uint32(from), uint32(end-valueAt), uint16(nameEnd-from)
	// A row that lacks only its colon keeps its ID, or the header would also be
	// reported as missing. Any other such row is just text.
	if h.fault == ErrHeaderColon && (len(h.Name) == 1 || (&Header{ID: h.ID, Value: h.Value}).validate().Kind != 0) {
		h.ID = HeaderOther
	}
}

// trimValue returns the bounds of line[from:] without the blanks and folds
// around it. A stray CR stays, to be reported.
func trimValue(line []byte, from int) (start, end int) {
	end = len(line)
	for end > from && (cBlank.has(line[end-1]) || line[end-1] == '\n') {
		if end--; line[end] == '\n' && end > from && line[end-1] == '\r' {
			end--
		}
	}
	s := scanner{b: line[:end], i: from}
	s.space()
	return s.i, end
}

// byteCount returns the value of a Content-Length row, or -1 if it is faulty.
func (h *Header) byteCount() int64 {
	if n, end := scanDecimal(h.Value, 0); end > 0 && end == len(h.Value) && n == uint64(uint32(n)) {
		return int64(n)
	}
	return -1
}
