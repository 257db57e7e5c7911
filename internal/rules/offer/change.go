package offer

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sdpx"
)

const previous = "this side's previous SDP"

var changeRules = []rules.Rule{{
	ID: "offer/origin-changed", Severity: rules.Error, Source: "RFC 3264 8",
	Why:    "A party's later SDP keeps its o= line but for the version. With another, the peer may take it for a different session, or go by the version alone and miss the change.",
	Except: "Another fork; SDP that follows a refused first offer; an origin whose version has risen, which is only a warning, since peers then act on the change.",
	On:     described,
	Check: rules.DialogPartCheck(func(c *rules.DialogPartContext) {
		if r, before, now := origins(c); r != nil && c.Step.Sender.Agreed != nil && !sameSession(before, now) {
			line, _ := c.Part.SDP.Find('o')
			earlier, _ := c.SDPOf(r).Find('o')
			c.Report(line.Text(), "the origin has changed (%s); only its version may change", contrast(line.Text(), earlier.Text())).
				See(r, previous).ToleratedIf(rises(before, now))
		}
	}),
}, {
	ID: "offer/version-not-raised", Severity: rules.Error, Source: "RFC 3264 8",
	Why:    "SDP that has changed has a higher version in its o= line. A peer that sees the old version may ignore the change.",
	Except: "SDP that is repeated unchanged, as in a session refresh; the version of an offer that was refused.",
	On:     described,
	Check: rules.DialogPartCheck(func(c *rules.DialogPartContext) {
		r, before, now := origins(c)
		if r == nil || !isAgreed(c.Step.Sender) || !sameSession(before, now) || !bytes.Equal(before.Version, now.Version) {
			return
		}
		if mine, theirs := rules.FirstDifference(c.Part.Body, r.SDP()); len(mine)+len(theirs) > 0 {
			c.Report(now.Version, "the SDP has changed (%s), but its o= line keeps version %s", contrast(mine, theirs), now.Version).See(r, previous)
		}
	}),
}, {
	ID: "offer/version-out-of-sequence", Severity: rules.Warning, Source: "RFC 3264 8", Absence: true,
	Why:    "The version of a party's SDP rises by exactly one with each change. A strict peer refuses a lower one as stale.",
	Except: "A return to the version that was in force before a refused offer.",
	On:     described,
	Check: rules.DialogPartCheck(func(c *rules.DialogPartContext) {
		r, before, now := origins(c)
		// Until one exchange is seen whole, the capture may lack a direction.
		if r == nil || c.Step.Sender.Agreed == nil || !sameSession(before, now) || follows(before, now) {
			return
		}
		if agreed := c.Step.Sender.Agreed; agreed != r {
			if inForce, _ := c.SDPOf(agreed).Origin(); follows(inForce, now) {
				return
			}
		}
		c.Report(now.Version, "the version in the o= line goes from %s to %s; it must rise by one", before.Version, now.Version).See(r, previous)
	}),
}, {
	ID: "offer/stream-removed", Severity: rules.Error, Source: "RFC 3264 8",
	Why:    "A later offer keeps every m= line, since streams are matched by position. It ends a stream with port 0.",
	Except: "Streams of an offer that was refused.",
	On:     described,
	Check: rules.DialogPartCheck(func(c *rules.DialogPartContext) {
		r := inForce(c)
		if r == nil || c.Step.Role != sip.Offers {
			return
		}
		if before, now := len(c.SDPOf(r).Media), len(c.Part.SDP.Media); now < before {
			c.Report(nil, "the new offer has %d m= lines, but the session has %d; end a media stream with port 0", now, before).See(r, previous)
		}
	}),
}, {
	ID: "offer/payload-type-rebound", Severity: rules.Error, Source: "RFC 3264 8.3.2",
	Why:    "Within a stream, a dynamic payload type keeps its codec for the whole session. Packets in flight would otherwise be decoded wrongly.",
	Except: "A position that is reused after port 0; a position that is reused for another media type; an offer that was refused; a stream that was offered with potential configurations (RFC 5939).",
	On:     described,
	Check: rules.DialogPartCheck(func(c *rules.DialogPartContext) {
		r := inForce(c)
		if r == nil {
			return
		}
		earlier := c.SDPOf(r)
		for i, stream := range c.Part.SDP.Media[:min(len(c.Part.SDP.Media), len(earlier.Media))] {
			if was := earlier.Media[i]; !was.Rejected() && !stream.Rejected() && view.EqualFold(was.Type(), stream.Type()) && !refusedByPeer(c.DialogContext, i) {
				reportRebinding(c, c.SDPOf(r).Media[i], stream, r)
			}
		}
	}),
}}

func reportRebinding(c *rules.DialogPartContext, was, stream *sdpx.Media, r *sip.Record) {
	if !stream.IsRTP() || hasAttribute(was, "pcfg") {
		return
	}
	for _, now := range rules.AppendCodecs(nil, stream, stream.Formats()) {
		if before, ok := was.RTPMap(now.PayloadType); ok && now.Mapped && now.PayloadType >= firstDynamicType && !sameCodec(before, now.RTPMap) {
			// An exchange that the capture lost may have ended the stream in between.
			c.Report(now.Encoding, "payload type %d is now %s/%d in the rtpmap, but was %s/%d", now.PayloadType, now.Encoding, now.ClockRate, before.Encoding, before.ClockRate).
				See(r, previous).UnprovenIf(!isNext(c, r))
		}
	}
}

func refusedByPeer(c *rules.DialogContext, position int) bool {
	theirs := c.Step.Peer.Agreed
	if theirs == nil {
		return false
	}
	media := c.SDPOf(theirs).Media
	return position < len(media) && media[position].Rejected()
}

// changed reports whether the part at hand is an offer or answer that may be
// compared with r, an earlier and different one of the same side.
func changed(c *rules.DialogContext, r *sip.Record) bool {
	s := c.Step
	return r != nil && r.Hash.SDP != c.Hash.SDP && rules.IsWhole(r) && rules.IsWhole(s.Record) && !s.Dialog.Rewritten && !s.Dialog.HidesSDP
}

func negotiates(c *rules.DialogPartContext) bool {
	s := c.Step
	return s.Dialog != nil && (s.Role == sip.Offers || s.Role == sip.Answers) && c.IsSession()
}

// inForce returns the sender's SDP of the last successful exchange.
func inForce(c *rules.DialogPartContext) *sip.Record {
	if negotiates(c) && changed(c.DialogContext, c.Step.Sender.Agreed) {
		return c.Step.Sender.Agreed
	}
	return nil
}

// origins returns the sender's previous SDP, and the o= lines then and now.
func origins(c *rules.DialogPartContext) (r *sip.Record, before, now sdpx.Origin) {
	if !negotiates(c) || !changed(c.DialogContext, c.Step.Sender.Described) {
		return nil, before, now
	}
	r = c.Step.Sender.Described
	before, ok := c.SDPOf(r).Origin()
	now, nowOK := c.Part.SDP.Origin()
	if !ok || !nowOK {
		return nil, before, now
	}
	return r, before, now
}

// isAgreed reports whether the side's latest SDP took effect. The two records may
// be its copies on different hops.
func isAgreed(side *sip.Side) bool {
	return side.Agreed != nil && side.Agreed.Hash.SDP == side.Described.Hash.SDP
}

func sameSession(a, b sdpx.Origin) bool {
	return bytes.Equal(a.Username, b.Username) && bytes.Equal(a.SessionID, b.SessionID) && view.EqualFold(a.Address, b.Address)
}

// follows reports whether now has the version of before, or the next.
func follows(before, now sdpx.Origin) bool {
	_, from, ok := before.Numbers()
	_, to, toOK := now.Numbers()
	return !ok || !toOK || to == from || to == from+1
}

func rises(before, now sdpx.Origin) bool {
	_, from, ok := before.Numbers()
	_, to, toOK := now.Numbers()
	return ok && toOK && to > from
}

// contrast names a line and what it was, unless both would be quoted alike.
func contrast(now, before []byte) string {
	if rules.OrNone(now) == rules.OrNone(before) {
		return "near the end of " + rules.OrNone(now)
	}
	return rules.OrNone(now) + ", was " + rules.OrNone(before)
}

func isNext(c *rules.DialogPartContext, r *sip.Record) bool {
	before, _ := c.SDPOf(r).Origin()
	now, _ := c.Part.SDP.Origin()
	return follows(before, now)
}

func differs(a, b []byte) bool {
	lineOfA, lineOfB := rules.FirstDifference(a, b)
	return len(lineOfA)+len(lineOfB) > 0
}

// withoutOrigin returns what follows the o= line.
func withoutOrigin(sdp []byte) []byte {
	_, rest, _ := bytes.Cut(sdp, []byte("\no="))
	_, rest, _ = bytes.Cut(rest, []byte("\n"))
	return rest
}
