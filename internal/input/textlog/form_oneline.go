package textlog

import (
	"bytes"
	"encoding/json"
	"iter"
	"unicode/utf8"
)

// oneLineForm is a whole message on one line, with its line ends spelled out.
var oneLineForm = &form{open: func(r *reader) unwrapper { return oneLine{r} }}

type oneLine struct{ reader *reader }

func (oneLine) begin(banner, line) {}
func (oneLine) holdsMessage() bool { return false }
func (oneLine) end(ending)         {}

func (o oneLine) take(l line) bool {
	text := &o.reader.text
	end := spelledEnd(l.text)
	// A known log prints its messages in full, so one on a line would be a second print.
	if end == "" || o.reader.isKnownLog || text.insideExactBody() {
		return false
	}
	text.pristine = false
	text.finish(endByLog)
	for part := range l.split(end) {
		text.add(part)
	}
	text.finish(endByLog)
	return true
}

// spelledCRs are how pagers and syslog print the CR at the end of a line.
var spelledCRs = [...]string{"^M", "#015"}

// spelledEnds are how syslog and structured logs print a line end, to keep a
// whole message on one line.
var spelledEnds = [...]string{`\r\n`, "#015#012", "^M^J", "^M "}

func cutSpelledCR(text []byte) []byte {
	for _, cr := range spelledCRs {
		if hasSuffix(text, cr) {
			return text[:len(text)-len(cr)]
		}
	}
	return text
}

// spelledEnd returns the line end of a message that is all in text, or "".
func spelledEnd(text []byte) string {
	const shortest = 100
	if len(text) < shortest || !contains(text, "SIP/2.0/") {
		return ""
	}
	for _, end := range spelledEnds {
		if contains(text, end+"CSeq:") {
			return end
		}
	}
	return ""
}

// split returns the lines that l spells. They all have its number.
func (l line) split(end string) iter.Seq[line] {
	return func(yield func(line) bool) {
		at := l.Line
		for text := range bytes.SplitSeq(l.text, []byte(end)) {
			part := line{Line: at, raw: text, text: text, end: "\n"}
			if end[0] == '\\' {
				part.text = unescape(text)
			}
			if !yield(part) {
				return
			}
			at.Indent += int32(utf8.RuneCount(text) + len(end))
		}
	}
}

// unescape reads text as the inside of a JSON string, if it is one.
func unescape(text []byte) []byte {
	var plain string
	if bytes.IndexByte(text, '\\') < 0 || json.Unmarshal([]byte(`"`+string(text)+`"`), &plain) != nil {
		return text
	}
	return []byte(plain)
}
