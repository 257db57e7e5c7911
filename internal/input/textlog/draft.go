package textlog

import (
	"bytes"
	"strconv"

	"github.com/pocwire/pocwire/internal/model"
)

// maxDoubtful is how many lines in a row may fit neither a header nor SDP before
// they are taken for the text after the message.
const maxDoubtful = 3

// draft rebuilds one pasted message from its lines. A line that may be either a
// broken part of the message or the text after it is doubtful: it stays only if
// a line that surely belongs follows.
type draft struct {
	data  []byte // with CRLF line ends
	lines []model.Line
	sure  extent // how much of both surely belongs
	// origin is where the first line stands, even if it was too long to keep.
	origin model.Line

	margin       []byte
	hasMargin    bool // the first header has settled the margin
	outdented    bool // a later header has less of it
	doubleSpaced bool
	blanks       int // blank lines since the last other one
	doubtful     int // other lines since the last sure one

	logged   bool // a log printed it, so all before the blank line is its head
	closed   bool // no later line can belong
	omitted  bool // a line says that lines were left out
	tooLarge bool
	unkept   int // bytes that came after it was too large

	head
	body
}

type extent struct{ bytes, lines int }

// head is what the headers say about the message and its body.
type head struct {
	fields      int
	fieldStart  int
	identified  bool // it has Via, Call-ID or CSeq
	callID      []byte
	contentType []byte
	hasLength   bool
	length      int
	lengthField int
}

func (d *draft) reset(margin []byte) {
	*d = draft{
		data: d.data[:0], lines: d.lines[:0], margin: append(d.margin[:0], margin...),
		head: head{callID: d.callID[:0], contentType: d.contentType[:0]},
	}
}

// begin starts a message with the start line that stands at offset in l.
func (d *draft) begin(l line, offset int) {
	d.reset(l.text[:offset])
	l = l.from(offset)
	d.origin = l.Line
	l.text = bytes.TrimRightFunc(l.text, isTrailing)
	d.put(l)
	if len(l.text) == len("SIP/2.0 200") && hasPrefix(l.text, "SIP/2.0 ") {
		d.restoreSpace()
	}
	d.confirm()
}

func isTrailing(r rune) bool { return r == ' ' || r == '\t' || r == '\r' || r == '\u00a0' }

// put appends a line as a doubtful one.
func (d *draft) put(l line) {
	d.tooLarge = d.tooLarge || len(d.data)+len(l.text)+len(crlf) > maxMessage
	if d.tooLarge {
		d.unkept += len(l.text) + len(crlf)
		return
	}
	text := bytes.TrimRightFunc(l.text, isTrailing)
	if contains(text, noBreakSpace) {
		text = bytes.ReplaceAll(text, []byte(noBreakSpace), []byte(" "))
	}
	d.data = append(append(d.data, text...), crlf...)
	d.lines = append(d.lines, l.Line)
}

// restoreSpace ends the last line in the space that the grammar wants there, and
// that no paste can be trusted to keep.
func (d *draft) restoreSpace() {
	if !d.tooLarge {
		d.data = append(d.data[:len(d.data)-len(crlf)], " \r\n"...)
	}
}

func (d *draft) confirm() {
	d.sure, d.doubtful = extent{len(d.data), len(d.lines)}, 0
}

func (d *draft) dropDoubtful() {
	d.data, d.lines, d.doubtful = d.data[:d.sure.bytes], d.lines[:d.sure.lines], 0
}

// unindent removes the margin from a line. The first header settles what the
// margin is, because a selection often misses that of the start line.
func (d *draft) unindent(l line) line {
	n := sharedMargin(l.text, d.margin)
	if !d.hasMargin {
		n += marginLength(l.text[n:])
	}
	return l.from(n)
}

// add takes the next line of the input, whose text without the margin is in bare.
func (d *draft) add(l, bare line) {
	if d.closed {
		return
	}
	if isBlank(bare.text) {
		d.blanks++
		if !d.doubleSpaced || d.blanks%2 == 0 {
			d.addBlank(bare)
		}
		return
	}
	margin := l.text[:len(l.text)-len(bare.text)]
	if !d.hasMargin {
		d.margin, d.hasMargin = append(d.margin[:0], margin...), true
		d.doubleSpaced = d.blanks == 1
	}
	if d.inBody {
		d.addToBody(bare)
	} else {
		d.outdented = d.outdented || len(margin) < len(d.margin)
		d.addToHead(bare)
	}
	d.blanks = 0
}

func (d *draft) addBlank(l line) {
	switch {
	case d.inBody:
		d.addBlankToBody(l)
	case d.hasMargin:
		d.endHead(l.Line)
	default: // One blank line below the start line may be double spacing.
		d.closed = d.blanks > 1
	}
}

func (d *draft) addToHead(l line) {
	switch text := l.text; {
	case isHeader(text):
		d.fields++
		d.fieldStart = len(d.data)
		d.putField(l)
	case isOmission(text):
		d.omitted = true
	case isLogLine(text):
		// Another thread's line is skipped, unless the head may be over.
		d.doubtful++
		d.closed = d.hasLength || d.fields == 0 || d.doubtful > maxDoubtful
	case len(d.contentType) > 0 && d.opensBody(text):
		d.endHead(l.Line) // The paste lost the blank line.
		d.addToBody(l)
	case isRule(text):
		d.closed = true
	case (isSpace(text[0]) || hasPrefix(text, noBreakSpace)) && d.doubtful == 0 && d.fields > 0:
		d.putField(l)
	default:
		d.put(l)
		d.doubtful++
		if d.doubtful == 1 && d.blanks == 0 && d.fields > 0 && brokenHeader.Match(text) {
			d.confirm()
		}
		d.closed = d.doubtful > maxDoubtful
	}
}

// putField appends a header line or its continuation, and notes what it says.
func (d *draft) putField(l line) {
	d.put(l)
	d.confirm()
	name, value := splitHeader(d.data[d.fieldStart:min(len(d.data), d.fieldStart+256)])
	value = bytes.TrimSpace(value)
	is := func(long, compact string) bool {
		return len(name) == len(long) && hasPrefixFold(name, long) || len(name) == 1 && hasPrefixFold(name, compact)
	}
	switch {
	case is("Via", "v"), is("CSeq", "CSeq"):
		d.identified = true
	case is("Call-ID", "i"):
		d.identified, d.callID = true, append(d.callID[:0], value...)
	case is("Content-Type", "c"):
		d.contentType = append(d.contentType[:0], value...)
	case is("Content-Length", "l") && (d.lengthField == 0 || d.lengthField == d.fields):
		n, err := strconv.ParseUint(string(value), 10, 30)
		d.length, d.hasLength, d.lengthField = int(n), err == nil, d.fields
	}
}

func (d *draft) endHead(at model.Line) {
	expectsBody := d.length > 0 || len(d.contentType) > 0
	if !d.logged && !expectsBody {
		d.dropDoubtful()
	}
	d.put(line{Line: at})
	if d.logged || d.doubtful == 0 {
		d.confirm()
	}
	d.inBody, d.bodyStart, d.doubtful = true, len(d.data)+d.unkept, 0
	d.closed = d.hasLength && !expectsBody
}

// complete reports whether all that the headers promise has come.
func (d *draft) complete() bool {
	if !d.hasLength {
		return d.inBody && len(d.contentType) == 0
	}
	return d.inBody && d.bodySize() >= d.length
}

// seal ends the draft with its last sure line, and gives it a closing blank line.
func (d *draft) seal() {
	d.dropDoubtful()
	if !d.inBody || len(d.data) < d.bodyStart {
		d.data = append(d.data, crlf...)
		d.lines = append(d.lines, d.lines[len(d.lines)-1])
		d.bodyStart = len(d.data)
	}
	if d.length > 0 && d.bodySize() == d.length+len(crlf) && d.kind != sdpBody && d.kind != fragmentBody {
		d.data = d.data[:len(d.data)-len(crlf)] // That line end is the file's.
	}
}

// sealFragment is seal for a sipfrag, which has a blank line only before a body.
func (d *draft) sealFragment() {
	hadBody := d.inBody && d.sure.bytes > d.bodyStart
	d.seal()
	if !hadBody {
		d.data, d.lines = d.data[:len(d.data)-len(crlf)], d.lines[:len(d.lines)-1]
		d.bodyStart = len(d.data)
	}
}
