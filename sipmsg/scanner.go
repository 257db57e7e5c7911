package sipmsg

import (
	"math"
	"math/bits"

	"github.com/pocwire/pocwire/internal/base/view"
)

// scanner is a cursor over one header value or URI. It keeps the first fault.
// A reader returns false where it cannot go on; after a fault that leaves the
// structure clear it goes on, so that the rest of the value is still filled in.
type scanner struct {
	b   []byte
	i   int
	id  HeaderID // selects the rules that differ between headers of one type
	err Error
}

func (s *scanner) fail(kind ErrorKind, from, to int) bool {
	if s.err.Kind == 0 {
		s.err = errorAt(kind, from, to)
	}
	return false
}

// failHere blames the byte under the cursor, or the end of the text.
func (s *scanner) failHere(kind ErrorKind) bool {
	return s.fail(kind, s.i, min(s.i+1, len(s.b)))
}

// failWord blames the text from from up to the next separator.
func (s *scanner) failWord(kind ErrorKind, from int) bool {
	to := s.i
	for to < len(s.b) && (to == from || !isSpace(s.b[to]) && s.b[to] != ';' && s.b[to] != ',') {
		to++
	}
	return s.fail(kind, from, to)
}

func (s *scanner) done() bool { return s.i >= len(s.b) }

// byteAt returns b[i], or 0 past the end.
func byteAt(b []byte, i int) byte {
	if uint(i) < uint(len(b)) {
		return b[i]
	}
	return 0
}

// peek returns the byte under the cursor, or 0 at the end.
func (s *scanner) peek() byte {
	if uint(s.i) < uint(len(s.b)) {
		return s.b[s.i]
	}
	return 0
}

func (s *scanner) take(c byte) bool {
	if s.peek() != c {
		return false
	}
	s.i++
	return true
}

// since returns the text between from and the cursor, as a view to hand out.
func (s *scanner) since(from int) []byte { return view.Cap(s.b[from:s.i]) }

func (s *scanner) run(c class) Text {
	from := s.i
	s.i = c.skip(s.b, from)
	return s.since(from)
}

// space skips linear white space.
func (s *scanner) space() {
	if s.i < len(s.b) && s.b[s.i] <= ' ' {
		s.skipSpace()
	}
}

// skipSpace skips linear white space and reports whether there was any.
func (s *scanner) skipSpace() bool {
	from := s.i
	for {
		s.i = cBlank.skip(s.b, s.i)
		if s.peek() > ' ' {
			return s.i > from
		}
		n := foldAt(s.b, s.i)
		if n == 0 {
			return s.i > from
		}
		s.i += n
	}
}

// separator takes c with any white space around it, or leaves the cursor alone.
func (s *scanner) separator(c byte) bool {
	from := s.i
	s.space()
	if !s.take(c) {
		s.i = from
		return false
	}
	s.space()
	return true
}

// atBreak reports whether the cursor is where a word may end.
func (s *scanner) atBreak() bool {
	c := s.peek()
	return s.done() || c == ';' || c == ',' || isSpace(c)
}

// token reads a token that makes up a whole word.
func (s *scanner) token(t *Text, kind ErrorKind) bool {
	from := s.i
	*t = s.run(cToken)
	return s.i > from && s.atBreak() || s.failWord(kind, from)
}

// decimal returns the value of digits, or more than MaxUint32 if it is larger.
func decimal(digits []byte) (n uint64) {
	for _, c := range digits {
		if n = n*10 + uint64(c-'0'); n > math.MaxUint32 {
			break
		}
	}
	return n
}

// scanDecimal is decimal for the digits from b[i] on, and also returns their end.
func scanDecimal(b []byte, i int) (n uint64, end int) {
	for ; uint(i) < uint(len(b)) && b[i]-'0' <= 9; i++ {
		n = min(n*10+uint64(b[i]-'0'), math.MaxUint32+1)
	}
	return n, i
}

// number reads digits whose value is at most limit. Their absence is a fault of
// the given kind.
func (s *scanner) number(n *uint32, limit uint32, kind ErrorKind) bool {
	from := s.i
	value, end := scanDecimal(s.b, from)
	if s.i = end; end == from || cToken.has(s.peek()) {
		return s.failWord(kind, from)
	}
	if value > uint64(limit) {
		s.fail(ErrRange, from, s.i)
		value = 0
	}
	*n = uint32(value)
	return true
}

// unusual steps over what the ASCII classes leave out of free text: a fold or a
// UTF-8 sequence.
func (s *scanner) unusual() bool {
	c := s.peek()
	if c < 0x80 {
		n := foldAt(s.b, s.i)
		s.i += n
		return n > 0 || s.failHere(ErrCharacter)
	}
	n := bits.LeadingZeros8(^c)
	if n < 2 || n > 6 || s.i+n > len(s.b) {
		return s.failHere(ErrUTF8)
	}
	for _, next := range s.b[s.i+1 : s.i+n] {
		if !isContinuation(next) {
			return s.failHere(ErrUTF8)
		}
	}
	s.i += n
	return true
}

func isContinuation(c byte) bool { return c&0xC0 == 0x80 }

// quotedPair steps over a backslash and the byte that it protects.
func (s *scanner) quotedPair() bool {
	s.i++
	if c := s.peek(); c == '\r' || c == '\n' || c >= 0x80 {
		return s.fail(ErrCharacter, s.i-1, s.i+1)
	}
	s.i = min(s.i+1, len(s.b))
	return true
}

// quoted reads a quoted string, quotes included.
func (s *scanner) quoted(t *Text) bool {
	from := s.i
	if !s.take('"') {
		return s.failWord(ErrQuote, from)
	}
	for ok := true; ok; {
		s.i = cQuoted.skipLong(s.b, s.i)
		switch {
		case s.take('"'):
			*t = s.since(from)
			return true
		case s.done():
			return s.fail(ErrQuote, from, s.i)
		case s.peek() == '\\':
			ok = s.quotedPair()
		default:
			ok = s.unusual()
		}
	}
	return false
}

// comment reads a comment, which may nest, parentheses included.
func (s *scanner) comment(t *Text) bool {
	from, depth := s.i, 0
	for ok := true; ok; {
		switch c := s.peek(); {
		case s.done():
			return s.fail(ErrComment, from, s.i)
		case c == '\\':
			ok = s.quotedPair()
		case !cPrint.has(c):
			ok = s.unusual()
		case s.take('('):
			depth++
		case s.take(')'):
			if depth--; depth == 0 {
				*t = s.since(from)
				return true
			}
		default:
			s.i++
		}
	}
	return false
}

// end checks that only white space is left.
func (s *scanner) end() bool {
	s.space()
	switch {
	case s.done():
		return true
	case s.peek() == ',':
		return s.fail(ErrSeveralValues, s.i, len(s.b))
	case s.peek() < ' ':
		return s.failHere(ErrCharacter)
	}
	return s.fail(ErrTrailing, s.i, len(s.b))
}
