package session

import (
	"cmp"
	"slices"
	"time"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/media"
)

// maxListeners is how many listeners of a burst are listed. All are judged.
const maxListeners = 32

// Failure is a way in which the speech of a burst can fail.
type Failure uint8

// The failures.
const (
	// NothingSent is that of a talker, and the others are those of a listener.
	NothingSent Failure = iota + 1
	NothingForwarded
	StartClipped
	PartLost
)

// SpeechFailure is the first burst in which a leg had a failure.
type SpeechFailure struct {
	Failure Failure
	// Line is the leg's speech, and Client the side that talks or listens.
	Line   *media.Line
	Client media.Side
	// Told is the packet in which the leg learnt of the burst, which is RTP with ByMedia.
	Told    model.Place
	ByMedia bool
	Talker  string
	Length  time.Duration
	// Sent counts the talker's packets. It is 0 if they were not captured.
	Sent int
	// Listener is set unless the failure is NothingSent.
	Listener model.Listener
	// Bursts counts those in which the leg failed so, and Others the further legs
	// that first did in the same burst.
	Bursts, Others int
	// Outage is set if the capture itself stopped for a while after each of those bursts began.
	Outage bool

	burst *burst
}

// hearing is what a session keeps of the bursts that are over.
type hearing struct {
	// previous has the bursts that have just been superseded, whose RTP may still be under way.
	previous []*burst
	failures []*SpeechFailure
	byLine   map[failureKey]*SpeechFailure
	// unproven has the listeners that got nothing on a hop without RTP so far.
	unproven []unprovenListener
}

type failureKey struct {
	line    *media.Line
	failure Failure
}

type unprovenListener struct {
	listener *model.Listener
	line     *media.Line
}

func (s *Session) withHearing() *hearing {
	if s.hearing == nil {
		s.hearing = new(hearing)
	}
	return s.hearing
}

// supersede makes way for the burst after b.
func (t *Tracker) supersede(s *Session, b *burst) {
	hearing := s.withHearing()
	for _, earlier := range hearing.previous {
		t.settle(s, earlier)
	}
	hearing.previous = append(hearing.previous[:0], b)
}

// adoptSpeech takes over the bursts of another part of the session, before adopt
// chooses the latest of the two.
func (s *Session) adoptSpeech(other *Session) {
	for i, b := range other.latest {
		superseded := s.latest[i]
		if b == nil || superseded == nil {
			continue
		}
		if b.First.Seq <= superseded.First.Seq {
			superseded = b
		}
		mine := s.withHearing()
		mine.previous = append(mine.previous, superseded)
	}
	if theirs := other.hearing; theirs != nil {
		mine := s.withHearing()
		mine.previous = append(mine.previous, theirs.previous...)
		mine.failures = append(mine.failures, theirs.failures...)
		mine.unproven = append(mine.unproven, theirs.unproven...)
	}
}

// settle sums up the shares of a burst, and lets go of them.
func (t *Tracker) settle(s *Session, b *burst) {
	if b == nil || b.speech.shares == nil {
		return
	}
	shares, talker := b.speech.shares, b.speech.talker
	defer func() { b.speech = speech{} }()
	length := b.End.Sub(b.First.Time)
	outage := t.media.OutageSince(b.speech.began)
	silent := talker != nil && b.Packets == 0
	if silent && length >= shortestJudged && !b.running() && !talker.held && talker.stream.WouldShow(talker.client) && !anyReceived(shares) {
		b.Silent = t.media.HopCaptured(talker.stream)
		s.noteFailure(NothingSent, talker, length, model.Listener{}, outage)
	}
	type heard struct {
		model.Listener
		line *media.Line
	}
	var room [4]heard
	listeners := room[:0]
	for _, h := range shares {
		if h.talking {
			continue
		}
		got := h.listener(talker)
		listeners = append(listeners, heard{got, h.stream})
		if failure := h.failure(talker, &got, length); failure != 0 {
			s.noteFailure(failure, h, length, got, outage)
		}
	}
	if !b.speech.listed || len(listeners) == 0 {
		return
	}
	slices.SortStableFunc(listeners, func(x, y heard) int { return cmp.Compare(rank(x.Reception), rank(y.Reception)) })
	b.Listeners = make([]model.Listener, min(len(listeners), maxListeners))
	b.ListenersOmitted = len(listeners) - len(b.Listeners)
	for i := range b.Listeners {
		got, line := &b.Listeners[i], listeners[i].line
		*got = listeners[i].Listener
		if got.Reception == model.NothingHeard && !t.media.HopCaptured(line) {
			got.Reception = model.NotCaptured
			if !s.done {
				hearing := s.withHearing()
				hearing.unproven = append(hearing.unproven, unprovenListener{got, line})
			}
		}
	}
}

func anyReceived(shares []*share) bool {
	return slices.ContainsFunc(shares, func(h *share) bool { return h.packets > 0 })
}

func rank(r model.Reception) int {
	return slices.Index([]model.Reception{model.NothingHeard, model.Lossy, model.Clipped, model.Heard, model.OnHold}, r)
}

// lacksOnePacket reports whether all that is missing is a packet which the capture may
// have put before the start of the burst.
func (h *share) lacksOnePacket(talker *share) bool {
	return talker != nil && talker.voiced-h.voiced == 1 && !h.repacks(talker)
}

// failure returns how a listener's share failed, or 0. A talker who sent nothing is the
// cause of what its listeners lack.
func (h *share) failure(talker *share, got *model.Listener, length time.Duration) Failure {
	if talker != nil {
		length = min(talker.last, h.until) - max(talker.first, h.from) + talker.step
	}
	switch {
	case length < shortestJudged || talker != nil && talker.voiced == 0:
		return 0
	case got.Reception == model.NothingHeard && !h.burst.running() && h.stream.WouldShow(h.client.Other()) && (talker != nil || !h.partial):
		return NothingForwarded
	case got.Reception == model.Clipped && !h.lacksOnePacket(talker):
		return StartClipped
	case got.Reception == model.Lossy && (got.Compared || talker == nil):
		return PartLost
	}
	return 0
}

func (s *Session) noteFailure(failure Failure, h *share, length time.Duration, got model.Listener, outage bool) {
	hearing, key := s.withHearing(), failureKey{h.stream, failure}
	if known := hearing.byLine[key]; known != nil {
		known.Bursts++
		known.Outage = known.Outage && outage
		return
	}
	if !s.hasRoom(len(hearing.failures)) {
		return
	}
	b := h.burst
	f := &SpeechFailure{
		Failure: failure, Line: h.stream, Client: h.client, Told: h.told, ByMedia: h.byMedia,
		Talker: b.Talker, Length: length, Listener: got, Bursts: 1, Outage: outage, burst: b,
	}
	if talker := b.speech.talker; talker != nil {
		f.Sent = talker.packets
	}
	if hearing.byLine == nil {
		hearing.byLine = map[failureKey]*SpeechFailure{}
	}
	hearing.byLine[key], hearing.failures = f, append(hearing.failures, f)
}

// concludeSpeech settles the last bursts of a session, and hands on its failures. That
// waits until now, since only later RTP may show that a hop was captured.
func (t *Tracker) concludeSpeech(s *Session) {
	if s.hearing != nil {
		t.supersede(s, nil)
	}
	for _, b := range s.latest {
		t.settle(s, b)
	}
	hearing := s.hearing
	if hearing == nil {
		return
	}
	s.hearing = nil
	for _, u := range hearing.unproven {
		if t.media.HopCaptured(u.line) {
			u.listener.Reception = model.NothingHeard
		}
	}
	failures := slices.DeleteFunc(hearing.failures, func(f *SpeechFailure) bool { return !t.media.HopCaptured(f.Line) })
	slices.SortStableFunc(failures, func(a, b *SpeechFailure) int {
		return cmp.Or(cmp.Compare(a.burst.First.Seq, b.burst.First.Seq), cmp.Compare(a.Failure, b.Failure))
	})
	for len(failures) > 0 && t.Unheard != nil {
		f := failures[0]
		f.burst.Silent = f.burst.Silent || f.Failure == NothingSent
		failures = failures[1:]
		for len(failures) > 0 && failures[0].burst == f.burst && failures[0].Failure == f.Failure {
			f.Others, failures = f.Others+1, failures[1:]
		}
		t.Unheard(f)
	}
}
