package sdpx

// AttrErr returns the first fault that keeps an accessor from reading one of the
// stream's attributes of the given kind, or a part of one. It is nil if they are
// all readable or there is none. So when an accessor such as Ptime or TBCP reports
// false, a nil error means that the default applies.
func (m *Media) AttrErr(attr Attr) error {
	if e := m.attrFault(attr, m.session); e.Kind != 0 {
		return e
	}
	return nil
}

// AttrErr is Media.AttrErr for the attributes at session level.
func (s *Session) AttrErr(attr Attr) error {
	if e := s.attrFault(attr, s); e.Kind != 0 {
		return e
	}
	return nil
}

// attrFault reads as the accessors do. Unlike Session.Errors, it therefore also
// judges an attribute whose name is in the wrong case.
func (s *Section) attrFault(attr Attr, whole *Session) Error {
	for i := range s.Lines {
		line := &s.Lines[i]
		if _, isDirection := attr.direction(); line.attr != attr || attr == AttrOther || isDirection {
			continue // these are read whatever their value
		}
		value := line.afterColon()
		e := checkAttrValue(attr, value, true)
		if e.readable() || e.Kind == ErrQoEProfile || e.Kind == ErrTBCPRange {
			continue
		}
		e.Offset += len(line.text) - len(value)
		return whole.locate(e, line)
	}
	return Error{}
}

// locate turns a fault in a line into a fault in the description, if s holds it.
func (s *Session) locate(e Error, line *Line) Error {
	offset, number := 0, 1
	for i := 0; s != nil && i <= len(s.Media); i++ {
		lines := s.section(i).Lines
		for j := range lines {
			if &lines[j] == line {
				e.Offset, e.Line = e.Offset+offset, number
				return e
			}
			offset, number = offset+len(lines[j].text)+len(lines[j].ending(false)), number+1
		}
	}
	return e
}
