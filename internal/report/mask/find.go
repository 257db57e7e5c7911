package mask

import (
	"slices"
	"strings"
)

// ellipsis marks where an excerpt or a quotation was clipped.
const ellipsis = "…"

// span is a secret's place in a text.
type span struct{ start, end int }

// secretParameters are those of the authentication headers from which a password
// can be guessed offline, and the keys of IMS AKA.
var secretParameters = []string{"response", "rspauth", "auts", "ck", "ik"}

// finder looks for secrets in a message, or in prose that quotes it. It goes by
// what stands before each colon and equals sign and parses nothing, since a secret
// in a broken message is a secret still.
type finder struct {
	text  string
	spans []span
}

func find(text string) []span {
	f := finder{text: text}
	for at := 0; at < len(text); at++ {
		switch text[at] {
		case ':':
			f.afterColon(at + 1)
		case '=':
			f.afterEquals(at + 1)
		case '%':
			f.afterEscape(at)
		default:
			continue
		}
		if n := len(f.spans); n > 0 {
			at = max(at, f.spans[n-1].end-1)
		}
	}
	return f.spans
}

// findPackedPasswords finds those in the URIs of a binary message, where the
// length before a URI may look like a letter of its scheme.
func findPackedPasswords(packet string) []span {
	f := finder{text: packet}
	for at := range len(packet) {
		for _, scheme := range []string{"sip:", "sips:"} {
			if f.has(at, scheme) {
				f.password(at + len(scheme))
			}
		}
	}
	return f.spans
}

func (f *finder) afterColon(at int) {
	name, start := f.nameBefore(at - 1)
	isAttribute := start >= 2 && is(f.text[start-2:start], "a=")
	switch {
	case is(name, "sip"), is(name, "sips"):
		f.password(at)
	case is(name, "inline"):
		f.value(f.skipSpace(at), " \t|;\"", wraps)
	case is(name, "authorization"), is(name, "proxy-authorization"):
		at = f.skipSpace(at)
		if f.has(at, "basic") || f.has(at, "bearer") {
			f.value(f.afterWords(at, 1), `"`, folds)
		}
	case !isAttribute:
	case is(name, "ice-pwd"):
		f.restOfLine(f.skipSpace(at))
	case is(name, "key-mgmt"):
		f.restOfLine(f.afterWords(at, 1))
	case is(name, "crypto"):
		if keys := f.afterWords(at, 2); !f.has(keys, "inline:") {
			f.restOfLine(keys)
		}
	}
}

func (f *finder) afterEquals(at int) {
	switch name, start := f.nameBefore(at - 1); {
	case is(name, "k"):
		f.key(start, at)
	case isSecretParameter(name):
		// A quotation of the header may have escaped its quotation marks.
		at = f.skip(f.skipSpace(at), `\`)
		if f.has(at, `"`) {
			f.value(at+1, `"\`, folds)
		} else {
			f.value(at, " \t,\"\\", folds)
		}
	}
}

// afterEscape finds a parameter of a header that is embedded in a URI.
func (f *finder) afterEscape(at int) {
	const size = len("%20")
	if !f.has(at, "%3D") {
		return
	}
	name, start := f.nameBefore(at)
	if start > 0 && f.text[start-1] == '%' {
		name = name[min(size-1, len(name)):]
	}
	at += size
	if f.has(at, "%22") {
		at += size
	}
	if isSecretParameter(name) {
		f.value(at, " \t%&,>\"", folds)
	}
}

func isSecretParameter(name string) bool {
	return slices.ContainsFunc(secretParameters, func(secret string) bool { return is(name, secret) })
}

// key finds the secret of an SDP k= line.
func (f *finder) key(start, at int) {
	for _, method := range []string{"clear:", "base64:", "uri:"} {
		if f.has(at, method) {
			f.restOfLine(at + len(method))
			return
		}
	}
	before := strings.TrimRight(f.text[:start], " \t")
	startsLine := before == "" || strings.ContainsAny(before[len(before)-1:], "\r\n\"")
	if startsLine && !f.has(at, "prompt") && !f.has(at, " line") && !f.has(at, `"`) {
		f.restOfLine(at)
	}
}

// password finds the one in the URI whose user starts at the given place.
func (f *finder) password(at int) {
	colon := f.until(at, ":@ \t\r\n<>\"[")
	if !f.has(colon, ":") {
		return
	}
	// With a semicolon or a question mark first, the colon was a port's.
	const longest = 1024
	rest := f.text[colon+1 : min(colon+1+longest, len(f.text))]
	if n := strings.IndexAny(rest, "@;? \t\r\n<>\""); n >= 0 {
		if strings.HasPrefix(strings.TrimLeft(rest[n:], " \t<\""), "@") && !strings.Contains(rest[:n], "sip:") {
			f.add(colon+1, colon+1+n)
			return
		}
		rest = rest[:n]
	}
	if strings.HasSuffix(rest, ellipsis) {
		f.add(colon+1, colon+1+len(rest))
	}
}

// restOfLine ends at a quotation mark only where one opened the line's quotation.
func (f *finder) restOfLine(at int) {
	const reach = 80
	before, stops := f.text[max(at-reach, 0):at], ""
	if strings.Contains(before[strings.LastIndexByte(before, '\n')+1:], `"`) {
		stops = `"`
	}
	f.value(at, stops, wraps)
}

// value adds the text up to one of stops, on each line that continues it.
func (f *finder) value(at int, stops string, continues func(rest string) bool) {
	for {
		end := f.until(at, stops+"\r\n")
		f.add(at, end)
		next := f.afterLineEnd(end)
		if next == end || !continues(f.text[next:]) {
			return
		}
		at = f.skip(next, " \t")
	}
}

// folds reports whether a line continues the header above it.
func folds(line string) bool { return line != "" && (line[0] == ' ' || line[0] == '\t') }

// wraps reports whether a line is the rest of an SDP line, as mail programs leave it.
func wraps(line string) bool {
	return len(line) > 1 && line[0] != '\r' && line[0] != '\n' && line[1] != '=' && !strings.HasPrefix(line, "--")
}

func (f *finder) add(start, end int) {
	if strings.HasSuffix(f.text[start:end], ellipsis) {
		end -= len(ellipsis)
	}
	if start < end {
		f.spans = append(f.spans, span{start, end})
	}
}

// afterWords passes n words, or as many of them as are followed by another.
func (f *finder) afterWords(at, n int) int {
	const longest = 64
	for range n {
		at = f.skipSpace(at)
		length := strings.IndexAny(f.text[at:min(at+longest, len(f.text))], " \t\r\n\":")
		if length < 0 {
			break
		}
		next := f.skipSpace(at + length)
		if next == at+length || next == len(f.text) || f.afterLineEnd(next) > next {
			break
		}
		at = next
	}
	return at
}

// nameBefore returns the token that ends at the given place, white space aside.
func (f *finder) nameBefore(end int) (name string, start int) {
	for end > 0 && f.text[end-1] <= ' ' {
		end--
	}
	for start = end; start > 0; start-- {
		if c := f.text[start-1]; (c|0x20)-'a' >= 26 && c-'0' >= 10 && c != '-' {
			break
		}
	}
	return f.text[start:end], start
}

// skipSpace passes white space, and the line ends of folding.
func (f *finder) skipSpace(at int) int {
	for {
		at = f.skip(at, " \t")
		next := f.afterLineEnd(at)
		if !folds(f.text[next:]) {
			return at
		}
		at = next
	}
}

func (f *finder) afterLineEnd(at int) int {
	at = f.skip(at, "\r")
	if f.has(at, "\n") {
		at++
	}
	return at
}

func (f *finder) until(at int, stops string) int {
	if n := strings.IndexAny(f.text[at:], stops); n >= 0 {
		return at + n
	}
	return len(f.text)
}

func (f *finder) skip(at int, set string) int {
	return len(f.text) - len(strings.TrimLeft(f.text[at:], set))
}

func (f *finder) has(at int, prefix string) bool {
	return is(f.text[at:min(at+len(prefix), len(f.text))], prefix)
}

func is(word, name string) bool { return len(word) == len(name) && strings.EqualFold(word, name) }
