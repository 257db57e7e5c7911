package offer

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sdpx"
)

const theOffer = "the offer"

var described = rules.On{Messages: rules.SIP, Part: decode.SDP, Tracked: rules.FirstHop}

var answerRules = []rules.Rule{{
	ID: "offer/media-count-differs", Severity: rules.Error, Source: "RFC 3264 6",
	Why: "An answer has one m= line for each of the offer's, since streams are matched by position. It refuses a stream with port 0, not by leaving it out.",
	On:  described,
	Check: rules.AnswerCheck(func(c *rules.AnswerContext) {
		if offer, answer := c.Offer, c.Part.SDP; len(offer.Media) != len(answer.Media) {
			var last []byte
			if n := len(answer.Media); n > 0 {
				last = mediaLine(answer.Media[n-1])
			}
			c.Report(last, "the answer has %d m= lines, but the offer has %d; refuse a media stream with port 0", len(answer.Media), len(offer.Media)).See(c.Step.Offer, theOffer)
		}
	}),
}, {
	ID: "offer/media-type-differs", Severity: rules.Error, Source: "RFC 3264 6.1",
	Why:    "Each stream of the answer has the media type of the offered stream in the same position.",
	Except: "Another letter case.",
	On:     described,
	Check: rules.AnswerCheck(func(c *rules.AnswerContext) {
		offer, answer := c.Offer, c.Part.SDP
		if i := c.Mismatch; i >= 0 {
			c.Report(answer.Media[i].Type(), "m= line %d of the answer has media type %s, but the offer's has %s; streams keep their order", i+1, answer.Media[i].Type(), offer.Media[i].Type()).
				See(c.Step.Offer, theOffer)
		}
	}),
}, {
	ID: "offer/disabled-stream-accepted", Severity: rules.Warning, Tolerated: true, Source: "RFC 3264 8.2",
	Why:    "A stream that is offered with port 0 is answered with port 0. The offerer will not send or receive on it.",
	Except: "A stream with a=bundle-only, which is offered on the port of its bundle (RFC 9143).",
	On:     described,
	Check: rules.AnswerCheck(eachStream(func(c *rules.AnswerContext, p *rules.StreamPair) {
		offered, answered := p.Offered.Media, p.Answered.Media
		if p.Disabled && !hasAttribute(offered, "bundle-only") {
			c.Report(mediaLine(answered), "the %s stream was offered with port 0, so its answer must have port 0", answered.Type()).See(c.Step.Offer, theOffer)
		}
	})),
}, {
	ID: "offer/transport-differs", Severity: rules.Warning, Source: "RFC 3264 6.1; RFC 4566 5.14",
	Why:    "Formats have their meaning within a transport protocol. An answer that names another one accepts something that was not offered.",
	Except: "A refused stream; a choice among alternatives made with a=acfg; RTP profiles that differ only in feedback (AVP and AVPF).",
	On:     described,
	Check: rules.AnswerCheck(eachStream(func(c *rules.AnswerContext, p *rules.StreamPair) {
		offered, answered := p.Offered.Media, p.Answered.Media
		if !sameTransport(p) && !p.Disabled && chosenConfiguration(p) == nil {
			c.Report(answered.Proto(), "the %s stream is answered with the transport %s, but was offered with %s", answered.Type(), answered.Proto(), offered.Proto()).See(c.Step.Offer, theOffer)
		}
	})),
}, {
	ID: "offer/direction-conflicts", Severity: rules.Error, Source: "RFC 3264 6.1",
	Why:    "An answer sends only if the offer receives, and receives only if the offer sends: sendonly gets recvonly or inactive, recvonly gets sendonly or inactive, and inactive gets inactive.",
	Except: "A refused stream; multicast, where the answer repeats the offer; a floor or other non-RTP stream that merely inherits a direction from the session; a potential configuration that the answer chooses (RFC 5939).",
	On:     described,
	Check: rules.AnswerCheck(eachStream(func(c *rules.AnswerContext, p *rules.StreamPair) {
		offered, answered := p.Offered.Media, p.Answered.Media
		asked, got := offered.Direction(), answered.Direction()
		if (!got.Sends() || asked.Receives()) && (!got.Receives() || asked.Sends()) || p.Disabled || isMulticast(offered) || isReconfigured(p) {
			return
		}
		if !p.Offered.RTP && offered.Section.Direction() == sdpx.SendRecv {
			return
		}
		want := "inactive"
		if asked != sdpx.Inactive {
			want = asked.Reverse().String() + " or inactive"
		}
		c.Report(directionLine(answered), "the %s stream was offered with direction %s and is answered %s; expected %s", answered.Type(), asked, got, want).See(c.Step.Offer, theOffer)
	})),
}, {
	ID: "offer/multicast-answer", Severity: rules.Error, Source: "RFC 3264 6.1",
	Why: "A stream that is offered with a unicast address is answered with one.",
	On:  described,
	Check: rules.AnswerCheck(eachStream(func(c *rules.AnswerContext, p *rules.StreamPair) {
		offered, answered := p.Offered.Media, p.Answered.Media
		if !isMulticast(answered) || isMulticast(offered) {
			return
		}
		if _, unicast := offered.AddrPort(); unicast {
			connection, _ := answered.Connection()
			c.Report(connection.Address, "the unicast %s stream is answered with the multicast address %s", answered.Type(), connection.Address).See(c.Step.Offer, theOffer)
		}
	})),
}, {
	ID: "offer/timing-differs", Severity: rules.Warning, Tolerated: true, Source: "RFC 3264 6",
	Why: "The time of a session is not negotiated: the answer repeats the offer's t= line.",
	On:  described,
	Check: rules.AnswerCheck(func(c *rules.AnswerContext) {
		offer, answer := c.Offer, c.Part.SDP
		asked, ok := offer.Timing()
		if got, gotOK := answer.Timing(); ok && gotOK && got != asked {
			line, _ := answer.Find('t')
			c.Report(line.Text(), "the answer has t=%d %d, but must repeat the offer's t=%d %d", got.Start, got.Stop, asked.Start, asked.Stop).See(c.Step.Offer, theOffer)
		}
	}),
}, {
	ID: "offer/answer-copies-origin", Severity: rules.Warning, Tolerated: true, Source: "RFC 3264 6",
	Why:    "An answer that differs from its offer has an o= line of its own, since another party made it.",
	Except: "An answer that is the offer, unchanged.",
	On:     described,
	Check: rules.AnswerCheck(func(c *rules.AnswerContext) {
		offer, answer := c.Offer, c.Part.SDP
		asked, _ := offer.Find('o')
		if got, ok := answer.Find('o'); ok && string(got.Text()) == string(asked.Text()) && differs(c.Part.Body, c.Step.Offer.SDP()) {
			c.Report(got.Text(), "the answer repeats the offer's o= line; it needs an origin of its own").See(c.Step.Offer, theOffer)
		}
	}),
}}

// eachStream makes a check of the streams that an answer accepts.
func eachStream(check func(*rules.AnswerContext, *rules.StreamPair)) func(*rules.AnswerContext) {
	return func(c *rules.AnswerContext) {
		for i := range c.Accepted {
			check(c, &c.Accepted[i])
		}
	}
}

func hasAttribute(m *sdpx.Media, name string) bool {
	_, found := m.Attribute(name)
	return found
}

// chosenConfiguration returns the value of a=acfg, if the answer takes one of the
// offer's potential configurations in place of its actual one (RFC 5939 3.6.2).
func chosenConfiguration(p *rules.StreamPair) sdpx.Text {
	if chosen, ok := p.Answered.Media.Attribute("acfg"); ok && hasAttribute(p.Offered.Media, "pcfg") {
		return chosen
	}
	return nil
}

// isReconfigured reports whether that choice may replace more than the transport.
func isReconfigured(p *rules.StreamPair) bool {
	chosen := chosenConfiguration(p)
	onlyTransport := bytes.Count(chosen, []byte("=")) == 1 && bytes.Contains(chosen, []byte(" t="))
	return chosen != nil && !onlyTransport
}

func sameTransport(p *rules.StreamPair) bool {
	a, b := p.Offered.Proto, p.Answered.Proto
	if len(a) < len(b) {
		a, b = b, a
	}
	if len(a) == len(b)+1 && p.Offered.RTP && a[len(b)] == 'F' {
		a = a[:len(b)]
	}
	return len(b) == 0 || view.EqualFold(a, b)
}

func isMulticast(m *sdpx.Media) bool {
	// Only an address that starts with 2 or f can be one, and this is far quicker.
	connection, _ := m.Connection()
	if a := connection.Address; len(a) < 3 || a[0]|0x20 != 'f' && (a[0] != '2' || a[1] < '2') {
		return false
	}
	addr, ok := connection.Addr()
	return ok && addr.IsMulticast()
}

func mediaLine(m *sdpx.Media) sdpx.Text { return m.Lines[0].Text() }

func directionLine(m *sdpx.Media) sdpx.Text {
	for _, line := range m.Lines {
		switch line.Attr() {
		case sdpx.AttrSendRecv, sdpx.AttrSendOnly, sdpx.AttrRecvOnly, sdpx.AttrInactive:
			return line.Text()
		}
	}
	return mediaLine(m)
}
