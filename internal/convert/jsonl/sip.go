package jsonl

import (
	"fmt"
	"strings"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/sipmsg"
)

const sipVersion = "SIP/2.0"

// SIP is a message, or a fragment of one.
type SIP struct {
	StartLine
	RawStartLine *Text    `json:"raw_start_line,omitempty"`
	Headers      []Header `json:"headers,omitempty"`
	// BlankLine is set if what ends the headers is not the usual.
	BlankLine *Text `json:"blank_line,omitempty"`
	Body      *Body `json:"body,omitempty"`
	// Trailer is what follows the body that Content-Length describes.
	Trailer Text `json:"trailer,omitempty"`
}

// StartLine has the fields of a request line or of a status line.
type StartLine struct {
	Method  *Text `json:"method,omitempty"`
	URI     *Text `json:"uri,omitempty"`
	Status  int   `json:"status,omitempty"`
	Reason  *Text `json:"reason,omitempty"`
	Version *Text `json:"version,omitempty"`
}

// readSIP reads a message at depth 0, and otherwise a fragment. It returns nil
// for what sipmsg refuses.
func readSIP(data string, depth int) *SIP {
	m, startEnd, ok := parseSIP(data, depth)
	if !ok {
		return nil
	}
	s := &SIP{StartLine: startLineOf(m)}
	if start := data[:startEnd]; !gives(start, func(w *writer) string { return w.startLine("", s, depth) }) {
		s.RawStartLine = new(Text(start))
	}
	rows, blank, body := splitRows(data[startEnd:])
	if end := len(body) - len(m.Surplus()); end >= 0 {
		body, s.Trailer = body[:end], Text(body[end:])
	}
	s.Headers = readHeaders(rows, len(body))
	s.Body = readBody(contentOf(s.Headers), body, depth)
	s.BlankLine = unless(s.usualBlankLine(depth), blank)
	return s
}

// parseSIP also returns the offset after the start line, which is 0 without one.
func parseSIP(text string, depth int) (m *sipmsg.Message, startEnd int, ok bool) {
	m = new(sipmsg.Message)
	data, parse := []byte(text), m.Parse
	if depth > 0 {
		parse = m.ParseFragment
	}
	if parse(data) != nil {
		return m, 0, false
	}
	if at, found := view.Offset(data, m.StartLine()); found && len(m.StartLine()) > 0 {
		startEnd = len(text)
		if n := strings.IndexByte(text[at:], '\n'); n >= 0 {
			startEnd = at + n + 1
		}
	}
	return m, startEnd, true
}

func startLineOf(m *sipmsg.Message) StartLine {
	version := unless(sipVersion, m.Version.String())
	switch {
	case m.IsResponse():
		return StartLine{Status: m.StatusCode, Reason: new(Text(m.Reason)), Version: version}
	case m.IsRequest():
		return StartLine{Method: new(Text(m.MethodText)), URI: new(Text(m.RequestURI)), Version: version}
	}
	return StartLine{}
}

func (s *SIP) usualBlankLine(depth int) string {
	if depth > 0 && s.Body == nil {
		return ""
	}
	return crlf
}

func (w *writer) sip(field string, s *SIP, depth int) string {
	start := w.startLine(field, s, depth)
	headers := w.withContentType(s.Headers, s.Body)
	body := w.body(field+".body", s.Body, contentOf(headers), depth)
	if !w.exact && (depth == 0 || body != "") && find(headers, sipmsg.HeaderContentLength) == nil {
		headers = append(headers, Header{Name: "Content-Length"})
	}
	return start + w.headers(field, headers, len(body)) + s.BlankLine.or(s.usualBlankLine(depth)) + body + string(s.Trailer)
}

func (w *writer) startLine(field string, s *SIP, depth int) string {
	empty := s.StartLine == StartLine{}
	if s.RawStartLine != nil {
		raw := string(*s.RawStartLine)
		if m, _, _ := parseSIP(raw, depth); empty || w.rawHolds(field+".raw_start_line", startLineOf(m), s.StartLine) {
			return raw
		}
	}
	version := w.oneLine(field+".version", s.Version.or(sipVersion))
	isRequest, isResponse := s.Method != nil || s.URI != nil, s.Status != 0 || s.Reason != nil
	switch {
	case empty && depth > 0:
	case isRequest == isResponse:
		w.refuse(field, "expected either method and uri, or status and reason")
	case isResponse && s.Status == 0:
		w.refuse(field+".status", "missing")
	case isResponse:
		if w.exact && s.Reason == nil {
			w.refuse(field+".reason", missingInExact)
		}
		return fmt.Sprintf("%s %03d %s\r\n", version, s.Status, w.oneLine(field+".reason", s.Reason.or(sipmsg.StatusText(s.Status))))
	case s.Method == nil:
		w.refuse(field+".method", "missing")
	case s.URI == nil:
		w.refuse(field+".uri", "missing")
	default:
		return w.oneLine(field+".method", string(*s.Method)) + " " + w.oneLine(field+".uri", string(*s.URI)) + " " + version + crlf
	}
	return ""
}

const missingInExact = `missing, and "exact" allows no default`
