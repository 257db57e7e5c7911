package input

import (
	"bytes"
	"errors"
	"io"

	"github.com/klauspost/compress/flate"

	"github.com/pocwire/pocwire/internal/model"
)

// inflater expands single messages. A result is valid until the next call.
type inflater struct {
	src     bytes.Reader
	limited io.LimitedReader
	flate   io.ReadCloser
	out     bytes.Buffer
}

// raw expands DEFLATE data that may refer back to history.
func (f *inflater) raw(data, history []byte) ([]byte, model.Skip) {
	f.src.Reset(data)
	if f.flate == nil {
		f.flate = flate.NewReader(&f.src)
	}
	if f.flate.(flate.Resetter).Reset(&f.src, history) != nil {
		return nil, model.SkipCompressed
	}
	f.limited = io.LimitedReader{R: f.flate, N: maxMessage + 1}
	f.out.Reset()
	_, err := f.out.ReadFrom(&f.limited)
	switch {
	case f.out.Len() > maxMessage:
		return nil, model.SkipOverLimit
	case err != nil && !errors.Is(err, io.EOF):
		return nil, model.SkipCompressed
	}
	return f.out.Bytes(), model.SkipNone
}

// wrapped expands zlib data, or gzip data with a plain header.
func (f *inflater) wrapped(data []byte) ([]byte, model.Skip) {
	headerSize := 2
	if bytes.HasPrefix(data, []byte("\x1f\x8b\x08\x00")) {
		headerSize = 10
	}
	return f.raw(data[min(headerSize, len(data)):], nil)
}

func (r *Reader) inflationGap(cause model.Skip, via *route, at stamp) {
	if cause == model.SkipOverLimit {
		r.tally.explain(cause, overMessage)
	}
	r.gap(cause, via, at)
}
