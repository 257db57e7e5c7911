package jsonl

import (
	"fmt"
	"hash/crc32"
	"strings"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/sipmsg"
)

// Multipart is a multipart body. Its boundary is that of the Content-Type above it.
type Multipart struct {
	Preamble Text   `json:"preamble,omitempty"`
	Parts    []Part `json:"parts"`
	// Epilogue is what follows the closing delimiter, if that is not one CRLF.
	Epilogue *Text `json:"epilogue,omitempty"`
}

// Part is one part of a multipart body.
type Part struct {
	Headers []Header `json:"headers,omitempty"`
	Body    *Body    `json:"body,omitempty"`
}

// usualBoundary depends on the content, so that nested bodies get different ones.
func (m *Multipart) usualBoundary() string {
	return fmt.Sprintf("part-%08x", crc32.ChecksumIEEE(marshal(m)))
}

// readMultipart returns nil if it finds no part. It also reports whether the
// fields alone give the same bytes.
func readMultipart(boundary, data string, depth int) (m *Multipart, lossless bool) {
	var outer sipmsg.Message
	outer.SetBody("multipart/mixed;boundary="+string(sipmsg.AppendQuoted(nil, boundary)), []byte(data))
	found := sipmsg.Multipart{MaxDepth: 1}
	_ = found.Parse(&outer) // faults are for the linter; the parts are all that could be read
	if boundary == "" || len(found.Parts) == 0 {
		return nil, false
	}
	m = new(Multipart)
	var contents []string
	for _, part := range found.Parts {
		start := part.Offset
		if len(part.Headers) > 0 {
			if at, ok := view.Offset(outer.Body, part.Headers[0].Name); ok {
				start = min(at, start)
			}
		}
		rows, _, _ := splitRows(data[start:part.Offset])
		headers := readHeaders(rows, len(part.Body))
		m.Parts = append(m.Parts, Part{headers, readBody(contentOf(headers), string(part.Body), depth)})
		contents = append(contents, strings.Join(rows, "")+crlf+string(part.Body))
	}
	before, _, _ := strings.Cut(data, "--"+boundary)
	m.Preamble = Text(before)
	if at := strings.LastIndex(data, "\n--"+boundary+"--"); at >= 0 {
		m.Epilogue = unless(crlf, data[at+len("\n----")+len(boundary):])
	}
	return m, gives(data, func(w *writer) string { return w.delimit("", m, boundary, contents) })
}

func (w *writer) multipart(field string, m *Multipart, boundary string, depth int) string {
	if boundary == "" {
		w.refuse(field, "needs a multipart Content-Type with a boundary in the headers above it")
	}
	contents := make([]string, len(m.Parts))
	for i, part := range m.Parts {
		field := index(field+".parts", i)
		headers := w.withContentType(part.Headers, part.Body)
		body := w.body(field+".body", part.Body, contentOf(headers), depth)
		contents[i] = w.headers(field, headers, len(body)) + crlf + body
	}
	return w.delimit(field, m, boundary, contents)
}

func (w *writer) delimit(field string, m *Multipart, boundary string, contents []string) string {
	var out strings.Builder
	out.WriteString(string(m.Preamble))
	for i, content := range contents {
		for line := range strings.Lines(content) {
			line = strings.TrimRight(line, " \t\r\n")
			if line == "--"+boundary || line == "--"+boundary+"--" {
				w.refuse(index(field+".parts", i), "holds the boundary %q as a line", boundary)
			}
		}
		out.WriteString("--" + boundary + crlf + content + crlf)
	}
	return out.String() + "--" + boundary + "--" + m.Epilogue.or(crlf)
}
