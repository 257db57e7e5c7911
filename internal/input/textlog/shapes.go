package textlog

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/pocwire/pocwire/sipmsg"
)

// The functions in this file say what a line looks like. They are looser than
// sipmsg's grammar on purpose: a broken line has to reach the linter.

const noBreakSpace = "\u00a0"

func hasPrefix(b []byte, s string) bool { return len(b) >= len(s) && string(b[:len(s)]) == s }
func hasSuffix(b []byte, s string) bool { return len(b) >= len(s) && string(b[len(b)-len(s):]) == s }
func contains(b []byte, s string) bool  { return bytes.Contains(b, []byte(s)) }
func isDigit(c byte) bool               { return '0' <= c && c <= '9' }
func isLetter(c byte) bool              { return 'a' <= c|0x20 && c|0x20 <= 'z' }
func isSpace(c byte) bool               { return c == ' ' || c == '\t' }
func isBlank(b []byte) bool             { return len(bytes.TrimSpace(b)) == 0 }

func hasPrefixFold(b []byte, s string) bool {
	return len(b) >= len(s) && bytes.EqualFold(b[:len(s)], []byte(s))
}

func tokenLength(b []byte) int {
	for i, c := range b {
		if !isLetter(c) && !isDigit(c) && strings.IndexByte("-.!%*_+`'~", c) < 0 {
			return i
		}
	}
	return len(b)
}

// marginLength measures the indentation and e-mail quoting of a line.
func marginLength(b []byte) int {
	for i := 0; i < len(b); i++ {
		if hasPrefix(b[i:], noBreakSpace) {
			i++
		} else if !isSpace(b[i]) && b[i] != '>' && b[i] != '|' && b[i] != '\f' {
			return i
		}
	}
	return len(b)
}

// sharedMargin measures how much of margin starts b. Digits match any digits, as
// a log's prefix holds the time.
func sharedMargin(b, margin []byte) int {
	n := 0
	for n < len(b) && n < len(margin) && (b[n] == margin[n] || isDigit(b[n]) && isDigit(margin[n])) {
		n++
	}
	if n == len(margin) || isBlank(b[n:]) {
		return n
	}
	return min(n, marginLength(b))
}

// splitHeader returns the name and value of a header line, or a nil name.
func splitHeader(b []byte) (name, value []byte) {
	n := tokenLength(b)
	i := n
	for i < len(b) && isSpace(b[i]) {
		i++
	}
	if n == 0 || i == len(b) || b[i] != ':' || hasPrefix(b[i:], "://") || isLogLine(b) {
		return nil, nil
	}
	return b[:n], b[i+1:]
}

func isHeader(b []byte) bool {
	name, _ := splitHeader(b)
	return name != nil
}

// brokenHeader matches a line that has a header's name but not its colon.
var brokenHeader = regexp.MustCompile(`^(?:(?:[A-Z][A-Za-z]*(?:-[A-Z][A-Za-z]*)+|Via|CSeq|RSeq|RAck)\b|` +
	`[A-Z][a-z]+[ =;]+(?:["<]|sips?:|[\w.,;=-]+$))`)

func isSDPLine(b []byte) bool { return len(b) >= 2 && isLetter(b[0]) && b[1] == '=' }

func isTag(b []byte) bool {
	return len(b) >= 2 && b[0] == '<' && (isLetter(b[1]) || strings.IndexByte("/?!", b[1]) >= 0)
}

// isRule reports a line that only sets a message off from its surroundings.
func isRule(b []byte) bool {
	b = bytes.TrimSpace(b)
	if len(b) < 2 || isLetter(b[0]) {
		return false
	}
	for _, start := range [...]string{"```", "--end msg--", "-- end of packet", "--- ", "{code", "{noformat", "</pre>", "</code>", "[/code]"} {
		if hasPrefix(b, start) {
			return true
		}
	}
	rest := bytes.TrimLeft(b, "-=_*#~<>")
	return len(rest) == 0 || len(b)-len(rest) >= 5 && rest[0] == ' '
}

// isLogLine reports a line that starts with a time or as Asterisk's console does.
func isLogLine(b []byte) bool {
	if _, ok := parseStamp(b); ok {
		return true
	}
	rest := bytes.TrimLeft(b, " ")
	return len(rest) < len(b) && (hasPrefix(rest, "-- ") || hasPrefix(rest, "== ") || hasPrefix(rest, "> 0x")) ||
		contains(b[:min(len(b), 64)], "*CLI>")
}

var omission = regexp.MustCompile(`(?i)^[\[(<]? ?(?:\.\.\.+|…|(?:\.\.\. ?)?(?:\w+ )?(?:snip|snipped|truncated|omitted|not shown)(?: ?\.\.\.)?) ?[\])>]?$`)

// isOmission reports a line that stands for lines left out.
func isOmission(b []byte) bool {
	return len(b) < 32 && !isSDPLine(b) && omission.Match(bytes.TrimSpace(b))
}

// likeness is how surely a line starts a message.
type likeness uint8

const (
	noStart    likeness = iota
	maybeStart          // only Via, Call-ID or CSeq below it can tell
	sureStart           // any header below it will do
)

// startLikeness judges a line that has no margin.
func startLikeness(b []byte) likeness {
	b = bytes.TrimSpace(b)
	if hasPrefixFold(b, "SIP/") {
		version, rest, _ := bytes.Cut(b[4:], []byte(" "))
		rest = bytes.TrimLeft(rest, " ")
		switch {
		case !isVersion(version):
			return noStart
		case len(rest) > 0 && isDigit(rest[0]):
			return sureStart
		}
		return maybeStart
	}
	n := tokenLength(b)
	if n == 0 || n == len(b) || !isSpace(b[n]) {
		return noStart
	}
	rest := bytes.TrimLeft(b[n:], " \t")
	uri, last := rest, rest
	if i := bytes.IndexAny(rest, " \t"); i >= 0 {
		uri, last = rest[:i], rest[bytes.LastIndexAny(rest, " \t")+1:]
	}
	versioned := hasPrefixFold(last, "SIP/") && isVersion(last[4:])
	switch hasScheme := bytes.IndexByte(uri, ':') > 0; {
	case versioned && hasScheme && !isLogLine(b):
		return sureStart
	case isMethod(b[:n]) && (versioned || hasScheme && len(rest) <= len(uri)+1+len(last)):
		return maybeStart
	}
	return noStart
}

func isVersion(b []byte) bool { return len(b) > 0 && len(bytes.Trim(b, "0123456789.")) == 0 }

func isMethod(b []byte) bool { return sipmsg.LookupMethod(b) > sipmsg.MethodOther }

// findStart looks for a start line behind a margin or a log's prefix.
func findStart(b []byte) (offset int, _ likeness) {
	margin := marginLength(b)
	text := b[margin:]
	like := startLikeness(text)
	if like != noStart && (hasPrefixFold(text, "SIP/") || isMethod(text[:tokenLength(text)])) {
		return margin, like
	}
	// A prefix such as "host sipd: " can look like an unknown method and its URI.
	if offset := startBehindPrefix(b); offset > margin && (like == noStart || isSpace(b[offset-1])) {
		return offset, maybeStart
	}
	return margin, like
}

// startBehindPrefix returns where a start line ends b, or 0.
func startBehindPrefix(b []byte) int {
	version := bytes.LastIndex(b, []byte("SIP/2.0"))
	// Wireshark's packet details mix the headers with lines of its own.
	if version <= 0 || contains(b[:version], "-Line: ") {
		return 0
	}
	if startLikeness(b[version:]) == sureStart {
		return version
	}
	// The method may be glued to what stands before it, as in tcpdump -A.
	methodEnd := bytes.LastIndexByte(b[:version-1], ' ')
	for i := max(0, methodEnd-len("SUBSCRIBE")); i < methodEnd; i++ {
		if isMethod(b[i:methodEnd]) && startLikeness(b[i:]) == sureStart {
			return i
		}
	}
	return 0
}
