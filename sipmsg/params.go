package sipmsg

import (
	"iter"
	"math"

	"github.com/pocwire/pocwire/internal/base/view"
)

// Param is one parameter, as views into the text that it was read from. Value
// is as written, with any quotes and escapes (see [AppendUnquoted] and
// [AppendUnescaped]), and is nil if there is no equals sign.
type Param struct{ Name, Value Text }

// Params is the parameters of a URI or a header value as written, each with its
// leading semicolon: ";lr;transport=tcp".
//
// Some types also have fields for their well-known parameters, such as
// [Via.Branch]. Parse fills both. On Append the field wins: setting it replaces
// or adds the parameter, and clearing a parsed one removes it.
type Params []byte

// String returns a copy of p.
func (p Params) String() string { return string(p) }

// MarshalText makes encoding/json and log/slog show p as text, not as base64.
func (p Params) MarshalText() ([]byte, error) { return Text(p).MarshalText() }

// UnmarshalText sets p to a copy of text.
func (p *Params) UnmarshalText(text []byte) error { return (*Text)(p).UnmarshalText(text) }

// All yields the parameters in order.
func (p Params) All() iter.Seq[Param] { return splitParams(p, ';') }

// Get returns the value of the named parameter, ignoring the case of the name,
// and whether the parameter is present.
func (p Params) Get(name string) (Text, bool) { return findParam(p, ';', name) }

// Has reports whether the named parameter is present.
func (p Params) Has(name string) bool {
	_, ok := p.Get(name)
	return ok
}

func splitParams(b []byte, sep byte) iter.Seq[Param] {
	return func(yield func(Param) bool) {
		for i := 0; i < len(b); {
			var p Param
			if p, i = cutParam(b, i, sep); len(p.Name) > 0 && !yield(p) {
				return
			}
		}
	}
}

func findParam(b []byte, sep byte, name string) (Text, bool) {
	if len(b) < len(name) {
		return nil, false
	}
	for p := range splitParams(b, sep) {
		if p.Name.EqualFold(name) {
			return p.Value, true
		}
	}
	return nil, false
}

// cutParam returns the parameter at b[i], after any separator, and its end.
func cutParam(b []byte, i int, sep byte) (p Param, end int) {
	if b[i] == sep {
		i++
	}
	// The usual parameter is a token or two, with nothing to trim or unquote.
	nameEnd := cToken.skip(b, i)
	if end = nameEnd; byteAt(b, end) == '=' {
		end = cToken.skip(b, end+1)
		p.Value = view.Cap(b[nameEnd+1 : end])
	}
	if end == len(b) || b[end] == sep {
		p.Name = view.Cap(b[i:nameEnd])
		return p, end
	}
	for end = nameEnd; end < len(b) && b[end] != sep && b[end] != '='; {
		end++
	}
	from, to := trim(b, i, end)
	p = Param{Name: view.Cap(b[from:to])}
	if end == len(b) || b[end] == sep {
		return p, end
	}
	i = end + 1
	quoted := false
	for end = i; end < len(b) && (quoted || b[end] != sep); end++ {
		if b[end] == '"' {
			quoted = !quoted
		} else if b[end] == '\\' && end+1 < len(b) {
			end++
		}
	}
	from, to = trim(b, i, end)
	p.Value = view.Cap(b[from:to])
	return p, end
}

// paramReader reads the parameters of a header value strictly, one at a time.
type paramReader struct {
	Param
	from, at int    // where the list and the current parameter start
	names    uint64 // one bit per hash of a name
	suspect  bool   // two names had the same hash
	token    bool   // the current value is a token
	broken   bool
}

// param reads the next parameter into p, if there is one and it is readable.
func (s *scanner) param(p *paramReader) bool { return s.i < len(s.b) && s.nextParam(p) }

func (s *scanner) nextParam(p *paramReader) bool {
	b, from := s.b, s.i
	if p.names == 0 {
		p.from = from
	}
	// The usual parameter is a token or two, without white space.
	if nameEnd := cToken.skip(b, from+1); b[from] == ';' && nameEnd > from+1 {
		var value Text
		end := nameEnd
		if byteAt(b, end) == '=' {
			end = cToken.skipLong(b, end+1)
			value = b[nameEnd+1 : end : end]
		}
		if end != nameEnd+1 && (end == len(b) || b[end] == ';' || b[end] == ',') {
			p.at, p.Name, p.Value, p.token, s.i = from+1, b[from+1:nameEnd], value, end > nameEnd, end
			p.noteName()
			return true
		}
	}
	if !s.separator(';') {
		return false
	}
	p.broken = !s.nameValue(p)
	return !p.broken
}

// nameBit hashes a name, whatever its case, to one bit.
func nameBit(name []byte) uint64 {
	n := len(name)
	return 1 << ((uint(n)*7 + uint(name[0]|0x20)*3 + uint(name[n-1]|0x20)) % 64)
}

func (p *paramReader) noteName() {
	bit := nameBit(p.Name)
	p.suspect = p.suspect || p.names&bit != 0
	p.names |= bit
}

func (s *scanner) nameValue(p *paramReader) bool {
	p.at = s.i
	name := s.run(cToken)
	if len(name) == 0 {
		p.names |= 1
		return s.failHere(ErrParam)
	}
	p.Name, p.Value, p.token = name, nil, false
	p.noteName()
	if s.peek() != ';' && s.separator('=') && !s.paramValue(p) {
		return false
	}
	return s.atBreak() || s.failWord(ErrParam, p.at)
}

func (s *scanner) paramValue(p *paramReader) bool {
	from := s.i
	switch c := s.peek(); {
	case c == '"':
		return s.quoted(&p.Value)
	case c == '[':
		return s.host(&p.Value)
	case c == '<' && s.id == HeaderPRefusedURIList && p.is("members"):
		// The grammar of RFC 5318 quotes the cid URL, but its example brackets it.
		var u URI
		ok := s.bracketedURI(&u)
		p.Value = s.since(from)
		return ok
	}
	p.Value = s.run(cToken)
	if s.peek() == ':' && p.is("received") {
		s.run(cHost)
		p.Value = s.since(from)
		return true
	}
	p.token = s.i > from
	return p.token || s.failWord(ErrParam, p.at)
}

func (p *paramReader) is(name string) bool {
	return len(p.Name) == len(name) && (string(p.Name) == name || view.EqualFold(p.Name, name))
}

// endParams stores the list that p has read and looks for a repeated name.
func (s *scanner) endParams(p *paramReader, list *Params) bool {
	if p.names != 0 {
		*list = s.since(p.from)
	}
	if p.suspect && !p.broken {
		s.checkDuplicates(p.from, ';', false)
	}
	return !p.broken
}

// genericParams reads parameters of which none has a form of its own.
func (s *scanner) genericParams(list *Params) bool {
	var p paramReader
	for s.param(&p) {
		if p.is("q") && (s.id == HeaderAcceptEncoding || s.id == HeaderAcceptLanguage) {
			s.expect(&p, isQValue(p.Value))
		}
	}
	return s.endParams(&p, list)
}

// expect blames the current parameter unless ok, and returns its value if ok.
func (s *scanner) expect(p *paramReader, ok bool) Text {
	if !ok {
		s.fail(ErrParamValue, p.at, s.i)
		return nil
	}
	return p.Value
}

// numberParam returns the current parameter's value as a number up to limit.
func (s *scanner) numberParam(p *paramReader, limit uint32) (uint32, bool) {
	if s.expect(p, cDigit.all(p.Value)) == nil {
		return 0, false
	}
	n := decimal(p.Value)
	if n > uint64(limit) {
		return 0, s.fail(ErrRange, s.i-len(p.Value), s.i)
	}
	return uint32(n), true
}

func (s *scanner) uint32Param(p *paramReader) (uint32, bool) {
	return s.numberParam(p, math.MaxUint32)
}

func isQValue(b []byte) bool {
	if len(b) == 0 || len(b) > len("0.000") || b[0] != '0' && b[0] != '1' {
		return false
	}
	if len(b) == 1 {
		return true
	}
	return b[1] == '.' && cDigit.skip(b, 2) == len(b) && (b[0] == '0' || decimal(b[2:]) == 0)
}

// checkDuplicates blames the first name between from and the cursor that
// repeats an earlier one. Short lists are compared pair by pair; only a list far
// longer than any in real traffic pays for a map.
func (s *scanner) checkDuplicates(from int, sep byte, escaped bool) {
	var few [32]Text
	var many map[string]struct{}
	n := 0
	for p := range splitParams(s.b[from:s.i], sep) {
		repeated := false
		if n < len(few) {
			for _, name := range few[:n] {
				repeated = repeated || view.EqualFold(name, p.Name) || escaped && equalEscaped(name, p.Name, true)
			}
			few[n] = p.Name
		} else {
			if many == nil {
				many = map[string]struct{}{}
				for _, name := range &few {
					many[foldedKey(name, escaped)] = struct{}{}
				}
			}
			many[foldedKey(p.Name, escaped)] = struct{}{}
			repeated = len(many) == n
		}
		n++
		if repeated {
			at, _ := view.Offset(s.b, p.Name)
			s.fail(ErrDuplicateParam, at, at+len(p.Name))
			return
		}
	}
}
