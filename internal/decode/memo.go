package decode

import (
	"bytes"
	"slices"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/sipmsg"
)

const (
	// These keep a Memo within a core's cache.
	memoRows         = 1536
	memoDescriptions = 128
	memoBytes        = 256 << 10
	// memoLongest is the longest text that is worth a copy.
	memoLongest = 4 << 10
)

// Memo remembers header rows and session descriptions, so that each is parsed
// once. Most of a capture's text is repeated: proxies pass it on, and responses
// echo it. A hash finds an entry and its bytes are then compared, so a Memo
// changes no result. The zero value is ready for use by one goroutine.
//
// The values that messages share point into the Memo's own copy of the text.
// Message.Offset finds them in the message.
type Memo struct {
	rows         [4096]*row
	descriptions [512]*description
	rowStore     rowStore
	pool         pool[description]
	text         []byte
	// header is scratch space, which keeps it off the heap.
	header sipmsg.Header
}

// Full reports whether it is time for Reset. Until then the Memo grows.
func (memo *Memo) Full() bool {
	return memo.rowStore.rows.used >= memoRows || memo.pool.used >= memoDescriptions || len(memo.text) >= memoBytes
}

// Reset empties the Memo, which ends the life of the messages decoded with it.
func (memo *Memo) Reset() {
	clear(memo.rows[:])
	clear(memo.descriptions[:])
	memo.rowStore.reset()
	memo.pool.used, memo.text = 0, memo.text[:0]
}

// copy leaves a byte spare, without which an empty view at the end has no place.
func (memo *Memo) copy(text []byte) []byte {
	start := len(memo.text)
	memo.text = append(append(memo.text, text...), 0)
	return memo.text[start : start+len(text)]
}

// rowOf returns what h says.
func (m *Message) rowOf(h *sipmsg.Header) *row {
	memo := m.Memo
	if memo == nil || len(h.Value) > memoLongest || len(m.Faults) > 0 {
		// A fault of the row itself changes how its value is judged.
		return m.rowStore.read(h)
	}
	slot := &memo.rows[(Sum(h.Value)+Hash(h.ID)*odd)%Hash(len(memo.rows))]
	if !(*slot).isOf(h) {
		memo.header = *h
		memo.header.Value = memo.copy(h.Value)
		*slot = memo.rowStore.read(&memo.header)
		(*slot).text = memo.header.Value
	}
	return *slot
}

// isOf reports whether r, which may be nil, is the Memo's row for h.
func (r *row) isOf(h *sipmsg.Header) bool {
	return r != nil && r.id == h.ID && string(r.text) == string(h.Value)
}

// readRows fills m.rows. Rows mostly come in the order that they had before, so
// the one that last followed a row is tried first, which needs no hash.
func (m *Message) readRows() {
	headers := m.SIP.Headers
	rows := slices.Grow(m.rows, len(headers))[:len(headers)]
	var before *row
	for i := range headers {
		h := &headers[i]
		var r *row
		if before != nil {
			r = before.next
		}
		if !r.isOf(h) {
			r = m.rowOf(h)
			if before != nil && r.text != nil {
				before.next = r
			}
		}
		rows[i], before = r, r
		if r.faulty {
			m.addFaultOf(h)
		}
		if r.faulty || r.text == nil {
			before = nil
		}
	}
	m.rows = rows
}

func (m *Message) descriptionOf(p *Part) *description {
	memo := m.Memo
	if memo == nil || len(p.Body) > memoLongest {
		d := m.bodies.descriptions.get()
		d.read(p.Body)
		return d
	}
	slot := &memo.descriptions[p.Hash%Hash(len(memo.descriptions))]
	if d := *slot; d != nil && bytes.Equal(d.text, p.Body) {
		return d
	}
	d := memo.pool.get()
	d.read(memo.copy(p.Body))
	*slot = d
	return d
}

// Offset returns where in Data a view of one of the message's values begins.
func (m *Message) Offset(span []byte) (int, bool) {
	if at, ok := view.Offset(m.Data, span); ok {
		return at, true
	}
	for i, r := range m.rows {
		if at, ok := m.offsetInCopy(r.text, m.SIP.Headers[i].Value, span); ok {
			return at, true
		}
	}
	for i := range m.Parts {
		if at, ok := m.offsetInCopy(m.Parts[i].parsed, m.Parts[i].Body, span); ok {
			return at, true
		}
	}
	return 0, false
}

func (m *Message) offsetInCopy(copied, original, span []byte) (int, bool) {
	inCopy, ok := view.Offset(copied, span)
	start, found := view.Offset(m.Data, original)
	return start + inCopy, ok && found
}
