// Package inflate expands the compressed payloads of WebSocket and HEP.
package inflate

import (
	"bytes"
	"errors"
	"io"

	"github.com/klauspost/compress/flate"

	"github.com/pocwire/pocwire/internal/input/internal/limit"
	"github.com/pocwire/pocwire/internal/model"
)

// Inflater expands single messages. A result is valid until the next call.
type Inflater struct {
	src     bytes.Reader
	limited io.LimitedReader
	flate   io.ReadCloser
	out     bytes.Buffer
}

// Raw expands DEFLATE data that may refer back to history.
func (f *Inflater) Raw(data, history []byte) ([]byte, model.Skip) {
	f.src.Reset(data)
	if f.flate == nil {
		f.flate = flate.NewReader(&f.src)
	}
	if f.flate.(flate.Resetter).Reset(&f.src, history) != nil {
		return nil, model.SkipCompressed
	}
	f.limited = io.LimitedReader{R: f.flate, N: limit.Message + 1}
	f.out.Reset()
	_, err := f.out.ReadFrom(&f.limited)
	switch {
	case f.out.Len() > limit.Message:
		return nil, model.SkipOverLimit
	case err != nil && !errors.Is(err, io.EOF):
		return nil, model.SkipCompressed
	}
	return f.out.Bytes(), model.SkipNone
}

// Wrapped expands zlib data, or gzip data with a plain header.
func (f *Inflater) Wrapped(data []byte) ([]byte, model.Skip) {
	headerSize := 2
	if bytes.HasPrefix(data, []byte("\x1f\x8b\x08\x00")) {
		headerSize = 10
	}
	return f.Raw(data[min(headerSize, len(data)):], nil)
}
