package sipmsg

import (
	"bytes"
	"iter"
	"math"

	"github.com/pocwire/pocwire/internal/base/view"
)

// URI is a sip, sips, tel or other absolute URI. Its fields are views into the
// parsed text, with escapes as written.
type URI struct {
	Scheme   Text
	User     Text // for a tel URI, the number
	Password Text // nil unless a colon follows the user
	Host     Text // an IPv6 address keeps its brackets
	Params   Params
	Headers  Text // what follows the question mark
	Opaque   Text // what follows the colon in a scheme other than sip, sips and tel
	Port     uint16
	HasPort  bool

	text Text
}

// Parse reads a URI strictly.
func (u *URI) Parse(data []byte) error {
	if e := u.parse(data); e.Kind != 0 {
		return e
	}
	return nil
}

// Inlining it would make Parse too large to be inlined itself.
//
//go:noinline
func (u *URI) parse(data []byte) Error {
	*u = URI{}
	s := scanner{b: data}
	s.uri(u, len(data))
	return s.err
}

// Append appends the URI, or refuses one that would not read back the same.
func (u *URI) Append(dst []byte) ([]byte, error) {
	w := writer{b: dst}
	if u.overlaps(spare(dst)) {
		w.b = view.Cap(dst)
	}
	u.write(&w)
	if w.bad != 0 {
		return dst, Error{Kind: w.bad}
	}
	return w.b, nil
}

// String returns the URI as its fields describe it, whether valid or not.
func (u URI) String() string {
	if len(u.Scheme) == 0 {
		return ""
	}
	var w writer
	u.write(&w)
	return string(w.b)
}

// IsSIP reports whether the scheme is sip or sips.
func (u *URI) IsSIP() bool {
	s := u.Scheme
	return (len(s) == 3 || len(s) == 4 && s[3]|0x20 == 's') && s[0]|0x20 == 's' && s[1]|0x20 == 'i' && s[2]|0x20 == 'p'
}

// IsTel reports whether the scheme is tel.
func (u *URI) IsTel() bool { return u.Scheme.EqualFold("tel") }

// Param is like Params.Get, but also finds a name that is written with escapes.
func (u *URI) Param(name string) (Text, bool) { return findEscaped(u.Params, ';', []byte(name)) }

// Session returns the PoC session type: 1-1, adhoc, prearranged or chat.
func (u *URI) Session() (Text, bool) { return u.Param("session") }

// GRUU reports whether the gr parameter of RFC 5627 is present, and returns its
// value if it has one.
func (u *URI) GRUU() (Text, bool) { return u.Param("gr") }

// Usage returns the PoC uriusage parameter, such as user.
func (u *URI) Usage() (Text, bool) { return u.Param("uriusage") }

// B2BUA reports whether the PoC b2bua parameter is present.
func (u *URI) B2BUA() bool {
	_, ok := u.Param("b2bua")
	return ok
}

// AllHeaders yields the headers after the question mark, still escaped.
func (u *URI) AllHeaders() iter.Seq[Param] { return splitParams(u.Headers, '&') }

// Header returns the value of the named header, still escaped.
func (u *URI) Header(name string) (Text, bool) { return findEscaped(u.Headers, '&', []byte(name)) }

func findEscaped(list []byte, sep byte, name []byte) (Text, bool) {
	for p := range splitParams(list, sep) {
		if equalEscaped(p.Name, name, true) {
			return p.Value, true
		}
	}
	return nil, false
}

// readPlain reads the usual URI without the cost of a cursor: sip, any user, a host,
// any port, and no parameter but lr or session. Otherwise it changes nothing.
func (u *URI) readPlain(b []byte) bool {
	const userAt = len("sip:")
	if len(b) <= userAt || string(b[:userAt]) != "sip:" {
		return false
	}
	hostAt := max(bytes.IndexByte(b, '@')+1, userAt)
	if hostAt > userAt && !cUser.all(b[userAt:hostAt-1]) {
		return false
	}
	hostEnd, ok := scanHost(b, hostAt)
	port, end := uint64(0), hostEnd
	if byteAt(b, hostEnd) == ':' {
		port, end = scanDecimal(b, hostEnd+1)
	}
	if !ok || end == hostEnd+1 || port > math.MaxUint16 || end < len(b) && !isPlainURIParam(b[end:]) {
		return false
	}
	u.text, u.Scheme, u.Host = view.Cap(b), b[:userAt-1:userAt-1], b[hostAt:hostEnd:hostEnd]
	u.Port, u.HasPort = uint16(port), end > hostEnd
	if hostAt > userAt {
		u.User = b[userAt : hostAt-1 : hostAt-1]
	}
	if end < len(b) {
		u.Params = view.Cap(b[end:])
	}
	return true
}

const sessionParam = ";session="

func isPlainURIParam(list []byte) bool {
	const n = len(sessionParam)
	return string(list) == ";lr" || len(list) > n && string(list[:n]) == sessionParam && cURIParam.all(list[n:])
}

// uri reads the URI between the cursor and end into u, which must be zero, and
// leaves the cursor at end.
func (s *scanner) uri(u *URI, end int) {
	if u.readPlain(s.b[s.i:end]) {
		s.i = end
	} else {
		s.unusualURI(u, end)
	}
}

func (s *scanner) unusualURI(u *URI, end int) {
	whole, from, clean := s.b, s.i, s.err.Kind == 0
	s.b, u.text = whole[:end], view.Cap(whole[from:end])
	if !s.uriParts(u) && clean {
		// White space explains whatever else went wrong.
		if at := bytes.IndexAny(u.text, " \t\r\n"); at >= 0 {
			s.err = errorAt(ErrURISpace, from+at, from+at+1)
		}
	}
	s.b, s.i = whole, end
}

func (s *scanner) uriParts(u *URI) bool {
	from := s.i
	scheme := s.run(cScheme)
	if len(scheme) == 0 || !cAlpha.has(scheme[0]) || !s.take(':') {
		return s.fail(ErrScheme, from, len(s.b))
	}
	if u.Scheme = scheme; !u.IsSIP() {
		return s.otherURI(u)
	}
	if at := bytes.IndexByte(s.b[s.i:], '@'); at >= 0 && !s.userInfo(u, s.i+at) {
		return false
	}
	hostAt := s.i
	if !s.host(&u.Host) {
		return false
	}
	if s.take(':') {
		if u.HasPort = s.port(&u.Port, hostAt); !u.HasPort {
			return false
		}
	}
	return s.done() || s.uriParams(&u.Params) && (!s.take('?') || s.uriHeaders(&u.Headers)) && s.uriEnd()
}

func (s *scanner) uriEnd() bool { return s.done() || s.failInURI() }

func (s *scanner) failInURI() bool {
	if s.peek() == '%' {
		return s.fail(ErrEscape, s.i, min(s.i+3, len(s.b)))
	}
	return s.failHere(ErrURI)
}

// skipEscaped is like skip, but also passes %XX escapes.
func (c class) skipEscaped(b []byte, i int) int {
	for {
		if i = c.skip(b, i); !isEscape(b, i) {
			return i
		}
		i += 3
	}
}

func (s *scanner) escaped(c class) Text {
	from := s.i
	s.i = c.skipEscaped(s.b, from)
	return s.since(from)
}

func (s *scanner) userInfo(u *URI, at int) bool {
	if user := s.b[s.i:at]; cUser.all(user) {
		u.User, s.i = view.Cap(user), at+1
		return true
	}
	if u.User = s.escaped(cUser); len(u.User) > 0 && s.take(':') {
		u.Password = s.escaped(cPassword)
	}
	return len(u.User) > 0 && s.i == at && s.take('@') || s.failInURI()
}

func (s *scanner) uriParams(list *Params) bool {
	from, count := s.i, 0
	for ; s.take(';'); count++ {
		at := s.i
		name := s.escaped(cURIParam)
		if len(name) == 0 {
			return s.failInURI()
		}
		var value Text
		if s.take('=') {
			if value = s.escaped(cURIParam); len(value) == 0 {
				return s.failInURI()
			}
		}
		if len(name) == len("ttl") || len(name) == len("maddr") {
			s.checkRouting(&paramReader{Param: Param{name, value}, at: at})
		}
	}
	if count > 0 {
		*list = s.since(from)
	}
	if count > 1 {
		s.checkDuplicates(from, ';', true)
	}
	return true
}

// checkRouting judges the two parameters that a URI and a Via have in common.
func (s *scanner) checkRouting(p *paramReader) {
	if p.is("ttl") {
		s.numberParam(p, math.MaxUint8)
	} else if p.is("maddr") {
		s.expect(p, isHost(p.Value))
	}
}

func (s *scanner) uriHeaders(list *Text) bool {
	from := s.i
	for more := true; more; more = s.take('&') {
		if len(s.escaped(cURIHeader)) == 0 || !s.take('=') {
			return s.failInURI()
		}
		s.escaped(cURIHeader)
	}
	*list = s.since(from)
	return true
}

// otherURI holds a URI to the absoluteURI grammar, widened by the # of a
// telephone number and the brackets of an IPv6 authority.
func (s *scanner) otherURI(u *URI) bool {
	from, tel := s.i, u.IsTel()
	authority := bytes.HasPrefix(s.b[from:], []byte("//"))
	for more := true; more; more = tel && s.take('#') || authority && (s.take('[') || s.take(']')) {
		s.escaped(cURIC)
	}
	if s.i == from || !s.done() {
		return s.failInURI()
	}
	if !tel {
		u.Opaque = s.since(from)
		return true
	}
	u.User = s.since(from)
	if at := bytes.IndexByte(u.User, ';'); at >= 0 {
		u.User, u.Params = u.User[:at:at], Params(u.User[at:])
		s.checkDuplicates(from+at, ';', true)
	}
	return len(u.User) > 0 || s.fail(ErrURI, from, from+1)
}

// put writes the usual URI: sip, any user without escapes, a host, any port, and
// no parameter but lr or session.
func (u *URI) put(p *window, at uint8) (end uint8, ok bool) {
	if !u.Scheme.Equal("sip") || u.Password != nil || len(u.Headers) > 0 {
		return at, false
	}
	at = p.literal(at, "sip:")
	var c class
	if len(u.User) > 0 {
		if at, c = p.put(at, u.User); c&cUser == 0 {
			return at, false
		}
		at = p.char(at, '@')
	}
	if at, ok = p.host(at, u.Host); !ok {
		return at, false
	}
	if u.HasPort || u.Port != 0 {
		at = p.number(p.char(at, ':'), uint32(u.Port))
	}
	switch list := u.Params; {
	case len(list) == 0:
		return at, true
	case string(list) == ";lr":
		return p.literal(at, ";lr"), true
	case len(list) > len(sessionParam) && string(list[:len(sessionParam)]) == sessionParam:
		at, c = p.put(p.literal(at, sessionParam), list[len(sessionParam):])
		return at, c&cURIParam != 0
	}
	return at, false
}

func (u *URI) write(w *writer) {
	if !u.IsSIP() {
		u.writeOther(w)
		return
	}
	w.raw(u.Scheme)
	w.char(':')
	if len(u.User) > 0 || u.Password != nil {
		w.checked(u.User, len(u.User) > 0 && cUser.skipEscaped(u.User, 0) == len(u.User), ErrURI)
		if u.Password != nil {
			w.char(':')
			w.checked(u.Password, cPassword.skipEscaped(u.Password, 0) == len(u.Password), ErrURI)
		}
		w.char('@')
	}
	w.hostPort(u.Host, u.Port, u.HasPort)
	if len(u.Params) > 0 {
		var list Params
		s := w.reread(u.Params)
		s.uriParams(&list)
		w.accept(&s, ErrURI)
	}
	if len(u.Headers) > 0 {
		var list Text
		w.char('?')
		s := w.reread(u.Headers)
		s.uriHeaders(&list)
		w.accept(&s, ErrURI)
	}
}

func (u *URI) writeOther(w *writer) {
	from := len(w.b)
	w.token(u.Scheme, ErrScheme)
	w.char(':')
	if u.IsTel() {
		w.unfolded(u.User)
		w.unfolded(u.Params)
	} else {
		w.unfolded(u.Opaque)
	}
	var back URI
	e := back.parse(w.b[from:])
	w.require(e.Kind == 0, e.Kind)
	w.require(len(back.User) == len(u.User) && len(back.Params) == len(u.Params) && len(u.Host)+len(u.Headers) == 0, ErrURI)
}
