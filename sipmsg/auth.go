package sipmsg

import (
	"bytes"
	"iter"
	"strings"

	"github.com/pocwire/pocwire/internal/base/view"
)

// Auth is a challenge, credentials, or the value of Authentication-Info, which
// has no scheme. Its fields are views into the parsed text.
type Auth struct {
	Scheme Text
	Params Text // name=value pairs joined by commas
	Token  Text // the access token of Bearer credentials (RFC 8898), which have no Params
}

// All yields the parameters in order.
func (v *Auth) All() iter.Seq[Param] { return splitParams(v.Params, ',') }

// Get returns the value of the named parameter, with any quotes.
func (v *Auth) Get(name string) (Text, bool) { return findParam(v.Params, ',', name) }

func (v *Auth) read(s *scanner) bool {
	from := s.i
	scheme := s.run(cToken)
	if s.skipSpace() && s.peek() != '=' {
		v.Scheme = scheme
	} else {
		s.i = from
	}
	if !s.id.fitsScheme(v.Scheme) {
		return s.failWord(ErrAuth, from)
	}
	if rest := bytes.TrimRight(s.b[s.i:], " \t"); s.id.takesToken(v.Scheme) && isAccessToken(rest) {
		v.Token, s.i = view.Cap(rest), s.i+len(rest)
		return true
	}
	return s.authParams(&v.Params)
}

func (id HeaderID) takesToken(scheme Text) bool {
	return scheme.EqualFold("Bearer") && (id == HeaderAuthorization || id == HeaderProxyAuthorization || id == HeaderOther)
}

// isAccessToken accepts the b64token of RFC 6750 2.1, which HTTP calls token68.
func isAccessToken(b []byte) bool {
	b = bytes.TrimRight(b, "=")
	for _, c := range b {
		if !cAlnum.has(c) && strings.IndexByte("-._~+/", c) < 0 {
			return false
		}
	}
	return len(b) > 0
}

func (id HeaderID) fitsScheme(scheme Text) bool {
	return id == HeaderOther || (len(scheme) == 0) == (id == HeaderAuthenticationInfo)
}

func (s *scanner) authParams(list *Text) bool {
	from := s.i
	var p paramReader
	for more := true; more; more = s.separator(',') {
		if !s.nameValue(&p) {
			return false
		}
		if !p.token && (p.Value == nil || p.Value[0] != '"') {
			return s.fail(ErrAuth, p.at, s.i)
		}
		*list = s.since(from)
	}
	if p.suspect {
		s.checkDuplicates(from, ',', false)
	}
	return true
}

func (v *Auth) write(w *writer) {
	w.require(w.id.fitsScheme(v.Scheme), ErrAuth)
	if len(v.Scheme) > 0 {
		w.token(v.Scheme, ErrAuth)
		w.char(' ')
	}
	if len(v.Token) > 0 {
		w.checked(v.Token, w.id.takesToken(v.Scheme) && isAccessToken(v.Token) && len(v.Params) == 0, ErrAuth)
		return
	}
	var list Text
	s := w.reread(v.Params)
	s.authParams(&list)
	w.accept(&s, ErrAuth)
}
