package floor

import (
	"time"

	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/internal/track/media"
)

// overrun is how far past its stop-talking time a burst is left alone.
const overrun = 2 * time.Second

var onRTP = rules.On{Standing: media.Admitted}

var mediaRules = []rules.Rule{{
	ID: "floor/media-without-floor", Severity: rules.Warning, Source: userPlane, Basis: rules.Implementations,
	Why:    "A client sends media only while it holds the floor. The server drops the rest, so the user talks and nobody hears.",
	Except: "Packets of a burst that has just ended; talk that local_grant allows; streams that no floor governs; empty packets that keep a NAT open.",
	On:     onRTP, Check: rules.TalkCheck(withoutFloor),
}, {
	ID: "floor/media-before-granted", Severity: rules.Warning, Source: userPlane, Basis: rules.Implementations,
	Why:    "A client that has asked for the floor waits for Granted before it sends. If it does not, the start of the burst is lost, or all of it.",
	Except: "tb_granted and local_grant; a capture without the server's floor messages.",
	On:     rules.On{Overdue: floor.Ungranted}, Absence: true,
	Check: rules.OverdueCheck(func(c *rules.OverdueContext) {
		c.Report(c.Data[:1], "RTP from %s, which has asked for the floor but has no permission yet: no Granted was captured before it", client(c.Overdue.Mark.Leg)).
			SeeMark(c.Overdue.Before, "asked here")
	}),
}, {
	ID: pastReleaseID, Severity: rules.Warning, Source: userPlane, Basis: rules.Implementations,
	Why:    "A Release names the last RTP packet of the burst, and the server forwards nothing after it. Speech with a later number is cut off.",
	Except: "Packets that arrive late but are numbered within the burst, and a Release with the ignore flag.",
	On:     onMessages(dialect.Release), Check: rules.Checks{rules.TalkCheck(talkPastRelease), rules.FloorCheck(releaseBehindTalk)},
}, {
	ID: "floor/burst-not-revoked", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "Granted says how long a burst may last, and the server sends Revoke when that time is up. Otherwise one stuck button silences the whole group.",
	Except: "A stop-talking time of 0 or 65535, and the first 2 s past it.",
	On:     onRTP, Absence: true,
	Check: rules.TalkCheck(func(c *rules.TalkContext) {
		s := &c.Talk
		if s.Channel.State != floor.Holding {
			return
		}
		turn := &s.Channel.Turn
		tooLong := turn.Limit > 0 && turn.HasMedia && s.Now-turn.FirstMedia > turn.Limit+overrun
		if tooLong && s.Line.Once(c.Rule.ID) {
			c.Report(nil, "the burst has lasted %v, past its stop-talking time of %v, and no Revoke was captured", rounded(s.Now-turn.FirstMedia), turn.Limit).
				SeeMark(turn.Granted, "granted here")
		}
	}),
}, {
	ID: "floor/media-after-revoke", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "After Revoke a client sends at most what it has buffered, and then releases the floor. The server drops what comes after its grace time.",
	Except: "The first 3 s after the Revoke.",
	On:     onRTP,
	Check: rules.TalkCheck(func(c *rules.TalkContext) {
		s := &c.Talk
		ch := s.Channel
		pastGrace := ch.State == floor.Revoked && s.Now-ch.Since.At > ch.Timers.Grace
		if pastGrace && !ch.Asked() && s.Line.Once(c.Rule.ID) {
			c.Report(nil, "RTP goes on %v after the floor was revoked; the usual grace time is %v", rounded(s.Now-ch.Since.At), ch.Timers.Grace).
				SeeMark(ch.Since, "revoked here").UnprovenIf(true)
		}
	}),
}, {
	ID: "floor/payload-type-not-negotiated", Severity: rules.Warning, Source: "RFC 3264 6.1, 7, 8.3.2",
	Why:    "A sender uses only the payload types in its peer's m= line. The peer cannot decode any other, so it hears nothing.",
	Except: "The first second after a change of SDP; empty packets that keep a NAT open; in a call that is not push-to-talk, early media, sparse comfort noise and fewer than 5 such packets in a row.",
	On:     rules.On{Signs: media.UnlistedType},
	Check: rules.RTPCheck(func(c *rules.RTPContext) {
		s := c.RTP
		if receiver := s.From.Other(); s.Line.Once(c.Rule.ID) {
			c.Report(c.Data[1:2], "RTP has payload type %d, which the receiver's m= line does not list", s.PayloadType).
				See(s.Line.Leg.Described[receiver], "the receiver's SDP").UnprovenIf(true)
		}
	}),
}, {
	ID: "floor/media-against-direction", Severity: rules.Warning, Source: "RFC 3264 5.1, 6.1, 7",
	Why:    "Media flows only in the directions that offer and answer agreed. A peer on hold, or one that only sends, discards it.",
	Except: "The first second after a change of SDP; empty packets that keep a NAT open; calls that are not PoC.",
	On:     rules.On{Signs: media.AgainstDirection}, Check: rules.RTPCheck(againstDirection),
}}

const pastReleaseID = "floor/media-past-release"

func againstDirection(c *rules.RTPContext) {
	s := c.RTP
	side, whose := s.From, "its sender's"
	if s.Line.Ends[side].Direction.Sends() {
		side, whose = side.Other(), "its receiver's"
	}
	if s.Line.Once(c.Rule.ID) {
		c.Report(nil, "RTP flows against the negotiated direction: %s SDP says a=%s", whose, s.Line.Ends[side].Direction).
			See(s.Line.Leg.Described[side], "that SDP").UnprovenIf(true)
	}
}

// numberedPast reports whether a packet of speech comes after the one that the
// client's Release called its last.
func numberedPast(s *floor.Talk) bool {
	ch := s.Channel
	if !ch.Turn.HasLast || !s.Line.Speech || ch.Options.LocalGrant {
		return false
	}
	justReleased := (ch.State == floor.Released || ch.State == floor.Listening) && !ch.Asked() && s.Now <= ch.Turn.Tail
	return justReleased && rtp.After(s.Sequence, ch.Turn.Last)
}

// grantsItself reports whether a local grant lets the client talk.
func grantsItself(s *floor.Talk) bool {
	ch, last := s.Channel, s.Channel.Since
	if !ch.Options.LocalGrant {
		return false
	}
	floorFree := last == nil || last.Act == dialect.Idle
	return floorFree || ch.Request != nil || last.Act != dialect.Taken && s.Now-last.At <= media.InFlight
}

func withoutFloor(c *rules.TalkContext) {
	s := &c.Talk
	ch := s.Channel
	if ch.HasTurn() {
		return
	}
	if s.InTail() || numberedPast(s) || grantsItself(s) {
		return
	}
	rival := ch.Rival(s.Now)
	mayHaveGrant := rival == nil && (ch.Asked() || ch.State == floor.Unknown) || ch.State == floor.Unknown && !ch.Known
	if mayHaveGrant || ch.Line.Reported(pastReleaseID) || !s.Line.Once(c.Rule.ID) {
		return
	}
	d := c.Report(nil, "RTP from %s, which does not hold the floor: it must be granted the floor before it sends", client(s.Leg)).
		SeeMark(ch.Since, "the last word on its floor").UnprovenIf(true).
		UnlessOvertaken(func() bool { return ch.HasTurn() || rival == nil && ch.Asked() })
	if rival != nil {
		d.SeeMark(rival.Turn.Granted, "granted to another here")
	}
}

func talkPastRelease(c *rules.TalkContext) {
	s := &c.Talk
	if turn := &s.Channel.Turn; numberedPast(s) && s.Line.Once(c.Rule.ID) {
		c.Report(c.Data[2:4], "RTP with sequence number %d follows a Release of the floor that names %d as the last", s.Sequence, turn.Last).
			SeeMark(turn.Release, "released here").UnprovenIf(true)
	}
}

func releaseBehindTalk(c *rules.FloorContext) {
	m, ch := c.Step.Message, c.Step.Channel
	behind := m.HasLastSequence && ch.Turn.HasSpeech && rtp.After(ch.Turn.Highest, m.LastSequence)
	if behind && ch.HasTurn() && ch.Line.Once(c.Rule.ID) {
		c.Report(m.Spans.LastSequence, "the Release names sequence number %d as the last, but the burst's RTP has reached %d", m.LastSequence, ch.Turn.Highest).
			SeeMark(ch.Turn.Granted, "granted here").UnprovenIf(true)
	}
}
