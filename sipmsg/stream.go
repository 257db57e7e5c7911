package sipmsg

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/base/view"
)

// Framer finds the messages in a byte stream such as TCP (RFC 3261 18.3). It
// remembers how far it has read, so a message that arrives in many pieces is
// read only once. The zero value is ready for use; each stream needs its own.
type Framer struct {
	// MaxSize replaces DefaultMaxSize if positive. Reset keeps it.
	MaxSize int

	// All offsets count from the start of the message.
	scanned int // where the search for a line end goes on
	line    int // where the current line starts
	row     int // where the current header row starts, or 0 before the first
	size    int // the size of the message, once its headers are complete
	length  int64
	sized   bool  // a Content-Length row has been read into length
	fault   Error // in a Content-Length row
}

// Reset forgets the message in progress. Call it when bytes of the stream were
// lost or dropped.
func (f *Framer) Reset() { *f = Framer{MaxSize: f.MaxSize} }

// Next looks for a message at the start of data. The first skip bytes are
// keep-alive line ends, which the caller drops whatever the outcome:
//
//   - Complete: size > 0 and err is nil. The message is data[skip:skip+size].
//   - Needs more: size is 0 and err is nil. Call again with the same bytes after
//     skip, and those that have arrived since.
//   - Malformed: err is an [Error], whose offset counts from skip. The size bytes
//     after skip are what was read: a line that is not SIP ([ErrNotSIP]), or headers
//     that give no usable length ([ErrNoContentLength], [ErrContentLength],
//     [ErrRepeatedHeader], [ErrTooLarge]). Drop them to look for the next message.
func (f *Framer) Next(data []byte) (skip, size int, err error) {
	var e Error
	if skip, size, e = f.next(data); e.Kind != 0 {
		err = e
	}
	return
}

func (f *Framer) next(data []byte) (skip, size int, e Error) {
	skip = skipLineEnds(data)
	data = data[skip:]
	if len(data) < f.scanned {
		f.Reset()
	}
	if f.size == 0 {
		if e = f.readHeaders(data); e.Kind != 0 {
			size = f.scanned
			f.Reset()
			return skip, size, e
		}
	}
	if f.size > 0 && f.size <= len(data) {
		size = f.size
		f.Reset()
	}
	return skip, size, Error{}
}

func (f *Framer) readHeaders(data []byte) Error {
	maxSize := limit(f.MaxSize, DefaultMaxSize)
	window := data[:min(len(data), maxSize)]
	for f.scanned < len(window) {
		n := bytes.IndexByte(window[f.scanned:], '\n')
		if n < 0 {
			f.scanned = len(window)
			break
		}
		from, end := f.line, f.scanned+n
		f.scanned, f.line = end+1, end+1
		switch {
		case from == 0:
			if !isStartLine(data[:end]) {
				return errorAt(ErrNotSIP, 0, end)
			}
		case f.row > 0 && cBlank.has(data[from]):
		default:
			if f.row > 0 && (data[f.row]|0x20 == 'l' || data[f.row]|0x20 == 'c' && from-f.row > len("Content-Length") && data[f.row+8]|0x20 == 'l') {
				f.readLength(data, from)
			}
			if f.row = from; end == from || end == from+1 && data[from] == '\r' {
				return f.finish(maxSize)
			}
		}
	}
	if len(data) > maxSize {
		return errorAt(ErrTooLarge, maxSize, maxSize)
	}
	return Error{}
}

// readLength reads the row that ends at next, if it is a Content-Length.
func (f *Framer) readLength(data []byte, next int) {
	var h Header
	end := next - 1
	if data[end-1] == '\r' {
		end--
	}
	if h.cut(data, f.row, end, next); h.ID != HeaderContentLength || f.fault.Kind != 0 {
		return
	}
	n := h.byteCount()
	if n < 0 {
		f.fault = h.locate(errorAt(ErrContentLength, 0, len(h.Value)))
	} else if f.sized && n != f.length {
		f.fault = Error{Kind: ErrRepeatedHeader, Header: h.ID, Offset: f.row, Length: len(h.Name)}
	}
	f.length, f.sized = n, true
}

func (f *Framer) finish(maxSize int) Error {
	switch {
	case f.fault.Kind != 0:
		return f.fault
	case !f.sized:
		return errorAt(ErrNoContentLength, f.row, f.row)
	case f.length > int64(maxSize-f.scanned):
		return errorAt(ErrTooLarge, f.scanned, f.scanned)
	}
	f.size = f.scanned + int(f.length)
	return Error{}
}

// Split is a [bufio.SplitFunc] that yields one message per token. It stops at a
// malformed message, and with [ErrTruncated] if the stream ends inside one. The
// Scanner's own limit is 64 KiB unless its Buffer method raises it.
func (f *Framer) Split(data []byte, atEOF bool) (advance int, token []byte, err error) {
	skip, size, e := f.next(data)
	switch rest := len(data) - skip; {
	case e.Kind != 0:
		return 0, nil, e
	case size > 0:
		return skip + size, view.Cap(data[skip : skip+size]), nil
	case atEOF && rest > 0:
		f.Reset()
		return 0, nil, errorAt(ErrTruncated, rest, rest)
	}
	return skip, nil, nil
}
