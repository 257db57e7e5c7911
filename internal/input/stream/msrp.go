package stream

import (
	"bytes"
	"errors"

	"github.com/pocwire/pocwire/internal/input/internal/sink"
	"github.com/pocwire/pocwire/internal/input/internal/sniff"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/msrp"
)

const (
	msrpMagic = "MSRP "
	// maxHeldFrame is about how much of a frame is kept. The rest of its body is only counted.
	maxHeldFrame = 64 << 10
)

var msrpStream = &protocol{
	recognise: msrp.Recognize,
	claims:    func(f *flow, data []byte) bool { return f.searched == 0 && msrp.Recognize(data) },
	find:      findMSRP,
	open:      func(*flow) analyser { return new(msrpAnalyser) },
}

// findMSRP looks for a line that starts a frame.
func findMSRP(data []byte, end int) (int, bool) {
	const longestStart = 512
	window := data[:min(end+len(msrpMagic), len(data))]
	for at := 0; ; at++ {
		i := bytes.Index(window[at:], []byte(msrpMagic))
		if i < 0 {
			return end, false
		}
		at += i
		switch rest := data[at:]; {
		case at > 0 && data[at-1] != '\n':
		case msrp.Recognize(rest):
			return at, true
		case len(rest) < longestStart && bytes.IndexByte(rest, '\n') < 0:
			return at, false
		}
	}
}

type msrpAnalyser struct {
	framer msrp.Framer
	// start is what is kept of a large frame, and omitted counts the bytes after it.
	start   []byte
	omitted int
}

func (a *msrpAnalyser) held() (int, bool) {
	const ownSize = 160
	return ownSize + cap(a.start), len(a.start) > 0
}

func (a *msrpAnalyser) gap(f *flow) bool { return len(a.start) > 0 || msrp.Recognize(f.buffer) }

// close emits a frame whose sender has ended it with another transaction's end-line.
func (a *msrpAnalyser) close(f *flow, known evidence) {
	last := f.buffer[lastLineOf(f.buffer):]
	isEndLine := bytes.HasPrefix(last, []byte("-------")) && bytes.HasSuffix(last, []byte("$\r\n"))
	if known != senderSilent && isEndLine {
		a.framer.Reset()
		a.emit(f, f.buffer, f.stampBefore(0))
		f.keep(nil)
	}
}

func (a *msrpAnalyser) bytes(f *flow, data []byte) int {
	if len(a.start) == 0 {
		if n := sniff.LeadingLineEnds(data); n > 0 {
			return n
		}
		if n := min(len(data), len(msrpMagic)); string(data[:n]) != msrpMagic[:n] {
			return f.reject()
		}
		if msrp.Recognize(data) {
			f.confirm(f.protocol)
		}
	}
	switch size, err := a.framer.Next(data); {
	case errors.Is(err, msrp.ErrTooLarge):
		f.refuseLarge()
		return size
	case err != nil:
		return f.reject()
	case size > 0:
		a.emit(f, data[:size], f.stampBefore(len(data)-size))
		return size
	case len(a.start) > 0:
		n := a.framer.Release()
		a.omitted += n
		return n
	case len(data) > maxHeldFrame:
		a.start = bytes.Clone(data[:a.framer.Release()])
		return len(a.start)
	}
	return 0
}

// emit sends a frame that ends with data. A large one keeps its start and its end-line.
func (a *msrpAnalyser) emit(f *flow, data []byte, at sink.Stamp) {
	if len(a.start) > 0 {
		bodyEnd := max(lastLineOf(data)-len("\r\n"), 0)
		a.omitted += bodyEnd
		data = append(a.start, data[bodyEnd:]...)
	}
	f.out.SendShortened(model.MSRP, f.route(), at, data, a.omitted)
	a.start, a.omitted = nil, 0
}

// lastLineOf returns where the last line of text starts.
func lastLineOf(text []byte) int {
	return bytes.LastIndexByte(text[:max(len(text)-1, 0)], '\n') + 1
}
