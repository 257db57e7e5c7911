// Package spool holds output that must wait, without holding it in memory.
package spool

import (
	"fmt"
	"io"
	"os"
)

const inMemory = 1 << 20

// Buffer keeps up to 1 MiB in memory, and the rest in a temporary file. The zero
// value is empty.
type Buffer struct {
	tail []byte
	file *os.File
	err  error
}

// Add appends p. An error comes from Drain.
func (b *Buffer) Add(p []byte) {
	if len(b.tail)+len(p) > inMemory {
		b.spill()
	}
	b.tail = append(b.tail, p...)
}

func (b *Buffer) spill() {
	if b.file == nil && b.err == nil {
		if b.file, b.err = os.CreateTemp("", "poclint-"); b.err == nil {
			// Where an open file can be removed, not even a kill leaves it behind.
			_ = os.Remove(b.file.Name())
		}
	}
	if b.err == nil {
		_, b.err = b.file.Write(b.tail)
	}
	b.tail = b.tail[:0]
}

// Drain writes what was added to w, and empties the buffer.
func (b *Buffer) Drain(w io.Writer) error {
	file, tail, err := b.file, b.tail, b.err
	*b = Buffer{tail: tail[:0]}
	if file != nil {
		defer os.Remove(file.Name())
		defer file.Close()
		if err == nil {
			_, err = file.Seek(0, io.SeekStart)
		}
	}
	if err != nil {
		return fmt.Errorf("a long report needs a temporary file; set TMPDIR to a folder with room: %w", err)
	}
	if file != nil {
		if _, err := io.Copy(w, file); err != nil {
			return err
		}
	}
	_, err = w.Write(tail)
	return err
}
