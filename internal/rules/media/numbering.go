package media

import (
	"github.com/pocwire/pocwire/internal/base/phrase"
	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/media"
)

var numberingRules = []rules.Rule{{
	ID: "media/sequence-jumps", Severity: rules.Warning, Source: "RFC 3550 5.1, A.1",
	Why:    "The sequence number of a source rises by one with each packet. After a jump, receivers report loss that never happened, or drop packets until they have synchronised again.",
	Except: "Loss and reordering; a new SSRC; a jump with the marker bit, after a pause, at a new talk burst or at a change of SDP.",
	On:     onSigns(media.SequenceJumps),
	Check: rules.RTPCheck(func(c *rules.RTPContext) {
		p, to := c.RTP, c.RTP.Sequence
		if p.Order == rtp.Renumbered {
			to-- // it took this second packet to tell a jump from a stray
		}
		c.Report(c.Data[2:4], "the RTP sequence number has jumped from %d to %d in a running stream: expected %d, or a new SSRC", p.Highest, to, p.Highest+1)
	}),
}, {
	ID: "media/timestamp-breaks", Severity: rules.Warning, Source: "RFC 3550 5.1",
	Why:    "The timestamp of audio follows a clock that rises evenly. A receiver plays each packet at that time, so it drops those whose timestamps jump or stand still.",
	Except: "Silence, over which the timestamp keeps pace with the time; a jump of up to a second; a lasting one with the marker bit; a new SSRC, a new talk burst or a change of SDP; telephone events; video.",
	On:     onSigns(media.TimestampJumps | media.TimestampStands),
	Check: rules.RTPCheck(func(c *rules.RTPContext) {
		p, field := c.RTP, c.Data[4:8]
		if p.Signs&media.TimestampStands != 0 {
			c.Report(field, "the RTP timestamp stays at %d from packet to packet: expected it to rise by the samples in each", p.Timestamp)
			return
		}
		way := "ahead"
		if p.Sampled < 0 {
			way = "back"
		}
		c.Report(field, "the RTP timestamp jumps %s by %s, from %d to %d, in a running stream: expected it to keep pace with the time",
			way, phrase.Duration(p.Sampled.Abs()), p.TimestampBefore, p.Timestamp)
	}),
}}
