package floor

import (
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/floor"
	"github.com/pocwire/pocwire/tbcp"
)

var optionRules = []rules.Rule{{
	ID: "floor/priority-above-negotiated", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "tb_priority in SDP is the highest priority that a client may ask for. A server lowers or refuses a higher one, and one that does not lets anybody pre-empt the talker.",
	Except: "A channel whose offer and answer were not both captured, or are being changed.",
	On:     onMessages(tbcp.Request, tbcp.QueueStatusResponse), Check: rules.MediaCheck(priorityAboveNegotiated),
}, {
	ID: "floor/listen-only-ignored", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "tb_priority=0 makes a client a listener. It does not ask for the floor, and its server does not grant it.",
	Except: "A channel whose offer and answer were not both captured, or are being changed.",
	On:     onMessages(tbcp.Request, tbcp.Granted),
	Check: rules.MediaCheck(func(c *rules.MediaContext) {
		if s := c.Media; s.Leg.Agreed(s.Now) && s.Channel.Options.Priority == 0 {
			agreedIn(c.Report(header(c), "%s for a client that negotiated tb_priority=0, which is listen only", s.Packet.Type), s)
		}
	}),
}, {
	ID: "floor/timestamp-not-negotiated", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "A Request carries a timestamp only if both ends agreed on timestamp=1. A server that did not may reject the field, and will not order its queue by it.",
	Except: "A channel whose offer and answer were not both captured, or are being changed.",
	On:     onMessages(tbcp.Request),
	Check: rules.MediaCheck(func(c *rules.MediaContext) {
		if s := c.Media; s.Packet.HasTimestamp && s.Leg.Agreed(s.Now) && !s.Channel.Options.Timestamp {
			agreedIn(c.Report(field(s.Packet, tbcp.FieldTimestamp), "the Request has a timestamp, but timestamp=1 was not negotiated"), s)
		}
	}),
}, {
	ID: "floor/queuing-not-negotiated", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "Queue messages need queuing=1 from both ends. A client that did not agree to it waits for a Deny, and is surprised by a later Granted.",
	Except: "A channel whose offer and answer were not both captured, or are being changed.",
	On:     onMessages(tbcp.QueueStatusRequest, tbcp.QueueStatusResponse),
	Check: rules.MediaCheck(func(c *rules.MediaContext) {
		if s := c.Media; s.Leg.Agreed(s.Now) && !s.Channel.Options.Queuing && firstTime(c) {
			agreedIn(c.Report(header(c), "%s is used, but queuing=1 was not negotiated", s.Packet.Type), s)
		}
	}),
}}

func priorityAboveNegotiated(c *rules.MediaContext) {
	s := c.Media
	p, limit := s.Packet, s.Channel.Options.Priority
	if !s.Leg.Agreed(s.Now) || !p.Priority.Known() || limit == 0 || p.Priority <= tbcp.Priority(limit) {
		return
	}
	// A Queue Status Response that echoes the Request's priority is no second fault.
	span, first := field(p, tbcp.FieldPriority), firstTime(c)
	if p.Type == tbcp.QueueStatusResponse {
		if span = p.Body()[:1]; !first || !s.Channel.Options.Queuing {
			return
		}
	}
	agreedIn(c.Report(span, "the %s has priority %d (%s), but the negotiated tb_priority is %d", p.Type, uint16(p.Priority), p.Priority, limit), s)
}

func agreedIn(d *rules.Draft, s *floor.Step) {
	for _, r := range s.Leg.Described {
		if r != s.Leg.Answer {
			d.See(r, "the offer")
		}
	}
	d.See(s.Leg.Answer, "the answer").UnprovenIf(true)
}

// field returns the bytes of an optional field of a Request.
func field(p *tbcp.Packet, id tbcp.FieldID) []byte {
	for body := p.Body(); len(body) >= 2; {
		end := min(2+int(body[1]), len(body))
		if tbcp.FieldID(body[0]) == id {
			return body[:end]
		}
		body = body[end:]
	}
	return p.Body()
}
