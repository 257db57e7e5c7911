package sip

import (
	"slices"
	"time"
)

const (
	bufferStep  = 64
	bufferSizes = 64
	// maxSpare bounds the spare buffers of one size, which a burst would otherwise
	// leave behind for good.
	maxSpare = 4096
	// A call that outlasts shortCall, or has more messages than maxLent, leaves its
	// bytes to the collector. It then holds only the messages that its state points to.
	shortCall = 2 * time.Minute
	maxLent   = 64
)

// buffers lends calls the memory for the bytes of their messages, which are most
// of what tracking allocates. A call gives it back as a whole when it ends.
type buffers struct{ spare [bufferSizes][][]byte }

// store gives r a copy of data.
func (b *buffers) store(c *Call, r *Record, data []byte) {
	size := len(data) / bufferStep
	if size >= bufferSizes || len(c.lent) == maxLent || r.At-c.start > shortCall {
		r.data = slices.Clone(data)
		return
	}
	if spare := b.spare[size]; len(spare) > 0 {
		r.data, b.spare[size] = spare[len(spare)-1], spare[:len(spare)-1]
	} else {
		r.data = make([]byte, 0, (size+1)*bufferStep)
	}
	r.data = append(r.data, data...)
	c.lent = append(c.lent, r)
}

// takeBack leaves the records of a call without their bytes.
func (b *buffers) takeBack(c *Call) {
	for _, r := range c.lent {
		if size := cap(r.data)/bufferStep - 1; 0 <= size && size < bufferSizes && len(b.spare[size]) < maxSpare {
			b.spare[size] = append(b.spare[size], r.data[:0])
		}
		r.discard()
	}
	c.forgetLent()
}

func (c *Call) forgetLent() {
	clear(c.first.lent[:])
	c.lent = nil
}
