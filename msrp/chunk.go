package msrp

import (
	"bytes"
	"iter"
	"slices"

	"github.com/pocwire/pocwire/internal/base/view"
)

const (
	// ChunkSize is the most that a chunk may hold if it states its end (RFC 4975 7.1.1).
	ChunkSize = 2048
	// maxSpans limits the separate runs of bytes that an Assembler keeps track of.
	maxSpans = 1024
)

// Chunk is the part of a message that one SEND carries. Body points into the message.
type Chunk struct {
	Range ByteRange
	Body  []byte
	Flag  Flag
}

// Chunks cuts a message into chunks of size bytes, or of ChunkSize if size is not
// positive. An empty message is one empty chunk.
func Chunks(message []byte, size int) iter.Seq[Chunk] {
	return func(yield func(Chunk) bool) {
		step := size
		if step <= 0 {
			step = ChunkSize
		}
		for from := 0; ; from += step {
			to := from + min(step, len(message)-from)
			if !yield(chunkOf(message, from, to)) || to == len(message) {
				return
			}
		}
	}
}

func chunkOf(message []byte, from, to int) Chunk {
	c := Chunk{ByteRange{int64(from) + 1, int64(to), int64(len(message))}, view.Cap(message[from:to]), Continued}
	if to == len(message) {
		c.Flag = Complete
	}
	if len(c.Body) > ChunkSize {
		c.Range.End = Unknown
	}
	return c
}

// Assembler puts the chunks of one message together. They may come in any order,
// and where they overlap the later one wins (RFC 4975 7.3.1). The zero value is
// ready for use; each Message-ID needs its own.
type Assembler struct {
	// MaxSize replaces DefaultMaxSize if positive. Reset keeps it.
	MaxSize int

	id, message []byte
	received    []span // in order, and apart from each other
	size        int
	hasEnd      bool
}

type span struct{ from, to int }

// Reset makes the assembler ready for another message, and keeps its buffers.
func (a *Assembler) Reset() {
	*a = Assembler{MaxSize: a.MaxSize, id: a.id[:0], message: a.message[:0], received: a.received[:0]}
}

// Add copies the body of a SEND into its place, and reports whether the message is
// now complete. A chunk that it refuses changes nothing. After [ErrAborted] no
// more chunks will come.
func (a *Assembler) Add(send *Frame) (complete bool, err error) {
	complete, e := a.add(send)
	return complete, e.orNil()
}

func (a *Assembler) add(send *Frame) (bool, Error) {
	r, e := send.byteRange()
	id, limit := send.Headers.Get(HeaderMessageID), int64(maxSize(a.MaxSize))
	switch {
	case e.Kind != 0:
		return false, e
	case len(a.received) > 0 && !bytes.Equal(id, a.id):
		return false, errorIn(send.parsed.data, id, ErrChunk, HeaderMessageID)
	case send.Flag == Aborted:
		return false, errorIn(send.parsed.data, send.parsed.endLine, ErrAborted, "")
	case r.Total > limit || r.Start-1 > limit-int64(len(send.Body)) || len(a.received) == maxSpans:
		return false, rangeError(send, ErrTooLarge)
	}
	s := span{int(r.Start) - 1, int(r.Start) - 1 + len(send.Body)}
	if s.from < 0 || a.hasEnd && s.to > a.size {
		return false, rangeError(send, ErrChunk)
	}
	a.id = append(a.id[:0], id...)
	if s.to > len(a.message) {
		a.message = slices.Grow(a.message, s.to-len(a.message))[:s.to]
	}
	copy(a.message[s.from:], send.Body)
	a.cover(s)
	if send.Flag == Complete {
		a.size, a.hasEnd = s.to, true
	}
	return a.isComplete(), Error{}
}

func rangeError(send *Frame, kind ErrorKind) Error {
	return errorIn(send.parsed.data, send.Headers.Get(HeaderByteRange), kind, HeaderByteRange)
}

// cover adds a span, and merges it with those that it touches.
func (a *Assembler) cover(s span) {
	first := 0
	for first < len(a.received) && a.received[first].to < s.from {
		first++
	}
	last := first
	for ; last < len(a.received) && a.received[last].from <= s.to; last++ {
		s = span{min(s.from, a.received[last].from), max(s.to, a.received[last].to)}
	}
	a.received = slices.Replace(a.received, first, last, s)
}

func (a *Assembler) isComplete() bool {
	return a.hasEnd && a.received[0].from == 0 && a.received[0].to >= a.size
}

// Message returns the message, or nil until it is complete. It is valid until the
// next Add or Reset.
func (a *Assembler) Message() []byte {
	if !a.isComplete() {
		return nil
	}
	return view.Cap(a.message[:a.size])
}
