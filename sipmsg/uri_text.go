package sipmsg

import "bytes"

// Text returns the text that the URI was parsed from, faults included. For a URI
// that was built or has been edited, it returns what String does, which allocates.
func (u *URI) Text() Text {
	if u.spellsText() {
		return u.text
	}
	var was URI
	_ = was.parse(u.text) // a faulty text fills the same fields again
	if u.sameFields(&was) {
		return u.text
	}
	return Text(u.String())
}

// spellsText spares Text a second parse of the usual URI.
func (u *URI) spellsText() bool {
	s := scanner{b: u.text}
	if !u.IsSIP() || !s.takeText(u.Scheme) || !s.take(':') || len(u.User) > 0 && (!s.takeText(u.User) || !s.take('@')) || !s.takeText(u.Host) {
		return false
	}
	if u.HasPort || u.Port != 0 {
		port, end := scanDecimal(s.b, s.i+1)
		if !s.take(':') || end == s.i || port != uint64(u.Port) {
			return false
		}
		s.i = end
	}
	return s.takeText(u.Params) && s.done() && u.Password == nil && len(u.Headers) == 0
}

func (s *scanner) takeText(text []byte) bool {
	if !bytes.HasPrefix(s.b[s.i:], text) {
		return false
	}
	s.i += len(text)
	return true
}

func (u *URI) sameFields(v *URI) bool {
	return bytes.Equal(u.Scheme, v.Scheme) && bytes.Equal(u.User, v.User) && bytes.Equal(u.Host, v.Host) &&
		bytes.Equal(u.Password, v.Password) && (u.Password == nil) == (v.Password == nil) &&
		bytes.Equal(u.Params, v.Params) && bytes.Equal(u.Headers, v.Headers) && bytes.Equal(u.Opaque, v.Opaque) &&
		u.Port == v.Port && u.HasPort == v.HasPort
}
