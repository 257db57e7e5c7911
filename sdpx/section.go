package sdpx

import (
	"iter"
	"slices"
)

// Section is the session-level part of a description or one media section. It
// gives Session and Media the methods that they share.
//
// An accessor that returns a bool reports false if the line is absent or too
// malformed to read. For an attribute AttrErr tells which, and for any other line
// Find does. An edit that cannot be represented changes nothing and makes
// Session.Append fail, so a run of edits needs one error check.
type Section struct {
	// Lines holds the lines in order. They may be removed and reordered in
	// place, as with slices.DeleteFunc.
	Lines []Line

	buf     []byte // the text of added and changed lines
	refused Error
	// noFormat marks an added stream that still waits for AddCodec.
	noFormat bool
}

func (s *Section) reset() {
	s.Lines, s.buf, s.refused, s.noFormat = s.Lines[:0], s.buf[:0], Error{}, false
}

func (s *Section) copyFrom(src *Section) {
	size := 0
	for _, line := range src.Lines {
		size += len(line.text)
	}
	s.buf = slices.Grow(s.buf, size)
	s.Lines, s.refused, s.noFormat = append(s.Lines, src.Lines...), src.refused, src.noFormat
	for i := range s.Lines {
		start := len(s.buf)
		s.buf = append(s.buf, s.Lines[i].text...)
		s.Lines[i].text = s.buf[start:]
	}
}

func (s *Section) find(typ byte) *Line {
	for i := range s.Lines {
		if s.Lines[i].typ == typ {
			return &s.Lines[i]
		}
	}
	return nil
}

// attrValue returns the value of the first such attribute, or else nil, which
// every parser refuses.
func (s *Section) attrValue(attr Attr) Text {
	for i := range s.Lines {
		if s.Lines[i].attr == attr {
			return s.Lines[i].AttrValue()
		}
	}
	return nil
}

// Find returns the first line of the given type, such as 'c'.
func (s *Section) Find(typ byte) (Line, bool) {
	if line := s.find(typ); line != nil {
		return *line, true
	}
	return Line{}, false
}

// FindAttr returns the first line that holds attr.
func (s *Section) FindAttr(attr Attr) (Line, bool) {
	for line := range s.Attrs(attr) {
		return line, true
	}
	return Line{}, false
}

// Attrs yields the lines that hold attr.
func (s *Section) Attrs(attr Attr) iter.Seq[Line] {
	return func(yield func(Line) bool) {
		for i := range s.Lines {
			if line := &s.Lines[i]; line.attr == attr && line.typ == 'a' && !yield(*line) {
				return
			}
		}
	}
}

// Attribute returns the value of the first attribute with the given name, in
// any case.
func (s *Section) Attribute(name string) (Text, bool) {
	for _, line := range s.Lines {
		if line.named(name) {
			return line.AttrValue(), true
		}
	}
	return nil, false
}

func (l Line) named(name string) bool { return l.typ == 'a' && l.AttrName().EqualFold(name) }

// Connection returns the value of the section's first c= line.
func (s *Section) Connection() (c Connection, ok bool) {
	line := s.find('c')
	ok = line != nil && c.read(line.Value()).readable()
	return c, ok
}

// Bandwidth returns the section's bandwidth of the given type, such as "AS".
func (s *Section) Bandwidth(typ string) (uint64, bool) {
	for i := range s.Lines {
		if s.Lines[i].typ != 'b' {
			continue
		}
		var b Bandwidth
		if b.parse(s.Lines[i].Value()).readable() && b.Type.EqualFold(typ) {
			return b.Value, true
		}
	}
	return 0, false
}

// Direction returns the section's direction, which is SendRecv unless stated.
func (s *Section) Direction() Direction {
	d, _ := s.statedDirection()
	return d
}

func (s *Section) statedDirection() (Direction, bool) {
	for i := range s.Lines {
		if d, ok := s.Lines[i].attr.direction(); ok {
			return d, true
		}
	}
	return SendRecv, false
}

// QoE returns the section's a=poc-qoe, whether or not its profile is known.
func (s *Section) QoE() (q QoE, ok bool) {
	e := q.read(s.attrValue(AttrQoE))
	return q, e.readable() || e.Kind == ErrQoEProfile
}
