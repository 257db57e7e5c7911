// Package input reads captures and hands on the messages in them.
//
// A frame descends through links, IP, fragments and tunnels (link.go, ip.go,
// fragment.go, tunnel.go, esp.go) to a transport (udp.go, sctp.go, tcp.go). TCP
// puts segments in order, search.go tells what their bytes carry, and stream.go
// hands them to sipstream.go, websocket.go or hep.go. Whatever may have been SIP
// or floor control and cannot be read becomes a gap.
package input

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pocwire/pocwire/internal/input/pcapfile"
	"github.com/pocwire/pocwire/internal/input/textlog"
	"github.com/pocwire/pocwire/internal/model"
)

var errUnknownKind = errors.New("neither pcap, pcapng nor text: if Wireshark opens it, save it from there as pcapng")

// Reader reads one capture, which may be spread over several files.
type Reader struct {
	// AnnounceHoles asks for messages of the kinds HoleOpened and HoleClosed.
	AnnounceHoles bool

	emit    func(*model.Message)
	message model.Message
	tally   tally

	// now is the frame being read.
	now stamp
	// clock is the latest time seen, and swept is when state last expired.
	clock, swept int64
	// awaitsResend is set while some stream waits for longer than is usual.
	awaitsResend bool

	packet   packet
	layers   decodingLayers
	inflater inflater
	buffers  bufferPool

	datagrams    table[fragmentKey, fragmentedDatagram]
	connections  table[flowKey, connection]
	associations table[associationKey, association]
}

// stamp places a frame in the capture.
type stamp struct {
	input, frame int
	// time is in nanoseconds since 1970, or 0 if it is not known.
	time int64
}

func later(a, b stamp) stamp {
	if a.input > b.input || a.input == b.input && a.frame > b.frame {
		return a
	}
	return b
}

// route is where a message went, and how.
type route struct {
	src, dst  netip.AddrPort
	transport model.Transport
}

// unknownRoute is that of a gap which may hide any traffic.
var unknownRoute route

// NewReader returns a Reader that calls emit for each message and each gap. The
// message and its Data are valid only during the call.
func NewReader(emit func(*model.Message)) *Reader {
	return &Reader{emit: emit}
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

	r.now, r.tally = stamp{input: input}, tally{}
	var stats model.Stats
	if frames := in.Frames(); frames != nil {
		stats, err = r.readFrames(frames)
	} else {
		stats, err = r.readText(in)
	}
	stats.Format = strings.Join(append([]string{stats.Format}, in.Compression...), ", ")
	r.tally.addTo(&stats)
	return stats, err
}

func (r *Reader) readFrames(frames *pcapfile.Frames) (model.Stats, error) {
	var first, last int64
	err := frames.Next()
	for ; err == nil; err = frames.Next() {
		frame := &frames.Frame
		r.now.frame, r.now.time = frame.Number, frame.Time
		r.advanceClock()
		r.frame(frame)
		r.enforceCaps()
		// Read back, because a HEP mirror replaces the time with the original's.
		if t := r.now.time; t > 0 {
			if first == 0 || t < first {
				first = t
			}
			last = max(last, t)
		}
	}
	stats := model.Stats{Format: frames.Format, Frames: frames.Frame.Number, Start: toTime(first), End: toTime(last)}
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
		m.Input = r.now.input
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
	r.now.frame = frame
	r.tally.details[cause] = append(r.tally.details[cause], damage.Text)
	r.gap(cause, &unknownRoute, r.now)
}

// Close ends the capture. It emits the messages that were held back and a gap
// for each that stayed unfinished, and returns the count of those gaps.
func (r *Reader) Close() map[model.Skip]int {
	r.tally = tally{}
	r.evict(never)
	var stats model.Stats
	r.tally.addTo(&stats)
	return stats.Skipped
}

// advanceClock lets state expire, at most once in a second of capture time.
func (r *Reader) advanceClock() {
	r.clock = max(r.clock, r.now.time)
	if r.clock-r.swept >= int64(time.Second) {
		r.wakeStalledStreams()
		r.evict(r.clock)
		r.swept = r.clock
	}
}

// enforceCaps runs between frames, when no entry is in use.
func (r *Reader) enforceCaps() {
	if r.datagrams.full(maxFragmentBytes) || r.connections.full(maxStreamBytes) || r.associations.full(maxFragmentBytes) {
		r.evict(r.swept)
	}
}

// evict ends all state that has expired by now or exceeds its cap.
func (r *Reader) evict(now int64) {
	r.datagrams.evict(now-fragmentLifetime, maxFragmentBytes, r.abandonDatagram)
	r.connections.evict(now-connectionLifetime, maxStreamBytes, r.closeConnection)
	r.associations.evict(now-connectionLifetime, maxFragmentBytes, r.closeAssociation)
}

func (r *Reader) send(kind model.Protocol, via *route, at stamp, data []byte) {
	r.deliver(model.Message{Protocol: kind, Data: data[:len(data):len(data)]}, via, at)
}

func (r *Reader) gap(cause model.Skip, via *route, at stamp) {
	r.tally.counts[cause]++
	r.deliver(model.Message{Protocol: model.Gap, Skip: cause}, via, at)
}

func (r *Reader) hole(change model.Hole, via *route) {
	r.deliver(model.Message{Protocol: model.Gap, Hole: change}, via, r.now)
}

func (r *Reader) deliver(m model.Message, via *route, at stamp) {
	m.Transport, m.Src, m.Dst = via.transport, via.src, via.dst
	m.Input, m.Frame, m.Time = at.input, at.frame, toTime(at.time)
	r.message = m
	r.emit(&r.message)
}

func toTime(nanoseconds int64) time.Time {
	if nanoseconds <= 0 {
		return time.Time{}
	}
	return time.Unix(0, nanoseconds).UTC()
}

// tally counts the gaps of one file.
type tally struct {
	counts  [model.SkipCount]int
	details [model.SkipCount][]string
	// snapLength is the size of the longest frame that was cut.
	snapLength int
}

// explain adds a detail to a cause, once, and keeps only the first few.
func (t *tally) explain(cause model.Skip, detail string) {
	if len(t.details[cause]) < 8 && !slices.Contains(t.details[cause], detail) {
		t.details[cause] = append(t.details[cause], detail)
	}
}

// explainNumber is explain for a text and a number.
func (t *tally) explainNumber(cause model.Skip, text string, number int) {
	t.explain(cause, text+strconv.Itoa(number))
}

func (t *tally) addTo(stats *model.Stats) {
	skipped, details := map[model.Skip]int{}, map[model.Skip]string{}
	maps.Copy(skipped, stats.Skipped)
	maps.Copy(details, stats.Details)
	if t.snapLength > 0 {
		t.explain(model.SkipSnapLength, fmt.Sprintf("frames are cut to %d bytes", t.snapLength))
	}
	for cause := range model.SkipCount {
		if t.counts[cause] == 0 {
			continue
		}
		skipped[cause] += t.counts[cause]
		texts := t.details[cause]
		if details[cause] != "" {
			texts = append([]string{details[cause]}, texts...)
		}
		if len(texts) > 0 {
			details[cause] = strings.Join(texts, "; ")
		}
	}
	stats.Skipped, stats.Details = skipped, details
}
