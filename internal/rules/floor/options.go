package floor

import (
	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/floor"
)

var optionRules = []rules.Rule{{
	ID: "floor/priority-above-negotiated", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "tb_priority in SDP is the highest priority that a client may ask for. A server lowers or refuses a higher one, and one that does not lets anybody pre-empt the talker.",
	Except: "A channel whose offer and answer were not both captured, or are being changed.",
	On:     onMessages(dialect.Request, dialect.QueueStatusResponse), Check: rules.FloorCheck(priorityAboveNegotiated),
}, {
	ID: "floor/listen-only-ignored", Severity: rules.Warning, Source: userPlane, Basis: rules.Implementations,
	Why:    "tb_priority=0 makes a client a listener. It does not ask for the floor, and its server does not grant it.",
	Except: "A channel whose offer and answer were not both captured, or are being changed.",
	On:     onMessages(dialect.Request, dialect.Granted),
	Check: rules.FloorCheck(func(c *rules.FloorContext) {
		if s := &c.Step; s.Leg.Agreed(s.Now) && !s.Channel.Options.MayTalk {
			agreedIn(c.Report(c.Step.Message.Spans.Act, "%s for a client that negotiated %s, which is listen only", s.Message.Name, s.Channel.Dialect.Names().ListenOnly), s)
		}
	}),
}, {
	ID: "floor/timestamp-not-negotiated", Severity: rules.Warning, Source: userPlane, Basis: rules.Implementations,
	Why:    "A Request carries a timestamp only if both ends agreed on timestamp=1. A server that did not may reject the field, and will not order its queue by it. With multimedia=1 this is only a note, since a PoC 2 client is known to send it always.",
	Except: "A channel whose offer and answer were not both captured, or are being changed.",
	On:     onMessages(dialect.Request),
	Check:  rules.FloorCheck(timestampNotNegotiated),
}, {
	ID: "floor/queuing-not-negotiated", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "Queue messages need queuing=1 from both ends. A client that did not agree to it waits for a Deny, and is surprised by a later Granted.",
	Except: "A channel whose offer and answer were not both captured, or are being changed.",
	On:     onMessages(dialect.QueueStatusRequest, dialect.QueueStatusResponse),
	Check: rules.FloorCheck(func(c *rules.FloorContext) {
		if s := &c.Step; s.Leg.Agreed(s.Now) && !s.Channel.Options.Queuing && s.Line.Once(c.Rule.ID) {
			agreedIn(c.Report(c.Step.Message.Spans.Act, "%s is used, but %s was not negotiated", s.Message.Name, s.Channel.Dialect.Names().Queuing), s)
		}
	}),
}}

func timestampNotNegotiated(c *rules.FloorContext) {
	s := &c.Step
	agreed := s.Channel.Options
	if !s.Message.HasTimestamp || !s.Leg.Agreed(s.Now) || agreed.Timestamp {
		return
	}
	d := c.Report(s.Message.Spans.Timestamp, "the Request has a timestamp, but %s was not negotiated", s.Channel.Dialect.Names().Timestamp)
	agreedIn(d, s)
	if agreed.Multimedia {
		d.Ceiling, d.Unproven = rules.Note, false
	}
}

func priorityAboveNegotiated(c *rules.FloorContext) {
	s := &c.Step
	m, agreed := s.Message, s.Channel.Options
	tooHigh := m.PriorityName != "" && m.Priority > uint16(agreed.Priority)
	if !tooHigh || !agreed.MayTalk || !s.Leg.Agreed(s.Now) {
		return
	}
	// A Queue Status Response that echoes the Request's priority is no second fault.
	first := s.Line.Once(c.Rule.ID)
	if m.Act == dialect.QueueStatusResponse && (!first || !agreed.Queuing) {
		return
	}
	agreedIn(c.Report(m.Spans.Priority, "the %s has priority %d (%s), but the negotiated %s is %d",
		m.Name, m.Priority, m.PriorityName, s.Channel.Dialect.Names().Priority, agreed.Priority), s)
}

func agreedIn(d *rules.Draft, s *floor.Step) {
	for _, r := range s.Leg.Described {
		if r != s.Leg.Answer {
			d.See(r, "the offer")
		}
	}
	d.See(s.Leg.Answer, "the answer").UnprovenIf(true)
}
