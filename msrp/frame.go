package msrp

import (
	"bytes"
	"cmp"
	"strconv"

	"github.com/pocwire/pocwire/internal/base/view"
)

// The methods that RFC 4975 defines.
const (
	Send   = "SEND"
	Report = "REPORT"
)

// Flag is the last character of an end-line, which says whether the message goes on.
type Flag byte

// The flags.
const (
	Complete  Flag = '$'
	Continued Flag = '+'
	Aborted   Flag = '#'
)

func (f Flag) isKnown() bool { return f == Complete || f == Continued || f == Aborted }

// String returns the character, or "" for the zero value.
func (f Flag) String() string {
	if f == 0 {
		return ""
	}
	return string(rune(f))
}

// Frame is one request or response, from its first line to its end-line.
//
// The zero value is ready for use, and a reused one stops allocating. After Parse
// its fields are views into the input, valid until that changes or the frame is
// reused. The fields may be assigned.
type Frame struct {
	TransactionID Text
	// Method is empty in a response, which has StatusCode and perhaps Comment.
	Method     Text
	StatusCode int
	Comment    Text
	Headers    Headers
	// Body is written if it is not empty or HasBody is set. An empty body is a
	// message, while a SEND without a body only keeps the connection open.
	Body    []byte
	HasBody bool
	// Flag is 0 if the end-line is missing or has none. A new frame is then Complete.
	Flag Flag

	// MaxSize replaces DefaultMaxSize in Parse, if positive. Reset keeps it.
	MaxSize int

	parsed  layout
	failure Error // of Parse, or of a builder
	store   store
}

// layout is what an input had besides its headers. The parts include their line ends.
type layout struct {
	data                                 []byte
	start, blank, body, bodyEnd, endLine []byte
	stray                                []byte
	flag                                 Flag
}

// IsRequest reports whether the frame has a method.
func (f *Frame) IsRequest() bool { return len(f.Method) > 0 }

func (f *Frame) hasBody() bool { return f.HasBody || len(f.Body) > 0 }

// Reset empties the frame, but keeps its buffers and its limit.
func (f *Frame) Reset() {
	*f = Frame{Headers: f.Headers[:0], MaxSize: f.MaxSize, store: f.store[:0]}
}

// Parse splits one frame. It fails only if the first line is not MSRP's or a limit
// is passed; every other fault is left to Errors.
func (f *Frame) Parse(data []byte) error { return f.parse(data).orNil() }

func (f *Frame) parse(data []byte) Error {
	f.Reset()
	if e := f.split(data); e.Kind != 0 {
		f.Reset()
		f.failure = e
	}
	return f.failure
}

func (f *Frame) split(data []byte) Error {
	if limit := maxSize(f.MaxSize); len(data) > limit {
		return Error{Kind: ErrTooLarge, Offset: limit}
	}
	p := &f.parsed
	p.data, p.start = data, firstLine(data)
	var s startLine
	if !s.read(p.start) {
		return Error{Kind: ErrNotMSRP, Length: len(trimLineEnd(p.start))}
	}
	f.TransactionID, f.Method, f.StatusCode, f.Comment = s.id, s.method, s.code, s.comment
	for rest := data[len(p.start):]; len(rest) > 0; {
		line := firstLine(rest)
		rest = rest[len(line):]
		switch {
		case isBlankLine(line):
			p.blank = line
			f.splitBody(rest)
			return Error{}
		case bytes.HasPrefix(line, []byte(hyphens)):
			f.setEndLine(line, rest)
			return Error{}
		case len(f.Headers) == MaxHeaders:
			return errorIn(data, line, ErrTooManyHeaders, "")
		}
		f.Headers = append(f.Headers, readHeader(line, false))
	}
	return Error{}
}

func (f *Frame) splitBody(rest []byte) {
	body := rest
	if start, end := findEndLine(rest, f.TransactionID); start >= 0 {
		body = trimLineEnd(rest[:start])
		f.parsed.bodyEnd = rest[len(body):start]
		f.setEndLine(rest[start:end], rest[end:])
	}
	f.Body, f.HasBody, f.parsed.body = view.Cap(body), true, body
}

func (f *Frame) setEndLine(line, stray []byte) {
	text := trimLineEnd(line)
	if flag := Flag(text[len(text)-1]); flag.isKnown() {
		f.Flag = flag
	}
	f.parsed.endLine, f.parsed.stray, f.parsed.flag = line, stray, f.Flag
}

// unedited reports whether the first line, and all that follows the headers, are
// still as they were parsed.
func (f *Frame) unedited() (start, tail bool) {
	var was startLine
	p := &f.parsed
	if !was.read(p.start) || !bytes.Equal(f.TransactionID, was.id) {
		return false, false
	}
	start = bytes.Equal(f.Method, was.method) && f.StatusCode == was.code && bytes.Equal(f.Comment, was.comment)
	tail = f.Flag == p.flag && f.hasBody() == (p.blank != nil) && bytes.Equal(f.Body, p.body)
	return start, tail
}

// refusal returns why the frame cannot be used at all, if there is such a reason.
func (f *Frame) refusal() Error {
	if f.failure.Kind == ErrNotMSRP && len(f.TransactionID) > 0 {
		return Error{} // It was built after Parse failed.
	}
	return f.failure
}

// Append appends the frame. What was parsed and has not been changed since is
// written byte for byte. It refuses what would not read back, such as a line end
// in a value or the end-line in the body, and then returns dst at its old length.
func (f *Frame) Append(dst []byte) (out []byte, err error) {
	var e Error
	if out, e = f.encode(dst); e.Kind != 0 {
		err = e
	}
	return
}

func (f *Frame) encode(dst []byte) ([]byte, Error) {
	e := f.refusal()
	if e.Kind != 0 {
		return dst, e
	}
	out := f.Headers.apart(view.Apart(dst, f.parsed.data, f.TransactionID, f.Method, f.Comment, f.Body))
	sameStart, sameTail := f.unedited()
	if sameStart {
		out = append(out, f.parsed.start...)
	} else if e.Kind = f.startFault(); e.Kind == 0 {
		out = f.appendStart(out)
	} else {
		return dst, e
	}
	if out, e = f.Headers.appendTo(out, len(dst)); e.Kind != 0 {
		return dst, e
	}
	if p := &f.parsed; sameTail {
		for _, part := range [...][]byte{p.blank, p.body, p.bodyEnd, p.endLine, p.stray} {
			out = append(out, part...)
		}
		return out, Error{}
	}
	if e.Kind = f.tailFault(); e.Kind != 0 {
		return dst, e
	}
	return f.appendTail(endLastLine(out, len(dst))), Error{}
}

// startFault returns why a new first line cannot be written.
func (f *Frame) startFault() ErrorKind {
	switch id := f.TransactionID; {
	case len(id) == 0 || len(id) > maxID || bytes.ContainsAny(id, " \r\n"):
		return ErrTransactionID
	case f.IsRequest():
		return faultUnless(isMethod(f.Method), ErrMethod)
	case f.StatusCode < 100 || f.StatusCode > 999:
		return ErrStatusCode
	}
	return faultUnless(!hasLineEnd(f.Comment), ErrText)
}

// tailFault returns why a new body and end-line cannot be written.
func (f *Frame) tailFault() ErrorKind {
	if f.Flag != 0 && !f.Flag.isKnown() {
		return ErrEndLine
	}
	// The CRLF that follows a body would complete an end-line in its last bytes.
	inBody, _ := findEndLine(f.Body, f.TransactionID)
	last := len(f.Body) - 1
	if last > 0 && Flag(f.Body[last]).isKnown() {
		if before, hasID := bytes.CutSuffix(f.Body[:last], f.TransactionID); hasID && bytes.HasSuffix(before, []byte(hyphens)) {
			return ErrEndLineInBody
		}
	}
	return faultUnless(inBody < 0, ErrEndLineInBody)
}

func (f *Frame) appendStart(dst []byte) []byte {
	dst = append(append(append(dst, "MSRP "...), f.TransactionID...), ' ')
	if f.IsRequest() {
		return append(append(dst, f.Method...), crlf...)
	}
	dst = strconv.AppendInt(dst, int64(f.StatusCode), 10)
	if len(f.Comment) > 0 {
		dst = append(append(dst, ' '), f.Comment...)
	}
	return append(dst, crlf...)
}

func (f *Frame) appendTail(dst []byte) []byte {
	if f.hasBody() {
		dst = append(append(append(dst, crlf...), f.Body...), crlf...)
	}
	dst = append(append(dst, hyphens...), f.TransactionID...)
	return append(append(dst, byte(cmp.Or(f.Flag, Complete))), crlf...)
}

// Clone returns a copy of f that shares no memory with it or with its input.
func (f *Frame) Clone() *Frame {
	c, p := copyOf(f.parsed.data), &f.parsed
	return &Frame{
		TransactionID: c.move(f.TransactionID), Method: c.move(f.Method), StatusCode: f.StatusCode, Comment: c.move(f.Comment),
		Headers: f.Headers.clone(c), Body: c.move(f.Body), HasBody: f.HasBody, Flag: f.Flag, MaxSize: f.MaxSize, failure: f.failure,
		parsed: layout{c.to, c.move(p.start), c.move(p.blank), c.move(p.body), c.move(p.bodyEnd), c.move(p.endLine), c.move(p.stray), p.flag},
	}
}

// String returns the encoded frame, or the reason that it cannot be encoded.
func (f *Frame) String() string { return stringOf(f.encode(nil)) }

func stringOf(encoded []byte, e Error) string {
	if e.Kind != 0 {
		return e.Error()
	}
	return string(encoded)
}
