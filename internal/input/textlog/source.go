package textlog

import (
	"bufio"
	"bytes"
	"io"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// pause is how long a pipe must be silent before a message that looks complete
// is emitted without a look at the line after it.
const pause = 200 * time.Millisecond

type pauseListener interface {
	holdsMessage() bool
	paused()
}

// source is the undecoded input. It notices pauses, and records the first bytes
// because a lone XML file is passed on in its own encoding.
type source struct {
	src       io.Reader
	listener  pauseListener
	recording bool
	recorded  []byte
	err       error
}

func (s *source) Read(p []byte) (n int, _ error) {
	switch {
	case s.err != nil:
	case s.listener.holdsMessage():
		n, s.err = s.readOrPause(p)
	default:
		n, s.err = s.src.Read(p)
	}
	if s.recording && len(s.recorded) <= maxMessage {
		s.recorded = append(s.recorded, p[:n]...)
	}
	return n, s.err
}

func (s *source) readOrPause(p []byte) (n int, err error) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		n, err = s.src.Read(p)
	}()
	select {
	case <-done:
	case <-time.After(pause):
		s.listener.paused()
		<-done
	}
	return n, err
}

const utf8BOM = "\xef\xbb\xbf"

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
)

var byteOrderMarks = []struct {
	mark, name string
	encoding   encoding.Encoding
}{
	{utf8BOM, "UTF-8 with BOM", encoding.Nop},
	{"\xff\xfe\x00\x00", "UTF-32LE", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)},
	{"\x00\x00\xfe\xff", "UTF-32BE", utf32.UTF32(utf32.BigEndian, utf32.UseBOM)},
	{"\xff\xfe", "UTF-16LE", utf16LE},
	{"\xfe\xff", "UTF-16BE", utf16BE},
}

// decode returns the input with wide encodings turned into UTF-8, and the name
// of the encoding unless it is unmarked 8-bit text.
func (s *source) decode() (io.Reader, string) {
	in := bufio.NewReader(s)
	head, _ := in.Peek(64) // An error comes again from the next Read.
	for _, m := range byteOrderMarks {
		if bytes.HasPrefix(head, []byte(m.mark)) {
			return m.encoding.NewDecoder().Reader(in), m.name
		}
	}
	// The ASCII characters of UTF-16 have their zero byte on one side.
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > 4*zeros[0]+2:
		return utf16LE.NewDecoder().Reader(in), "UTF-16LE"
	case zeros[0] > 4*zeros[1]+2:
		return utf16BE.NewDecoder().Reader(in), "UTF-16BE"
	}
	return in, ""
}

// junkMeter tells binary data from text by its share of control characters.
type junkMeter struct{ controls, total int }

// add counts a line and reports whether there is no point in reading on.
func (j *junkMeter) add(text []byte) bool {
	j.total += len(text) + 1
	for _, c := range text {
		if c < '\a' || c > '\r' && c < ' ' && c != escape {
			j.controls++
		}
	}
	return j.controls >= 8 && j.mostly()
}

func (j *junkMeter) mostly() bool { return j.controls*32 > j.total }
