package engine

import (
	"time"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/session"
	"github.com/pocwire/pocwire/internal/track/sip"
)

// follow is the second stage.
func (e *Engine) follow(it *item) {
	if e.options.Recover {
		defer e.recoverSecondStage(it)
	}
	if it.Hole != 0 {
		e.tracker.NoteHole(&model.Place{Src: it.Src, Dst: it.Dst}, it.Hole == model.HoleOpened)
		return
	}
	e.seq++
	if it.Input != e.input {
		e.input, e.frame = it.Input, 0
	}
	place := model.Place{Seq: e.seq, Input: it.Input, Frame: it.Frame, Time: it.Time, Src: it.Src, Dst: it.Dst}
	if len(it.Lines) > 0 {
		place.FileLine = int(it.Lines[0].Number)
	}
	counts := e.countsOf(it.Input)
	if it.panicked != nil {
		e.lose(it, it.panicked)
		return
	}
	if it.Protocol == model.Gap {
		e.followGap(it, place, counts)
		return
	}
	if it.overLimit {
		counts.exceed(overBody, 1)
	}
	// A stream's message that waited behind a hole has an old time, which is no step of the clock.
	if it.Frame >= e.frame || it.Transport <= model.UDP {
		e.advance(it.Time)
	}
	e.frame = max(e.frame, it.Frame)
	if it.Disordered && it.Protocol != model.SIP {
		e.disorder.show()
	}
	switch {
	case e.copies.has(it, e.clock.Now()):
		counts.countCopy(it)
	case it.Protocol == model.SIP:
		counts.SIPMessages++
		e.followSIP(it, place)
		e.countExcess(counts)
	case it.Protocol == model.Network:
		e.followTrouble(it, place)
	case it.Protocol == model.MSRP:
		counts.MSRPFrames++
		e.followMSRP(it, place)
		e.countExcess(counts)
	case it.Protocol.IsBody():
		counts.Bodies++
		e.followAlone(it, place)
	default:
		e.followDatagram(it, &place, counts)
	}
}

func (c *Counts) countCopy(it *item) {
	if it.Protocol == model.SIP {
		c.SIPMessages++
	}
	c.FloorMessages += len(it.FloorMessages)
}

func (e *Engine) advance(to time.Time) {
	if e.clock.Set(to) {
		e.tracker.NoteGap(model.Place{})
	}
	now := e.clock.Now()
	e.user.advance(now)
	e.tracker.Advance(now)
	e.causes.advance(now)
	e.registrations.Advance(now)
}

func (e *Engine) followSIP(it *item, place model.Place) {
	s := e.tracker.Locate(&it.Message, place)
	if s == nil {
		e.followAlone(it, place)
		return
	}
	// A retransmission may cross its response on an orderly capture too.
	if it.Disordered && !s.Repeat && !s.Resent {
		e.disorder.show()
	}
	e.loss.messages++
	e.loss.noteResponse(s, e.tracker)
	link := e.user.sessions.Locate(s, &it.Message)
	if s.Repeat {
		it.drafts = it.drafts[:0]
	}
	e.judgeTracked(it, s, link)
	if e.sink.Event != nil || len(it.drafts) > 0 {
		about := &subject{message: &it.Message, place: place, step: s, call: s.Call.Call}
		e.announce(about, s.Repeat || s.Resent)
		e.publish(about, it.drafts)
	}
	e.tracker.Apply(s, &it.Message)
	e.network.ApplySIP(s, &it.Message)
	if link != nil {
		e.user.sessions.Apply(link, s, &it.Message)
	}
	e.user.sessions.NoteRoster(s, &it.Message)
	e.followOutcome(s, &it.Message)
}

// judgeTracked adds the drafts of the rules that needed to know the message's call.
func (e *Engine) judgeTracked(it *item, s *sip.Step, link *session.Step) {
	r, profiles, tracked := e.runner, s.Call.Profiles, &it.plan.tracked
	r.Message, r.Drafts = &it.Message, it.drafts
	r.Dialog.Step, r.Session.Link = s, link
	if !s.Repeat && profiles != it.Profiles {
		// The first stage knew only the profiles that the message itself shows.
		r.Run(it.plan.ofProfiles, profiles)
	}
	switch {
	case s.Resent:
		r.Run(tracked[rules.Resent], profiles)
	case !s.Repeat:
		r.Run(tracked[rules.EachHop], profiles)
		if s.First {
			r.Run(tracked[rules.FirstHop], profiles)
		}
		if s.Forwards != nil {
			r.Run(tracked[rules.Forwarded], profiles)
		}
	}
	it.drafts = r.Drafts
}

func (e *Engine) expired(expiry sip.Expiry, s *sip.Step) {
	if expiry == sip.DialogForgotten {
		e.user.sessions.Forget(s.Dialog)
	}
	c := e.overdue
	c.Expiry.Step, c.Drafts = s, c.Drafts[:0]
	c.Run(e.expiry[expiry], s.Call.Profiles)
	if len(c.Drafts) > 0 {
		e.publish(&subject{place: s.Place, step: s, call: s.Call.Call, overdue: true}, c.Drafts)
	}
}
