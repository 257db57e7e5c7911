package engine

import (
	"slices"

	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/discrete"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/internal/track/session"
	"github.com/pocwire/pocwire/internal/track/sip"
)

// userPlane is the engine's part for floor control, RTP, MSRP and sessions.
type userPlane struct {
	media    *media.Tracker[*session.Leg]
	floors   *floor.Tracker
	sessions *session.Tracker
	discrete *discrete.Tracker
	runner   *rules.Runner

	floorRules [media.StandingCount][dialect.ActCount][]*rules.Rule
	rtpRules   [media.StandingCount][]*rules.Rule
	// talkRules are for a client under a floor.
	talkRules, streamRules, speechRules []*rules.Rule
	overdueRules                        [floor.ExpiryCount][]*rules.Rule

	frameRules        []*rules.Rule
	frameOverdueRules [discrete.NoSuccessReport + 1][]*rules.Rule

	// place and marked are scratch space, which keeps them off the heap.
	place  model.Place
	marked decode.Message
}

// add files a rule, and reports whether it is one of the user plane.
func (u *userPlane) add(rule *rules.Rule) bool {
	for _, r := range rule.Split() {
		switch on := &r.On; r.Check.(type) {
		case rules.FloorCheck:
			byAct := &u.floorRules[on.Standing]
			for act := range dialect.ActCount {
				if on.Acts == nil || slices.Contains(on.Acts, act) {
					byAct[act] = append(byAct[act], r)
				}
			}
		case rules.RTPCheck:
			u.rtpRules[on.Standing] = append(u.rtpRules[on.Standing], r)
		case rules.TalkCheck:
			u.talkRules = append(u.talkRules, r)
		case rules.StreamCheck:
			u.streamRules = append(u.streamRules, r)
		case rules.SpeechCheck:
			u.speechRules = append(u.speechRules, r)
		case rules.FrameCheck:
			u.frameRules = append(u.frameRules, r)
		case rules.FrameOverdueCheck:
			u.frameOverdueRules[on.FrameOverdue] = append(u.frameOverdueRules[on.FrameOverdue], r)
		case rules.OverdueCheck:
			u.overdueRules[on.Overdue] = append(u.overdueRules[on.Overdue], r)
		default:
			return false
		}
	}
	return true
}

func (e *Engine) startUserPlane(capacity sip.Capacity) {
	u := &e.user
	u.media = media.New[*session.Leg](capacity)
	u.media.Report, u.media.Ended = e.sink.Stream, e.streamEnded
	u.floors = floor.New(capacity, e.floorOverdue)
	u.discrete = discrete.New(capacity, e.frameOverdue)
	u.sessions = session.New(capacity, u.media, u.discrete, e.sink.Session)
	u.sessions.Unheard = e.speechFailed
	u.runner = rules.NewRunner(e.options.Release)
	u.runner.Floor.Sessions = u.sessions
}

func (u *userPlane) advance(now clock.Time) {
	u.floors.Advance(now)
	u.discrete.Advance(now)
	u.media.Advance(now)
	u.sessions.Advance(now)
}

// followDatagram handles UDP that is not SIP.
func (e *Engine) followDatagram(it *item, place *model.Place, counts *Counts) {
	u := &e.user
	u.place = *place
	if it.Protocol == model.Datagram {
		if rtp.IsMedia(it.Data) {
			it.Protocol = model.RTP
			e.followRTP(it)
			return
		}
		line, leg := u.media.ControlLineAt(&u.place, it.Data)
		if line == nil {
			return
		}
		it.DecodeFloorAs(leg.Floor.ChannelOf(line).Dialect)
		e.judge.check(it)
	}
	counts.FloorMessages += len(it.FloorMessages)
	e.followFloor(it)
	e.countExcess(counts)
}

func (e *Engine) followRTP(it *item) {
	u := &e.user
	p, leg := u.media.LocateRTP(&u.place, it.Data, it.Snapped)
	if p == nil {
		return
	}
	talk := &u.runner.Talk.Talk
	governed := leg != nil && leg.Floor.LocateTalk(p, talk)
	standing := p.Standing(governed && leg.Media.HasBye() && talk.Unbidden())
	isTalk := governed && standing == media.Admitted

	it.drafts = it.drafts[:0]
	unusualTalk := isTalk && talk.FromClient() && !talk.Routine()
	if (p.Signs != 0 || standing != media.Admitted || unusualTalk) && !p.Repeat {
		e.judgeRTP(it, p, standing, unusualTalk)
	}
	e.conclude(it, &p.Packet)
	if isTalk {
		u.sessions.ApplyTalk(leg, talk)
		u.floors.ApplyTalk(talk)
	}
}

func (e *Engine) judgeRTP(it *item, p *media.RTP, standing media.Standing, unusualTalk bool) {
	u, profiles := &e.user, profilesOf(p.Line.Leg)
	u.runner.Message, u.runner.RTP.RTP = &it.Message, p
	if unusualTalk && profiles != 0 {
		e.judgeMedia(u.talkRules, profiles, p.Line.Leg, p.Place, &it.drafts)
	}
	list := u.rtpRules[standing]
	for i, rule := range list {
		if rule.On.Signs&p.Signs != 0 || standing != media.Admitted && profiles != 0 {
			e.judgeMedia(list[i:i+1], profiles, p.Line.Leg, p.Place, &it.drafts)
		}
	}
}

func (e *Engine) streamEnded(ending *media.Ending, leg *session.Leg) {
	u := &e.user
	u.runner.Stream.Ending, u.runner.Stream.Floor = ending, &leg.Floor
	place := leg.Media.Dialog.Confirmed.Where()
	var drafts []rules.Draft
	e.judgeMedia(u.streamRules, profilesOf(&leg.Media), &leg.Media, &place, &drafts)
	if len(drafts) > 0 {
		e.publish(&subject{call: callOf(&leg.Media)}, drafts)
	}
}

func (e *Engine) speechFailed(f *session.SpeechFailure) {
	u, leg := &e.user, f.Line.Leg
	u.runner.Speech.SpeechFailure = f
	var drafts []rules.Draft
	e.judgeMedia(u.speechRules, profilesOf(leg), leg, &f.Told, &drafts)
	e.publish(&subject{call: callOf(leg)}, drafts)
}

func (e *Engine) followFloor(it *item) {
	u := &e.user
	hasMessages := len(it.FloorMessages) > 0
	p, leg := u.media.LocateControl(&u.place, it.Data, hasMessages)
	if p == nil && !hasMessages {
		e.followAlone(it, u.place)
		return
	}
	if p == nil {
		p, leg = u.sessions.OpenUnannounced(&u.place, it.Data, it.Dialect)
	}
	if len(it.drafts) > 0 && e.isRepeat(it.Data, u.place) {
		it.drafts = it.drafts[:0]
	}
	if !hasMessages && (it.Damaged || it.Dialect.IsForeign(it.Data)) {
		leg.Floor.NoteUnreadable(p)
	}
	c := &u.runner.Floor
	c.Message, c.Leg = &it.Message, leg
	for i := range it.FloorMessages {
		m := &it.FloorMessages[i]
		e.loss.messages++
		if e.disorder.shown {
			e.countsOf(e.input).exceed(overState, e.disorder.noteFloor(m.Act, p.Place, p.Now))
		}
		c.Step = leg.Floor.Locate(p, m)
		if c.Step.IsNew() {
			e.judgeMedia(u.floorRules[c.Step.Standing][m.Act], it.Profiles, &leg.Media, p.Place, &it.drafts)
		}
		u.sessions.ApplyFloor(leg, &c.Step)
		u.floors.Apply(&c.Step)
	}
	e.conclude(it, p)
}

// judgeMedia runs rules whose context is set, and adds to drafts what the capture proves.
func (e *Engine) judgeMedia(list []*rules.Rule, traffic model.Profiles, leg *media.Leg, place *model.Place, drafts *[]rules.Draft) {
	r := e.user.runner
	r.Drafts = r.Drafts[:0]
	r.Run(list, traffic)
	for i := range r.Drafts {
		if d := &r.Drafts[i]; !d.Rule.Absence && !d.Unproven || !e.hasGaps(leg, place) {
			*drafts = append(*drafts, *d)
		}
	}
}

// hasGaps reports whether unread traffic may have belonged to a leg.
func (e *Engine) hasGaps(leg *media.Leg, place *model.Place) bool {
	return e.tracker.MissedBetween(place) || leg.Call != nil && e.tracker.HasGaps(leg.Call)
}

func (e *Engine) conclude(it *item, p *media.Packet) {
	e.network.ApplyPacket(p)
	if e.sink.Event != nil || len(it.drafts) > 0 {
		e.publishPacket(it, p)
	}
}

func (e *Engine) publishPacket(it *item, p *media.Packet) {
	about := subject{message: &it.Message, place: *p.Place, call: callOf(p.Line.Leg)}
	e.announce(&about, p.Repeat)
	e.publish(&about, it.drafts)
}

func (e *Engine) floorOverdue(o *floor.Overdue) {
	u, leg := &e.user, o.Mark.Leg.Leg
	profiles := profilesOf(leg)
	if profiles == 0 {
		return
	}
	m := &u.marked
	m.Decode(&model.Message{Protocol: model.Datagram, Transport: model.UDP, Data: o.Mark.Data()})
	if o.Mark.IsRTP() {
		m.Protocol = model.RTP
	}
	u.runner.Message, u.runner.Overdue.Overdue = m, o
	var drafts []rules.Draft
	e.judgeMedia(u.overdueRules[o.Expiry], profiles, leg, &o.Mark.Place, &drafts)
	e.publish(&subject{message: m, place: o.Mark.Place, call: callOf(leg), overdue: true, crossed: e.disorder.explainsOverdue(o)}, drafts)
}

// profilesOf returns the profiles of a leg's call. A leg without one is known only
// for its floor control, whatever the dialect.
func profilesOf(leg *media.Leg) model.Profiles {
	if leg.Call == nil {
		return ^model.Profiles(0)
	}
	return leg.Call.Profiles
}

func callOf(leg *media.Leg) model.Call {
	if leg.Call == nil {
		return model.Call{}
	}
	return leg.Call.Call
}
