package sipmsg

import (
	"bytes"
	"strings"
)

// The headers of a part follow MIME (RFC 2045 5.1, RFC 2183 2), which allows a
// comment between any two words and has more characters in a token than SIP. Such
// values are rare, so they are tried only after SIP's grammar has refused one, and
// a value that both refuse is reported in SIP's terms.

// isMIME reports whether MIME allows the value in which SIP's grammar found e.
func (h *Header) isMIME(e Error) bool {
	return h.decodeMIME(new(MediaType), e) || h.decodeMIME(new(Disposition), e) || h.decodeMIME(new(ContentID), e)
}

// decodeMIME reads that value into v, which it changes only if it succeeds.
func (h *Header) decodeMIME(v Value, e Error) bool {
	if e.Kind == ErrDuplicateParam {
		return false
	}
	s := scanner{b: h.Value, id: h.ID}
	switch v := v.(type) {
	case *MediaType:
		var t MediaType
		if h.ID == HeaderContentType && s.mimeToken(&t.Type) && s.mimeSeparator('/') && s.mimeToken(&t.Subtype) && s.mimeParams(&t.Params) {
			*v = t
			return true
		}
	case *Disposition:
		var d Disposition
		if h.ID == HeaderContentDisposition && s.mimeToken(&d.Type) && s.mimeParams(&d.Params) {
			*v = d
			return true
		}
	case *ContentID:
		var id ContentID
		if h.ID == HeaderContentID && s.skipComments() && id.read(&s) && s.mimeEnd() {
			*v = id
			return true
		}
	}
	return false
}

// skipComments skips white space and comments, and fails on one that is not closed.
func (s *scanner) skipComments() bool {
	var comment Text
	for s.space(); s.peek() == '('; s.space() {
		if !s.comment(&comment) {
			return false
		}
	}
	return true
}

func (s *scanner) mimeSeparator(c byte) bool { return s.skipComments() && s.take(c) }

func (s *scanner) mimeEnd() bool { return s.skipComments() && s.done() && s.err.Kind == 0 }

func (s *scanner) mimeToken(t *Text) bool {
	const specials = `()<>@,;:\"/[]?=`
	if !s.skipComments() {
		return false
	}
	from := s.i
	for c := s.peek(); c > ' ' && c <= '~' && strings.IndexByte(specials, c) < 0; c = s.peek() {
		s.i++
	}
	*t = s.since(from)
	return s.i > from
}

// mimePair reads the name and the value that follow a semicolon.
func (s *scanner) mimePair(p *Param) bool {
	if !s.mimeToken(&p.Name) || !s.mimeSeparator('=') || !s.skipComments() {
		return false
	}
	if s.peek() != '"' {
		return s.mimeToken(&p.Value)
	}
	from := s.i
	closed := s.quoted(&p.Value)
	p.Value = s.since(from)
	return closed
}

// mimeParams reads to the end of the value. The list leaves out the comments
// before its first parameter and after its last.
func (s *scanner) mimeParams(list *Params) bool {
	if !s.skipComments() {
		return false
	}
	var p Param
	for from := s.i; s.mimeSeparator(';'); *list = s.since(from) {
		if !s.mimePair(&p) {
			return false
		}
	}
	return s.mimeEnd()
}

// mimeParam is [Params.Get] for a list that may have comments in it.
func mimeParam(list Params, name string) Text {
	if bytes.IndexByte(list, '(') >= 0 {
		var p Param
		for s := (scanner{b: list}); s.mimeSeparator(';') && s.mimePair(&p); {
			if p.Name.EqualFold(name) {
				return p.Value
			}
		}
	}
	value, _ := list.Get(name)
	return value
}
