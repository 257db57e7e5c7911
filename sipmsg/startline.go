package sipmsg

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/base/view"
)

const version = "SIP/2.0"

// Recognize reports whether data looks like the start of a SIP message, valid or
// not. It reads only the first line, after any keep-alive line ends. That line
// must start with a SIP version, or with a method that is followed by a sip,
// sips or tel URI or ends in a SIP version.
func Recognize(data []byte) bool {
	if data = data[skipLineEnds(data):]; isPlainStatusLine(data) {
		return true
	}
	if len(data) == 0 || !cPrint.has(data[0]) {
		return false
	}
	if end := bytes.IndexByte(data, '\n'); end >= 0 {
		data = data[:end]
	}
	return isStartLine(data)
}

func skipLineEnds(data []byte) int {
	i := 0
	for i < len(data) && (data[i] == '\r' || data[i] == '\n') {
		i++
	}
	return i
}

func isVersion(b []byte) bool { return len(b) > 4 && hasPrefixFold(b, "SIP/") && cDigit.has(b[4]) }

func isStartLine(line []byte) bool {
	if n := cToken.skip(line, 0); n > 0 && bytes.HasPrefix(line[n:], []byte(" sip:")) {
		return true
	}
	first, middle, last := cutRequestLine(line)
	if isVersion(first) {
		return true
	}
	// A colon would make it a header, such as "Via: SIP/2.0" or "To : sip:a".
	if !cPrint.all(first) || bytes.IndexByte(first, ':') >= 0 || bytes.HasPrefix(middle, []byte(":")) {
		return false
	}
	if cToken.all(first) && (hasPrefixFold(middle, "sip:") || hasPrefixFold(middle, "sips:") || hasPrefixFold(middle, "tel:")) {
		return true
	}
	return isVersion(last) && bytes.Count(last, []byte("/")) == 1
}

func skipWord(line []byte, i int) int {
	for i < len(line) && !cBlank.has(line[i]) {
		i++
	}
	return i
}

// cutRequestLine returns the first and last words and what lies between them.
// Of two words, the second is the last only if it is a version.
func cutRequestLine(line []byte) (first, middle, last Text) {
	from, end := trim(line, 0, len(line))
	firstEnd := skipWord(line[:end], from)
	middleAt := cBlank.skip(line[:end], firstEnd)
	lastAt := end
	for lastAt > middleAt && !cBlank.has(line[lastAt-1]) {
		lastAt--
	}
	if lastAt == middleAt && !isVersion(line[lastAt:end]) {
		lastAt = end
	}
	middleEnd := lastAt
	for middleEnd > middleAt && cBlank.has(line[middleEnd-1]) {
		middleEnd--
	}
	return line[from:firstEnd], line[middleAt:middleEnd], line[lastAt:end]
}

func cutStatusLine(line []byte) (version, code, reason Text) {
	from := cBlank.skip(line, 0)
	versionEnd := skipWord(line, from)
	codeAt := cBlank.skip(line, versionEnd)
	codeEnd := skipWord(line, codeAt)
	return line[from:versionEnd], line[codeAt:codeEnd], line[min(codeEnd+1, len(line)):]
}

func statusCode(code []byte) int {
	if len(code) != 3 || !cDigit.all(code) {
		return 0
	}
	return int(decimal(code))
}

// isPlainStatusLine reports whether line starts like "SIP/2.0 200 ".
func isPlainStatusLine(line []byte) bool {
	return len(line) >= 12 && string(line[:8]) == version+" " && line[11] == ' ' &&
		cDigit&classes[line[8]]&classes[line[9]]&classes[line[10]] != 0
}

// isPlainRequestLine reports whether line is a method of n bytes, a Request-URI
// that starts like one, and the version, with one space between them.
func isPlainRequestLine(line []byte, n int) bool {
	end := len(line) - len(" "+version)
	return n > 0 && end > n+1 && line[n] == ' ' && line[n+1] > ':' && line[end-1] > ' ' && string(line[end:]) == " "+version
}

// readStartLine fills the start line's fields and reports whether it is SIP.
func (m *Message) readStartLine(line []byte) bool {
	m.line = line
	if isPlainStatusLine(line) {
		m.Version, m.StatusCode, m.Reason, m.response = line[:7], int(decimal(line[8:11])), line[12:], true
		return true
	}
	if n := cToken.skip(line, 0); isPlainRequestLine(line, n) {
		end := len(line) - len(" "+version)
		m.MethodText, m.RequestURI, m.Version = line[:n], line[n+1:end], line[end+1:]
		m.Method = LookupMethod(m.MethodText)
		return true
	}
	if first, code, reason := cutStatusLine(line); isVersion(first) {
		m.Version, m.StatusCode, m.Reason, m.response = first, statusCode(code), reason, true
		return true
	}
	m.MethodText, m.RequestURI, m.Version = cutRequestLine(line)
	m.Method = LookupMethod(m.MethodText)
	return isStartLine(line)
}

// startLineIntact reports whether the fields still say what the parsed line does.
func (m *Message) startLineIntact() bool {
	if m.line == nil {
		return false
	}
	var was Message
	was.readStartLine(m.line)
	return m.Method == was.Method && m.StatusCode == was.StatusCode && bytes.Equal(m.MethodText, was.MethodText) &&
		bytes.Equal(m.RequestURI, was.RequestURI) && bytes.Equal(m.Version, was.Version) && bytes.Equal(m.Reason, was.Reason)
}

// blame returns an error whose span is part, a view into the parsed input.
func (m *Message) blame(kind ErrorKind, part []byte) Error {
	at, ok := view.Offset(m.raw, part)
	if !ok {
		return Error{Kind: kind}
	}
	return errorAt(kind, at, at+len(part))
}

// URI returns the Request-URI. Beyond the URI grammar, it must have no <>, no
// headers and no method parameter (RFC 3261 7.1, 19.1.1).
func (m *Message) URI() (u URI, err error) {
	if e := m.requestURI(&u); e.Kind != 0 {
		err = e
	}
	return
}

func (m *Message) requestURI(u *URI) Error {
	text := m.RequestURI
	if len(text) == 0 {
		return Error{Kind: ErrMissing}
	}
	if text[0] == '<' {
		_ = u.parse(bytes.TrimSuffix(text[1:], []byte(">")))
		return m.blame(ErrRequestURI, text)
	}
	s := scanner{b: text}
	if s.uri(u, len(text)); s.err.Kind != 0 {
		at, ok := view.Offset(m.raw, text)
		if !ok {
			return Error{Kind: s.err.Kind}
		}
		s.err.Offset += at
		return s.err
	}
	if u.Headers != nil {
		return m.blame(ErrRequestURI, text[len(text)-len(u.Headers)-1:])
	}
	if !u.IsSIP() || isPlainURIParam(u.Params) {
		return Error{}
	}
	for p := range u.Params.All() {
		if equalEscaped(p.Name, []byte("method"), true) {
			return m.blame(ErrRequestURI, p.Name)
		}
	}
	return Error{}
}

// startLineFaults returns the faults of the line's layout and of its three
// fields, any of which may be zero.
func (m *Message) startLineFaults() (faults [4]Error) {
	if len(m.Version) > 0 && !m.Version.Equal(version) {
		faults[0] = m.blame(ErrVersion, m.Version)
	}
	if m.IsResponse() {
		if m.StatusCode < 100 || m.StatusCode > 699 {
			_, code, _ := cutStatusLine(m.line)
			faults[1] = m.blame(ErrStatusCode, code)
		} else if m.line != nil && !isPlainStatusLine(m.line) {
			faults[1] = m.layoutFault(cutStatusLine(m.line))
		}
		if at := skipReason(m.Reason); at < len(m.Reason) {
			faults[2] = m.blame(ErrReasonPhrase, m.Reason[at:at+1])
		}
		return faults
	}
	if m.IsRequest() && !m.Method.known() && !cToken.all(m.MethodText) {
		faults[1] = m.blame(ErrMethod, m.MethodText)
	}
	if len(m.RequestURI) > 0 {
		faults[2] = m.requestURI(new(URI))
	}
	switch {
	case m.line == nil && (len(m.RequestURI) == 0 || !m.IsRequest()):
		faults[3].Kind = ErrStartLine
	case m.line != nil && !isPlainRequestLine(m.line, cToken.skip(m.line, 0)):
		faults[3] = m.layoutFault(cutRequestLine(m.line))
	}
	return faults
}

// layoutFault checks that the line is its fields with one space between them.
func (m *Message) layoutFault(first, second, third Text) Error {
	line, end := m.line, 0
	for i, field := range [...]Text{first, second, third} {
		at := cap(line) - cap(field)
		if gap := line[end:at]; string(gap) != " "[:min(i, 1)] || len(field) == 0 && (i < 2 || !m.response) {
			return m.blame(ErrStartLine, gap)
		}
		end = at + len(field)
	}
	if end < len(line) {
		return m.blame(ErrStartLine, line[end:])
	}
	return Error{}
}

// skipReason returns the index of the first byte that no reason phrase may hold.
func skipReason(b []byte) int {
	s := scanner{b: b}
	for s.escaped(cURIC | cBlank); s.peek() >= 0x80; s.escaped(cURIC | cBlank) {
		if isContinuation(s.peek()) {
			s.i++
		} else if !s.unusual() {
			break
		}
	}
	return s.i
}

func (w *writer) startLine(m *Message) {
	if m.IsResponse() {
		w.status(m.Version, m.StatusCode)
		w.checked(m.Reason, !hasLineBreak(m.Reason), ErrLineBreak)
	} else {
		w.require(m.IsRequest(), ErrStartLine)
		w.method(m.Method, m.MethodText)
		w.char(' ')
		w.all(m.RequestURI, cVisible, ErrURI)
		w.char(' ')
		w.version(m.Version)
	}
	w.literal("\r\n")
}

// status writes a status line up to its reason phrase.
func (w *writer) status(version Text, code int) {
	w.require(code >= 100 && code <= 699, ErrStatusCode)
	w.version(version)
	w.char(' ')
	w.number(uint32(code))
	w.char(' ')
}

func (w *writer) version(text Text) {
	if len(text) == 0 {
		w.literal(version)
		return
	}
	w.all(text, cVisible, ErrVersion)
	w.require(isVersion(text), ErrVersion)
}
