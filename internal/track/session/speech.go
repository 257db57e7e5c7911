package session

import (
	"math"
	"time"

	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/internal/track/media"
)

// The thresholds, which docs/speech.md lists.
const (
	// shortestJudged is the length of the shortest burst that can fail.
	shortestJudged = time.Second
	// audibleClip is how much of a start can be missed without losing a syllable.
	audibleClip = 200 * time.Millisecond
	// A loss is audible from lossPercent of the packets, and leastLost of them.
	lossPercent, leastLost = 5, 5
)

// AudibleLoss reports whether speech suffers if so many of the expected packets are lost.
func AudibleLoss(lost, expected int) bool {
	return lost >= leastLost && 100*lost >= lossPercent*expected
}

// speech is the RTP of one burst, on each leg.
type speech struct {
	began  clock.Time
	shares []*share
	// talker is the talking leg that has sent most, or nil.
	talker *share
	// listed is set if the session's summary will show the burst.
	listed bool
}

// share is the speech of one burst on one leg: what its client sent, or was sent.
type share struct {
	burst  *burst
	stream *media.Line
	client media.Side
	uri    string
	// told is the packet in which the leg learnt of the burst.
	told    model.Place
	byMedia bool

	talking, held bool
	// partial is set for a leg that joined the session during the burst, or left it.
	partial bool
	// from and until are the times between which the talker sent while the leg was there.
	from, until clock.Time

	// packets counts all RTP, and lost the gaps in its numbering.
	packets, lost int
	// The rest is about the packets with sound: how many, their bytes, when the first and
	// the last came, the time from one's timestamp to the other's, and the least between two.
	voiced, bytes int
	first, last   clock.Time
	span, step    time.Duration
	timestamp     uint32
	ssrc          uint32
}

// shareIn returns a leg's share in a burst that it learns of in p, or nil if it has no speech.
func (t *Tracker) shareIn(b *burst, l *Leg, p *media.Packet, talking bool) *share {
	control := p.Line.Control
	if h := l.bursts[control.Ordinal].share; h != nil && h.burst == b && h.talking == talking {
		return h
	}
	for _, line := range l.Media.Lines {
		if line == nil || !line.Speech || line.Control != control {
			continue
		}
		sender := l.Floor.Server
		if talking {
			sender = sender.Other()
		}
		d := l.Media.Dialog
		h := &share{
			burst: b, stream: line, client: l.Floor.Server.Other(), uri: l.Floor.Client().User.URI, told: *p.Place, byMedia: p.Line == line,
			talking: talking, held: !line.Carries(sender), from: t.now, until: math.MaxInt64,
			partial: t.now-b.speech.began > media.InFlight || d == nil || d.Confirmed == nil || d.Confirmed.At > b.speech.began,
		}
		b.speech.shares = append(b.speech.shares, h)
		if talking && b.speech.talker == nil {
			b.speech.talker = h
		}
		return h
	}
	return nil
}

func (h *share) leave() {
	if h == nil {
		return
	}
	talker := h.burst.speech.talker
	if h.talking || talker == nil {
		return
	}
	// What the server still holds for a listener that leaves is not lost.
	h.until = talker.last
	h.partial = h.partial || h.burst.running() || h.burst.Ending == model.SessionEnded || h.burst.Ending == model.TalkerLeft
}

// countSpeech adds an RTP packet to its leg's share in a burst.
func (t *Tracker) countSpeech(l *Leg, talk *floor.Talk) {
	if !talk.Line.Speech || talk.Order == rtp.Duplicate {
		return
	}
	ordinal, fromClient := talk.Channel.Line.Ordinal, talk.FromClient()
	a := &l.bursts[ordinal]
	if b := l.Session().latest[ordinal]; !fromClient && b != a.burst && b.running() && overtakesTaken(b, talk) {
		a.share = t.shareIn(b, l, &talk.Packet, false)
	}
	h := a.share
	if h == nil || h.talking != fromClient {
		return
	}
	// The server does not owe the listeners what it gets after the end of the burst.
	b := h.burst
	if fromClient && (!b.running() || b.revoked) {
		return
	}
	h.count(talk.RTP)
	if talker := b.speech.talker; fromClient && talker != nil && h.voiced > talker.voiced {
		b.speech.talker = h
	}
}

// overtakesTaken reports whether RTP to a listener is of a burst that it has not been told of.
func overtakesTaken(b *burst, talk *floor.Talk) bool {
	since := talk.Channel.Since
	stillListening := since != nil && since.Act == dialect.Taken
	return !stillListening && b.speech.talker != nil && b.speech.talker.voiced > 0
}

func (h *share) count(p *media.RTP) {
	if h.packets > 0 {
		h.lost = max(h.lost+p.Skipped, 0)
	}
	h.packets++
	if !p.IsSpeech() {
		return
	}
	h.voiced, h.bytes = h.voiced+1, h.bytes+len(p.Data)
	if h.voiced == 1 {
		h.first = p.Now
	} else {
		advance := p.Format.Duration(int32(p.Timestamp - h.timestamp))
		if elapsed := p.Now - h.last; p.SSRC != h.ssrc || p.Format.ClockRate == 0 || (advance-elapsed).Abs() > time.Minute {
			advance = elapsed // the timestamps cannot be compared
		} else if advance > 0 && (h.step == 0 || advance < h.step) {
			h.step = advance
		}
		h.span += advance
	}
	h.last, h.timestamp, h.ssrc = p.Now, p.Timestamp, p.SSRC
}

// compare works out what a listener got of a talker's speech. It uses no SSRC,
// sequence number or timestamp of one leg on the other, since servers rewrite them.
// The listener's leg lags the talker's by the delay at the end of the burst, and by
// the delay and the clipped part at its start.
func (h *share) compare(talker *share, out *model.Listener) {
	missing, startLag, endLag := talker.span-h.span, h.first-talker.first, h.last-talker.last
	if missing > 0 && startLag > 0 && endLag > -audibleClip {
		out.Clipped = min(missing, startLag)
		if explained := startLag - max(endLag, 0); explained < out.Clipped-audibleClip/2 {
			out.Clipped = max(explained, 0)
		}
		if out.Clipped < talker.step/2 {
			out.Clipped = 0
		}
	}
	out.Delay, out.Compared = max(startLag-out.Clipped, 0), true
	expected := float64(talker.voiced)
	if out.Clipped > 0 {
		expected *= 1 - float64(out.Clipped)/float64(talker.span+talker.step)
	}
	if h.repacks(talker) {
		expected *= float64(talker.step) / float64(h.step)
	}
	out.Lost = max(int(math.Round(expected))-h.voiced, 0)
	// A pause after the first few packets is no speech that the listener has missed.
	if talker.step > 0 && !h.repacks(talker) {
		out.Clipped = min(out.Clipped, time.Duration(max(talker.voiced-h.voiced, 0))*talker.step)
	}
}

// repacks reports whether the server puts another length of speech into each packet.
// If the packets keep their size, a longer step between them is loss.
func (h *share) repacks(talker *share) bool {
	return h.step != 0 && talker.step != 0 && h.step != talker.step && h.bytes/h.voiced != talker.bytes/talker.voiced
}

// listener sums up the share of a listening leg.
func (h *share) listener(talker *share) model.Listener {
	out := model.Listener{URI: h.uri, Addr: h.stream.Ends[h.client].Addr, Packets: h.packets, Lost: h.lost, Reception: model.Heard}
	held := h.held || !h.stream.Carries(h.client.Other())
	if talker != nil && talker.voiced > 0 && h.voiced > 0 && !h.partial && !held && !h.burst.running() {
		h.compare(talker, &out)
	}
	switch {
	case h.packets == 0 && held:
		out.Reception = model.OnHold
	case h.packets == 0:
		out.Reception = model.NothingHeard
	case out.Clipped >= audibleClip:
		out.Reception = model.Clipped
	case AudibleLoss(out.Lost, out.Lost+h.voiced):
		out.Reception = model.Lossy
	}
	return out
}
