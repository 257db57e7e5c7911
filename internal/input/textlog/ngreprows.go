package textlog

import (
	"bytes"
	"encoding/hex"
	"regexp"

	"github.com/pocwire/pocwire/internal/model"
)

// hexRow matches the left half of a row of ngrep -x.
var hexRow = regexp.MustCompile(`^  ((?:[0-9a-f]{2} ){8}   (?:[0-9a-f]{2} ){0,8}|(?:[0-9a-f]{2} ){1,7})   `)

// lookBack is how much of an unfinished line is split again with the next packet.
const lookBack = 1024

const (
	spaces        = "                "
	maxLostSpaces = 2
	usualSegment  = 1200
)

// feedRows reads a packet that was printed without -W byline.
func (n *ngrep) feedRows(f *flow) {
	if len(n.rows) > 0 && hexRow.Match(n.row(0)) {
		n.feedHex(f)
		return
	}
	if len(n.rows) > 0 {
		f.resynchronize(bytes.TrimPrefix(n.row(0), []byte("  ")))
	}
	keep := max(0, len(f.rest)-lookBack)
	payload, places := n.joinRows(bytes.Clone(f.rest[keep:]), f.restAt)
	size := len(payload) - len(f.rest[keep:])
	f.rest = f.rest[:keep]
	for start := 0; start < len(payload); {
		for len(places) > 1 && start >= places[0].end {
			places = places[1:]
		}
		at := places[0].Line
		at.Indent += int32(start - places[0].start)
		start += f.feedDotted(payload[start:], at)
	}
	f.settle()
	if f.open && f.unfinished(len(f.rest)) || !f.open && len(f.rest) > 0 && f.name != "" {
		lost := n.lostSpaces(size)
		f.hold([]byte(spaces[:lost]), places[len(places)-1].Line)
		n.fullSize = max(n.fullSize, size+lost)
	}
}

// lostSpaces says how many spaces ended a packet that seems to have the given size.
// They look like the last row's padding, but a sender fills all packets of a
// message except the last to one size, which is as a rule a multiple of four.
func (n *ngrep) lostSpaces(size int) int {
	switch lost := n.fullSize - size; {
	case !n.wrapped:
	case lost >= 0 && lost <= maxLostSpaces:
		return lost
	case n.fullSize == 0 && size >= usualSegment-1 && size%4 == 3:
		return 1
	}
	return 0
}

// joinRows appends the packet's payload to dst, which starts at the given place,
// and says where in the file each stretch of the result stands.
func (n *ngrep) joinRows(dst []byte, at model.Line) ([]byte, []row) {
	places := []row{{Line: at, end: len(dst)}}
	width, start := 0, len(dst)
	for i := range n.rows {
		width = max(width, len(bytes.TrimRight(n.row(i), " ")))
	}
	for i, r := range n.rows {
		text := n.row(i)
		if n.wrapped && hasPrefix(text, "  ") {
			text, r.Indent = text[2:], r.Indent+2
		} else if i > 0 {
			break // The shell's prompt.
		}
		r.start = len(dst)
		dst = append(dst, text...)
		// A paste trims the payload's spaces at the end of a row.
		dst = append(dst, spaces[:min(len(spaces), max(0, width-len(n.row(i))))]...)
		r.end = len(dst)
		places = append(places, r)
	}
	if n.wrapped {
		dst = dst[:start+len(bytes.TrimRight(dst[start:], " "))]
	}
	return dst, places
}

// feedDotted passes on the first line of text, and returns how much it took.
func (f *flow) feedDotted(text []byte, at model.Line) int {
	if left := f.bodyLeft(); left > 0 && left < len(text) {
		text = text[:left]
	}
	size, dots := findLineEnd(text)
	last := size+dots == len(text)
	// The next segment may go on with this line, or with its dots.
	if dots == 0 || last && f.name != "" && dots < 4 && (!f.open || f.unfinished(len(f.rest)+len(text))) {
		f.hold(text, at)
		f.settle()
		return len(text)
	}
	f.feed(text[:size], at, min(dots, len(crlf)))
	if dots == 2*len(crlf) {
		f.feed(nil, at, len(crlf))
	}
	if f.name != "" {
		f.settle()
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
		window := text[i:min(len(text), i+64)]
		run := len(window) - len(bytes.TrimLeft(window, "."))
		ahead := text[i+run : min(len(text), i+run+64)]
		switch {
		case isMarkup && !quoted && i > 0 && (text[i-1] == '>' || text[i-1] == '"') && (hasPrefix(ahead, "<") || hasPrefix(ahead, " ") || len(ahead) == 0):
			return i, min(run, 2)
		case run == 1:
		case isMarkup && !quoted, !inHead && run > 4 && len(ahead) == 0: // or Ethernet's padding
			return i, 2
		case inHead && !quoted && run == 3 && len(ahead) > 0 && !headerAhead.Match(ahead) && !startAhead.Match(ahead):
			return i, 2 // A tab folds the header.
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
		if i == 0 {
			f.resynchronize(data)
		}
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
