// Package input reads files and hands on the messages in them.
//
// Package pcapfile reads a capture's frames, packet takes each down to its
// transport, and stream puts TCP in order and reads what it carries. Package
// textlog reads any other file. Whatever may have been SIP or floor control and
// cannot be read becomes a gap.
package input

import (
	"errors"
	"io"
	"math"
	"strings"
	"time"

	"github.com/pocwire/pocwire/internal/input/internal/sink"
	"github.com/pocwire/pocwire/internal/input/internal/store"
	"github.com/pocwire/pocwire/internal/input/packet"
	"github.com/pocwire/pocwire/internal/input/pcapfile"
	"github.com/pocwire/pocwire/internal/input/stream"
	"github.com/pocwire/pocwire/internal/input/textlog"
	"github.com/pocwire/pocwire/internal/model"
)

var errUnknownKind = errors.New("neither pcap, pcapng nor text: if Wireshark opens it, save it from there as pcapng")

// Reader reads one capture, which may be spread over several files.
type Reader struct {
	// AnnounceHoles asks for messages of the kinds HoleOpened and HoleClosed.
	AnnounceHoles bool
	// AnnounceTrouble asks for messages of the protocol Network.
	AnnounceTrouble bool

	emit    func(*model.Message)
	out     *sink.Sink
	packets *packet.Decoder
	streams *stream.Reassembler
	clock   waitClock
	// swept is the capture time at which state last expired.
	swept int64
}

// NewReader returns a Reader that calls emit for each message and each gap. The
// message and its Data are valid only during the call.
func NewReader(emit func(*model.Message)) *Reader {
	out, buffers := sink.New(emit), new(store.Buffers)
	streams := stream.NewReassembler(out, buffers)
	return &Reader{emit: emit, out: out, packets: packet.NewDecoder(out, buffers, streams), streams: streams}
}

// Read reads one file, of any kind that docs/inputs.md lists, and marks its
// messages with input. Fragments and streams stay alive for the next call, so
// that rotated files read as one capture.
//
// The error is for input that cannot be read at all, or an I/O error. A cut or
// damaged file is read up to the damage, which is a gap.
func (r *Reader) Read(input int, src io.Reader) (model.Stats, error) {
	in, err := pcapfile.Open(src)
	if err != nil {
		return model.Stats{}, err
	}
	defer in.Close()

	r.startCounting()
	r.out.Now = sink.Stamp{Input: input}
	var stats model.Stats
	if frames := in.Frames(); frames != nil {
		stats, err = r.readFrames(frames)
	} else {
		stats, err = r.readText(in)
	}
	stats.Format = strings.Join(append([]string{stats.Format}, in.Compression...), ", ")
	r.out.AddTo(&stats)
	return stats, err
}

// startCounting begins a file, or the end of the capture.
func (r *Reader) startCounting() {
	r.out.Tally = sink.Tally{}
	r.streams.AnnounceHoles = r.AnnounceHoles
	r.out.WantsTrouble = r.AnnounceTrouble
}

func (r *Reader) readFrames(frames *pcapfile.Frames) (model.Stats, error) {
	var first, last int64
	err := frames.Next()
	for ; err == nil; err = frames.Next() {
		frame := &frames.Frame
		r.out.Now.Frame, r.out.Now.Time = frame.Number, frame.Time
		r.advanceClock()
		r.packets.Decode(frame)
		r.enforceCaps()
		// Read back, because a HEP mirror replaces the time with the original's.
		if t := r.out.Now.Time; t > 0 {
			if first == 0 || t < first {
				first = t
			}
			last = max(last, t)
		}
	}
	stats := model.Stats{Format: frames.Format, Frames: frames.Frame.Number, Start: sink.ToTime(first), End: sink.ToTime(last), Last: sink.ToTime(r.out.Now.Time)}
	var damage *pcapfile.Damage
	switch {
	case errors.As(err, &damage):
		r.fileGap(damage, stats.Frames+1)
	case !errors.Is(err, io.EOF):
		return stats, err
	}
	return stats, nil
}

func (r *Reader) readText(in *pcapfile.Input) (model.Stats, error) {
	stats, err := textlog.Read(in, func(m *model.Message) {
		m.Input = r.out.Now.Input
		r.emit(m)
	})
	switch damage := in.Damage(); {
	case errors.Is(err, textlog.ErrNotText):
		return stats, errUnknownKind
	case damage != nil && err != nil:
		return stats, damage
	case damage != nil:
		r.fileGap(damage, stats.Frames+1)
	}
	return stats, err
}

func (r *Reader) fileGap(damage *pcapfile.Damage, frame int) {
	cause := model.SkipCutFile
	if damage.OverLimit {
		cause = model.SkipOverLimit
	}
	r.out.Now.Frame = frame
	r.out.FileGap(cause, damage.Text)
}

// Close ends the capture. It emits the messages that were held back and a gap
// for each that stayed unfinished, and returns the count of those gaps.
func (r *Reader) Close() map[model.Skip]int {
	r.startCounting()
	r.packets.Evict(math.MaxInt64)
	var stats model.Stats
	r.out.AddTo(&stats)
	return stats.Skipped
}

// advanceClock lets state expire, at most once in a second of capture time.
func (r *Reader) advanceClock() {
	r.out.Clock = r.clock.advance(r.out.Now.Time)
	if r.out.Clock-r.swept >= int64(time.Second) {
		r.streams.EndWaits(r.swept)
		r.packets.Evict(r.out.Clock)
		r.swept = r.out.Clock
	}
}

// enforceCaps runs between frames, when no entry is in use.
func (r *Reader) enforceCaps() {
	if r.packets.Full() || r.streams.Full() {
		r.packets.Evict(r.swept)
	}
}
