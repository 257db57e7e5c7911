package textlog

import (
	"bytes"
	"unicode/utf8"

	"github.com/pocwire/pocwire/internal/model"
)

// exactCopy is a message and all that follows it, byte for byte. It grows beside
// the draft until it is clear which of the two the file holds.
type exactCopy struct {
	data      []byte
	lines     []model.Line
	headSize  int // 0 until the blank line
	sawCRLF   bool
	decorated bool // it holds a rule or a log line
}

func (e *exactCopy) reset() {
	*e = exactCopy{data: e.data[:0], lines: e.lines}
}

// add reports whether the message can still be exact.
func (e *exactCopy) add(l line) bool {
	e.data = append(append(e.data, l.raw...), l.end...)
	if e.headSize == 0 {
		if l.end == "\r" || l.end == "\r\r\n" && !e.sawCRLF {
			return false
		}
		e.sawCRLF = e.sawCRLF || l.end == "\r\n"
		if len(l.raw) == 0 {
			e.headSize = len(e.data)
		}
	}
	return len(e.data) <= maxMessage
}

func (e *exactCopy) bodySize() int { return len(e.data) - e.headSize }

// frames reports whether only line ends follow a body of the given length.
func (e *exactCopy) frames(length int) bool {
	return e.headSize > 0 && e.bodySize() >= length && len(bytes.Trim(e.data[e.headSize+length:], "\r\n")) == 0
}

// isExact decides whether the finished message is as its sender wrote it.
func (s *scanner) isExact(end ending, alone bool) bool {
	e, d := &s.exact, &s.draft
	head := e.data
	if e.headSize > 0 {
		head = head[:e.headSize]
	}
	switch {
	case !e.sawCRLF, !utf8.Valid(head), len(d.margin) > 0 && !d.outdented:
		return false
	case !alone && hasSuffix(head, "\n\n") && !hasSuffix(head, "\r\n\n"):
		return false // The file changes to LF here.
	case e.frames(d.length) && (!e.decorated || d.length > 0) && (!d.omitted || d.length > 0):
		return true
	case e.decorated, d.omitted, d.kind == sdpBody && !utf8.Valid(e.data):
		return false
	}
	after := linesAfter(e.data, d.sure.lines)
	if isBlank(after) && s.editorExplains() {
		return false
	}
	// Content-Length is wrong. If a blank line sets other text off from the body,
	// or the message from the next, a person put this file together.
	if alone || end == endOfInput {
		return isBlank(after) || !hasPrefix(after, "\r\n")
	}
	return len(after) == 0
}

// editorExplains reports whether the message is whole once its line ends and
// trailing white space are put right, as after an editor has saved it.
func (s *scanner) editorExplains() bool {
	e, d := &s.exact, &s.draft
	if d.length > 0 {
		return d.inBody && d.sure.bytes-d.bodyStart == d.length
	}
	// A missing blank line is the sender's fault only after a whole last line.
	return e.headSize == 0 && (s.midLine || d.inBody) || e.headSize > 0 && isBlank(e.data[e.headSize:])
}

func linesAfter(data []byte, n int) []byte {
	for ; n > 0; n-- {
		_, data, _ = bytes.Cut(data, []byte("\n"))
	}
	return data
}

func (s *scanner) sendExact(end ending, alone bool) {
	e, d := &s.exact, &s.draft
	framed := e.frames(d.length)
	size := len(e.data)
	if framed && !alone {
		size = e.headSize + d.length
	}
	if f := &s.first; f.held && end == endOfInput && !framed && d.hasLength && e.bodySize() > d.length && !bytes.Equal(f.callID, d.callID) {
		f.data = append(f.data, e.data...)
		f.size = len(f.data)
		return
	}
	s.first.release(s.out)
	if s.out.stats.Frames == 0 && end == endByStart && framed {
		s.nameFormat(formatRaw)
		s.first = heldMessage{held: true, data: bytes.Clone(e.data), size: size, start: d.origin, callID: bytes.Clone(d.callID)}
		return
	}
	m := model.Message{Data: e.data[:size]}
	if alone {
		m.Protocol = s.kind()
	}
	e.lines = numberLines(e.lines[:0], m.Data, d.origin)
	m.Lines = e.lines
	s.send(m, formatRaw)
}

// heldMessage is a file's first message, kept back while the second is read. If
// that one is the last, belongs to another call and overruns its Content-Length,
// the file is no stream but one datagram with trailing octets (RFC 4475 3.1.1.8).
type heldMessage struct {
	held   bool
	data   []byte
	size   int
	start  model.Line
	callID []byte
}

func (h *heldMessage) release(out *output) {
	if h.held {
		h.held = false
		out.send(model.Message{Data: h.data[:h.size], Lines: numberLines(nil, h.data[:h.size], h.start)})
	}
}

// numberLines places the lines of data, which stand one below the other.
func numberLines(dst []model.Line, data []byte, at model.Line) []model.Line {
	for range bytes.Lines(data) {
		dst = append(dst, at)
		at = model.Line{Number: at.Number + 1}
	}
	return dst
}
