package sipmsg

import (
	"bytes"
	"strings"

	"github.com/pocwire/pocwire/internal/base/view"
)

// MediaType is the value of Content-Type or an item of Accept. Its fields are
// views into the parsed text.
type MediaType struct {
	Type, Subtype Text
	Params        Params
}

// Is reports whether the type is name, such as "application/sdp", in any case.
func (v *MediaType) Is(name string) bool {
	n := len(v.Type)
	return len(name) == n+1+len(v.Subtype) && name[n] == '/' && v.Type.EqualFold(name[:n]) && v.Subtype.EqualFold(name[n+1:])
}

// IsMultipart reports whether the type is multipart, with any subtype.
func (v *MediaType) IsMultipart() bool { return v.Type.EqualFold("multipart") }

// Boundary returns the boundary parameter without its quotes, or nil.
func (v *MediaType) Boundary() Text {
	return trimQuotes(mimeParam(v.Params, "boundary"))
}

func (v *MediaType) read(s *scanner) bool {
	from := s.i
	if v.Type = s.run(cToken); len(v.Type) == 0 || !s.separator('/') {
		return s.failWord(ErrMediaType, from)
	}
	if !s.token(&v.Subtype, ErrMediaType) {
		return false
	}
	var p paramReader
	for s.param(&p) {
		if s.id == HeaderAccept && p.is("q") {
			s.expect(&p, isQValue(p.Value))
		} else if s.id == HeaderContentType {
			s.expect(&p, p.token || p.Value != nil && p.Value[0] == '"')
		}
	}
	return s.endParams(&p, &v.Params)
}

func (v *MediaType) put(p *window, at uint8) (end uint8, ok bool) {
	at, first := p.put(at, v.Type)
	end, second := p.put(p.char(at, '/'), v.Subtype)
	return end, first&second&cToken != 0 && len(v.Params) == 0
}

func (v *MediaType) write(w *writer) {
	w.token(v.Type, ErrMediaType)
	w.char('/')
	w.token(v.Subtype, ErrMediaType)
	w.params(v.Params)
}

// Choice is an item of Accept-Encoding or Accept-Language: a coding, a language
// range or *, and parameters such as q. Its fields are views into the parsed text.
type Choice struct {
	Name   Text
	Params Params
}

func (v *Choice) read(s *scanner) bool {
	var name Token
	ok := name.read(s)
	v.Name = name.Text
	return ok && s.genericParams(&v.Params)
}

func (v *Choice) write(w *writer) {
	(&Token{v.Name}).write(w)
	w.params(v.Params)
}

// Disposition is the value of a Content-Disposition header. Its fields are views
// into the parsed text.
type Disposition struct {
	Type   Text // such as session, render or recipient-list
	Params Params
}

// Optional reports whether the handling parameter lets a receiver ignore the body.
func (v *Disposition) Optional() bool {
	return Text(trimQuotes(mimeParam(v.Params, "handling"))).EqualFold("optional")
}

func (v *Disposition) read(s *scanner) bool {
	return s.token(&v.Type, ErrDisposition) && s.genericParams(&v.Params)
}

func (v *Disposition) write(w *writer) {
	w.token(v.Type, ErrDisposition)
	w.params(v.Params)
}

// ContentID is the value of a Content-ID header without its <>, as a view into
// the parsed text.
type ContentID struct{ Text }

// Matches reports whether u is the cid URL that refers to v (RFC 2392 2).
func (v *ContentID) Matches(u *URI) bool {
	i := 0
	for _, want := range v.Text {
		if i == len(u.Opaque) {
			return false
		}
		var c byte
		if c, i = unescapeAt(u.Opaque, i); c != want {
			return false
		}
	}
	return i == len(u.Opaque) && u.Scheme.EqualFold("cid")
}

func isContentID(b []byte) bool {
	at := bytes.LastIndexByte(b, '@')
	for _, c := range b {
		if c <= ' ' || c > '~' || strings.IndexByte("<>", c) >= 0 {
			return false
		}
	}
	return at > 0 && at < len(b)-1
}

func (v *ContentID) read(s *scanner) bool {
	from := s.i
	length := bytes.IndexByte(s.b[from:], '>')
	if length < 0 || s.peek() != '<' {
		v.Text = view.Cap(s.b[from:])
		return s.fail(ErrContentID, from, len(s.b))
	}
	v.Text, s.i = view.Cap(s.b[from+1:from+length]), from+length+1
	return isContentID(v.Text) || s.fail(ErrContentID, from, s.i)
}

func (v *ContentID) write(w *writer) {
	w.char('<')
	w.checked(v.Text, isContentID(v.Text), ErrContentID)
	w.char('>')
}
