package stream

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/input/internal/hep"
)

var hepStream = &protocol{
	recognise: hep.Recognise,
	find:      findHEP,
	open:      func(*flow) analyser { return hepAnalyser{} },
	mirror:    true,
}

func findHEP(data []byte, end int) (int, bool) {
	if i := bytes.Index(data[:end], []byte(hep.Magic)); i >= 0 {
		return i, true
	}
	return end, false
}

type hepAnalyser struct{ holdsNothing }

func (hepAnalyser) bytes(f *flow, data []byte) int {
	if len(data) < hep.HeaderSize {
		return 0
	}
	size := hep.Size(data)
	if !hep.Recognise(data) || size < hep.HeaderSize {
		return f.reject()
	}
	if size > len(data) {
		return 0
	}
	f.mirror.Read(&f.via, f.stampBefore(len(data)-size), data[:size])
	return size
}
