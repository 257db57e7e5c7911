package engine

import (
	"time"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
)

// follow is the second stage.
func (e *Engine) follow(it *item) {
	if it.Hole != 0 {
		e.tracker.NoteHole(&model.Place{Src: it.Src, Dst: it.Dst}, it.Hole == model.HoleOpened)
		return
	}
	e.seq++
	e.input = it.Input
	place := model.Place{Seq: e.seq, Input: it.Input, Frame: it.Frame, Time: it.Time, Src: it.Src, Dst: it.Dst}
	if len(it.Lines) > 0 {
		place.FileLine = int(it.Lines[0].Number)
	}
	counts := e.countsOf(it.Input)
	if it.Protocol == model.Gap {
		e.followGap(it, place, counts)
		return
	}
	if it.overLimit {
		counts.exceed(overBody, 1)
	}
	e.advance(it.Time)
	switch {
	case it.Protocol == model.SIP:
		counts.SIPMessages++
		e.followSIP(it, place)
		e.countExcess(counts)
	case it.Protocol.IsBody():
		counts.Bodies++
		e.followAlone(it, place)
	default:
		e.followDatagram(it, place, counts)
	}
}

func (e *Engine) advance(to time.Time) {
	if e.clock.Set(to) {
		e.tracker.Blind(model.Place{})
	}
	now := e.clock.Now()
	e.user.media.Advance(now)
	e.user.sessions.Advance(now)
	e.tracker.Advance(now)
}

// followAlone handles a message that belongs to no tracked state.
func (e *Engine) followAlone(it *item, place model.Place) {
	about := &subject{message: &it.Message, place: place}
	if it.Protocol == model.SIP {
		about.call = it.Call()
	}
	repeat := len(it.drafts) > 0 && e.repeats.seen(it.Data, place, e.clock.Now())
	if e.announce(about, repeat); !repeat {
		e.publish(about, e.repeats.withoutPassedOn(it, e.clock.Now()))
	}
}

func (e *Engine) followSIP(it *item, place model.Place) {
	s := e.tracker.Locate(&it.Message, place)
	if s == nil {
		e.followAlone(it, place)
		return
	}
	c, poc := &e.context, s.Call.PoC
	c.Message, c.Step, c.Drafts = &it.Message, s, it.drafts
	c.Link = e.user.sessions.Locate(s, &it.Message)
	if s.Repeat {
		c.Drafts = c.Drafts[:0]
	} else if poc && !it.PoC {
		it.plan.alonePoC.run(c, &e.judge.passed)
	}
	switch tracked := &it.plan.tracked; {
	case s.Resent:
		tracked[rules.Resent].run(c, poc)
	case !s.Repeat:
		if tracked[rules.EachHop].run(c, poc); s.First {
			tracked[rules.FirstHop].run(c, poc)
		}
		if s.Forwards != nil {
			tracked[rules.Forwarded].run(c, poc)
		}
	}
	it.drafts = c.Drafts
	if e.sink.Event != nil || len(it.drafts) > 0 {
		about := &subject{message: &it.Message, place: place, step: s, call: s.Call.Call}
		e.announce(about, s.Repeat || s.Resent)
		e.publish(about, it.drafts)
	}
	if e.tracker.Apply(s, &it.Message); c.Link != nil {
		e.user.sessions.Apply(c.Link, s, &it.Message)
	}
}

func (e *Engine) expired(expiry sip.Expiry, s *sip.Step) {
	if expiry == sip.DialogForgotten {
		e.user.sessions.Forget(s.Dialog)
	}
	c := &e.overdue
	c.Step, c.Drafts = s, c.Drafts[:0]
	e.expiry[expiry].run(c, s.Call.PoC)
	if len(c.Drafts) > 0 {
		e.publish(&subject{place: s.Place, step: s, call: s.Call.Call}, c.Drafts)
	}
}
