package textlog

import (
	"bytes"
	"encoding/hex"
	"regexp"

	"github.com/pocwire/pocwire/internal/traffic"
)

// hexRow matches the left half of a row of ngrep -x.
var hexRow = regexp.MustCompile(`^  ((?:[0-9a-f]{2} ){8}   (?:[0-9a-f]{2} ){0,8}|(?:[0-9a-f]{2} ){1,7})   `)

// lookBack is how much of an unfinished line is split again with the next packet.
const lookBack = 1024

// feedRows reads a packet that was printed without -W byline.
func (n *ngrep) feedRows(f *flow) {
	if len(n.rows) > 0 && hexRow.Match(n.row(0)) {
		n.feedHex(f)
		return
	}
	keep := max(0, len(f.rest)-lookBack)
	payload := bytes.Clone(f.rest[keep:])
	places := []row{{Line: f.restAt, end: len(payload)}}
	f.rest = f.rest[:keep]
	width := 0
	for i := range n.rows {
		width = max(width, len(n.row(i)))
	}
	for i, r := range n.rows {
		text := bytes.TrimPrefix(n.row(i), []byte("  "))
		if len(text) == len(n.row(i)) && i > 0 {
			break // The shell's prompt, or ngrep's closing count.
		}
		r.Indent += int32(len(n.row(i)) - len(text))
		r.start = len(payload)
		payload = append(payload, text...)
		if pad := width - len(n.row(i)); pad <= 4 { // A paste trims the row's own spaces.
			payload = append(payload, "    "[:pad]...)
		}
		r.end = len(payload)
		places = append(places, r)
	}
	payload = bytes.TrimRight(payload, " ")
	for start := 0; start < len(payload); {
		for len(places) > 1 && start >= places[0].end {
			places = places[1:]
		}
		at := places[0].Line
		at.Indent += int32(start - places[0].start)
		start += f.feedDotted(payload[start:], at)
	}
	f.settle()
}

// feedDotted passes on the first line of text, and returns how much it took.
func (f *flow) feedDotted(text []byte, at traffic.Line) int {
	size, dots := findLineEnd(text)
	last := size+dots == len(text)
	// The next segment may go on with this line, or with its dots.
	if dots == 0 || last && f.name != "" && dots < 4 && (!f.open || f.unfinished(len(f.rest)+len(text))) {
		f.hold(text, at)
		return len(text)
	}
	f.feed(text[:size], at, min(dots, len(crlf)))
	if dots == 2*len(crlf) {
		f.feed(nil, at, len(crlf))
	}
	return size + dots
}

var (
	headerAhead = regexp.MustCompile(`^(?:[A-Za-z][A-Za-z0-9-]* *:|--)`)
	startAhead  = regexp.MustCompile(`^(?:SIP/2|[A-Z]{3,} [a-z]+:)`)
)

// findLineEnd finds the dots that stand for the end of the first line: 1 for LF,
// 2 for CRLF, 4 for CRLF and a blank line, 0 if there are none. Dots also stand
// for themselves and for the bytes of UTF-8, so what follows them decides.
func findLineEnd(text []byte) (size, dots int) {
	inHead := isHeader(text[:min(len(text), 128)]) || startAhead.Match(text[:min(len(text), 32)])
	isMarkup := !inHead && !isSDPLine(text)
	quoted := false
	for i := 0; i < len(text); i++ {
		if text[i] == '"' && (i == 0 || text[i-1] != '\\') {
			quoted = !quoted
		}
		if text[i] != '.' {
			continue
		}
		run := len(text[i:]) - len(bytes.TrimLeft(text[i:], "."))
		ahead := text[i+run : min(len(text), i+run+64)]
		switch {
		case isMarkup && !quoted && i > 0 && (text[i-1] == '>' || text[i-1] == '"') && (hasPrefix(ahead, "<") || hasPrefix(ahead, " ") || len(ahead) == 0):
			return i, min(run, 2)
		case run == 1:
		case isMarkup && !quoted:
			return i, 2
		default:
			if dots := endDots(text[:i], run, ahead, inHead, quoted); dots > 0 {
				return i + run - dots, dots
			}
		}
		i += run - 1
	}
	return len(text), 0
}

// endDots says how many of a run of dots after a header or SDP line are its end.
func endDots(before []byte, run int, ahead []byte, inHead, quoted bool) int {
	header := headerAhead.Match(ahead)
	// A Call-ID or tag in base64 can end in two dots of its own.
	endsHead := hasPrefixFold(before, "Content-") || hasPrefixFold(before, "l:") || hasPrefix(ahead, "--")
	switch {
	case run >= 4 && !quoted && (!header || endsHead) && (inHead || header || len(ahead) == 0):
		return 4
	case len(ahead) == 0, header && (inHead || ahead[0] == '-'), startAhead.Match(ahead), !inHead && isSDPLine(ahead):
		return 2
	case inHead && !quoted && ahead[0] == ' ':
		return 2
	}
	return 0
}

// feedHex reads a packet that was printed with -x, which keeps every byte.
func (n *ngrep) feedHex(f *flow) {
	for i, r := range n.rows {
		digits := hexRow.FindSubmatch(n.row(i))
		if digits == nil {
			break
		}
		data, _ := hex.AppendDecode(nil, bytes.ReplaceAll(digits[1], []byte(" "), nil)) // The pattern has checked it.
		for text := range bytes.Lines(data) {
			f.hold(text, r.Line)
			if hasSuffix(text, "\n") {
				size := len(f.rest)
				f.rest = bytes.TrimRight(f.rest, "\r\n")
				f.feed(nil, r.Line, size-len(f.rest))
			}
		}
	}
	f.settle()
}
