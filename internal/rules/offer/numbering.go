package offer

import (
	"slices"
	"time"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipmsg"
)

// atOnce is too soon for a person to have heard anything and hung up.
const atOnce = 500 * time.Millisecond

// numberingRules are about an answer that gives a codec a payload type of its own.
var numberingRules = []rules.Rule{{
	ID: "offer/payload-type-renumbered", Severity: rules.Note, Source: "RFC 3264 6.1",
	Why:    "An answer should keep the offer's payload type for a codec. Another number is legal, but each direction then uses its own, which many stacks get wrong.",
	Except: "A potential configuration that the answer chooses (RFC 5939).",
	On:     described,
	Check: rules.AnswerCheck(eachStream(func(c *rules.AnswerContext, p *rules.StreamPair) {
		for _, got := range p.Answered.Codecs {
			if asked, renumbered := offeredAs(p.Offered.Codecs, got); renumbered && !isReconfigured(p) {
				c.Report(got.Encoding, "%s is answered as payload type %d, but was offered as %d", got.Encoding, got.PayloadType, asked).See(c.Step.Offer, theOffer)
				return
			}
		}
	})),
}, {
	ID: "offer/payload-type-renumbered-then-ended", Severity: rules.Warning, Source: "RFC 3264 6.1",
	Why:    "An answer should keep the offer's payload types. An offerer that matches codecs by number finds none of its own in an answer that does not, and ends the call at once.",
	Except: "A call that goes on; a BYE from the answerer; an answer whose first codec keeps its number.",
	On:     rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodBye), Tracked: rules.FirstHop},
	Check:  rules.DialogCheck(endedAfterRenumbering),
}}

// offeredAs returns the offer's payload type for an answered codec, if that is another.
func offeredAs(offered []rules.Codec, got rules.Codec) (payloadType uint8, renumbered bool) {
	if got.PayloadType < firstDynamicType || !got.Mapped {
		return 0, false
	}
	for _, asked := range slices.Backward(offered) {
		if !asked.Mapped || !sameCodec(asked.RTPMap, got.RTPMap) {
			continue
		}
		if asked.PayloadType == got.PayloadType {
			return 0, false
		}
		payloadType, renumbered = asked.PayloadType, true
	}
	return payloadType, renumbered
}

func endedAfterRenumbering(c *rules.DialogContext) {
	s := c.Step
	if s.Dialog == nil || s.Dialog.Rewritten || !s.HasTime() {
		return
	}
	offer, answer := s.Sender.Agreed, s.Peer.Agreed
	if offer == nil || answer == nil || answer.At <= offer.At || s.At-answer.At > atOnce || !rules.IsWhole(offer) || !rules.IsWhole(answer) {
		return
	}
	offered, answered := c.SDPOf(offer).Media, c.SDPOf(answer).Media
	for i := range min(len(offered), len(answered)) {
		if got, asked, ok := renumbersFirstCodec(offered[i], answered[i]); ok {
			c.ReportAt(answer, got.Encoding, "%s is answered as payload type %d, but was offered as %d, and the offerer hangs up at once; keep the offer's number",
				got.Encoding, got.PayloadType, asked).See(offer, theOffer).See(s.Record, "the offerer hangs up")
			return
		}
	}
}

func renumbersFirstCodec(offered, answered *sdpx.Media) (got rules.Codec, asked uint8, ok bool) {
	if answered.Rejected() || !answered.IsRTP() || hasAttribute(answered, "acfg") {
		return got, 0, false
	}
	var room [16]rules.Codec
	codecs := rules.AppendCodecs(room[:0], answered, answered.Formats())
	if len(codecs) == 0 {
		return got, 0, false
	}
	got = codecs[0]
	asked, ok = offeredAs(rules.AppendCodecs(room[:0], offered, offered.Formats()), got)
	return got, asked, ok
}
