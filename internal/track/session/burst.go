package session

import (
	"cmp"
	"time"

	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/internal/track/party"
)

// burst is one turn at the floor, which every leg of a session sees in its own way.
type burst struct {
	model.Burst
	talker party.Identity
	ssrc   uint32
	// touched is when it began, or when it ended.
	touched clock.Time
	revoked bool
	// announced is set if a Taken is the first that the capture shows of it.
	announced bool
	// wait is the longest time from Request to Granted on any leg, with asked set.
	wait   time.Duration
	asked  bool
	speech speech
}

// legBurst is one leg's part in a burst.
type legBurst struct {
	burst   *burst
	talking bool
	packets int
	// share is its RTP, which can be that of the next burst before the leg is told of it.
	share *share
}

func (b *burst) end(how model.Ending, when time.Time, now clock.Time) {
	if b == nil || b.Ending != "" {
		return
	}
	if b.revoked {
		how = model.Revoked
	}
	b.Ending, b.End, b.touched = how, when, now
}

func (a *legBurst) leave(s *Session) {
	a.share.leave()
	if s.members == 1 {
		a.burst.end(model.SessionEnded, s.last, 0)
	} else if a.talking {
		a.burst.end(model.TalkerLeft, s.last, 0)
	}
	*a = legBurst{}
}

func (b *burst) running() bool { return b != nil && b.Ending == "" }

// Announced returns the burst that the sender of a Taken has just learnt of on
// another leg and has yet to pass on, and its talker. The burst is nil if there is none.
func (t *Tracker) Announced(l *Leg, taken *floor.Step) (*model.Burst, party.Identity) {
	s, ordinal := l.Session(), taken.Line.Ordinal
	if s == nil || !s.latest[ordinal].running() {
		return nil, party.Identity{}
	}
	b, sender := s.latest[ordinal], taken.Place.Src.Addr()
	toldSender := b.announced && b.First.Dst.Addr() == sender && b.First.Src.Addr() != sender
	isNews := t.now-b.touched <= media.InFlight && l.bursts[ordinal].burst != b
	if !toldSender || !isNews {
		return nil, party.Identity{}
	}
	return &b.Burst, b.talker
}

func (t *Tracker) followBurst(l *Leg, step *floor.Step) {
	c, m := step.Channel, step.Message
	a, when := &l.bursts[step.Line.Ordinal], step.Place.Time
	switch {
	case m.Act == dialect.Granted && c.State != floor.Holding:
		t.linkByTalker(l, step, c.SSRC)
		user := l.Floor.Client().User
		b := t.joinBurst(l, step.Packet, true, user.Identity, c.SSRC)
		if b.Talker == "" || b.talker.Key == 0 && user.Key != 0 {
			b.Talker, b.talker = user.URI, user.Identity
		}
		if c.Request != nil {
			b.wait, b.asked = max(b.wait, t.now-c.Request.At), true
		}
	case m.Act == dialect.Taken:
		t.linkByTalker(l, step, m.TalkerSSRC)
		talker := party.IdentityOf(m.Talker.URI)
		b := t.joinBurst(l, step.Packet, false, talker, m.TalkerSSRC)
		if b.Talker == "" {
			b.Talker, b.talker = m.Talker.URI.String(), talker
		}
	case m.Act == dialect.Idle && !step.Repeat:
		a.burst.end(model.FloorIdle, when, t.now)
	case !a.talking:
	case m.Act == dialect.Release:
		a.burst.end(model.Released, when, t.now)
	case m.Act == dialect.Revoke:
		a.burst.revoked = true
	}
}

// countTalk adds an RTP packet to its burst.
func (t *Tracker) countTalk(l *Leg, talk *floor.Talk) {
	c, fromClient := talk.Channel, talk.FromClient()
	a := &l.bursts[c.Line.Ordinal]
	// A grant in SDP, or one that was not captured, leaves the media to show the burst.
	grantUnseen := c.State == floor.Unknown || c.State != floor.Holding && c.Asked()
	if fromClient && grantUnseen && !a.burst.running() && !talk.InTail() {
		user := l.Floor.Client().User
		b := t.joinBurst(l, &talk.Packet, true, user.Identity, talk.SSRC)
		b.Talker = cmp.Or(b.Talker, user.URI)
	}
	if b := a.burst; b != nil && a.talking == fromClient {
		a.packets++
		b.Packets = max(b.Packets, a.packets)
		if b.running() {
			b.End = talk.Place.Time
		}
	}
	t.countSpeech(l, talk)
}

// joinBurst returns the burst that a leg has learnt of: the session's latest, if
// that can be the same one, or else a new one.
func (t *Tracker) joinBurst(l *Leg, p *media.Packet, talking bool, talker party.Identity, ssrc uint32) *burst {
	s, ordinal := l.Session(), p.Line.Control.Ordinal
	a, b := &l.bursts[ordinal], s.latest[ordinal]
	if b != nil {
		justLearnt := t.now-b.touched <= media.InFlight && a.burst != b
		unnamed := talker.Key == 0 || b.talker.Key == 0
		sameTalker := talker.Is(b.talker) || ssrc != 0 && ssrc != dialect.UnknownSSRC && ssrc == b.ssrc || justLearnt && b.running() && unnamed
		if sameTalker && (b.running() || justLearnt) {
			if a.burst != b {
				*a = legBurst{burst: b, talking: talking, share: t.shareIn(b, l, p, talking)}
			}
			b.ssrc = cmp.Or(b.ssrc, ssrc)
			return b
		}
		b.end(model.FloorTaken, p.Place.Time, t.now)
		t.supersede(s, b)
	}
	b = &burst{Burst: model.Burst{First: *p.Place, End: p.Place.Time}, talker: talker, ssrc: ssrc, touched: t.now, announced: !talking}
	s.latest[ordinal] = b
	b.speech.began = t.now
	*a = legBurst{burst: b, talking: talking, share: t.shareIn(b, l, p, talking)}
	if t.report != nil {
		b.speech.listed = len(s.bursts) < maxBursts
		s.addBurst(b)
	}
	return b
}
