package sdpx

import "iter"

// Validate returns the first of Errors, or nil. To let faults in the values that
// OMA defines pass, range over Errors instead.
func (s *Session) Validate() error {
	if e := s.firstError(); e.Kind != 0 {
		return e
	}
	return nil
}

// firstError stays out of line so that Validate is small enough to be inlined.
//
//go:noinline
func (s *Session) firstError() (first Error) {
	s.check(func(e Error) bool {
		first = e
		return false
	})
	return first
}

// Errors yields the faults of grammar in the order of their lines. It reports
// each cause once, and for each line at most one fault in its text and one in
// its place. What RFC 4566 or RFC 8866 allows is no fault, so the value of an
// attribute is checked only if its name is known and spelt as defined.
//
// It does not judge what lines mean together, such as an rtpmap for a format
// that the m= line lacks.
func (s *Session) Errors() iter.Seq[Error] {
	return func(yield func(Error) bool) { s.check(yield) }
}

// required lists the lines that every description has, in order.
var required = [...]struct {
	typ  byte
	kind ErrorKind
}{{'v', ErrNoVersion}, {'o', ErrNoOrigin}, {'s', ErrNoSessionName}, {'t', ErrNoTiming}}

// checker holds the state of one walk through a description.
type checker struct {
	present      typeSet // in any section
	missing      typeSet // required, absent and not yet reported
	sessionTypes typeSet
	unconnected  *Media // the stream to blame if there is no c= at all
	offset, line int

	// Of the current section:
	seen     typeSet
	lastTime byte // the last of t, r and z
	stray    bool // a session-level line was found in this media section
}

func (s *Session) check(yield func(Error) bool) {
	if e := s.refusal(); e.Kind != 0 {
		yield(e)
		return
	}
	if len(s.Lines) == 0 && len(s.Media) == 0 {
		yield(Error{Kind: ErrEmpty})
		return
	}
	var c checker
	c.prepare(s)
	if !c.section(s.Lines, nil, len(s.Media) == 0, yield) {
		return
	}
	for i, m := range s.Media {
		if !c.section(m.Lines, m, i == len(s.Media)-1, yield) {
			return
		}
	}
}

func (c *checker) prepare(s *Session) {
	needed := typeBit('v') | typeBit('o') | typeBit('s') | typeBit('t')
	c.sessionTypes, _ = sessionLayout.survey(s.Lines)
	c.present = c.sessionTypes
	if c.present&needed == needed && c.present.has('c') {
		return
	}
	for m, line := range s.All() {
		c.present |= typeBit(line.typ)
		// Lines that end in a bare CR run together, but are not missing.
		for rest := line.text; len(rest) > 0; {
			if _, rest, _ = cut(rest, '\r'); len(rest) > 1 && rest[1] == '=' {
				c.present |= typeBit(rest[0])
			}
		}
		if line.typ == 'm' && m != nil && (c.unconnected == nil || c.unconnected.Rejected() && !m.Rejected()) {
			c.unconnected = m
		}
	}
	c.missing = needed &^ c.present
}

// section checks the lines of m, or those at session level if m is nil.
func (c *checker) section(lines []Line, m *Media, lastSection bool, yield func(Error) bool) bool {
	grammar := sessionLayout
	if m != nil {
		grammar = mediaLayout
	}
	types, sorted := grammar.survey(lines)
	var inOrder *chain
	if !sorted {
		found := grammar.longestChain(lines)
		inOrder = &found
	}
	c.seen, c.lastTime, c.stray = 0, 0, false
	for i := range lines {
		line, last := &lines[i], lastSection && i == len(lines)-1
		c.line++
		place := c.place(line, i, grammar, inOrder)
		if c.missing != 0 && place == 0 && !c.reportMissing(line, false, yield) {
			return false
		}
		if place == 0 && m != nil && i == 0 && !(types | c.sessionTypes).has('c') {
			place = c.missingConnection(m)
		}
		if place != 0 && !yield(c.locate(fault(place, 0, len(line.text)))) {
			return false
		}
		if e := line.checkGrammar(); e.Kind != 0 || last {
			if e = explain(e, lines[:i+1]); e.Kind != 0 && !yield(c.locate(e)) {
				return false
			}
		}
		if last {
			return c.reportMissing(line, true, yield)
		}
		c.offset += len(line.text) + len(line.ending(false))
	}
	return true
}

func (c *checker) locate(e Error) Error {
	e.Offset += c.offset
	e.Line = c.line
	return e
}

// reportMissing reports the missing lines that belong before line, or all.
func (c *checker) reportMissing(line *Line, all bool, yield func(Error) bool) bool {
	for _, r := range &required {
		if c.missing.has(r.typ) && (all || line.typ == 'm' || sessionRanks[line.typ] >= sessionRanks[r.typ]) {
			c.missing &^= typeBit(r.typ)
			if !yield(c.locate(fault(r.kind, 0, len(line.text)))) {
				return false
			}
		}
	}
	return true
}

func (c *checker) missingConnection(m *Media) ErrorKind {
	switch {
	case !c.present.has('c') && m != c.unconnected:
		return 0 // one session-level line would mend all streams
	case m.Rejected():
		return ErrNoConnectionRejected
	}
	return ErrNoConnection
}

// place judges where a line stands. inOrder is nil if all ranks are in order.
func (c *checker) place(line *Line, i int, grammar layout, inOrder *chain) ErrorKind {
	typ, rank := line.typ, grammar.ranks[line.typ]
	switch {
	case !line.wellFramed():
		if typ == 't' {
			c.lastTime = typ
		}
		return 0
	case rank == 0:
		return c.placeStray(typ)
	case (c.seen & grammar.once).has(typ):
		return ErrRepeated
	}
	c.seen |= typeBit(typ)
	var kind ErrorKind
	if rank == sessionRanks['t'] {
		kind = c.placeTime(typ)
	}
	if inOrder != nil && !inOrder.holds(i, rank) {
		return ErrOrder
	}
	return kind
}

// placeStray judges a line whose type has no place in its section. An m= line
// that came early strands several session-level lines, so only the first counts.
func (c *checker) placeStray(typ byte) ErrorKind {
	if sessionRanks[typ] == 0 || c.stray {
		return 0
	}
	c.stray = true
	if (c.sessionTypes & sessionLayout.once).has(typ) {
		return ErrRepeated
	}
	return ErrOrder
}

// placeTime judges t, r and z, which go as one or more of "t r* z?".
func (c *checker) placeTime(typ byte) ErrorKind {
	previous := c.lastTime
	c.lastTime = typ
	switch {
	case typ == 't':
		return 0
	case previous == 0 && c.sessionTypes.has('t'), previous == 'z' && typ == 'r':
		return ErrOrder
	case previous == 'z':
		return ErrRepeated
	}
	return 0
}

// explain turns e, the verdict of the grammar on the last of lines, into the
// fault to report. A line that passed comes here only if it ends the description.
func explain(e Error, lines []Line) Error {
	line := &lines[len(lines)-1]
	switch {
	case line.blank() && len(lines) > 1 && lines[len(lines)-2].blank():
		return Error{}
	case line.blank():
		return fault(ErrBlankLine, 0, len(line.text))
	case e.Kind != 0:
		return line.blameControl(e)
	case line.end == endNone:
		return fault(ErrNoLineEnd, len(line.text), len(line.text))
	}
	return Error{}
}

func (l *Line) blank() bool { return len(trimSpace(l.text)) == 0 }
