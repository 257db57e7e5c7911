package textlog

import (
	"bufio"
	"bytes"
	"io"
	"math"
	"regexp"
	"unicode/utf8"

	"github.com/pocwire/pocwire/internal/model"
)

const escape = 0x1b

var crlf = []byte("\r\n")

// line is one line of the input. Its slices last until the next line is read.
type line struct {
	model.Line
	raw  []byte // as in the file, without its end
	text []byte // raw without colour codes, byte order mark, spelled CR and removed margin
	end  string // empty if the input stops inside the line
}

// from returns the line without the first n bytes of its text.
func (l line) from(n int) line {
	l.Indent += int32(utf8.RuneCount(l.text[:n]))
	l.text = l.text[n:]
	return l
}

// lineReader splits text into lines. It keeps little more than maxMessage bytes
// of each, which is enough to put any message that holds it over the limit.
type lineReader struct {
	in   *bufio.Reader
	buf  []byte
	line line
	err  error
	// A lone CR ends lines only until the first LF. After that it is content,
	// and perhaps the sender's fault.
	sawLF bool
	// midLine is set while the rest of an overlong line is to be thrown away.
	midLine bool
}

func newLineReader(in io.Reader) *lineReader {
	return &lineReader{in: bufio.NewReaderSize(in, 64<<10)}
}

func (r *lineReader) next() bool {
	for r.midLine {
		r.read()
	}
	end := r.read()
	if end == "" && len(r.buf) == 0 {
		return false
	}
	number := min(r.line.Number, math.MaxInt32-1) + 1
	r.line = line{Line: model.Line{Number: number}, raw: r.buf, end: end}
	r.line.text = bytes.TrimPrefix(r.buf, []byte(utf8BOM))
	if bytes.IndexByte(r.line.text, escape) >= 0 {
		r.line.text = terminalCodes.ReplaceAll(r.line.text, nil)
	}
	r.line.text = cutSpelledCR(r.line.text)
	return true
}

var terminalCodes = regexp.MustCompile(`\x1b\[[0-9;?]*[A-Za-z]`)

// read fills buf with the next line, and returns its end.
func (r *lineReader) read() string {
	r.buf, r.midLine = r.buf[:0], false
	for len(r.buf) <= maxMessage {
		_, r.err = r.in.Peek(1)
		if r.err != nil {
			return ""
		}
		chunk, _ := r.in.Peek(r.in.Buffered())
		var i int
		if r.sawLF {
			i = bytes.IndexByte(chunk, '\n')
		} else {
			i = bytes.IndexAny(chunk, "\r\n")
		}
		if i < 0 {
			r.take(chunk)
			continue
		}
		last := chunk[i]
		r.take(chunk[:i+1])
		if last == '\n' {
			r.sawLF = true
			return r.cutEnd("\r\r\n", "\r\n", "\n")
		}
		if !r.comesNext('\n') && !r.comesNext('\r', '\n') {
			return r.cutEnd("\r")
		}
	}
	r.midLine = true
	return ""
}

func (r *lineReader) take(chunk []byte) {
	r.buf = append(r.buf, chunk...)
	_, _ = r.in.Discard(len(chunk)) // It is buffered.
}

// comesNext waits for no more bytes than it needs to answer.
func (r *lineReader) comesNext(want ...byte) bool {
	for i, c := range want {
		if ahead, err := r.in.Peek(i + 1); err != nil || ahead[i] != c {
			return false
		}
	}
	return true
}

func (r *lineReader) cutEnd(ends ...string) string {
	for _, end := range ends {
		if hasSuffix(r.buf, end) {
			r.buf = r.buf[:len(r.buf)-len(end)]
			return end
		}
	}
	return ""
}
