package media

import (
	"cmp"
	"slices"

	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/media"
)

var payloadRules = []rules.Rule{{
	ID: "media/dtmf-timestamp-moves", Severity: rules.Warning, Tolerated: true, Source: "RFC 4733 2.5.1.2",
	Why:    "All packets of one telephone event have the timestamp of its start. A receiver takes each new timestamp for another key press.",
	Except: "An event so long that its duration field is full; SRTP.",
	On:     onSigns(media.EventMoves),
	Check: rules.RTPCheck(func(c *rules.RTPContext) {
		c.Report(c.Data[4:8], "an update of DTMF digit %s has a new timestamp, so the digit is heard more than once: expected the timestamp of the event's first packet", c.RTP.Event.Digit())
	}),
}, {
	ID: "media/dtmf-without-end", Severity: rules.Warning, Source: "RFC 4733 2.5.1.2",
	Why:    "The final packet of a telephone event has the E bit. Without it the receiver prolongs the tone, and may take two presses of a key for one.",
	Except: "A stream that lost a packet after the event began; SRTP.",
	On:     onSigns(media.EventUnended),
	Check: rules.RTPCheck(func(c *rules.RTPContext) {
		c.Report(nil, "the stream goes on without a gap, but the event for DTMF digit %s never ended: expected a final packet with the E bit", c.RTP.Event.Digit())
	}),
}, {
	ID: "media/dtmf-clock-rate-differs", Severity: rules.Warning, Source: "RFC 4733 2.1",
	Why:    "Telephone events use the timestamps of the audio, so they need its clock rate. With another, digits get the wrong length or are not recognised.",
	Except: "An answer in which any codec has the rate of any telephone-event. Beside Opus it is a note, since working stacks commonly pair that with 8000.",
	On:     rules.On{Messages: rules.SIP, Part: decode.SDP, Tracked: rules.FirstHop},
	Check: rules.AnswerCheck(func(c *rules.AnswerContext) {
		for i := range c.Accepted {
			eventClockRate(c, c.Accepted[i].Answered.Codecs)
		}
	}),
}, {
	ID: "media/amr-packing-differs", Severity: rules.Warning, Source: "RFC 4867 4.3, 4.4, 8.3.1",
	Why:    "AMR is sent octet-aligned if the SDP says octet-align=1, and otherwise bandwidth-efficient. A receiver discards frames in another layout, or plays them as noise.",
	Except: "Fewer than 10 such packets in a row; payloads that fit no layout; CRCs, interleaving and robust sorting; SRTP; packets that the capture cut short.",
	On:     onSigns(media.Repacked),
	Check: rules.RTPCheck(func(c *rules.RTPContext) {
		p := c.RTP
		c.Report(rtp.Payload(c.Data)[:1], "the AMR payload is in the %s format, but the SDP agreed on the %s one", p.Flow.Packing(), p.Format.Packing).
			See(p.Line.Leg.Described[p.From.Other()], receiverSDP)
	}),
}}

func clockRate(c *rules.Codec) uint32 { return cmp.Or(c.ClockRate, rtp.StaticClockRate(c.PayloadType)) }

func eventClockRate(c *rules.AnswerContext, codecs []rules.Codec) {
	isEvents := func(codec rules.Codec) bool { return media.ContentOf(codec.Encoding) == media.Events }
	first := slices.IndexFunc(codecs, isEvents)
	if first < 0 {
		return
	}
	var audio *rules.Codec
	for i := range codecs {
		codec := &codecs[i]
		if media.ContentOf(codec.Encoding) != media.Sampled {
			continue
		}
		rate := clockRate(codec)
		if rate == 0 || slices.ContainsFunc(codecs, func(e rules.Codec) bool { return isEvents(e) && e.ClockRate == rate }) {
			return
		}
		audio = cmp.Or(audio, codec)
	}
	if audio == nil {
		return
	}
	events := &codecs[first]
	d := c.Report(events.Encoding, "telephone-event has the clock rate %d, which no agreed codec has: expected telephone-event/%d", events.ClockRate, clockRate(audio))
	if audio.Encoding.EqualFold("opus") {
		d.Ceiling = rules.Note
	}
}
