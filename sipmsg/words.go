package sipmsg

import (
	"bytes"
	"iter"

	"github.com/pocwire/pocwire/internal/base/view"
)

// FreeText is the value of Subject, Organization or a header that has no grammar
// here, as a view into the parsed text. It can be added to a message under any
// header, to copy a value without judging it by that header's grammar.
type FreeText struct{ Text }

func (v *FreeText) read(s *scanner) bool {
	from := s.i
	for s.run(cPrint); !s.done(); s.run(cPrint) {
		// Only an extension header may hold a UTF-8 continuation byte on its own.
		if s.id == HeaderOther && isContinuation(s.peek()) {
			s.i++
		} else if !s.unusual() {
			return false
		}
	}
	v.Text = s.since(from)
	return true
}

func (v *FreeText) write(w *writer) { w.unfolded(v.Text) }

// Token is a method in Allow, an option tag, an event type in Allow-Events, a
// coding, a language, a priority, a directive or an entity tag, as a view into
// the parsed text. Through a [Header] the narrower grammars of event types,
// languages and directives apply.
type Token struct{ Text }

func (v *Token) read(s *scanner) bool {
	from := s.i
	if !s.token(&v.Text, ErrToken) {
		return false
	}
	kind := s.id.tokenFault(v.Text)
	return kind == 0 || s.fail(kind, from, s.i)
}

func (v *Token) write(w *writer) {
	w.token(v.Text, ErrToken)
	kind := w.id.tokenFault(v.Text)
	w.require(kind == 0, kind)
}

func (id HeaderID) tokenFault(t Text) ErrorKind {
	switch {
	case id == HeaderAllowEvents && !isEventType(t):
		return ErrEventType
	case id == HeaderContentLanguage && !isLanguage(t), id == HeaderAcceptLanguage && !t.Equal("*") && !isLanguage(t):
		return ErrLanguage
	case id == HeaderRequestDisposition && !isOneOf(t, "proxy", "redirect", "cancel", "no-cancel", "fork", "no-fork",
		"recurse", "no-recurse", "parallel", "sequential", "queue", "no-queue"):
		return ErrDirective
	}
	return 0
}

// isTokenList accepts the usual spelling of a list of tokens, with a comma and at
// most one space between them. Its loop has no branch on the bytes.
func isTokenList(b []byte) bool {
	state := uint64(listWantsToken)
	for ; len(b) >= 4; b = b[4:] {
		state = listSteps[b[0]] >> (state & 63)
		state = listSteps[b[1]] >> (state & 63)
		state = listSteps[b[2]] >> (state & 63)
		state = listSteps[b[3]] >> (state & 63)
	}
	for _, c := range b {
		state = listSteps[c] >> (state & 63)
	}
	return state&63 == listInToken
}

// The states of isTokenList. Each is the place, in a byte's listSteps, of the six
// bits that give the next state. Zero is failure, which nothing leaves.
const (
	listWantsToken = 6 * (iota + 1)
	listInToken
	listAfterComma
)

var listSteps = func() (table [256]uint64) {
	for c := range table {
		if cToken.has(byte(c)) {
			table[c] = listInToken<<listWantsToken | listInToken<<listInToken | listInToken<<listAfterComma
		}
	}
	table[','], table[' '] = listAfterComma<<listInToken, listWantsToken<<listAfterComma
	return table
}()

func isEventType(b []byte) bool {
	return len(b) > 0 && b[0] != '.' && b[len(b)-1] != '.' && !bytes.Contains(b, []byte(".."))
}

// isLanguage also accepts digits after the first subtag, as in es-419, which
// language tags have gained since RFC 3261.
func isLanguage(b []byte) bool {
	for i, c := 0, cAlpha; ; c = cAlnum {
		end := c.skip(b, i)
		if end == i || end > i+8 {
			return false
		}
		if end == len(b) || b[end] != '-' {
			return end == len(b)
		}
		i = end + 1
	}
}

// CallID is the value of Call-ID or an item of In-Reply-To, as a view into the
// parsed text. Call identifiers compare byte for byte.
type CallID struct{ Text }

func scanCallID(b []byte, from int) (end int, ok bool) {
	end = cWord.skipLong(b, from)
	if end == from || end == len(b) || b[end] != '@' {
		return end, end > from
	}
	from = end + 1
	end = cWord.skipLong(b, from)
	return end, end > from
}

func (v *CallID) read(s *scanner) bool {
	from := s.i
	end, ok := scanCallID(s.b, from)
	s.i, v.Text = end, view.Cap(s.b[from:end])
	return ok && s.atBreak() || s.failHere(ErrCallID)
}

func (v *CallID) put(p *window, at uint8) (end uint8, ok bool) {
	word := v.Text
	var c class
	if i := bytes.IndexByte(word, '@'); i >= 0 {
		if at, c = p.put(at, word[:i]); c&cWord == 0 {
			return 0, false
		}
		at, word = p.char(at, '@'), word[i+1:]
	}
	end, c = p.put(at, word)
	return end, c&cWord != 0
}

func (v *CallID) write(w *writer) {
	end, ok := scanCallID(v.Text, 0)
	w.checked(v.Text, ok && end == len(v.Text), ErrCallID)
}

// Privacy is the value of a Privacy header (RFC 3323 4.2): tokens joined by
// semicolons, as a view into the parsed text.
type Privacy struct{ Text }

// All yields the values in order.
func (v *Privacy) All() iter.Seq[Text] {
	return func(yield func(Text) bool) {
		for p := range splitParams(v.Text, ';') {
			if !yield(p.Name) {
				return
			}
		}
	}
}

// Has reports whether value, such as "id", is among the values.
func (v *Privacy) Has(value string) bool { return Params(v.Text).Has(value) }

func (v *Privacy) read(s *scanner) bool {
	from := s.i
	var value Text
	for more := true; more; more = s.separator(';') {
		if !s.token(&value, ErrPrivacy) {
			return false
		}
		v.Text = s.since(from)
	}
	s.space()
	return s.done() || s.failHere(ErrPrivacy)
}

func (v *Privacy) write(w *writer) {
	s := w.reread(v.Text)
	new(Privacy).read(&s)
	w.accept(&s, ErrPrivacy)
}

// Products is the value of User-Agent or Server: products and comments, as a
// view into the parsed text.
type Products struct{ Text }

// Product is one item of [Products]: a name with an optional version, or a
// comment with its parentheses.
type Product struct{ Name, Version, Comment Text }

// All yields the products and comments in order, up to any fault.
func (v *Products) All() iter.Seq[Product] {
	return func(yield func(Product) bool) {
		for s := (scanner{b: v.Text}); !s.done(); s.space() {
			var p Product
			if !s.product(&p) || !yield(p) {
				return
			}
		}
	}
}

// Release is the PoC release token, such as PoC-client/OMA1.0. Its form is taken
// from the PoC call flows; no RFC defines it.
type Release struct {
	Server       bool // PoC-serv rather than PoC-client
	Major, Minor int
}

// Release returns the PoC release token if it is the first product.
func (v *Products) Release() (Release, bool) {
	var p Product
	var r Release
	s := scanner{b: v.Text}
	if !s.product(&p) || !isOneOf(p.Name, "PoC-client", "PoC-serv") || !hasPrefixFold(p.Version, "OMA") {
		return r, false
	}
	s = scanner{b: p.Version, i: len("OMA")}
	if !s.digits(&r.Major, 1) || !s.take('.') || !s.digits(&r.Minor, 1) || !s.done() {
		return Release{}, false
	}
	r.Server = p.Name.EqualFold("PoC-serv")
	return r, true
}

// Append appends the token. It refuses numbers outside 0 to 9.
func (r Release) Append(dst []byte) ([]byte, error) {
	if uint(r.Major) > 9 || uint(r.Minor) > 9 {
		return dst, Error{Kind: ErrRange}
	}
	name := "PoC-client/OMA"
	if r.Server {
		name = "PoC-serv/OMA"
	}
	return append(append(dst, name...), byte('0'+r.Major), '.', byte('0'+r.Minor)), nil
}

func (s *scanner) product(p *Product) bool {
	if s.peek() == '(' {
		return s.comment(&p.Comment)
	}
	if p.Name = s.run(cToken); len(p.Name) == 0 {
		return s.failHere(ErrProduct)
	}
	if s.separator('/') {
		p.Version = s.run(cToken)
		return len(p.Version) > 0 || s.failHere(ErrProduct)
	}
	return true
}

func (v *Products) read(s *scanner) bool {
	v.Text = view.Cap(s.b[s.i:])
	var p Product
	for s.product(&p) {
		if s.space(); s.done() {
			return true
		}
	}
	return false
}

func (v *Products) write(w *writer) {
	s := w.reread(v.Text)
	new(Products).read(&s)
	w.accept(&s, ErrProduct)
}
