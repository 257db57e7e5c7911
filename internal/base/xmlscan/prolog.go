package xmlscan

import (
	"bytes"

	"golang.org/x/net/html/charset"

	"github.com/pocwire/pocwire/internal/base/view"
)

// Declaration is what the start of a document says about it.
type Declaration struct {
	// Version and Encoding are nil where the XML declaration does not give them.
	Version, Encoding         view.Text
	VersionSpan, EncodingSpan Span
	// UTF16 says that the bytes are UTF-16, whatever is declared.
	UTF16 bool
}

const (
	byteOrderMark    = "\uFEFF"
	usualDeclaration = `<?xml version="1.0" encoding="UTF-8"?>`
)

// prolog reads the byte order mark and the XML declaration, and converts the
// document if they call for that.
func (s *Scanner) prolog() {
	b := s.data
	if hasPrefix(b, usualDeclaration) {
		const version, encoding = len(`<?xml version="`), len(`<?xml version="1.0" encoding="`)
		s.Declaration = Declaration{b[version : version+3], b[encoding : encoding+5], Span{version, 3}, Span{encoding, 5}, false}
		s.at = len(usualDeclaration)
		return
	}
	switch {
	case hasPrefix(b, "\xFF\xFE\x00\x00"), hasPrefix(b, "\x00\x00\xFE\xFF"), hasPrefix(b, "<\x00\x00\x00"), hasPrefix(b, "\x00\x00\x00<"):
		s.fail(ErrCharset, 0, 4, "UTF-32 is not supported: expected UTF-8")
		return
	case hasPrefix(b, "\xFF\xFE"), hasPrefix(b, "<\x00"):
		s.Declaration.UTF16 = s.convert("utf-16le", asInHTML)
	case hasPrefix(b, "\xFE\xFF"), hasPrefix(b, "\x00<"):
		s.Declaration.UTF16 = s.convert("utf-16be", asInHTML)
	}
	marked := hasPrefix(s.data, byteOrderMark)
	if marked {
		s.at = len(byteOrderMark)
	}
	if s.err.Kind != 0 || !s.declaration() {
		return
	}
	// Bytes that could be read this far are not UTF-16, whatever they declare.
	name := s.Declaration.Encoding
	if name != nil && !marked && s.origin == nil && !name.EqualFold("UTF-8") {
		switch _, canonical := charset.Lookup(name.String()); canonical {
		case "", "replacement":
			s.err = Error{ErrCharset, s.Declaration.EncodingSpan, ErrCharset.Error()}
		case "utf-8", "utf-16le", "utf-16be":
		default:
			s.convert(canonical, highBytesOf(name.String(), canonical)) // the declaration is ASCII, and keeps its offsets
		}
	}
}

// declaration reads the XML declaration, if there is one.
func (s *Scanner) declaration() bool {
	b, d := s.data, &s.Declaration
	i := s.at + len("<?xml")
	if !hasPrefix(b[s.at:], "<?xml") || nameEnd(b, s.at+2) != i {
		return true
	}
	d.Version, d.VersionSpan, i = s.pseudoAttr(i, "version", isVersion, `expected the version "1.0"`)
	if d.Version == nil && s.err.Kind == 0 {
		return s.unexpected(skipSpace(b, i), "expected the version first in the XML declaration")
	}
	d.Encoding, d.EncodingSpan, i = s.pseudoAttr(i, "encoding", isEncodingName, "expected the name of an encoding")
	_, _, i = s.pseudoAttr(i, "standalone", isYesOrNo, `expected "yes" or "no"`)
	if s.err.Kind != 0 {
		return false
	}
	if i = skipSpace(b, i); !hasPrefix(b[i:], "?>") {
		return s.unexpected(i, `expected version, encoding and standalone in that order, then "?>"`)
	}
	s.at = i + len("?>")
	return true
}

// pseudoAttr reads one part of the declaration if it comes next, and returns its end.
func (s *Scanner) pseudoAttr(i int, name string, valid func([]byte) bool, expected string) ([]byte, Span, int) {
	b := s.data
	at := skipSpace(b, i)
	if s.err.Kind != 0 || at == i || !hasPrefix(b[at:], name) {
		return nil, Span{}, i
	}
	quote := s.openingQuote(at + len(name))
	if quote < 0 {
		return nil, Span{}, i
	}
	end := quote + 1
	for end < len(b) && classes[b[end]]&nameChar != 0 {
		end++
	}
	switch {
	case end == len(b) || b[end] != b[quote]:
		s.unexpected(end, "expected the closing quote")
	case !valid(b[quote+1 : end]):
		s.fail(ErrSyntax, quote+1, end, expected)
	default:
		return b[quote+1 : end], s.span(quote+1, end), end + 1
	}
	return nil, Span{}, i
}

func isVersion(v []byte) bool {
	return len(v) > 2 && hasPrefix(v, "1.") && len(bytes.TrimLeft(v[2:], "0123456789")) == 0
}

func isEncodingName(v []byte) bool { return len(v) > 0 && v[0] != '_' && classes[v[0]]&nameStart != 0 }

func isYesOrNo(v []byte) bool { return string(v) == "yes" || string(v) == "no" }
