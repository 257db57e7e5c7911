package floor

import (
	"time"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/tbcp"
)

const (
	// overrun is how far past its stop-talking time a burst is left alone.
	overrun = 2 * time.Second
	// grace is T3, for which a revoked client may go on sending what it has buffered.
	grace = 3 * time.Second
)

var onRTP = onEvents(floor.RTP)

var mediaRules = []rules.Rule{{
	ID: "floor/media-without-floor", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "A client sends media only while it holds the floor. The server drops the rest, so the user talks and nobody hears.",
	Except: "Packets of a burst that has just ended; talk that local_grant allows; streams that no floor governs; empty packets that keep a NAT open.",
	On:     onRTP, Check: rules.MediaCheck(withoutFloor),
}, {
	ID: "floor/media-before-granted", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "A client that has asked for the floor waits for Granted before it sends. If it does not, the start of the burst is lost, or all of it.",
	Except: "tb_granted and local_grant; a capture without the server's floor messages.",
	On:     onEvents(floor.Ungranted), Absence: true,
	Check: rules.MediaCheck(func(c *rules.MediaContext) {
		c.Report(header(c), "RTP from %s, which has asked for the floor but has no permission yet: no Granted was captured before it", client(c.Media.Leg)).
			SeeMark(c.Media.Before, "asked here")
	}),
}, {
	ID: pastReleaseID, Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "A Release names the last RTP packet of the burst, and the server forwards nothing after it. Speech with a later number is cut off.",
	Except: "Packets that arrive late but are numbered within the burst, and a Release with the ignore flag.",
	On:     rules.On{Media: floor.On(floor.RTP) | floor.Messages(tbcp.Release)}, Check: rules.MediaCheck(pastRelease),
}, {
	ID: "floor/burst-not-revoked", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "Granted says how long a burst may last, and the server sends Revoke when that time is up. Otherwise one stuck button silences the whole group.",
	Except: "A stop-talking time of 0 or 65535, and the first 2 s past it.",
	On:     onRTP, Absence: true,
	Check: rules.MediaCheck(func(c *rules.MediaContext) {
		s := c.Media
		if s.Channel == nil || s.Channel.State != floor.Holding || !s.FromClient() {
			return
		}
		if turn := &s.Channel.Turn; turn.Limit > 0 && turn.HasMedia && s.Now-turn.FirstMedia > turn.Limit+overrun && firstTime(c) {
			c.Report(nil, "the burst has lasted %v, past its stop-talking time of %v, and no Revoke was captured", since(c, turn.FirstMedia), turn.Limit).
				SeeMark(turn.Granted, "granted here")
		}
	}),
}, {
	ID: "floor/media-after-revoke", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "After Revoke a client sends at most what it has buffered, and then releases the floor. The server drops what comes after its grace time.",
	Except: "The first 3 s after the Revoke.",
	On:     onRTP,
	Check: rules.MediaCheck(func(c *rules.MediaContext) {
		s := c.Media
		if ch := s.Channel; ch != nil && ch.State == floor.Revoked && s.FromClient() && s.Now-ch.Since.At > grace && !ch.Asked() && firstTime(c) {
			c.Report(nil, "RTP goes on %v after the floor was revoked; the usual grace time is %v", since(c, ch.Since.At), grace).
				SeeMark(ch.Since, "revoked here").UnprovenIf(true)
		}
	}),
}, {
	ID: "floor/payload-type-not-negotiated", Severity: rules.Warning, Source: "RFC 3264 6.1, 7, 8.3.2",
	Why:    "A sender uses only the payload types in its peer's m= line. The peer cannot decode any other, so the burst is silent.",
	Except: "The first second after a change of SDP; empty packets that keep a NAT open; calls that are not PoC.",
	On:     onRTP,
	Check: rules.MediaCheck(func(c *rules.MediaContext) {
		s := c.Media
		if receiver := s.From.Other(); !s.Line.Ends[receiver].PayloadTypes.Has(s.PayloadType) && s.Leg.Agreed(s.Now) && firstTime(c) {
			c.Report(c.Data[1:2], "RTP has payload type %d, which the receiver's m= line does not list", s.PayloadType).
				See(s.Leg.Described[receiver], "the receiver's SDP").UnprovenIf(true)
		}
	}),
}, {
	ID: "floor/media-against-direction", Severity: rules.Warning, Source: "RFC 3264 5.1, 6.1, 7",
	Why:    "Media flows only in the directions that offer and answer agreed. A peer on hold, or one that only sends, discards it.",
	Except: "The first second after a change of SDP; empty packets that keep a NAT open; calls that are not PoC.",
	On:     onRTP, Check: rules.MediaCheck(againstDirection),
}}

// numberedPast reports whether a packet of speech comes after the one that the
// client's Release called its last.
func numberedPast(s *floor.Step) bool {
	ch := s.Channel
	return (ch.State == floor.Released || ch.State == floor.Listening) && ch.Turn.HasLast && s.Line.Speech &&
		!ch.Asked() && s.Now <= ch.Turn.Tail && floor.After(s.Sequence, ch.Turn.Last) && !ch.Options.LocalGrant
}

func withoutFloor(c *rules.MediaContext) {
	s := c.Media
	ch := s.Channel
	if ch == nil || ch.State == floor.Holding || ch.State == floor.Revoked || !s.FromClient() || ch.InTail(s) || numberedPast(s) {
		return
	}
	rival := ch.Rival(s.Now)
	switch {
	case ch.Options.LocalGrant && (ch.Since == nil || ch.Since.Type == tbcp.Idle || ch.Request != nil || ch.Since.Type != tbcp.Taken && s.Now-ch.Since.At <= floor.InFlight):
		return
	case rival == nil && (ch.Asked() || ch.State == floor.Unknown), ch.State == floor.Unknown && !ch.Known:
		return
	case ch.Line.Reported(pastReleaseID) || !firstTime(c):
		return
	}
	d := c.Report(nil, "RTP from %s, which does not hold the floor: it must be granted the floor before it sends", client(s.Leg)).
		SeeMark(ch.Since, "the last word on its floor").UnprovenIf(true)
	if rival != nil {
		d.SeeMark(rival.Turn.Granted, "granted to another here")
	}
}

const pastReleaseID = "floor/media-past-release"

func pastRelease(c *rules.MediaContext) {
	s := c.Media
	ch := s.Channel
	if ch == nil || !s.FromClient() {
		return
	}
	switch p := s.Packet; {
	case p == nil:
		if numberedPast(s) && firstTime(c) {
			c.Report(c.Data[2:4], "RTP with sequence number %d follows a Release of the floor that names %d as the last", s.Sequence, ch.Turn.Last).
				SeeMark(ch.Turn.Release, "released here").UnprovenIf(true)
		}
	case (ch.State == floor.Holding || ch.State == floor.Revoked) && !p.IgnoreSequence && ch.Turn.HasSpeech && floor.After(ch.Turn.Highest, p.Sequence) && firstTime(c):
		c.Report(p.Body()[:2], "the Release names sequence number %d as the last, but the burst's RTP has reached %d", p.Sequence, ch.Turn.Highest).
			SeeMark(ch.Turn.Granted, "granted here").UnprovenIf(true)
	}
}

func againstDirection(c *rules.MediaContext) {
	s := c.Media
	side, whose := s.From, "its sender's"
	if s.Line.Ends[side].Direction.Sends() {
		side, whose = side.Other(), "its receiver's"
		if s.Line.Ends[side].Direction.Receives() {
			return
		}
	}
	if s.Leg.Agreed(s.Now) && firstTime(c) {
		c.Report(nil, "RTP flows against the negotiated direction: %s SDP says a=%s", whose, s.Line.Ends[side].Direction).
			See(s.Leg.Described[side], "that SDP").UnprovenIf(true)
	}
}
