package xmlscan

import (
	"bytes"
	"unicode/utf8"

	"github.com/pocwire/pocwire/internal/base/view"
)

const (
	commentStart = "<!--"
	cdataStart   = "<![CDATA["
	cdataEnd     = "]]>"
)

func hasPrefix(b []byte, prefix string) bool {
	return len(b) >= len(prefix) && string(b[:len(prefix)]) == prefix
}

// content checks the text, comments, CDATA sections and processing instructions
// from data[i], and returns where the next tag starts: -1 at the end or a fault.
func (s *Scanner) content(i int) int {
	b, first, inside := s.data, i, len(s.open) > 0
	for i >= 0 {
		switch rest := b[i:]; {
		case len(rest) == 0 && !s.rootSeen:
			s.fail(ErrTruncated, i, i, "expected a root element")
			return -1
		case len(rest) == 0 && !inside:
			return -1
		case len(rest) == 0 || string(rest) == "<":
			s.unexpected(len(b), "")
			return -1
		case rest[0] != '<':
			i = s.charData(i, inside)
		case hasPrefix(rest, commentStart):
			i = s.comment(i)
		case rest[1] == '?':
			i = s.instruction(i)
		case hasPrefix(rest, cdataStart) && inside:
			i = s.until(i+len(cdataStart), cdataEnd)
		case hasPrefix(rest, "<!DOCTYPE") && !s.rootSeen:
			s.fail(ErrDTD, i, i+len("<!DOCTYPE"), "")
			return -1
		case rest[1] == '!':
			s.unexpected(i+1, "expected a comment, or a CDATA section inside an element")
			return -1
		default:
			mark := len(s.decoded)
			s.HasText = len(TrimSpace(s.decodeText(b[first:i]))) > 0
			s.TextSpan, s.decoded = s.span(first, first+len(TrimSpace(b[first:i]))), s.decoded[:mark]
			return i
		}
	}
	return -1
}

// charData checks the text from data[at] to the next "<", and returns its end.
func (s *Scanner) charData(at int, inside bool) int {
	b := s.data
	if !inside {
		if at = skipSpace(b, at); at < len(b) && b[at] != '<' {
			s.unexpected(at, "expected no text outside the root element")
			return -1
		}
		return at
	}
	end := len(b)
	if n := bytes.IndexByte(b[at:], '<'); n >= 0 {
		end = at + n
	}
	if n := bytes.Index(b[at:end], []byte(cdataEnd)); n >= 0 {
		s.fail(ErrSyntax, at+n, at+n+len(cdataEnd), `expected "]]&gt;" for "]]>" in text`)
		return -1
	}
	if !s.checkChars(at, end) || !s.checkReferences(at, end) {
		return -1
	}
	return end
}

// until checks the characters from data[at] to a closing mark, and returns its end.
func (s *Scanner) until(at int, mark string) int {
	n := bytes.Index(s.data[at:], []byte(mark))
	if n < 0 {
		s.fail(ErrTruncated, len(s.data), len(s.data), "the document ends inside a comment, CDATA section or processing instruction")
		return -1
	}
	if !s.checkChars(at, at+n) {
		return -1
	}
	return at + n + len(mark)
}

func (s *Scanner) comment(at int) int {
	end := s.until(at+len(commentStart), "--")
	if end < 0 {
		return -1
	}
	if end == len(s.data) || s.data[end] != '>' {
		s.unexpected(end, `expected ">" after "--" in a comment`)
		return -1
	}
	return end + 1
}

func (s *Scanner) instruction(at int) int {
	b := s.data
	end := nameEnd(b, at+2)
	switch {
	case view.EqualFold(b[at+2:end], "xml"):
		s.fail(ErrSyntax, at, end, `expected the XML declaration only as "<?xml" at the very start, with nothing before it`)
	case end == at+2 || skipSpace(b, end) == end && !hasPrefix(b[end:], "?>"):
		s.unexpected(end, "expected a name without a colon, then a space, in a processing instruction")
	default:
		return s.until(end, "?>")
	}
	return -1
}

// attrValue reads the value whose opening quote is data[at], and which stands for
// itself up to data[plain]. It returns where the closing quote is, or -1.
func (s *Scanner) attrValue(at, plain int) (value []byte, closing int) {
	b, quote := s.data, s.data[at]
	closing = plain
	for closing < len(b) && b[closing] != quote && b[closing] != '<' {
		closing++
	}
	if closing == len(b) || b[closing] == '<' {
		s.unexpected(closing, `expected the closing quote, or "&lt;" for "<" in a value`)
		return nil, -1
	}
	if !s.checkChars(plain, closing) || !s.checkReferences(plain, closing) {
		return nil, -1
	}
	value = b[at+1 : closing]
	if bytes.ContainsAny(value, "&\t\r\n") {
		mark := len(s.decoded)
		s.decoded = appendDecoded(s.decoded, value, true, true)
		value = s.decoded[mark:]
	}
	return value, closing
}

func (s *Scanner) checkReferences(from, to int) bool {
	for {
		n := bytes.IndexByte(s.data[from:to], '&')
		if n < 0 {
			return true
		}
		r, size := reference(s.data[from+n : to])
		if from += n + size; r < 0 {
			return s.fail(ErrReference, from-size, from, "")
		}
	}
}

// reference reads the reference at the start of b. R is -1 if it is not valid.
func reference(b []byte) (r rune, size int) {
	end := 1
	for end < len(b) && (classes[b[end]]&nameChar != 0 || b[end] == '#') {
		end++
	}
	if end == len(b) || b[end] != ';' {
		return -1, end
	}
	switch name := b[1:end]; string(name) {
	case "amp":
		r = '&'
	case "lt":
		r = '<'
	case "gt":
		r = '>'
	case "quot":
		r = '"'
	case "apos":
		r = '\''
	default:
		r = characterNumber(name)
	}
	return r, end + 1
}

func characterNumber(name []byte) (r rune) {
	base := rune(10)
	switch {
	case hasPrefix(name, "#x"):
		base, name = 16, name[2:]
	case hasPrefix(name, "#"):
		name = name[1:]
	default:
		return -1
	}
	for _, c := range name {
		digit := rune(c - '0')
		if c > '9' {
			digit = rune(c|0x20-'a') + 10
		}
		if r = r*base + digit; digit >= base || r > utf8.MaxRune {
			return -1
		}
	}
	if !isChar(r) {
		return -1
	}
	return r
}

// decodeText returns the character data of content that has been checked.
func (s *Scanner) decodeText(raw []byte) []byte {
	if !bytes.ContainsAny(raw, "&<\r") {
		return raw
	}
	mark := len(s.decoded)
	for len(raw) > 0 {
		var text []byte
		switch {
		case hasPrefix(raw, cdataStart):
			text, raw, _ = bytes.Cut(raw[len(cdataStart):], []byte(cdataEnd))
			s.decoded = appendDecoded(s.decoded, text, false, false)
		case hasPrefix(raw, commentStart):
			_, raw, _ = bytes.Cut(raw[len(commentStart):], []byte("-->"))
		case raw[0] == '<':
			_, raw, _ = bytes.Cut(raw, []byte("?>"))
		default:
			text, _, _ = bytes.Cut(raw, []byte("<"))
			s.decoded, raw = appendDecoded(s.decoded, text, true, false), raw[len(text):]
		}
	}
	if len(s.decoded) == mark {
		return raw
	}
	return s.decoded[mark:]
}

// appendDecoded appends raw with its line ends made LF. As asked, it also replaces
// references, and makes literal white space a space.
func appendDecoded(dst, raw []byte, references, flatten bool) []byte {
	for i := 0; i < len(raw); i++ {
		switch c := raw[i]; {
		case c == '&' && references:
			r, size := reference(raw[i:])
			dst, i = utf8.AppendRune(dst, r), i+size-1
		case c == '\r' && hasPrefix(raw[i+1:], "\n"):
		case flatten && classes[c] == space:
			dst = append(dst, ' ')
		case c == '\r':
			dst = append(dst, '\n')
		default:
			dst = append(dst, c)
		}
	}
	return dst
}
