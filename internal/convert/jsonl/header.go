package jsonl

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/pocwire/pocwire/sipmsg"
)

// Header is one row. A known name has its long, usual spelling, and the value is
// unfolded. A Content-Length without a value follows the body. A row that is no
// header has only Raw.
type Header struct {
	Name  Text   `json:"name,omitempty"`
	Value *Value `json:"value,omitempty"`
	Raw   *Text  `json:"raw,omitempty"`
}

// UnmarshalJSON also reads the short form, "Name: value".
func (h *Header) UnmarshalJSON(data []byte) error {
	if data[0] != '"' {
		type fields Header
		return json.Unmarshal(data, (*fields)(h))
	}
	var row string
	err := json.Unmarshal(data, &row)
	*h = readHeader(row+crlf, noLength)
	h.Raw = new(Text(row + crlf))
	return err
}

// noLength is the length of a body that no Content-Length describes.
const noLength = -1

// lastRespelt is the last header whose name gets its usual spelling. Those that
// sipmsg has learnt since keep theirs, so that a message always gives the same line.
const lastRespelt = sipmsg.HeaderWWWAuthenticate

var numericHeaders = []string{"Content-Length", "Expires", "Max-Forwards", "Min-Expires", "RSeq"}

func (h *Header) id() sipmsg.HeaderID { return sipmsg.LookupHeader(string(h.Name)) }

func newHeader(id sipmsg.HeaderID, value string) Header {
	return Header{Name: Text(id.String()), Value: &Value{Text: Text(value)}}
}

// splitRows cuts text into header rows with their folds, the blank line and the rest.
func splitRows(text string) (rows []string, blank, rest string) {
	start, at := 0, 0
	for line := range strings.Lines(text) {
		switch {
		case line == crlf || line == "\n":
			return rows, line, text[at+len(line):]
		case len(rows) > 0 && (line[0] == ' ' || line[0] == '\t'):
			rows[len(rows)-1] = text[start : at+len(line)]
		default:
			rows, start = append(rows, line), at
		}
		at += len(line)
	}
	return rows, "", ""
}

func readHeaders(rows []string, bodyLength int) []Header {
	headers := make([]Header, len(rows))
	for i, row := range rows {
		h := readHeader(row, bodyLength)
		if !gives(row, func(w *writer) string { return w.header("", &h, bodyLength) }) {
			h.Raw = new(Text(row))
		}
		headers[i] = h
	}
	return headers
}

func readHeader(row string, bodyLength int) Header {
	name, value, found := strings.Cut(row, ":")
	name = unfold(name)
	if !found || name == "" {
		return Header{}
	}
	h := Header{Name: Text(name), Value: &Value{Text: Text(unfold(value))}}
	id := h.id()
	if id != sipmsg.HeaderOther && id <= lastRespelt {
		h.Name = Text(id.String())
	}
	if slices.Contains(numericHeaders, string(h.Name)) {
		*h.Value = numeric(h.Value.String())
	}
	if id == sipmsg.HeaderContentLength {
		if n, err := strconv.ParseUint(h.Value.String(), 10, 31); err == nil && int(n) == bodyLength {
			h.Value = nil
		}
	}
	return h
}

func unfold(text string) string {
	lines := strings.Split(text, "\n")
	for i := range lines {
		lines[i] = strings.Trim(lines[i], " \t\r")
	}
	return strings.Trim(strings.Join(lines, " "), " ")
}

// find returns the first row of a header, or nil.
func find(headers []Header, id sipmsg.HeaderID) *Header {
	for i := range headers {
		if headers[i].id() == id {
			return &headers[i]
		}
	}
	return nil
}

func (w *writer) headers(field string, headers []Header, bodyLength int) string {
	var out strings.Builder
	for i := range headers {
		out.WriteString(w.header(index(field+".headers", i), &headers[i], bodyLength))
	}
	return out.String()
}

func (w *writer) header(field string, h *Header, bodyLength int) string {
	if h.Raw != nil {
		raw, length := string(*h.Raw), bodyLength
		if h.Value != nil {
			length = noLength
		}
		if h.Name == "" && h.Value == nil || w.rawHolds(field+".raw", readHeader(raw, length), Header{Name: h.Name, Value: h.Value}) {
			return raw
		}
	}
	value := strconv.Itoa(bodyLength)
	switch {
	case h.Name == "":
		w.refuse(field+".name", "missing")
	case h.Value != nil:
		value = h.Value.String()
	case h.id() != sipmsg.HeaderContentLength:
		w.refuse(field+".value", "missing; only Content-Length can do without")
	}
	return w.oneLine(field+".name", string(h.Name)) + ": " + w.oneLine(field+".value", value) + crlf
}
