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

var secretAttributes = []string{"ice-pwd", "key-mgmt", "crypto"}

// finder looks for secrets in a message, or in prose that quotes it. It goes by
// what stands before each colon and equals sign and parses nothing, since a secret
// in a broken message is a secret still.
type finder struct {
	text  string
	spans []span
}

func findPlain(text string) []span {
	f := finder{text: text}
	for at := 0; at < len(text); at++ {
		switch text[at] {
		case ':':
			f.afterColon(at + 1)
		case '=':
			f.afterEquals(at + 1)
		default:
			continue
		}
		if n := len(f.spans); n > 0 {
			at = max(at, f.spans[n-1].end-1)
		}
	}
	return f.spans
}

func (f *finder) afterColon(at int) {
	name, start := f.nameBefore(at - 1)
	isAttribute := start >= 2 && is(f.text[start-2:start], "a=")
	switch {
	// In a floor message, the length before a URI may look like a letter of its scheme.
	case endsWith(name, "sip"), endsWith(name, "sips"):
		f.password(start, at)
	case name != "" && f.has(at, "//"):
		f.password(start, at+len("//"))
	case is(name, "inline"):
		f.value(f.skipSpace(at), " \t|;\"", wraps)
	case is(name, "authorization"), is(name, "proxy-authorization"):
		at = f.skipSpace(at)
		if f.has(at, "basic") || f.has(at, "bearer") {
			f.value(f.afterWords(at, 1), `"`, folds)
		}
	case isAttribute:
		f.attribute(name, at)
	}
}

func (f *finder) afterEquals(at int) {
	switch name, start := f.nameBefore(at - 1); {
	case is(name, "k"):
		f.key(start, at)
	case is(name, "a"):
		f.looseAttribute(start, at)
	case isSecretParameter(name):
		if at = f.skipSpace(f.skip(at, "=")); f.has(at, `"`) {
			f.quoted(at + 1)
		} else if !f.has(at, `\`) { // Escaped quotation marks are for the next layer.
			f.value(at, " \t,\"\\", folds)
		}
	}
}

// quoted adds the rest of a quoted string, with its quoted pairs.
func (f *finder) quoted(at int) {
	for {
		n := len(f.spans)
		f.value(at, `"\`, folds)
		if len(f.spans) > n {
			at = f.spans[len(f.spans)-1].end
		}
		if !f.has(at, `\`) || at+1 == len(f.text) || f.text[at+1] < ' ' {
			return
		}
		f.add(at, at+2)
		at += 2
	}
}

// looseAttribute finds the secret of an SDP attribute that lacks its colon. The
// line must be one of SDP, since prose also has words after such a name.
func (f *finder) looseAttribute(start, at int) {
	if start == 0 || !strings.ContainsAny(f.text[start-1:start], "\r\n\"") {
		return
	}
	at = f.skip(at, " \t")
	for _, name := range secretAttributes {
		if end := at + len(name); f.has(at, name) && f.skip(end, " \t=;") > end {
			f.attribute(name, f.skip(end, " \t=;:"))
		}
	}
}

func (f *finder) attribute(name string, at int) {
	switch {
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

// password finds the one in the URI whose user starts at the given place. It may
// hold what the grammar forbids, even an "@". In angle brackets, only they end it.
func (f *finder) password(scheme, at int) {
	const longest = 1024
	user := f.text[at:min(at+longest, len(f.text))]
	colon := strings.IndexAny(user, ":@ \t\r\n<>\"[")
	if colon < 0 || user[colon] != ':' {
		return
	}
	start, stops := at+colon+1, " \t\r\n<>\""
	switch f.text[max(scheme-1, 0):scheme] {
	case "<":
		stops = "\r\n>"
	case `"`:
		stops = "\r\n>\""
	}
	rest := f.text[start:min(start+longest, len(f.text))]
	if n := strings.IndexAny(rest, stops); n >= 0 {
		if after := strings.TrimLeft(rest[n:], " \t<\""); strings.HasPrefix(after, "@") {
			n = len(rest) - len(after) + 1
		}
		rest = rest[:n]
	}
	end := strings.IndexByte(rest, '@')
	switch {
	case end < 0:
		if clipped := strings.Index(rest, ellipsis); clipped >= 0 && !startsWithPort(rest) {
			f.add(start, start+clipped)
		}
	case !startsWithPort(rest[:end]) && !strings.Contains(rest[:end], "sip:"):
		f.add(start, start+lastOfUserinfo(rest, end))
	}
}

// startsWithPort reports whether what follows a colon is a port, and then
// parameters, a path or the next value.
func startsWithPort(text string) bool {
	rest := strings.TrimLeft(text, "0123456789")
	return len(rest) < len(text) && rest != "" && strings.ContainsAny(rest[:1], ";?,/ ") && strings.ContainsAny(rest, "=/ ,")
}

// lastOfUserinfo moves on from an "@" to the last one before any parameter.
func lastOfUserinfo(text string, last int) int {
	for at := last + 1; at < len(text) && text[at] >= ' ' && text[at] != '=' && text[at] != ','; at++ {
		if text[at] == '@' {
			last = at
		}
	}
	return last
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

func endsWith(word, name string) bool { return is(word[max(len(word)-len(name), 0):], name) }

func is(word, name string) bool { return len(word) == len(name) && strings.EqualFold(word, name) }
