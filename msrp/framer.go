package msrp

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/base/view"
)

// Framer finds the frames in a byte stream. It remembers how far it has read, so
// a frame that arrives in many pieces is read only once. The zero value is ready
// for use; each stream needs its own.
type Framer struct {
	// MaxSize replaces DefaultMaxSize if positive. Reset keeps it.
	MaxSize int

	scanned int // where the search goes on
	line    int // where the current line starts
	inBody  bool
	id      [maxID]byte
	idSize  int
}

// Reset forgets the frame in progress. Call it when bytes of the stream were lost.
func (f *Framer) Reset() { *f = Framer{MaxSize: f.MaxSize} }

// Next looks for a frame at the start of data:
//
//   - Complete: size > 0 and err is nil. The frame is data[:size].
//   - Needs more: size is 0 and err is nil. Call again with the same bytes, and
//     those that have arrived since.
//   - Malformed: err is [ErrNotMSRP] or [ErrTooLarge], and size bytes were read.
func (f *Framer) Next(data []byte) (size int, err error) {
	size, e := f.next(data)
	return size, e.orNil()
}

func (f *Framer) next(data []byte) (size int, e Error) {
	if len(data) < f.scanned {
		f.Reset()
	}
	limit := maxSize(f.MaxSize)
	window := data[:max(min(len(data), limit), f.scanned)]
	if !f.inBody {
		size, e = f.readHead(window)
	}
	if f.inBody {
		size = f.readBody(window)
	}
	if size == 0 && len(data) > limit {
		size, e = limit, Error{Kind: ErrTooLarge, Offset: limit}
	}
	if size > 0 {
		f.Reset()
	}
	return size, e
}

func (f *Framer) readHead(data []byte) (int, Error) {
	for !f.inBody {
		i := bytes.IndexByte(data[f.scanned:], '\n')
		if i < 0 {
			f.scanned = len(data)
			break
		}
		f.scanned += i + 1
		line := data[f.line:f.scanned]
		f.line = f.scanned
		var start startLine
		switch {
		case f.idSize == 0 && !start.read(line):
			return f.scanned, Error{Kind: ErrNotMSRP, Length: len(trimLineEnd(line))}
		case f.idSize == 0:
			f.idSize = copy(f.id[:], start.id)
		case bytes.HasPrefix(line, []byte(hyphens)):
			return f.scanned, Error{}
		default:
			f.inBody = isBlankLine(line)
		}
	}
	return 0, Error{}
}

func (f *Framer) readBody(data []byte) int {
	if start, end := findEndLine(data[f.scanned:], f.id[:f.idSize]); start >= 0 {
		return f.scanned + end
	}
	const aroundID = len(crlf + hyphens + "$" + crlf)
	f.scanned = max(f.scanned, len(data)-f.idSize-aroundID)
	return 0
}

// Release is for a chunk that is too large to hold. When Next needs more, it
// returns how many bytes at the start of data the caller may take away: the headers
// and all that is surely body, or 0 if the headers are not complete. Next must
// then be given only the bytes after those, and its size counts from there.
func (f *Framer) Release() int {
	if !f.inBody {
		return 0
	}
	released := f.scanned
	f.scanned = 0
	return released
}

// Split is a [bufio.SplitFunc] that yields one frame per token. It stops at a
// malformed frame, and with [ErrEndLine] if the stream ends inside one. The
// Scanner's own limit is 64 KiB unless its Buffer method raises it.
func (f *Framer) Split(data []byte, atEOF bool) (advance int, token []byte, err error) {
	switch size, e := f.next(data); {
	case e.Kind != 0:
		return 0, nil, e
	case size > 0:
		return size, view.Cap(data[:size]), nil
	case atEOF && len(data) > 0:
		f.Reset()
		return 0, nil, Error{Kind: ErrEndLine, Offset: len(data)}
	}
	return 0, nil, nil
}
