package engine

import (
	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/internal/track/session"
	"github.com/pocwire/pocwire/internal/track/sip"
)

// userPlane is the engine's part for floor control, RTP and PoC sessions.
type userPlane struct {
	media    *floor.Tracker
	sessions *session.Tracker
	rules    [floor.EventCount][]*rules.Rule
	runner   *rules.Runner
	// place and marked are scratch space, which keeps them off the heap.
	place  model.Place
	marked decode.Message
}

func (u *userPlane) add(r *rules.Rule) {
	for event := range floor.EventCount {
		if r.On.Media.Has(event) {
			u.rules[event] = append(u.rules[event], r)
		}
	}
}

func (e *Engine) startUserPlane(capacity sip.Capacity) {
	u := &e.user
	u.media = floor.New(capacity, e.mediaExpired)
	u.sessions = session.New(capacity, u.media, e.sink.Session)
	u.sessions.ListHosts = e.sink.Session != nil && e.sink.Event != nil
	u.runner = rules.NewRunner(e.options.Release)
	u.runner.Media.Sessions = u.sessions
}

// followDatagram handles UDP that is not SIP.
func (e *Engine) followDatagram(it *item, place model.Place, counts *Counts) {
	u := &e.user
	u.place = place
	if it.Protocol == model.Datagram {
		if rtp.IsMedia(it.Data) {
			it.Protocol = model.RTP
			e.followRTP(it)
			return
		}
		if !u.media.Expects(&u.place, it.Data) {
			return
		}
		it.DecodeFloor()
		e.judge.check(it)
	}
	counts.FloorMessages += len(it.Packets)
	e.followFloor(it)
	e.countExcess(counts)
}

func (e *Engine) followRTP(it *item) {
	u := &e.user
	s := u.media.LocateRTP(&u.place, it.Data)
	if s == nil {
		return
	}
	if it.drafts = it.drafts[:0]; !s.Repeat {
		it.drafts = e.judgeMedia(s, &it.Message, it.drafts)
	}
	e.conclude(it, s)
	u.sessions.ApplyMedia(s)
	u.media.Apply(s)
}

func (e *Engine) followFloor(it *item) {
	u := &e.user
	s := u.media.LocateFloor(&u.place, it.Data, len(it.Packets) > 0)
	if s == nil {
		e.followAlone(it, u.place)
		return
	}
	u.sessions.Adopt(s)
	if len(it.drafts) > 0 && e.isRepeat(it.Data, u.place) {
		it.drafts = it.drafts[:0]
	}
	if len(it.Packets) == 0 && (len(it.FloorFaults) > 0 || floor.IsForeign(it.Data)) {
		u.media.Apply(s)
	}
	for i := range it.Packets {
		u.runner.Media.Packet = &it.Packets[i]
		if s.Select(&it.Packets[i].Packet); s.IsNew() {
			it.drafts = e.judgeMedia(s, &it.Message, it.drafts)
		}
		u.sessions.ApplyMedia(s)
		u.media.Apply(s)
	}
	e.conclude(it, s)
}

// judgeMedia runs the rules of a step, and adds to drafts what the capture proves.
func (e *Engine) judgeMedia(s *floor.Step, m *decode.Message, drafts []rules.Draft) []rules.Draft {
	c := e.user.runner
	if call := s.Leg.Call; call != nil && call.Profiles == 0 && s.Packet == nil {
		return drafts
	}
	c.Message, c.Media.Media, c.Drafts = m, s, drafts
	c.Run(e.user.rules[s.Event], model.PoC)
	kept := c.Drafts[:len(drafts)]
	for _, d := range c.Drafts[len(drafts):] {
		if !d.Rule.Absence && !d.Unproven || !e.hasGaps(s) {
			kept = append(kept, d)
		}
	}
	return kept
}

// hasGaps reports whether unread traffic may have belonged to the leg of s.
func (e *Engine) hasGaps(s *floor.Step) bool {
	return e.tracker.MissedBetween(s.Place) || s.Leg.Call != nil && e.tracker.HasGaps(s.Leg.Call)
}

func (e *Engine) conclude(it *item, s *floor.Step) {
	if e.sink.Event == nil && len(it.drafts) == 0 {
		return
	}
	about := subject{message: &it.Message, place: *s.Place, call: callOf(s.Leg)}
	e.announce(&about, s.Repeat)
	e.publish(&about, it.drafts)
}

func (e *Engine) mediaExpired(s *floor.Step) {
	m := &e.user.marked
	m.Decode(&model.Message{Protocol: model.Datagram, Transport: model.UDP, Data: s.Mark.Data()})
	if s.Mark.IsRTP {
		m.Protocol = model.RTP
	}
	drafts := e.judgeMedia(s, m, nil)
	e.publish(&subject{message: m, place: s.Mark.Place, call: callOf(s.Leg)}, drafts)
}

func callOf(leg *floor.Leg) model.Call {
	if leg.Call == nil {
		return model.Call{}
	}
	return leg.Call.Call
}
