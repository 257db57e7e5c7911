package floor

import (
	"bytes"
	"iter"
	"strings"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sdpx"
)

var onSDP = rules.On{Messages: rules.SIP, Part: decode.SDP, Tracked: rules.FirstHop}

var negotiationRules = []rules.Rule{{
	ID: "floor/answer-raises-priority", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "The offer gives the highest priority that its sender can work with, and the answer may only keep or lower it. Otherwise the two ends disagree on who may pre-empt whom.",
	Except: "A lower priority, and a priority of 1 where the offer names none.",
	On:     onSDP, Profiles: rules.PoC,
	Check: rules.DialogPartCheck(func(c *rules.DialogPartContext) {
		for offered, answered := range differingOptions(c) {
			limit := uint32(1)
			if offered.HasPriority {
				limit = offered.Priority
			}
			if answered.HasPriority && answered.Priority > limit && answered.Priority <= 3 && !hasUnknown(offered) {
				c.Report(parameter(answered, "tb_priority"), "the answer raises tb_priority to %d, but the offer allows at most %d", answered.Priority, limit).
					See(c.Step.Offer, "the offer")
			}
		}
	}),
}, {
	ID: "floor/answer-enables-unoffered-option", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "An answer can turn on only the floor options that were offered. The offerer may not support the others, and then ignores the messages that use them.",
	Except: "Options that the answer drops, and tb_granted.",
	On:     onSDP, Profiles: rules.PoC,
	Check: rules.DialogPartCheck(func(c *rules.DialogPartContext) {
		for offered, answered := range differingOptions(c) {
			if names := unoffered(offered, answered); names != nil && !hasUnknown(offered) {
				c.Report(parameter(answered, names[0]), "the answer turns on %s, but only what was offered can be turned on", strings.Join(names, " and ")).
					See(c.Step.Offer, "the offer")
			}
		}
	}),
}, {
	ID: "floor/timestamp-without-queuing", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "A request's timestamp serves only to order the queue, so timestamp=1 goes with queuing=1.",
	Except: "timestamp=0 beside queuing=0, and an answer to an offer that has no queuing either.",
	On:     onSDP, Profiles: rules.PoC, Check: rules.DialogPartCheck(timestampWithoutQueuing),
}, {
	ID: "floor/control-stream-refused", Severity: rules.Warning, Source: controlPlane, Basis: rules.CallFlows,
	Why:    "An answer that accepts speech also accepts its floor-control stream. Without that stream nobody can be granted the floor, so nobody can talk.",
	Except: "An answer that refuses the speech too, or that keeps another floor-control stream.",
	On:     onSDP, Profiles: rules.PoC, Check: rules.DialogPartCheck(streamRefused),
}}

// offerFor returns the offer that the part being judged answers, or nil.
func offerFor(c *rules.DialogPartContext) *sdpx.Session {
	if s := c.Step; s.Role != sip.Answers || s.Offer == nil || !s.Offer.HasSDP() || c.Part.SDP != c.Session() {
		return nil
	}
	return c.SDPOf(c.Step.Offer)
}

// differingOptions yields the options of each accepted floor stream that the
// answer does not simply repeat.
func differingOptions(c *rules.DialogPartContext) iter.Seq2[sdpx.TBCPParams, sdpx.TBCPParams] {
	return func(yield func(offered, answered sdpx.TBCPParams) bool) {
		offer := offerFor(c)
		if offer == nil {
			return
		}
		for i := range min(len(c.Part.Streams), len(offer.Media)) {
			if stream := &c.Part.Streams[i]; !stream.Floor || !stream.Live {
				continue
			}
			theirs, _ := offer.Media[i].Fmtp("TBCP")
			ours, _ := c.Part.Streams[i].Media.Fmtp("TBCP")
			if bytes.Equal(theirs, ours) || !offer.Media[i].IsFloor() {
				continue
			}
			var offered, answered sdpx.TBCPParams
			if offered.Parse(theirs) == nil && answered.Parse(ours) == nil && !yield(offered, answered) {
				return
			}
		}
	}
}

// unoffered returns the names of the options that are on in the answer alone.
func unoffered(offer, answer sdpx.TBCPParams) (names []string) {
	implicit := func(p sdpx.TBCPParams) bool {
		return bytes.EqualFold(parameter(p, "imp_mb_req"), []byte("imp_mb_req=1"))
	}
	for _, option := range [...]struct {
		name              string
		offered, answered bool
	}{
		{"queuing", offer.Queuing, answer.Queuing},
		{"timestamp", offer.Timestamp, answer.Timestamp},
		{"multimedia", offer.Multimedia, answer.Multimedia},
		{"local_grant", offer.LocalGrant, answer.LocalGrant},
		{"poc_sess_priority", offer.SessionPriority, answer.SessionPriority},
		{"poc_lock", offer.Lock, answer.Lock},
	} {
		if option.answered && !option.offered {
			names = append(names, option.name)
		}
	}
	if implicit(answer) && !implicit(offer) {
		names = append(names, "imp_mb_req")
	}
	return names
}

// hasUnknown reports whether a parameter may be a misspelling of one that seems absent.
func hasUnknown(p sdpx.TBCPParams) bool {
	stated := 0
	for _, has := range [...]bool{p.HasQueuing, p.HasPriority, p.HasTimestamp, p.HasGranted, p.HasSessionPriority, p.HasLock, p.HasMultimedia, p.HasLocalGrant} {
		if has {
			stated++
		}
	}
	for param := range p.Raw.All() {
		if !laterParameters[param.Name.String()] {
			stated--
		}
	}
	return stated < 0
}

var laterParameters = map[string]bool{"mbc_scheme": true, "tb_compfactor": true, "tb_seg_preload": true, "tb_txbufsize": true, "imp_mb_req": true}

func parameter(p sdpx.TBCPParams, name string) []byte {
	for param := range p.Raw.All() {
		if param.Name.EqualFold(name) {
			return param.Text
		}
	}
	return p.Raw
}

func timestampWithoutQueuing(c *rules.DialogPartContext) {
	for i := range c.Part.Streams {
		stream := &c.Part.Streams[i]
		if !stream.Floor || !stream.Live {
			continue
		}
		text, _ := stream.Media.Fmtp("TBCP")
		var p sdpx.TBCPParams
		if bytes.HasPrefix(text, []byte("queuing=1")) || p.Parse(text) != nil || !p.Timestamp || p.Queuing || !p.HasQueuing && hasUnknown(p) {
			continue
		}
		if offer := offerFor(c); offer != nil && i < len(offer.Media) {
			if offered, _ := offer.Media[i].TBCP(); !offered.Queuing {
				continue
			}
		}
		c.Report(parameter(p, "timestamp"), "timestamp=1 has no effect without queuing=1; add that, or drop the timestamp")
	}
}

func streamRefused(c *rules.DialogPartContext) {
	refused, speech := -1, false
	for i := range c.Part.Streams {
		switch stream := &c.Part.Streams[i]; {
		case stream.Floor && stream.Live:
			return
		case stream.Floor && stream.Media.Rejected():
			refused = i
		case stream.Live && stream.Type.EqualFold("audio"):
			speech = true
		}
	}
	if refused < 0 || !speech {
		return
	}
	if offer := offerFor(c); offer != nil && refused < len(offer.Media) && !offer.Media[refused].Rejected() {
		c.Report(c.Part.Streams[refused].Media.Lines[0].Text(), "the answer accepts speech but refuses its TBCP floor-control stream with port 0").
			See(c.Step.Offer, "the offer")
	}
}
