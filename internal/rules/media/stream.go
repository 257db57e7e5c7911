package media

import (
	"time"

	"github.com/pocwire/pocwire/internal/base/phrase"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/internal/track/session"
)

// How long an end may send nothing, from the start and once it has sent.
const (
	neverSent = 5 * time.Second
	fellQuiet = 10 * time.Second
)

// leastJudged is how many packets a stream must span for its loss to count.
const leastJudged = 50

var sides = [...]media.Side{media.Caller, media.Callee}

var streamRules = []rules.Rule{{
	ID: "media/one-way-audio", Severity: rules.Warning, Source: theCapture, Basis: rules.Evidence, Absence: true,
	Why:    "Both ends agreed to send and receive, yet RTP flows one way only, so one user hears nothing. The usual causes are a firewall, a NAT and a wrong address in the SDP.",
	Except: "Hold; early media; push-to-talk; less than 5 s of it, or 10 s where the silent end had sent before; an end that suppresses silence or sends keep-alives; a capture that shows only one direction.",
	Check:  rules.StreamCheck(oneWay),
}, {
	ID: "media/no-audio", Severity: rules.Warning, Source: theCapture, Basis: rules.Evidence, Absence: true,
	Why:    "An answered call in which both ends agreed to send has no RTP at all, so neither user hears anything.",
	Except: "A capture without other RTP between the two hosts in the last 5 minutes; hold; push-to-talk; a call shorter than 5 s.",
	Check: rules.StreamCheck(func(c *rules.StreamContext) {
		line := c.Line
		caller, callee := &line.Ends[media.Caller], &line.Ends[media.Callee]
		silent := caller.Flow == nil && callee.Flow == nil && line.WouldShow(media.Caller) && line.WouldShow(media.Callee)
		if answer := line.Leg.Answer; silent && isConversation(line) && line.BothWays() && answer != nil && c.Lasted >= neverSent {
			c.ReportAt(answer, nil, "no audio: no RTP passes between %s and %s in %s of the answered call, though the capture holds other RTP between these hosts",
				caller.Addr, callee.Addr, phrase.Duration(c.Lasted))
		}
	}),
}, {
	ID: "media/packets-lost", Severity: rules.Warning, Source: theCapture, Basis: rules.Evidence, Absence: true,
	Why:    "Gaps in the sequence numbers are packets that were lost before the point of capture, or by the capture itself. From about 5%, speech breaks up.",
	Except: "Less than 5%, or fewer than 5 packets; a stream of fewer than 50; packets that come late; a gap across a change of SDP; what a push-to-talk server sends, which is compared with what the talker sent.",
	Check:  rules.StreamCheck(packetsLost),
}}

// isConversation is false where a floor lets only one end send at a time.
func isConversation(line *media.Line) bool {
	return line.Audio && line.Leg.Call.Profiles == 0 && line.Leg.FirstControl() == nil
}

func oneWay(c *rules.StreamContext) {
	line := c.Line
	if !isConversation(line) {
		return
	}
	for _, side := range sides {
		quiet, sending := &line.Ends[side], line.Ends[side.Other()].Flow
		if sending == nil || sending.Alone < neverSent || !line.WouldShow(side) {
			continue
		}
		// An end that waits to be sent RTP before it sends any is not the cause.
		if sending.Misaddressed() || leakedPrivateAddress(line, side) || leakedPrivateAddress(line, side.Other()) {
			continue
		}
		// A long call ends after the ICMP error has stopped waiting for its effects.
		if line.Reported(media.UnreachableKey(sending.Sources[0].First.Dst)) {
			continue
		}
		sdp, length, first := sending.AloneUnder, phrase.Duration(sending.Alone), sending.Sources[0].First
		var d *rules.Draft
		switch {
		case quiet.Flow == nil:
			d = c.ReportAt(sdp, nil, "one-way audio: no RTP comes from %s, while %s sends to it for %s", first.Dst, first.Src, length)
		case sending.Alone >= fellQuiet && !quiet.Flow.Pauses:
			d = c.ReportAt(sdp, nil, "one-way audio: the RTP from %s stops, while %s sends to it for %s more", first.Dst, first.Src, length)
		default:
			continue
		}
		d.SeePlace(first, "RTP", "the other direction")
	}
}

func packetsLost(c *rules.StreamContext) {
	for _, side := range sides {
		flow := c.Line.Ends[side].Flow
		if flow == nil || c.Line.Speech && !c.Floor.IsClient(side) {
			continue
		}
		for _, s := range flow.Sources {
			lost := s.Lost - s.Excused
			if expected := s.Packets - s.Duplicates + lost; expected >= leastJudged && session.AudibleLoss(lost, expected) {
				d := c.ReportPacket(s.First, "RTP", "the RTP stream that begins here has lost %s of its %s (%d%%) by the point of capture",
					phrase.Number(lost), phrase.Count(expected, "packet"), 100*lost/expected)
				excuseIf(d, c.Outage && !session.AudibleLoss(lost-s.InSilence, expected))
				break
			}
		}
	}
}
