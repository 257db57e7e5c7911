package tbcp

import (
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
	"github.com/pocwire/pocwire/tbcp"
)

// valueRules are about messages that can be read, but hold what TBCP does not define.
var valueRules = []rules.Rule{{
	ID: "tbcp/unknown-reason", Severity: rules.Warning, Source: userPlane, Basis: rules.Dissector,
	Why:    "The reason in a Deny, a Revoke or the Ack of a Connect comes from a short table. The receiver cannot act on another, or tell its user why. MBCP may define more than are known here.",
	Except: "The reason bits of an Ack for any other message.",
	On:     onPackets, Check: rules.PacketCheck(unknownReason),
}, {
	ID: "tbcp/unknown-priority", Severity: rules.Warning, Source: userPlane, Basis: rules.Dissector,
	Why:    "A Request has priority 1 (normal), 2 (high) or 3 (pre-emptive). The server cannot place any other in its queue.",
	Except: "A Request without a priority, and 0 in a Queue Status Response, which means not queued.",
	On:     onPackets,
	Check: rules.PacketCheck(func(c *rules.PacketContext) {
		switch p := c.Packet; {
		case p.Type == tbcp.Request && p.HasPriority && (!p.Priority.Known() || p.Priority == tbcp.PriorityNone):
			reportValue(c, p.Body(), "Request with priority %d: expected 1 (normal), 2 (high) or 3 (pre-emptive)", uint16(p.Priority))
		case p.Type == tbcp.QueueStatusResponse && !p.Priority.Known():
			reportValue(c, body(c, 0, 1), "Queue Status Response with priority %d: expected 0 (not queued) to 3 (pre-emptive)", uint16(p.Priority))
		}
	}),
}, {
	ID: "tbcp/unknown-session-type", Severity: rules.Warning, Source: userPlane, Basis: rules.Dissector,
	Why: "Connect tells the client which kind of PoC session has started, from a table of five.",
	On:  onPackets,
	Check: rules.PacketCheck(func(c *rules.PacketContext) {
		if p := c.Packet; p.Type == tbcp.Connect && !p.SessionType.Known() {
			reportValue(c, body(c, 2, 1), "Connect with session type %d: expected 0 (none), 1 (one-to-one), 2 (ad hoc), 3 (pre-arranged) or 4 (chat)", uint8(p.SessionType))
		}
	}),
}, {
	ID: "tbcp/identity-not-a-uri", Severity: rules.Warning, Source: userPlane, Basis: rules.Recall,
	Why:    "Taken and Connect identify people, sessions and groups by URI, which the client shows or calls back. A display name has an item of its own.",
	Except: "A URI of any scheme, and the anonymous one.",
	On:     onPackets,
	Check: rules.PacketCheck(func(c *rules.PacketContext) {
		switch p := c.Packet; p.Type {
		case tbcp.Taken:
			expectURI(c, "talker", p.TalkerURI)
		case tbcp.Connect:
			expectURI(c, "inviter", p.InviterURI)
			expectURI(c, "session", p.SessionURI)
			expectURI(c, "group", p.GroupURI)
		}
	}),
}, {
	ID: "tbcp/unknown-subtype", Severity: rules.Note, Source: userPlane, Basis: rules.Implementations,
	Why: "TBCP does not define this subtype, so its body was not checked and a PoC 1 receiver ignores it. It may be a message of MBCP.",
	On:  onPackets,
	Check: rules.PacketCheck(func(c *rules.PacketContext) {
		if p := c.Packet; !p.Type.Known() {
			c.Report(p.Raw()[:1], "unknown floor message subtype %d: TBCP defines 0 to 9, 11, 15 and 18", uint8(p.Type))
		}
	}),
}}

// reportValue stays quiet on a packet with a fault, whose values may be misread.
func reportValue(c *rules.PacketContext, span []byte, format string, args ...any) {
	if head, _ := misshapen(c.Packet); head == nil && c.Packet.Validate() == nil {
		c.Report(span, format, args...)
	}
}

// body returns n bytes of the packet's body, or as many as there are.
func body(c *rules.PacketContext, at, n int) []byte {
	b := c.Packet.Body()
	return b[min(at, len(b)):min(at+n, len(b))]
}

func unknownReason(c *rules.PacketContext) {
	switch p := c.Packet; {
	case p.Type == tbcp.Deny && !p.DenyReason.Known():
		reportValue(c, body(c, 0, 1), "Deny with the unknown reason %d: expected 1 to 5", uint8(p.DenyReason))
	case p.Type == tbcp.Revoke && !p.RevokeReason.Known():
		reportValue(c, body(c, 0, 2), "Revoke with the unknown reason %d: expected 1 to 4", uint16(p.RevokeReason))
	case p.Type == tbcp.Ack && p.Acknowledged == tbcp.Connect && !p.AckReason.Known():
		reportValue(c, body(c, 0, 2), "Ack of Connect with the unknown reason %d: expected 0 (accepted), 1 (busy) or 2 (not accepted)", uint16(p.AckReason))
	}
}

func expectURI(c *rules.PacketContext, whose string, text tbcp.Text) {
	var uri sipmsg.URI
	if text != nil && uri.Parse(text) != nil {
		reportValue(c, text, "%s gives the %s as %q: expected a URI, such as sip:user@example.com", c.Packet.Type, whose, text)
	}
}
