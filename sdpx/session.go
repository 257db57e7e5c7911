package sdpx

import (
	"bytes"
	"iter"
	"math"

	"github.com/pocwire/pocwire/internal/base/view"
)

// ContentType is the media type of a session description.
const ContentType = "application/sdp"

// Parse refuses a description above these limits.
const (
	MaxLines = 1 << 16
	MaxMedia = 1 << 10
)

// Session is a session description. The zero value is empty and ready for Parse
// or Start. Its views point into the input of Parse, and with its *Media values
// they last until the next Parse, Start or Reset. To copy a Session, use Clone.
type Session struct {
	// Section holds the session-level lines: those before the first m=.
	Section
	// Media holds the media sections in order.
	Media []*Media

	pool []*Media // every Media made so far; the first `used` are taken
	used int

	input   []byte // of Parse
	scratch []byte // working text of Answer
}

// Parse splits data into lines and media sections. It fails only if data is
// empty, is not SDP at all or is over a limit; Errors finds all other faults.
func (s *Session) Parse(data []byte) error {
	if e := s.parse(data); e.Kind != 0 {
		return e
	}
	return nil
}

func (s *Session) parse(data []byte) Error {
	s.Reset()
	s.input = data
	e := s.split(data)
	if e.Kind != 0 {
		s.Reset()
		s.refused = e
	}
	return e
}

func (s *Session) split(data []byte) Error {
	if len(data) == 0 {
		return Error{Kind: ErrEmpty}
	}
	if uint64(len(data)) > math.MaxUint32 {
		return Error{Kind: ErrTooMany}
	}
	section, known := &s.Section, false
	for at, n := 0, 1; at < len(data); n++ {
		text, end := data[at:], endNone
		size := bytes.IndexByte(text, '\n') + 1
		switch {
		case size > 1 && text[size-2] == '\r':
			text, end = text[:size-2], endCRLF
		case size > 0:
			text, end = text[:size-1], endLF
		default:
			size = len(text)
		}
		typ, valueAt := byteAt(text, 0), uint8(2)
		if byteAt(text, 1) != '=' || typ-'a' >= 26 {
			typ, valueAt = lineType(text)
		}
		if n > MaxLines || typ == 'm' && len(s.Media) == MaxMedia {
			return Error{Kind: ErrTooMany, Offset: at, Length: len(text), Line: n}
		}
		if typ == 'm' {
			section = &s.newMedia().Section
		}
		section.Lines = append(section.Lines, Line{})
		line := &section.Lines[len(section.Lines)-1]
		line.text, line.typ, line.valueAt, line.end = text, typ, valueAt, end
		if typ == 'a' {
			line.nameAttr()
		}
		known = known || sessionRanks[typ] != 0
		at += size
	}
	if !known && len(s.Media) == 0 {
		return Error{Kind: ErrNotSDP, Length: len(s.Lines[0].text), Line: 1}
	}
	return Error{}
}

func (s *Session) newMedia() *Media {
	if s.used == len(s.pool) {
		s.pool = append(s.pool, &Media{Section: Section{Lines: make([]Line, 0, 8)}})
	}
	m := s.pool[s.used]
	s.used++
	m.reset()
	m.session = s
	s.Media = append(s.Media, m)
	return m
}

// Reset empties s and keeps its memory for reuse.
func (s *Session) Reset() {
	s.reset()
	s.Media = s.Media[:0]
	s.used, s.input = 0, nil
}

// section returns the session-level section for 0, and then each media section.
func (s *Session) section(i int) *Section {
	if i == 0 {
		return &s.Section
	}
	return &s.Media[i-1].Section
}

// refusal returns the error of a failed Parse or of the first refused edit.
func (s *Session) refusal() Error {
	for i := range len(s.Media) + 1 {
		if e := s.section(i).refused; e.Kind != 0 {
			return e
		} else if s.section(i).noFormat {
			return Error{Kind: ErrNoFormat}
		}
	}
	return Error{}
}

// Append appends the description to dst. After Parse these are the same bytes,
// faults included. If Parse failed or an edit was refused, it returns that
// error, and dst at its old length.
//
// If dst has room where the input of Parse lies, Append allocates another buffer
// and leaves the input alone. So does the Append of each kind of value.
func (s *Session) Append(dst []byte) ([]byte, error) {
	if e := s.refusal(); e.Kind != 0 {
		return dst, e
	}
	return s.appendLines(view.Apart(dst, s.input)), nil
}

func (s *Session) appendLines(dst []byte) []byte {
	for i := range len(s.Media) + 1 {
		lines := s.section(i).Lines
		for j := range lines {
			dst = append(dst, lines[j].text...)
			if lines[j].end == endCRLF {
				dst = append(dst, '\r', '\n')
			} else {
				dst = append(dst, lines[j].ending(i == len(s.Media) && j == len(lines)-1)...)
			}
		}
	}
	return dst
}

// String returns the description as text.
func (s *Session) String() string { return string(s.appendLines(nil)) }

// Clone returns a copy that shares no memory with s or with its input.
func (s *Session) Clone() *Session {
	clone := new(Session)
	clone.copyFrom(&s.Section)
	for _, m := range s.Media {
		clone.newMedia().copyFrom(&m.Section)
	}
	return clone
}

// All yields every line in order, with the media section that holds it, which
// is nil at session level.
func (s *Session) All() iter.Seq2[*Media, Line] {
	return func(yield func(*Media, Line) bool) {
		for i := range len(s.Media) + 1 {
			var m *Media
			if i > 0 {
				m = s.Media[i-1]
			}
			for _, line := range s.section(i).Lines {
				if !yield(m, line) {
					return
				}
			}
		}
	}
}

// Origin returns the o= line's value, if it is present and readable.
func (s *Session) Origin() (o Origin, ok bool) {
	line := s.find('o')
	ok = line != nil && o.read(line.Value()).readable()
	return o, ok
}

// Timing returns the first t= line's value, if it is present and readable.
func (s *Session) Timing() (t Timing, ok bool) {
	line := s.find('t')
	ok = line != nil && t.parse(line.Value()).readable()
	return t, ok
}

// Floor returns the first floor control stream, or nil if there is none.
func (s *Session) Floor() *Media {
	for _, m := range s.Media {
		if m.IsFloor() {
			return m
		}
	}
	return nil
}

// Labeled returns the first stream with the given a=label, or nil.
func (s *Session) Labeled(label Text) *Media {
	for _, m := range s.Media {
		if own, ok := m.Label(); ok && string(own) == string(label) {
			return m
		}
	}
	return nil
}
