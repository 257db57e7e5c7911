package msrp

import (
	"bytes"
	"strconv"

	"github.com/pocwire/pocwire/internal/base/view"
)

// Unknown stands for the "*" of a byte range.
const Unknown = -1

// ByteRange says which bytes of a message a frame is about. The first byte is 1,
// and End is inclusive. End and Total may be Unknown.
type ByteRange struct{ Start, End, Total int64 }

func (r *ByteRange) read(value []byte) bool {
	start, rest, _ := cut(value, '-')
	end, total, _ := cut(rest, '/')
	var hasStart, hasEnd, hasTotal bool
	r.Start, hasStart = number(start)
	r.End, hasEnd = numberOrStar(end)
	r.Total, hasTotal = numberOrStar(total)
	return hasStart && hasEnd && hasTotal
}

func numberOrStar(text []byte) (int64, bool) {
	if string(text) == "*" {
		return Unknown, true
	}
	return number(text)
}

func (r ByteRange) appendTo(dst []byte) []byte {
	dst = strconv.AppendInt(dst, r.Start, 10)
	return appendOrStar(append(appendOrStar(append(dst, '-'), r.End), '/'), r.Total)
}

func appendOrStar(dst []byte, n int64) []byte {
	if n == Unknown {
		return append(dst, '*')
	}
	return strconv.AppendInt(dst, n, 10)
}

// String returns the value as it is written, such as "1-25/25".
func (r ByteRange) String() string { return string(r.appendTo(nil)) }

// Status is the outcome that a REPORT gives. Comment points into the frame's input.
type Status struct {
	// Namespace is 0 where Code means the same as in a response.
	Namespace, Code int
	Comment         Text
}

func (s *Status) read(value []byte) bool {
	first, rest, _ := cut(value, ' ')
	second, comment, _ := cut(rest, ' ')
	namespace, hasNamespace := number(first)
	code, hasCode := number(second)
	*s = Status{int(namespace), int(code), view.Cap(comment)}
	return hasNamespace && hasCode && len(first) == 3 && len(second) == 3 && isText(comment)
}

// ReportOption is the value of Success-Report or Failure-Report.
type ReportOption uint8

// The options. Partial asks for failures to be reported, but for no 200.
const (
	Yes ReportOption = iota + 1
	No
	Partial
)

var optionNames = [...]string{Yes: "yes", No: "no", Partial: "partial"}

// String returns the value as it is written.
func (o ReportOption) String() string {
	if o == 0 || o > Partial {
		return strconv.Itoa(int(o))
	}
	return optionNames[o]
}

func readOption(value []byte) ReportOption {
	for o := Yes; o <= Partial; o++ {
		if view.EqualFold(value, optionNames[o]) {
			return o
		}
	}
	return 0
}

// bareType returns a media type without its parameters.
func bareType(value []byte) Text {
	name, _, _ := cut(value, ';')
	return view.Cap(bytes.TrimRight(name, blanks))
}

func isMediaType(value []byte) bool {
	const space = blanks + crlf // MIME may fold a header.
	name, params, more := cut(value, ';')
	major, minor, _ := cut(bytes.TrimRight(name, space), '/')
	for more {
		var param []byte
		param, params, more = cutOutsideQuotes(params, ';')
		key, text, hasValue := cut(bytes.Trim(param, space), '=')
		isQuoted := len(text) >= 2 && text[0] == '"' && text[len(text)-1] == '"' && isText(text)
		if !isToken(key) || hasValue && !isQuoted && !isToken(text) {
			return false
		}
	}
	return isToken(major) && isToken(minor)
}

func cutOutsideQuotes(text []byte, separator byte) (before, after []byte, found bool) {
	quoted := false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\' && quoted:
			i++
		case c == '"':
			quoted = !quoted
		case c == separator && !quoted:
			return text[:i], text[i+1:], true
		}
	}
	return text, nil, false
}

// value returns the value of one of knownHeaders, if it is there and sound.
func (hs Headers) value(data []byte, name string) (Text, Error) {
	h := hs.find(name)
	if h == nil {
		return nil, Error{Kind: ErrMissingHeader, Header: name}
	}
	if known := &knownHeaders[knownIndex(h.Name)]; !known.sound(h.Value) {
		return nil, errorIn(data, h.place(), known.kind, name)
	}
	return h.Value, Error{}
}

// ToPath returns the URIs that the frame has yet to visit. Like all the accessors,
// it fails if the header is malformed, or is missing and has no default.
func (f *Frame) ToPath() (path Path, err error) {
	var e Error
	if path, e = f.path(HeaderToPath); e.Kind != 0 {
		err = e
	}
	return
}

// FromPath returns the URIs that lead back to the sender.
func (f *Frame) FromPath() (path Path, err error) {
	var e Error
	if path, e = f.path(HeaderFromPath); e.Kind != 0 {
		err = e
	}
	return
}

// MessageID returns the ID that the chunks of a message and its reports share.
func (f *Frame) MessageID() (Text, error) {
	id, e := f.messageID()
	return id, e.orNil()
}

//go:noinline
func (f *Frame) messageID() (Text, Error) { return f.Headers.value(f.parsed.data, HeaderMessageID) }

// ByteRange returns the frame's range, which is 1-*/* without the header.
func (f *Frame) ByteRange() (ByteRange, error) {
	r, e := f.byteRange()
	return r, e.orNil()
}

//go:noinline
func (f *Frame) byteRange() (r ByteRange, e Error) {
	value, e := f.Headers.value(f.parsed.data, HeaderByteRange)
	if e.Kind == ErrMissingHeader {
		return ByteRange{1, Unknown, Unknown}, Error{}
	}
	r.read(value)
	return r, e
}

// Status returns the outcome that a REPORT gives.
func (f *Frame) Status() (Status, error) {
	s, e := f.status()
	return s, e.orNil()
}

//go:noinline
func (f *Frame) status() (s Status, e Error) {
	value, e := f.Headers.value(f.parsed.data, HeaderStatus)
	s.read(value)
	return s, e
}

// SuccessReport returns whether the sender wants a REPORT of delivery. The default is No.
func (f *Frame) SuccessReport() (o ReportOption, err error) {
	var e Error
	if o, e = f.option(HeaderSuccessReport); e.Kind != 0 {
		err = e
	}
	return
}

// FailureReport returns whether the sender wants responses, and reports of
// failure. The default is Yes.
func (f *Frame) FailureReport() (o ReportOption, err error) {
	var e Error
	if o, e = f.option(HeaderFailureReport); e.Kind != 0 {
		err = e
	}
	return
}

// ContentType returns the body's media type without its parameters, such as "text/plain".
func (f *Frame) ContentType() (Text, error) {
	name, e := f.contentType()
	return name, e.orNil()
}

//go:noinline
func (f *Frame) contentType() (Text, Error) {
	value, e := f.Headers.value(f.parsed.data, HeaderContentType)
	return bareType(value), e
}

// path stays out of line, so that its callers can be inlined and their errors stay off the heap.
//
//go:noinline
func (f *Frame) path(name string) (Path, Error) {
	value, e := f.Headers.value(f.parsed.data, name)
	return Path(value), e
}

// option stays out of line for the same reason.
//
//go:noinline
func (f *Frame) option(name string) (ReportOption, Error) {
	value, e := f.Headers.value(f.parsed.data, name)
	switch {
	case e.Kind != ErrMissingHeader:
		return readOption(value), e
	case name == HeaderSuccessReport:
		return No, Error{}
	}
	return Yes, Error{}
}
