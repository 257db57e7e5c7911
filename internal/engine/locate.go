package engine

import (
	"bytes"
	"fmt"
	"unicode/utf8"

	"github.com/pocwire/pocwire/internal/model"
)

const (
	// A long line is shown only this far to either side of the fault.
	excerptMargin = 120
	packetMargin  = 16
)

// locateInText gives f its line, column and excerpt.
func locateInText(f *model.Finding, m *model.Message) {
	f.Line, f.Column = max(f.FileLine, 1), 1
	data := m.Data
	if len(data) == 0 {
		return
	}
	at := f.Offset
	if at == len(data) {
		// What is missing at the very end is shown on the last line.
		at = len(bytes.TrimRight(data, "\r\n"))
	}
	start := bytes.LastIndexByte(data[:at], '\n') + 1
	line, _, _ := bytes.Cut(data[start:], []byte("\n"))
	line = bytes.TrimSuffix(line, []byte("\r"))
	from := min(at-start, len(line))

	index := bytes.Count(data[:start], []byte("\n"))
	f.Line, f.Column = index+1, utf8.RuneCount(line[:from])+1
	if len(m.Lines) > 0 {
		origin := m.Lines[min(index, len(m.Lines)-1)]
		f.Line, f.Column = int(origin.Number), f.Column+int(origin.Indent)
	} else if f.FileLine > 0 {
		f.Line += f.FileLine - 1
	}
	if f.Offset > 0 || f.Length > 0 {
		f.Field = fieldAt(data, at)
	}
	f.Excerpt = excerpt(line, from, min(from+f.Length, len(line)))
}

func excerpt(line []byte, from, to int) model.Excerpt {
	to = min(to, from+2*excerptMargin)
	left, right := max(from-excerptMargin, 0), min(to+excerptMargin, len(line))
	var before, after string
	if left > 0 {
		before = "…"
	}
	if right < len(line) {
		after = "…"
	}
	shift := len(before) - left
	return model.Excerpt{Text: before + string(line[left:right]) + after, Start: from + shift, End: to + shift}
}

// locateInPacket shows the bytes around the fault in hexadecimal.
func locateInPacket(f *model.Finding, data []byte) {
	f.Line, f.Column = 1, f.Offset+1
	const width = len("00 ")
	length := min(f.Length, 2*packetMargin)
	left, right := max(f.Offset-packetMargin, 0), min(f.Offset+length+packetMargin, len(data))
	text := fmt.Sprintf("% x", data[left:right])
	start := min((f.Offset-left)*width, len(text))
	f.Excerpt = model.Excerpt{Text: text, Start: start, End: max(start+length*width-1, start)}
}
