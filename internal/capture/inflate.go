package capture

import (
	"bytes"
	"errors"
	"io"

	"github.com/klauspost/compress/flate"

	"github.com/pocwire/pocwire/internal/traffic"
)

// inflater expands single messages. A result is valid until the next call.
type inflater struct {
	src     bytes.Reader
	limited io.LimitedReader
	flate   io.ReadCloser
	out     bytes.Buffer
}

// raw expands DEFLATE data that may refer back to history.
func (f *inflater) raw(data, history []byte) ([]byte, traffic.Skip) {
	f.src.Reset(data)
	if f.flate == nil {
		f.flate = flate.NewReader(&f.src)
	}
	if f.flate.(flate.Resetter).Reset(&f.src, history) != nil {
		return nil, traffic.SkipCompressed
	}
	f.limited = io.LimitedReader{R: f.flate, N: maxMessage + 1}
	f.out.Reset()
	_, err := f.out.ReadFrom(&f.limited)
	switch {
	case f.out.Len() > maxMessage:
		return nil, traffic.SkipOverLimit
	case err != nil && !errors.Is(err, io.EOF):
		return nil, traffic.SkipCompressed
	}
	return f.out.Bytes(), traffic.SkipNone
}

// wrapped expands zlib data, or gzip data with a plain header.
func (f *inflater) wrapped(data []byte) ([]byte, traffic.Skip) {
	headerSize := 2
	if bytes.HasPrefix(data, []byte("\x1f\x8b\x08\x00")) {
		headerSize = 10
	}
	return f.raw(data[min(headerSize, len(data)):], nil)
}

func (r *Reader) inflationGap(cause traffic.Skip, via *route, at stamp) {
	if cause == traffic.SkipOverLimit {
		r.tally.explain(cause, overMessage)
	}
	r.gap(cause, via, at)
}
