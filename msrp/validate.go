package msrp

import (
	"bytes"
	"iter"
)

// knownHeaders has the grammar of each header that RFC 4975 defines.
var knownHeaders = [...]struct {
	name  string
	kind  ErrorKind
	sound func(value []byte) bool
}{
	{HeaderToPath, ErrPath, isPath},
	{HeaderFromPath, ErrPath, isPath},
	{HeaderMessageID, ErrMessageID, isIdent},
	{HeaderSuccessReport, ErrReportOption, func(v []byte) bool { return readOption(v) == Yes || readOption(v) == No }},
	{HeaderFailureReport, ErrReportOption, func(v []byte) bool { return readOption(v) != 0 }},
	{HeaderByteRange, ErrByteRange, func(v []byte) bool { return new(ByteRange).read(v) }},
	{HeaderStatus, ErrStatus, func(v []byte) bool { return new(Status).read(v) }},
	{HeaderContentType, ErrContentType, isMediaType},
}

// knownIndex returns a name's place in knownHeaders, or -1.
func knownIndex(name Text) int {
	for i := range knownHeaders {
		if name.EqualFold(knownHeaders[i].name) {
			return i
		}
	}
	return -1
}

// Errors yields every fault of grammar, and each header that RFC 4975 7.1 requires
// of such a frame and that it lacks. White space before a parameter of
// Content-Type, which MIME allows, is no fault.
func (f *Frame) Errors() iter.Seq[Error] {
	return func(yield func(Error) bool) { f.check(yield) }
}

// Validate returns the first of [Frame.Errors], or nil.
func (f *Frame) Validate() error { return f.firstError().orNil() }

//go:noinline
func (f *Frame) firstError() (first Error) {
	f.check(func(e Error) bool {
		first = e
		return false
	})
	return first
}

func (f *Frame) check(yield func(Error) bool) {
	if e := f.refusal(); e.Kind != 0 {
		yield(e)
		return
	}
	list := faults{data: f.parsed.data}
	sameStart, sameTail := f.unedited()
	f.checkStart(&list, yield, sameStart)
	f.checkHeaders(&list, yield)
	f.checkPresence(&list, yield)
	if sameTail {
		f.checkTail(&list, yield)
	} else {
		list.add(yield, f.tailFault(), nil, "")
	}
}

func (f *Frame) checkStart(list *faults, yield func(Error) bool, isParsed bool) {
	list.add(yield, faultUnless(isIdent(f.TransactionID), ErrTransactionID), f.TransactionID, "")
	switch {
	case !f.IsRequest():
		list.add(yield, faultUnless(isParsed || f.StatusCode >= 100 && f.StatusCode <= 999, ErrStatusCode), nil, "")
		list.add(yield, faultUnless(isText(f.Comment), ErrText), f.Comment, "")
	case isDigit(f.Method[0]):
		list.add(yield, ErrStatusCode, f.Method, "")
	case !isMethod(f.Method):
		list.add(yield, ErrMethod, f.Method, "")
	}
	if isParsed {
		list.add(yield, lineEndFault(f.parsed.start), f.parsed.start, "")
	}
}

func (f *Frame) checkHeaders(list *faults, yield func(Error) bool) {
	var seen [len(knownHeaders)]bool
	for i := range f.Headers {
		h := &f.Headers[i]
		layout, at := h.layoutFault(), knownIndex(h.Name)
		if at < 0 || layout == ErrHeader {
			list.add(yield, layout, h.Name, "")
			list.add(yield, faultUnless(isText(h.Value), ErrText), h.Value, "")
			continue
		}
		known := &knownHeaders[at]
		if layout == 0 && h.isPadded() {
			layout = ErrHeaderSpace
		}
		list.add(yield, layout, h.Name, known.name)
		list.add(yield, faultUnless(!seen[at], ErrRepeatedHeader), h.Name, known.name)
		list.add(yield, faultUnless(known.sound(h.Value), known.kind), h.place(), known.name)
		seen[at] = true
	}
	if name := f.misplacedHeader(); name != "" {
		list.add(yield, ErrHeaderOrder, f.Headers.find(name).Name, name)
	}
}

func (f *Frame) misplacedHeader() string {
	hs := f.Headers
	hasPaths := hs.Has(HeaderToPath) && hs.Has(HeaderFromPath)
	switch {
	case hasPaths && !hs[0].Name.EqualFold(HeaderToPath):
		return HeaderToPath
	case hasPaths && !hs[1].Name.EqualFold(HeaderFromPath):
		return HeaderFromPath
	case hs.Has(HeaderContentType) && !hs[len(hs)-1].Name.EqualFold(HeaderContentType):
		return HeaderContentType
	}
	return ""
}

func (f *Frame) checkPresence(list *faults, yield func(Error) bool) {
	isReport := f.Method.Equal(Report)
	start := trimLineEnd(f.parsed.start)
	for _, header := range [...]struct {
		name     string
		required bool
	}{
		{HeaderToPath, true}, {HeaderFromPath, true}, {HeaderMessageID, isReport || f.Method.Equal(Send)},
		{HeaderStatus, isReport}, {HeaderContentType, f.IsRequest() && len(f.Body) > 0},
	} {
		if header.required && !f.Headers.Has(header.name) {
			list.add(yield, ErrMissingHeader, start, header.name)
		}
	}
	switch contentType := f.Headers.find(HeaderContentType); {
	case !f.IsRequest() && len(f.Body) > 0:
		list.add(yield, ErrResponseBody, f.Body, "")
	case contentType != nil && !f.hasBody():
		list.add(yield, ErrNoBody, contentType.Name, HeaderContentType)
	case contentType == nil && f.HasBody && len(f.Body) == 0:
		list.add(yield, ErrSpareBlankLine, f.parsed.blank, "")
	}
}

func (f *Frame) checkTail(list *faults, yield func(Error) bool) {
	p := &f.parsed
	list.add(yield, lineEndFault(p.blank), p.blank, "")
	if p.endLine == nil {
		list.add(yield, ErrEndLine, p.data[len(p.data)-1:], "")
		return
	}
	text := trimLineEnd(p.endLine)
	hasContent := f.HasBody && (len(f.Body) > 0 || f.Headers.Has(HeaderContentType))
	list.add(yield, faultUnless(!hasContent || string(p.bodyEnd) == crlf, ErrBodyEnd), text, "")
	isOwn := f.Flag != 0 && bytes.Equal(text[len(hyphens):len(text)-1], f.TransactionID)
	list.add(yield, faultUnless(isOwn, ErrEndLine), text, "")
	list.add(yield, lineEndFault(p.endLine), p.endLine, "")
	list.add(yield, faultUnless(len(p.stray) == 0, ErrStrayBytes), p.stray, "")
}
