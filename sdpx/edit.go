package sdpx

import (
	"net/netip"
	"slices"
	"strconv"
)

// An edit writes the text of a line at the end of Section.buf and then commits
// it. Lines keep pointing into an outgrown buffer, so no view goes stale.

// begin returns the buffer with the start of a new line on it.
func (s *Section) begin(prefix string) []byte { return append(s.buf, prefix...) }

// refuse records the first refused edit for Session.Append.
func (s *Section) refuse(kind ErrorKind) {
	if s.refused.Kind == 0 {
		s.refused = Error{Kind: kind}
	}
}

// commit makes a line of what buf holds beyond s.buf, unless it breaks the
// grammar. The unverified ranges of OMA's values refuse nothing.
func (s *Section) commit(buf []byte) (line Line, ok bool) {
	line.set(buf[len(s.buf):], endCRLF)
	if e := line.check(); e.Kind != 0 && e.Kind != ErrTBCPRange && e.Kind != ErrQoEProfile {
		s.refuse(e.Kind)
		return line, false
	}
	s.buf = buf
	return line, true
}

// insert puts line after the last one that may precede it.
func (s *Section) insert(line Line) {
	i := len(s.Lines)
	for ; i > 0; i-- {
		typ := s.Lines[i-1].typ
		if rank := sessionRanks[typ]; typ == 'm' || rank != 0 && rank <= sessionRanks[line.typ] {
			break
		}
	}
	if len(s.Lines) > 0 && s.Lines[0].end == endLF {
		line.end = endLF
	}
	s.Lines = slices.Insert(s.Lines, i, line)
}

func (s *Section) add(buf []byte) {
	if line, ok := s.commit(buf); ok {
		s.insert(line)
	}
}

// put commits a line in place of all that match, or adds it if none does.
func (s *Section) put(buf []byte, match func(Line) bool) {
	line, ok := s.commit(buf)
	if !ok {
		return
	}
	i := slices.IndexFunc(s.Lines, match)
	if i < 0 {
		s.insert(line)
		return
	}
	line.end = s.Lines[i].end
	s.Lines[i] = line
	s.Lines = s.Lines[:i+1+len(slices.DeleteFunc(s.Lines[i+1:], match))]
}

// splice replaces old, an uncapped slice of line's text, with the concatenation of parts.
// It checks nothing, so that a fault elsewhere in the line does not stop an edit.
func (s *Section) splice(line *Line, old []byte, parts ...[]byte) {
	start, at := len(s.buf), cap(line.text)-cap(old)
	s.buf = append(s.buf, line.text[:at]...)
	for _, part := range parts {
		s.buf = append(s.buf, part...)
	}
	s.buf = append(s.buf, line.text[at+len(old):]...)
	line.set(s.buf[start:], line.end)
}

// typed starts a line of the given type. An m= line would start another section.
func (s *Section) typed(typ byte, value string) ([]byte, bool) {
	if typ == 'm' {
		s.refuse(ErrOrder)
	}
	return append(append(s.buf, typ, '='), value...), typ != 'm'
}

// Add adds a line, such as ('i', "speech"), where the order of SDP puts its type.
// For an m= line, use Session.AddMedia.
func (s *Section) Add(typ byte, value string) {
	if buf, ok := s.typed(typ, value); ok {
		s.add(buf)
	}
}

// Set is Add, but the line replaces any of the same type.
func (s *Section) Set(typ byte, value string) {
	if buf, ok := s.typed(typ, value); ok {
		s.put(buf, func(l Line) bool { return l.typ == typ })
	}
}

// Del removes all lines of a type. For an m= line, use Session.DelMedia.
func (s *Section) Del(typ byte) {
	if typ == 'm' {
		s.refuse(ErrOrder)
		return
	}
	s.Lines = slices.DeleteFunc(s.Lines, func(l Line) bool { return l.typ == typ })
}

func (s *Section) attribute(name, value string) ([]byte, bool) {
	if !is(name, classToken) {
		s.refuse(ErrAttributeName)
		return nil, false
	}
	buf := append(s.begin("a="), name...)
	if value != "" {
		buf = append(append(buf, ':'), value...)
	}
	return buf, true
}

// AddAttribute adds "a=name:value", or "a=name" if value is empty.
func (s *Section) AddAttribute(name, value string) {
	if buf, ok := s.attribute(name, value); ok {
		s.add(buf)
	}
}

// SetAttribute is AddAttribute, but the line replaces any of the same name.
func (s *Section) SetAttribute(name, value string) {
	if buf, ok := s.attribute(name, value); ok {
		s.put(buf, func(l Line) bool { return l.named(name) })
	}
}

// DelAttribute removes all attributes of the given name, in any case.
func (s *Section) DelAttribute(name string) {
	s.Lines = slices.DeleteFunc(s.Lines, func(l Line) bool { return l.named(name) })
}

// SetConnection sets the section's c= line to a unicast address.
func (s *Section) SetConnection(addr netip.Addr) {
	s.put(appendAddr(s.begin("c="), addr), func(l Line) bool { return l.typ == 'c' })
}

func appendAddr(dst []byte, addr netip.Addr) []byte {
	if addr = addr.Unmap().WithZone(""); addr.Is4() {
		return addr.AppendTo(append(dst, "IN IP4 "...))
	}
	return addr.AppendTo(append(dst, "IN IP6 "...))
}

// SetBandwidth sets the section's bandwidth of the given type, such as "AS".
func (s *Section) SetBandwidth(typ string, value uint64) {
	buf := strconv.AppendUint(append(append(s.begin("b="), typ...), ':'), value, 10)
	s.put(buf, func(l Line) bool {
		own, _, _ := cut(l.Value(), ':')
		return l.typ == 'b' && Text(own).EqualFold(typ)
	})
}

// SetDirection sets the section's direction attribute.
func (s *Section) SetDirection(d Direction) {
	if d > Inactive {
		s.refuse(ErrDirection)
		return
	}
	s.put(append(s.begin("a="), d.String()...), func(l Line) bool {
		_, ok := l.attr.direction()
		return ok
	})
}

// Start empties s and writes the lines that every description needs: v=0, an
// origin without a user name, s=-, the connection address and t=0 0. Set changes
// any of them.
func (s *Session) Start(addr netip.Addr, sessionID, version uint64) {
	s.Reset()
	s.Add('v', "0")
	buf := strconv.AppendUint(s.begin("o=- "), sessionID, 10)
	buf = strconv.AppendUint(append(buf, ' '), version, 10)
	s.add(appendAddr(append(buf, ' '), addr))
	s.Add('s', "-")
	s.SetConnection(addr)
	s.Add('t', "0 0")
}

// IncrementVersion adds one to the version in the o= line, as a changed offer or
// answer must (RFC 3264 8).
func (s *Session) IncrementVersion() {
	line := s.find('o')
	if line == nil {
		s.refuse(ErrNoOrigin)
		return
	}
	var o Origin
	_ = o.parse(line.text[line.valueAt:]) // a fault after the version does not matter here
	if !is(o.Version, classDigit) {
		s.refuse(ErrOrigin)
		return
	}
	// The sum is worked on the digits, of which there may be any number.
	nines := len(o.Version)
	for nines > 0 && o.Version[nines-1] == '9' {
		nines--
	}
	start := len(s.buf)
	if s.buf = append(s.buf, o.Version[:nines]...); nines == 0 {
		s.buf = append(s.buf, '0')
	}
	s.buf[len(s.buf)-1]++
	for range o.Version[nines:] {
		s.buf = append(s.buf, '0')
	}
	s.splice(line, o.Version, s.buf[start:])
}
