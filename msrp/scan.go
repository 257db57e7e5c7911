package msrp

import (
	"bytes"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/pocwire/pocwire/internal/base/view"
)

const (
	crlf    = "\r\n"
	hyphens = "-------"
	blanks  = " \t"
	// maxID is twice what the grammar allows, so that a longer ID is a fault of a
	// frame, and not the end of its stream.
	maxID = 64
)

// firstLine returns the first line of data with its line end, or all of data.
func firstLine(data []byte) []byte {
	if i := bytes.IndexByte(data, '\n'); i >= 0 {
		return data[:i+1]
	}
	return data
}

func trimLineEnd(line []byte) []byte {
	if text, found := bytes.CutSuffix(line, []byte("\n")); found {
		return bytes.TrimSuffix(text, []byte("\r"))
	}
	return line
}

func isBlankLine(line []byte) bool { return string(line) == crlf || string(line) == "\n" }

// lineEndFault judges a parsed line. A line that was not parsed has no fault.
func lineEndFault(line []byte) ErrorKind {
	if len(line) == 0 || bytes.HasSuffix(line, []byte(crlf)) {
		return 0
	}
	return ErrLineEnd
}

func faultUnless(sound bool, kind ErrorKind) ErrorKind {
	if sound {
		return 0
	}
	return kind
}

func isDigit(c byte) bool  { return c-'0' <= 9 }
func isLetter(c byte) bool { return (c|0x20)-'a' <= 'z'-'a' }

// consistsOf reports whether text is not empty, and has only letters, digits and marks.
func consistsOf(text []byte, marks string) bool {
	for _, c := range text {
		if !isLetter(c) && !isDigit(c) && strings.IndexByte(marks, c) < 0 {
			return false
		}
	}
	return len(text) > 0
}

func isToken(text []byte) bool { return consistsOf(text, "!#$%&'*+-.^_`{|}~") }

func isIdent(text []byte) bool {
	return len(text) >= 4 && len(text) <= 32 && consistsOf(text[:1], "") && consistsOf(text, ".-+%=")
}

func isMethod(text []byte) bool {
	return len(text) > 0 && !bytes.ContainsFunc(text, func(r rune) bool { return r < 'A' || r > 'Z' })
}

func isText(text []byte) bool {
	for _, c := range text {
		if c < ' ' && c != '\t' || c == 0x7f {
			return false
		}
	}
	return utf8.Valid(text)
}

func hasLineEnd(text []byte) bool { return bytes.ContainsAny(text, crlf) }

func number(digits []byte) (n int64, ok bool) {
	for _, c := range digits {
		if !isDigit(c) || n > (math.MaxInt64-9)/10 {
			return 0, false
		}
		n = n*10 + int64(c-'0')
	}
	return n, len(digits) > 0
}

func cut(text []byte, separator byte) (before, after []byte, found bool) {
	if i := bytes.IndexByte(text, separator); i >= 0 {
		return text[:i], text[i+1:], true
	}
	return text, nil, false
}

// startLine is the first line of a frame.
type startLine struct {
	id, method, comment Text
	code                int
}

// read is lenient: it needs only an ID and a word after it.
func (s *startLine) read(line []byte) bool {
	rest, isMSRP := bytes.CutPrefix(trimLineEnd(line), []byte("MSRP "))
	id, rest, _ := cut(rest, ' ')
	if !isMSRP || len(id) == 0 || len(id) > maxID || len(rest) == 0 {
		return false
	}
	*s = startLine{id: view.Cap(id)}
	word, comment, _ := cut(rest, ' ')
	if code, ok := number(word); ok && len(word) == 3 {
		s.code, s.comment = int(code), view.Cap(comment)
	} else {
		s.method = view.Cap(rest)
	}
	return true
}

// Recognize reports whether data starts with the whole first line of a frame. It
// is stricter than Parse, so that it can tell MSRP from other text.
func Recognize(data []byte) bool {
	const longestLine = 512
	if !bytes.HasPrefix(data, []byte("MSRP ")) {
		return false
	}
	var s startLine
	line := firstLine(data[:min(len(data), longestLine)])
	return line[len(line)-1] == '\n' && s.read(line) && isText(s.id) && (s.method == nil || consistsOf(s.method, ""))
}

// findEndLine returns where the end-line of a transaction starts and ends in a
// body, or -1 and 0.
func findEndLine(body, id []byte) (start, end int) {
	for from := 0; ; from = start + 1 {
		i := bytes.Index(body[from:], []byte(hyphens))
		if i < 0 {
			return -1, 0
		}
		start = from + i
		rest, hasID := bytes.CutPrefix(body[start+len(hyphens):], id)
		if !hasID || len(rest) < 2 || !Flag(rest[0]).isKnown() {
			continue
		}
		if lineEnd := firstLine(rest[1:min(len(rest), 3)]); isBlankLine(lineEnd) {
			return start, len(body) - len(rest) + 1 + len(lineEnd)
		}
	}
}

// store holds the text that a builder was given. Growing it leaves earlier views valid.
type store []byte

func (s *store) keep(text string) Text {
	start := len(*s)
	*s = append(*s, text...)
	return Text(view.Cap((*s)[start:]))
}

func (s *store) keepBytes(text []byte) Text {
	start := len(*s)
	*s = append(*s, text...)
	return Text(view.Cap((*s)[start:]))
}

// copier moves views from an input to a copy of it.
type copier struct{ from, to []byte }

func copyOf(data []byte) copier { return copier{data, bytes.Clone(data)} }

func (c copier) move(part []byte) []byte {
	if at, ok := view.Offset(c.from, part); ok {
		return view.Cap(c.to[at : at+len(part)])
	}
	return Text(part).Clone()
}
