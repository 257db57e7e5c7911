// Package pcapfile turns a file into frames: it decompresses, tells the kind of
// file by content, and reads the records of pcap and pcapng.
//
// It stands in for gopacket's pcapgo, which keeps only 8 bits of a link type,
// refuses a record longer than the snap length, sizes its buffer on the file's
// word and slices pcapng options unchecked.
package pcapfile

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// The limits, which docs/inputs.md lists.
const (
	// MaxFrame is the largest captured frame that is read.
	MaxFrame = 256 << 10
	// maxRecord is the largest record that is passed over. A length above it is
	// taken for damage.
	maxRecord = 128 << 20
	// A file may expand to freeExpansion plus maxRatio times its own size.
	freeExpansion = 64 << 20
	maxRatio      = 500
	maxWindow     = 64 << 20
	maxLayers     = 3
	maxInterfaces = 1 << 16

	bufferSize = MaxFrame + 4096
)

// ErrEmpty is the error for an input with no bytes.
var ErrEmpty = errors.New("the input is empty")

// Damage says why a file was not read to its end.
type Damage struct {
	// OverLimit is set if the file may be sound but exceeds a limit.
	OverLimit bool
	Text      string
}

func (d *Damage) Error() string { return d.Text }

// Input is the content of a file. As an io.Reader it ends quietly where the
// compression is damaged, so that what precedes can be used; see Damage.
type Input struct {
	// Compression names the layers that were removed, innermost first.
	Compression []string
	content     *bufio.Reader
	raw         countingReader
	damage      *Damage
	zstd        []*zstd.Decoder
}

// Open removes any compression from src. It reads no further than it needs to
// see the first four bytes of content. The caller closes the Input.
func Open(src io.Reader) (*Input, error) {
	in := &Input{raw: countingReader{src: src}}
	in.content = bufio.NewReaderSize(&in.raw, bufferSize)
	if err := in.open(); err != nil {
		in.Close()
		return nil, err
	}
	return in, nil
}

func (in *Input) open() error {
	for {
		magic, _ := in.content.Peek(4)
		switch {
		case in.raw.err != nil:
			return in.raw.err
		case len(magic) == 0 && in.damage != nil:
			return in.damage
		case len(magic) == 0:
			return ErrEmpty
		}
		name, expanded, err := in.decompressor(in.head())
		switch {
		case err != nil:
			return err
		case expanded == nil:
			return foreign(in.head())
		case len(in.Compression) == maxLayers:
			return fmt.Errorf("compressed more than %d times over: decompress it first", maxLayers)
		}
		in.Compression = append([]string{name}, in.Compression...)
		in.content = bufio.NewReaderSize(&guardedReader{in: in, name: name, src: expanded}, bufferSize)
	}
}

// head returns the bytes that can be had without waiting.
func (in *Input) head() []byte {
	head, _ := in.content.Peek(in.content.Buffered())
	return head
}

func (in *Input) decompressor(head []byte) (string, io.Reader, error) {
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		return "gzip", &gzipReader{src: in.content}, nil
	case len(head) >= 4 && string(head[:3]) == "BZh" && '1' <= head[3] && head[3] <= '9':
		return "bzip2", bzip2.NewReader(in.content), nil
	case isZstd(head):
		decoder, err := zstd.NewReader(in.content, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true),
			zstd.WithDecoderMaxWindow(maxWindow>>(4*len(in.zstd))), zstd.WithDecoderMaxMemory(maxWindow))
		if err != nil {
			return "", nil, err
		}
		in.zstd = append(in.zstd, decoder)
		return "zstd", decoder, nil
	}
	return "", nil, nil
}

// isZstd also knows the skippable frame with which pzstd starts a file.
func isZstd(head []byte) bool {
	return len(head) >= 4 && (string(head[:4]) == "\x28\xb5\x2f\xfd" || head[0]&0xf0 == 0x50 && string(head[1:4]) == "\x2a\x4d\x18")
}

func (in *Input) Read(p []byte) (int, error) { return in.content.Read(p) }

// Damage returns what ended decompression early, or nil.
func (in *Input) Damage() *Damage { return in.damage }

// Close releases the decompressors. It does not close the source.
func (in *Input) Close() {
	for _, decoder := range in.zstd {
		decoder.Close()
	}
}

// countingReader remembers an I/O error, which a decompressor would otherwise
// make look like damage.
type countingReader struct {
	src io.Reader
	n   int64
	err error
}

func (c *countingReader) Read(p []byte) (int, error) {
	n, err := c.src.Read(p)
	c.n += int64(n)
	if err != nil && !errors.Is(err, io.EOF) {
		c.err = err
	}
	return n, err
}

// guardedReader ends a decompressor's output at damage or at the limit of expansion.
type guardedReader struct {
	in   *Input
	name string
	src  io.Reader
	n    int64
	end  error
}

func (g *guardedReader) Read(p []byte) (int, error) {
	if g.end != nil {
		return 0, g.end
	}
	n, err := g.src.Read(p)
	g.n += int64(n)
	switch {
	case g.in.raw.err != nil:
		g.end = g.in.raw.err
	case g.n > freeExpansion+maxRatio*g.in.raw.n:
		g.stop(true, "expands more than %d times, as a decompression bomb does; if it is sound, decompress it first", maxRatio)
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		g.stop(true, "needs a window above the limit of %d MiB: decompress it first", maxWindow>>20)
	case errors.Is(err, io.ErrUnexpectedEOF):
		g.stop(false, "is cut short after %d bytes of content", g.n)
	case errors.Is(err, io.EOF):
		g.end = io.EOF
	case err != nil:
		g.stop(false, "is damaged after %d bytes of content (%v)", g.n, err)
	}
	return n, g.end
}

func (g *guardedReader) stop(overLimit bool, format string, args ...any) {
	g.end = io.EOF
	if g.in.damage == nil {
		g.in.damage = &Damage{overLimit, "the " + g.name + " data " + fmt.Sprintf(format, args...)}
	}
}

// gzipReader reads member after member. gzip.Reader can do so itself, but holds
// back the end of one member until the header of the next arrives.
type gzipReader struct {
	src    *bufio.Reader
	member gzip.Reader
	open   bool
}

func (g *gzipReader) Read(p []byte) (int, error) {
	for {
		if !g.open {
			if err := g.member.Reset(g.src); err != nil {
				return 0, err
			}
			g.member.Multistream(false)
			g.open = true
		}
		n, err := g.member.Read(p)
		if !errors.Is(err, io.EOF) {
			return n, err
		}
		g.open = false
		if n > 0 {
			return n, nil
		}
	}
}
