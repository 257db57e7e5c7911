package sipmsg

import (
	"iter"
	"slices"
)

// Validate returns the first of [Message.Errors], or nil.
func (m *Message) Validate() error {
	if e := m.firstError(); e.Kind != 0 {
		return e
	}
	return nil
}

// Inlining it would make Validate too large to be inlined itself.
//
//go:noinline
func (m *Message) firstError() (first Error) {
	m.walk(true, func(e Error) bool {
		first = e
		return false
	})
	return first
}

// Errors yields every fault of grammar and range, line by line, with at most one
// for each header value. It does not look into the body (see [Multipart]), nor
// ask which headers a message needs or whether they agree with each other.
func (m *Message) Errors() iter.Seq[Error] {
	return func(yield func(Error) bool) { m.walk(true, yield) }
}

// FrameErrors yields those of [Message.Errors] that [Header.Validate] does not
// find: faults of the start line and Request-URI, line ends, broken rows,
// repeated single-valued headers, and bytes that stop too early.
func (m *Message) FrameErrors() iter.Seq[Error] {
	return func(yield func(Error) bool) { m.walk(false, yield) }
}

// reporter passes on faults until the receiver has had enough.
type reporter struct {
	yield   func(Error) bool
	stopped bool
}

func (r *reporter) report(e Error) {
	if e.Kind != 0 && !r.stopped {
		r.stopped = !r.yield(e)
	}
}

func (m *Message) walk(values bool, yield func(Error) bool) {
	r := reporter{yield: yield}
	if m.fatal.Kind != 0 {
		r.report(m.fatal)
		return
	}
	cutInStartLine := m.parsed && !m.fragment && m.raw[m.headEnd-1] != '\n'
	if !cutInStartLine && (!m.fragment || m.IsRequest() || m.IsResponse()) {
		m.walkStartLine(&r)
	}
	if values || m.bareLF > 0 || m.short.Kind != 0 || !m.areWellFramed() {
		m.walkRows(values, &r)
	}
	r.report(m.endFault())
	r.report(m.arena.refused)
}

// areWellFramed reports whether no row is faulty or wrongly repeated.
func (hs Headers) areWellFramed() bool {
	var seen [256]bool
	for i := range hs {
		h := &hs[i]
		if h.fault != 0 || seen[h.ID] && h.ID.IsSingle() {
			return false
		}
		seen[h.ID] = true
	}
	return true
}

func (m *Message) walkRows(values bool, r *reporter) {
	bareLF := m.bareLF
	var seen [4]uint64
	for i := 0; i < len(m.Headers) && !r.stopped; i++ {
		h := &m.Headers[i]
		if bareLF > 0 && bareLF <= int(h.at) {
			r.report(errorAt(ErrLineEnd, bareLF-1, bareLF))
			bareLF = 0
		}
		if h.fault != 0 {
			r.report(h.rowFault())
			continue
		}
		word, bit := &seen[h.ID/64], uint64(1)<<(h.ID%64)
		if *word&bit != 0 && h.ID.IsSingle() {
			r.report(Error{Kind: ErrRepeatedHeader, Header: h.ID, Offset: int(h.at), Length: len(h.Name)})
		}
		*word |= bit
		if values {
			r.report(h.validate())
		}
		if h.ID == HeaderContentLength && m.short.Kind != 0 && m.bodyIntact() {
			r.report(m.short)
		}
	}
	if bareLF > 0 {
		r.report(errorAt(ErrLineEnd, bareLF-1, bareLF))
	}
}

func (m *Message) walkStartLine(r *reporter) {
	faults := m.startLineFaults()
	if faults[0].Kind|faults[1].Kind|faults[2].Kind|faults[3].Kind == 0 {
		return
	}
	slices.SortStableFunc(faults[:], func(a, b Error) int { return a.Offset - b.Offset })
	for _, e := range faults {
		r.report(e)
	}
}

func (h *Header) rowFault() Error {
	if h.fault == ErrTruncated {
		return Error{} // endFault reports it
	}
	return Error{Kind: h.fault, Header: h.ID, Offset: int(h.at), Length: len(h.Name)}
}

// endFault judges how the header block ends.
func (m *Message) endFault() Error {
	end := len(m.raw)
	if m.blank != nil || end == 0 {
		return Error{}
	}
	e := errorAt(ErrTruncated, end, end)
	switch complete := m.raw[end-1] == '\n'; {
	case complete && m.fragment:
		return Error{}
	case complete:
		e.Kind = ErrNoBlankLine
	case m.fragment:
		e.Kind = ErrNoFinalLineEnd
	case len(m.Headers) > 0:
		e.Header = m.Headers[len(m.Headers)-1].ID
	}
	return e
}
