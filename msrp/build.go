package msrp

import (
	"slices"

	"github.com/pocwire/pocwire/internal/base/view"
)

// SetRequest empties the frame and starts a request. The transaction ID should be
// random. The paths are those of the peer's a=path and of one's own.
func (f *Frame) SetRequest(method, transactionID, toPath, fromPath string) {
	f.Reset()
	f.Method, f.TransactionID = f.store.keep(method), f.store.keep(transactionID)
	f.Set(HeaderToPath, toPath)
	f.Set(HeaderFromPath, fromPath)
}

// SetResponse empties the frame and makes it the response to a request, which must
// be another Frame. It copies what it needs. Send no response to a REPORT, and
// none that [Frame.FailureReport] declines.
func (f *Frame) SetResponse(request *Frame, code int, comment string) {
	back := Path(request.Headers.Get(HeaderFromPath))
	if request.Method.Equal(Send) {
		back = Path(back.NextHop()) // RFC 4975 7.2
	}
	f.answer(request, back)
	f.TransactionID, f.StatusCode, f.Comment = f.store.keepBytes(request.TransactionID), code, f.store.keep(comment)
}

// SetReport empties the frame and makes it a REPORT on some bytes of the message
// that send, which must be another Frame, is a chunk of. Code 200 reports their delivery.
func (f *Frame) SetReport(send *Frame, transactionID string, covered ByteRange, code int, comment string) {
	f.answer(send, Path(send.Headers.Get(HeaderFromPath)))
	f.Method, f.TransactionID = f.store.keep(Report), f.store.keep(transactionID)
	f.copyHeader(HeaderMessageID, send.Headers.Get(HeaderMessageID))
	f.setByteRange(covered)
	if code < 100 || code > 999 {
		f.failure = Error{Kind: ErrStatus, Header: HeaderStatus}
		return
	}
	start := len(f.store)
	f.store = append(f.store, '0', '0', '0', ' ', byte('0'+code/100), byte('0'+code/10%10), byte('0'+code%10))
	if comment != "" {
		f.store = append(append(f.store, ' '), comment...)
	}
	f.set(HeaderStatus, Text(view.Cap(f.store[start:])))
}

func (f *Frame) answer(request *Frame, to Path) {
	own := Path(request.Headers.Get(HeaderToPath)).NextHop()
	f.Reset()
	f.copyHeader(HeaderToPath, to)
	f.copyHeader(HeaderFromPath, own)
}

// copyHeader sets a header to a value that the request must have had.
func (f *Frame) copyHeader(name string, value []byte) {
	if len(value) == 0 && f.failure.Kind == 0 {
		f.failure = Error{Kind: ErrMissingHeader, Header: name}
	}
	f.set(name, f.store.keepBytes(value))
}

// Set gives the first header of that name a copy of value. If there is none, it
// adds one at the place that the grammar gives it.
func (f *Frame) Set(name, value string) { f.set(name, f.store.keep(value)) }

func (f *Frame) set(name string, value Text) {
	if h := f.Headers.find(name); h != nil {
		h.Value = value
		return
	}
	h := Header{Name: f.store.keep(name), Value: value}
	at := len(f.Headers)
	for at > 0 && rank(f.Headers[at-1].Name) > rank(h.Name) {
		at--
	}
	f.Headers = slices.Insert(f.Headers, at, h)
}

// rank orders the headers: the paths, MSRP's others, MIME's, and Content-Type.
func rank(name Text) int {
	const mime = "Content-"
	switch {
	case name.EqualFold(HeaderToPath):
		return 0
	case name.EqualFold(HeaderFromPath):
		return 1
	case name.EqualFold(HeaderContentType):
		return 4
	case len(name) > len(mime) && name[:len(mime)].EqualFold(mime):
		return 3
	}
	return 2
}

func (f *Frame) setByteRange(r ByteRange) {
	if r.Start < 1 || r.End < Unknown || r.Total < Unknown {
		f.failure = Error{Kind: ErrByteRange, Header: HeaderByteRange}
	}
	start := len(f.store)
	f.store = r.appendTo(f.store)
	f.set(HeaderByteRange, Text(view.Cap(f.store[start:])))
}

// SetBody makes body the whole message of a SEND, with its Byte-Range and
// Content-Type. The body is not copied.
func (f *Frame) SetBody(contentType string, body []byte) {
	f.SetChunk(contentType, chunkOf(body, 0, len(body)))
}

// SetChunk makes the frame carry one of [Chunks]. The chunk's bytes are not copied.
func (f *Frame) SetChunk(contentType string, chunk Chunk) {
	f.setByteRange(chunk.Range)
	f.Set(HeaderContentType, contentType)
	f.Body, f.HasBody, f.Flag = chunk.Body, true, chunk.Flag
}
