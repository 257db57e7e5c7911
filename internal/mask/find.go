package mask

import "strings"

// ellipsis marks where an excerpt or a quotation was clipped.
const ellipsis = "…"

// span is a secret's place in a text.
type span struct{ start, end int }

// secretParameters are those of the authentication headers from which a password
// can be guessed offline, and the keys of IMS AKA.
var secretParameters = []string{"response", "rspauth", "auts", "ck", "ik"}

// finder looks for secrets in a message, one line of it, or prose that quotes it.
// It goes by what stands before each colon and equals sign and parses nothing,
// since a secret in a broken message is a secret still.
type finder struct {
	text  string
	spans []span
}

func find(text string) []span {
	f := finder{text: text}
	if strings.HasPrefix(text, ellipsis) {
		// What would have shown the first word to be a secret is cut off.
		f.add(len(ellipsis), f.until(len(ellipsis), " \t,;<>"))
	}
	for _, mark := range []byte{':', '='} {
		for at := 0; at < len(text); {
			n := strings.IndexByte(text[at:], mark)
			if n < 0 {
				break
			}
			at += n + 1
			if mark == ':' {
				f.afterColon(at)
			} else {
				f.afterEquals(at)
			}
			if last := len(f.spans) - 1; last >= 0 && f.spans[last].start <= at+1 {
				at = max(at, f.spans[last].end)
			}
		}
	}
	return f.spans
}

func (f *finder) afterColon(at int) {
	name, start := f.nameBefore(at - 1)
	isAttribute := strings.HasSuffix(f.text[:start], "a=")
	switch {
	case is(name, "sip"), is(name, "sips"):
		f.password(at)
	case is(name, "inline"):
		f.add(at, f.until(at, " \t\r\n|;\""))
	case is(name, "authorization"), is(name, "proxy-authorization"):
		if scheme := f.word(at); is(f.text[scheme.start:scheme.end], "basic") || is(f.text[scheme.start:scheme.end], "bearer") {
			f.spans = append(f.spans, f.word(scheme.end))
		}
	case !isAttribute:
	case is(name, "ice-pwd"):
		f.restOfLine(f.skip(at, " \t"))
	case is(name, "key-mgmt"):
		f.restOfLine(f.afterWords(at, 1))
	case is(name, "crypto"):
		if keys := f.afterWords(at, 2); !strings.HasPrefix(f.text[keys:], "inline:") {
			f.restOfLine(keys)
		}
	}
}

func (f *finder) afterEquals(at int) {
	name, start := f.nameBefore(at - 1)
	if is(name, "k") {
		f.key(start, at)
		return
	}
	for _, secret := range secretParameters {
		if !is(name, secret) {
			continue
		}
		// A quotation of the header may have escaped its quotation marks.
		if value := f.skip(at, " \t\r\n\\"); strings.HasPrefix(f.text[value:], `"`) {
			f.add(value+1, f.until(value+1, "\"\\\r\n"))
		} else {
			f.add(value, f.until(value, " \t\r\n,\"\\"))
		}
	}
}

// key finds the secret of an SDP k= line.
func (f *finder) key(start, at int) {
	before := strings.TrimRight(f.text[:start], " \t")
	startsLine := before == "" || strings.ContainsAny(before[len(before)-1:], "\r\n\"")
	for _, method := range []string{"clear:", "base64:", "uri:"} {
		if strings.HasPrefix(f.text[at:], method) {
			f.restOfLine(at + len(method))
			return
		}
	}
	if rest := f.text[at:]; startsLine && !strings.HasPrefix(rest, "prompt") && !strings.HasPrefix(rest, " line") && !strings.HasPrefix(rest, `"`) {
		f.restOfLine(at)
	}
}

// password finds the one in the URI whose user starts at the given place.
func (f *finder) password(at int) {
	colon := f.until(at, ":@ \t\r\n<>\"[")
	if colon == len(f.text) || f.text[colon] != ':' {
		return
	}
	// With a semicolon or a question mark first, the colon was a port's.
	const longest = 1024
	rest := f.text[colon+1 : min(colon+1+longest, len(f.text))]
	if n := strings.IndexAny(rest, "@;? \t\r\n<>\""); n >= 0 {
		if rest[n] == '@' && !strings.Contains(rest[:n], "sip:") {
			f.add(colon+1, colon+1+n)
			return
		}
		rest = rest[:n]
	}
	if clipped, ok := strings.CutSuffix(rest, ellipsis); ok {
		f.add(colon+1, colon+1+len(clipped))
	}
}

func (f *finder) add(start, end int) {
	if strings.HasSuffix(f.text[start:end], ellipsis) {
		end -= len(ellipsis)
	}
	if start < end {
		f.spans = append(f.spans, span{start, end})
	}
}

// restOfLine ends at a quotation mark only where one opened the line's quotation.
func (f *finder) restOfLine(at int) {
	const reach = 80
	before, stops := f.text[max(at-reach, 0):at], "\r\n"
	if strings.Contains(before[strings.LastIndexByte(before, '\n')+1:], `"`) {
		stops += `"`
	}
	f.add(at, f.until(at, stops))
}

// afterWords passes n words, or as many of them as are followed by another.
func (f *finder) afterWords(at, n int) int {
	for range n {
		if next := f.word(f.word(at).end); next.start < next.end {
			at = next.start
		}
	}
	return at
}

func (f *finder) word(at int) span {
	at = f.skip(at, " \t")
	return span{at, f.until(at, " \t\r\n\"")}
}

// nameBefore returns the token that ends at the given place, white space aside.
func (f *finder) nameBefore(end int) (name string, start int) {
	for end > 0 && (f.text[end-1] == ' ' || f.text[end-1] == '\t') {
		end--
	}
	for start = end; start > 0; start-- {
		if c := f.text[start-1]; (c|0x20)-'a' >= 26 && c-'0' >= 10 && c != '-' {
			break
		}
	}
	return f.text[start:end], start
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

func is(word, name string) bool { return len(word) == len(name) && strings.EqualFold(word, name) }
