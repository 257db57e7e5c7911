package sipmsg

import (
	"bytes"
	"iter"

	"github.com/pocwire/pocwire/internal/base/view"
)

// Address is a URI with an optional display name and header parameters: the
// value of From, To, Contact, Route, Refer-To and their like. Its fields are
// views into the parsed text.
//
// Parse applies the grammar that these headers share, and judges tag, q, expires
// and feature tags. Reading it through a [Header] applies exactly that header's
// rules instead, such as the <> that Route requires. Append always writes <>.
type Address struct {
	DisplayName Text // as written, with any quotes; see AppendUnquoted and AppendQuoted
	URI         URI
	Params      Params
	Tag         Text
	Bracketed   bool // the URI was inside <>
	Wildcard    bool // the Contact "*", which has no other field

	parsedTag bool
}

// Features yields the feature tags among the parameters.
func (v *Address) Features() iter.Seq[Param] { return v.Params.Features() }

// Expires returns the expires parameter of a Contact.
func (v *Address) Expires() (seconds uint32, ok bool) {
	value, _ := v.Params.Get("expires")
	if n := decimal(value); cDigit.all(value) && n == uint64(uint32(n)) {
		return uint32(n), true
	}
	return 0, false
}

// String returns the address as its fields describe it, whether valid or not.
func (v Address) String() string { return written(&v) }

func (id HeaderID) isIdentity() bool {
	return id == HeaderPAssertedIdentity || id == HeaderPPreferredIdentity
}

func (id HeaderID) isInfo() bool {
	return id == HeaderAlertInfo || id == HeaderCallInfo || id == HeaderErrorInfo
}

func (id HeaderID) isAlwaysBracketed() bool {
	switch id {
	case HeaderRoute, HeaderRecordRoute, HeaderPath, HeaderServiceRoute, HeaderPAssociatedURI:
		return true
	}
	return id.isInfo()
}

func (id HeaderID) isContact() bool { return id == HeaderContact || id == HeaderOther }

func (v *Address) read(s *scanner) bool {
	from := s.i
	if s.peek() == '*' && s.id.isContact() {
		if start, end := trim(s.b, 0, len(s.b)); start == from && end == from+1 {
			v.Wildcard = s.take('*')
			return true
		}
	}
	if s.peek() != '<' && !v.readDisplayName(s) {
		return false
	}
	if v.Bracketed = s.peek() == '<'; !v.Bracketed {
		s.bareURI(&v.URI)
	} else if !s.bracketedURI(&v.URI) {
		return false
	}
	if v.DisplayName != nil && s.id.isInfo() {
		s.fail(ErrNeedsBrackets, from, from+len(v.DisplayName))
	}
	return s.done() || v.readParams(s)
}

// readDisplayName stops at the < after a display name, or stays at a bare URI.
func (v *Address) readDisplayName(s *scanner) bool {
	from := s.i
	if s.peek() == '"' {
		if !s.quoted(&v.DisplayName) {
			return false
		}
		s.space()
		return s.peek() == '<' || s.failName(from, ErrNeedsBrackets)
	}
	end, words := from, 0
	for ; len(s.run(cToken)) > 0; words++ {
		end = s.i
		s.space()
	}
	if s.peek() == '<' {
		v.DisplayName = view.Cap(s.b[from:end])
		return true
	}
	if s.peek() != ':' || words == 0 {
		return s.failName(from, ErrScheme)
	}
	if words > 1 {
		return s.failName(from, ErrNeedsBrackets)
	}
	s.i = from
	return true
}

// failName blames a display name if a < follows, and otherwise reports kind.
func (s *scanner) failName(from int, kind ErrorKind) bool {
	if at := bytes.IndexByte(s.b[s.i:], '<'); at >= 0 {
		from, to := trim(s.b, from, s.i+at)
		return s.fail(ErrDisplayName, from, to)
	}
	return s.fail(kind, from, len(s.b))
}

func (s *scanner) bracketedURI(u *URI) bool {
	length := bytes.IndexByte(s.b[s.i:], '>')
	if length < 0 {
		return s.fail(ErrUnclosedBracket, s.i, len(s.b))
	}
	end := s.i + length
	if s.i++; !u.readPlain(s.b[s.i:end]) {
		s.unusualURI(u, end)
	}
	s.i = end + 1
	return true
}

// bareURI reads a URI without <>. Its parameters then belong to the header (RFC
// 3261 20.10), unless the header has none.
func (s *scanner) bareURI(u *URI) {
	from, end := s.i, s.i
	for end < len(s.b) && !isSpace(s.b[end]) && s.b[end] != ',' && (s.b[end] != ';' || s.id.isIdentity()) {
		end++
	}
	text := s.b[from:end]
	needsBrackets := s.id.isAlwaysBracketed() || bytes.IndexByte(text, '?') >= 0 && !s.id.isIdentity()
	if bytes.IndexByte(text, '@') < 0 {
		// The comma or semicolon may lie inside the user part.
		if at := cUser.skipEscaped(s.b, end); at < len(s.b) && s.b[at] == '@' {
			needsBrackets, end = true, cHost.skip(s.b, at+1)
		}
	}
	if needsBrackets {
		s.fail(ErrNeedsBrackets, from, end)
	}
	s.uri(u, end)
}

func (v *Address) readParams(s *scanner) bool {
	const prefix = ";tag="
	if rest := view.Cap(s.b[s.i:]); len(rest) > len(prefix) && string(rest[:len(prefix)]) == prefix && !s.id.IsList() && cToken.all(rest[len(prefix):]) {
		v.Params, v.Tag, v.parsedTag, s.i = rest, rest[len(prefix):], true, len(s.b)
		return true
	}
	var p paramReader
	for s.param(&p) {
		switch {
		case s.id.isIdentity():
			s.fail(ErrParamNotAllowed, p.at, s.i)
		case p.is("tag"):
			if p.token || s.id == HeaderFrom || s.id == HeaderTo || s.id == HeaderOther {
				v.Tag, v.parsedTag = s.expect(&p, p.token), true
			}
		case s.id == HeaderReferredBy && p.is("cid"):
			s.expect(&p, !p.token && isContentID(trimQuotes(p.Value)))
		case !s.id.isContact():
		case p.is("q"):
			s.expect(&p, isQValue(p.Value))
		case p.is("expires"):
			s.uint32Param(&p)
		default:
			s.checkFeature(&p)
		}
	}
	return s.endParams(&p, &v.Params)
}

// put writes the usual address: any quoted name without escapes, a URI that
// URI.put writes, and either a tag or other parameters that are plain.
func (v *Address) put(p *window, at uint8, id HeaderID) (end uint8, ok bool) {
	var c class
	if name := v.DisplayName; len(name) > 0 {
		if len(name) < 2 || name[0] != '"' || name[len(name)-1] != '"' || id.isInfo() {
			return 0, false
		}
		if at, c = p.put(p.char(at, '"'), name[1:len(name)-1]); c&cQuoted == 0 {
			return 0, false
		}
		at = p.literal(at, `" `)
	}
	if at, ok = v.URI.put(p, p.char(at, '<')); !ok || v.Wildcard {
		return 0, false
	}
	at = p.char(at, '>')
	switch {
	case len(v.Params)+len(v.Tag) == 0:
		return at, true
	case id.isIdentity():
		return 0, false
	case len(v.Tag) == 0:
		return p.params(at, v.Params, nameBit([]byte("tag")))
	case len(v.Params) == 0 || isOnlyParam(v.Params, ";tag=", v.Tag):
		at, c = p.put(p.literal(at, ";tag="), v.Tag)
		return at, c&cToken != 0
	}
	return 0, false
}

func (v *Address) write(w *writer) {
	if v.Wildcard {
		w.require(w.id.isContact(), ErrScheme)
		w.char('*')
		return
	}
	if name := v.DisplayName; len(name) > 0 {
		w.require(!w.id.isInfo(), ErrDisplayName)
		w.displayName(name)
		w.char(' ')
	}
	w.char('<')
	v.URI.write(w)
	w.char('>')
	if len(v.Params)+len(v.Tag) > 0 {
		w.require(!w.id.isIdentity(), ErrParamNotAllowed)
		w.params(v.Params, textField("tag", formToken, v.Tag, v.parsedTag))
	}
}

func (w *writer) displayName(name Text) {
	if name[0] == '"' {
		w.quoted(name)
		return
	}
	s := w.reread(name)
	s.run(cToken | cBlank)
	w.accept(&s, ErrDisplayName)
}

// Preference is one value of Accept-Contact or Reject-Contact (RFC 3841 10): a
// star and parameters. Its fields are views into the parsed text.
type Preference struct {
	Params            Params
	Require, Explicit bool

	parsedRequire, parsedExplicit bool
}

// Features yields the feature tags among the parameters.
func (v *Preference) Features() iter.Seq[Param] { return v.Params.Features() }

func (v *Preference) read(s *scanner) bool {
	if from := s.i; !s.take('*') || !s.atBreak() {
		return s.failWord(ErrPreference, from)
	}
	var p paramReader
	for s.param(&p) {
		switch {
		case p.Value != nil:
			s.checkFeature(&p)
		case p.is("require"):
			v.Require, v.parsedRequire = true, true
		case p.is("explicit"):
			v.Explicit, v.parsedExplicit = true, true
		}
	}
	return s.endParams(&p, &v.Params)
}

func (v *Preference) write(w *writer) {
	w.char('*')
	w.params(v.Params, flagField("require", v.Require, v.parsedRequire), flagField("explicit", v.Explicit, v.parsedExplicit))
}
