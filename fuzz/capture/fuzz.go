// Package capture fuzzes the reading of capture files and of TCP streams.
package capture

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing/iotest"

	"github.com/pocwire/pocwire/internal/convert/pcapwrite"
	"github.com/pocwire/pocwire/internal/input"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

// streamMark starts an input that is the bytes of a TCP stream rather than a
// file, since mutating a file seldom keeps a stream's segments intact. The byte
// after it is the size of the segments.
const streamMark = "TCP"

// Fuzz reads data as a file or as a stream.
func Fuzz(data []byte) int {
	if stream, ok := bytes.CutPrefix(data, []byte(streamMark)); ok && len(stream) > 0 {
		return fuzzStream(stream[1:], int(stream[0])+1)
	}
	messages, format := read(bytes.NewReader(data))
	if format != "pcap" && format != "pcapng" {
		return min(len(messages), 1)
	}
	if piecemeal, _ := read(iotest.OneByteReader(bytes.NewReader(data))); !reflect.DeepEqual(messages, piecemeal) {
		panic("a pipe gives other messages than a file")
	}
	return 1
}

// fuzzStream checks that messages are parts of the stream, in order and apart.
func fuzzStream(stream []byte, size int) int {
	var file bytes.Buffer
	w, err := pcapwrite.NewWriter(&file)
	must(err)
	m := model.Message{Transport: model.TCP, Src: netip.MustParseAddrPort("192.0.2.1:40000"), Dst: netip.MustParseAddrPort("192.0.2.2:5060")}
	for m.Data = range slices.Chunk(stream, size) {
		must(w.Write(&m))
	}
	messages, _ := read(&file)
	for _, got := range messages {
		if got.Protocol != model.SIP || got.Transport != model.TCP || got.Src != m.Src {
			continue
		}
		var found bool
		if _, stream, found = bytes.Cut(stream, got.Data); !found {
			panic(fmt.Sprintf("%q is not in the rest of the stream", got.Data))
		}
	}
	return min(len(messages), 1)
}

// read checks what holds for every input, and returns the messages and the format.
func read(src io.Reader) ([]model.Message, string) {
	var messages []model.Message
	r := input.NewReader(func(m *model.Message) {
		if m.Protocol == model.Network {
			return
		}
		kept := *m
		kept.Data = bytes.Clone(m.Data)
		messages = append(messages, kept)
	})
	r.AnnounceTrouble = true
	stats, err := r.Read(0, src)
	if err != nil {
		return nil, ""
	}
	counted, gaps := r.Close(), map[model.Skip]int{}
	for cause, n := range stats.Skipped {
		counted[cause] += n
	}
	for _, m := range messages {
		if m.Protocol == model.Gap {
			gaps[m.Skip]++
		}
		if strings.HasPrefix(stats.Format, "pcap") {
			check(&m, stats.Frames)
		}
	}
	if !maps.Equal(counted, gaps) {
		panic(fmt.Sprintf("counted %v but emitted the gaps %v", counted, gaps))
	}
	return messages, stats.Format
}

func check(m *model.Message, frames int) {
	isGap := m.Protocol == model.Gap
	switch {
	case m.Frame < 1 || m.Frame > frames+1 || m.Frame > frames && !isGap:
		panic(fmt.Sprintf("frame %d of %d", m.Frame, frames))
	case isGap != (m.Skip != model.SkipNone), isGap != (len(m.Data) == 0):
		panic(fmt.Sprintf("kind %d with cause %q and %d bytes", m.Protocol, m.Skip, len(m.Data)))
	case m.Protocol == model.SIP && (!sipmsg.Recognize(m.Data) || len(m.Data) > sipmsg.DefaultMaxSize):
		panic(fmt.Sprintf("emitted as SIP: %.200q", m.Data))
	}
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}
