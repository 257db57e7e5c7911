package media

import (
	"net/netip"
	"slices"
	"time"

	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/sip"
)

const (
	// maxSources is how many sources of a flow are counted at once. One more closes
	// the one that has been silent longest, which starts afresh if it comes back.
	maxSources = 8
	// pause is the longest time between two packets of a stream that is running.
	pause = time.Second
	// mostNoise is the size of the largest payload that only describes silence,
	// which is an octet-aligned AMR comfort noise frame.
	mostNoise = 7
)

// Flow is the RTP that one end of a stream has sent.
type Flow struct {
	// Sources has the one that sent last first.
	Sources []*Source
	// Alone is for how long it has sent, in an answered call on which the other end
	// may send too, since that end last did. AloneUnder is that end's SDP of the time.
	Alone      time.Duration
	AloneUnder *sip.Record
	// Pauses is set once it has sent comfort noise or a keep-alive, or has resumed
	// after a pause, and so is known to suppress silence.
	Pauses bool
	// Last is when it last sent.
	Last clock.Time

	terms terms
	// format is that of its latest packet.
	format Format
	watch  watch
}

// Source is the part of a flow that has one SSRC and one pair of addresses.
type Source struct {
	rtp.Statistics
	First model.Place
	SSRC  uint32
	// Excused is how many of Lost were skipped across a change of SDP, such as a hold,
	// or in too short a time to have been sent.
	Excused int
	// InSilence is how many more were due while the capture holds nothing at all.
	InSilence int

	payloadType uint8
	hasJitter   bool
	end         time.Time
	last        clock.Time
	// timed is the latest packet whose timestamp is the time of its sampling.
	timed struct {
		at        clock.Time
		timestamp uint32
		clockRate uint32
	}
}

// From returns the address that the flow last came from, or none if f is nil.
func (f *Flow) From() netip.AddrPort {
	if f == nil {
		return netip.AddrPort{}
	}
	return f.Sources[0].First.Src
}

func (s *Source) has(p *RTP) bool {
	return s.SSRC == p.SSRC && s.First.Src == p.Place.Src && s.First.Dst == p.Place.Dst
}

// sourceOf returns the source of a packet, and moves it to the front.
func (t *Tracker[O]) sourceOf(f *Flow, p *RTP) *Source {
	if len(f.Sources) > 0 && f.Sources[0].has(p) {
		return f.Sources[0]
	}
	i := slices.IndexFunc(f.Sources, func(s *Source) bool { return s.has(p) })
	if i < 0 {
		if len(f.Sources) < maxSources {
			f.Sources = append(f.Sources, new(Source))
		} else {
			t.reportSource(p.Line.Leg, f.Sources[maxSources-1])
		}
		i = len(f.Sources) - 1
		*f.Sources[i] = Source{First: *p.Place, SSRC: p.SSRC, payloadType: p.PayloadType, last: p.Now}
	}
	s := f.Sources[i]
	copy(f.Sources[1:], f.Sources[:i])
	f.Sources[0] = s
	return s
}

// count adds a packet to its flow, and fills in what the packet owes to those before it.
func (t *Tracker[O]) count(p *RTP) {
	line := p.Line
	f := line.Ends[p.From].Flow
	isNew := f == nil
	if isNew {
		f = &Flow{Last: p.Now}
		line.Ends[p.From].Flow = f
	}
	if described := line.Leg.Described[p.From.Other()]; isNew || described != f.terms.from {
		f.terms.read(described, line, &t.sdp)
		f.format = f.terms.format(p.PayloadType)
		f.watch.renegotiated()
	} else if f.format.PayloadType != p.PayloadType {
		f.format = f.terms.format(p.PayloadType)
	}
	s := t.sourceOf(f, p)
	p.Flow, p.Format, p.Highest = f, &f.format, s.Highest()
	p.Elapsed, p.Sampled = p.Now-s.last, 0
	if p.Sequence != p.Highest+1 && !p.Duplicate && startsAfresh(p, s) {
		s.Restart()
	}
	lost := s.Lost
	p.Order = s.Count(p.Sequence)
	p.Skipped = s.Lost - lost
	if p.Skipped > 0 && (!line.Leg.Agreed(s.last) || p.skipsTooMany(p.Elapsed)) {
		s.Excused += p.Skipped
	} else if p.Skipped > 0 && t.silence.spans(s.last, p.Now) {
		s.InSilence += p.Skipped
		t.noteSkip(p)
	}
	if s.Packets%hopRefresh == 1 {
		t.noteHop(p.Place)
	}
	if p.Order != rtp.Duplicate {
		s.time(p)
	}
	s.last, s.end = p.Now, p.Place.Time
}

// skipsTooMany reports whether the numbers that an audio packet skips cannot stand
// for packets that were sent in a time.
func (p *RTP) skipsTooMany(in time.Duration) bool {
	const shortestPacket, leeway = 2500 * time.Microsecond, 100
	return p.Line.Audio && time.Duration(p.Skipped-leeway)*shortestPacket > max(in, 0)
}

// startsAfresh reports whether a packet out of sequence begins a new run: that of
// the next talk burst, or one that goes back after a pause.
func startsAfresh(p *RTP, s *Source) bool {
	return p.Line.controlledSince(s.last) && p.Elapsed > pause/10 || p.Elapsed > pause && !rtp.After(p.Sequence, p.Highest)
}

// controlledSince reports whether a message of the stream's floor has passed since a time.
func (l *Line) controlledSince(at clock.Time) bool {
	c := l.Control
	return c != nil && max(c.Ends[Caller].sent[0].at, c.Ends[Callee].sent[0].at) > at
}

// time updates the jitter. The timestamp of an event is that of its start, and one
// that breaks says nothing of the network.
func (s *Source) time(p *RTP) {
	format, before := p.Format, s.timed
	if format.Content == Events || format.ClockRate == 0 {
		return
	}
	s.timed.at, s.timed.timestamp, s.timed.clockRate = p.Now, p.Timestamp, format.ClockRate
	if before.clockRate != format.ClockRate || p.Order == rtp.First {
		return
	}
	p.TimestampBefore = before.timestamp
	p.Elapsed, p.Sampled = p.Now-before.at, format.Duration(int32(p.Timestamp-before.timestamp))
	if (p.Elapsed - p.Sampled).Abs() < timestampBreak {
		s.Time(p.Elapsed, p.Sampled)
		s.hasJitter = !p.Place.Time.IsZero()
	}
}

// IsSpeech reports whether a packet carries sound, and not an event or silence.
func (p *RTP) IsSpeech() bool {
	return p.Format.Content == Sampled && (p.Snapped || len(p.Data) > rtp.HeaderSize+mostNoise)
}

func (t *Tracker[O]) reportSource(l *Leg, s *Source) {
	if t.Report == nil {
		return
	}
	out := model.Stream{
		First: s.First, End: s.end, Call: l.Call.Call, SSRC: s.SSRC, PayloadType: s.payloadType,
		Packets: s.Packets, Lost: s.Lost, Reordered: s.Reordered, Duplicates: s.Duplicates, HasJitter: s.hasJitter,
	}
	out.Jitter, out.MaxJitter = s.Jitter()
	t.Report(out)
}

// reportSources hands on the statistics of a line, in the order of their first packets.
func (t *Tracker[O]) reportSources(line *Line) {
	var room [2 * maxSources]*Source
	sources := room[:0]
	for side := range line.Ends {
		if f := line.Ends[side].Flow; f != nil {
			sources = append(sources, f.Sources...)
		}
	}
	slices.SortFunc(sources, func(a, b *Source) int { return int(a.First.Seq - b.First.Seq) })
	for _, s := range sources {
		t.reportSource(line.Leg, s)
	}
}
