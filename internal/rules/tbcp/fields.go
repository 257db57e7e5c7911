package tbcp

import (
	"iter"
	"slices"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/mbcp"
	"github.com/pocwire/pocwire/tbcp"
)

// fieldRules are about which optional fields a message has, and where.
var fieldRules = []rules.Rule{{
	ID: "tbcp/wrong-mbcp-field-length", Severity: rules.Warning, Source: userPlane, Basis: rules.Implementations,
	Why:    "MBCP's fields 104, 105, 110 and 112 hold 2 bytes in the one client that is known to use them. With another length, a receiver may misread the value and all that follows.",
	Except: "Fields 106 and 111, which are texts.",
	On:     onPackets, Check: rules.PacketCheck(wrongMBCPLength),
}, {
	ID: "tbcp/misplaced-field", Severity: rules.Warning, Source: userPlane, Basis: rules.Implementations,
	Why:    "Each field belongs to certain messages: 102, 103, 110 and 111 to Request; 101, 100 and 104 to Granted; 100, 105, 106 and 112 to Taken; 112 to Idle. Elsewhere it is not read, and often means that the subtype is wrong.",
	Except: "Connect, Disconnect and the queue messages, whose fields in MBCP are not known.",
	On:     onPackets,
	Check: rules.PacketCheck(func(c *rules.PacketContext) {
		p := c.Packet
		if i := slices.IndexFunc(p.Extra, func(f tbcp.Field) bool { return isMisplaced(f.ID, p.Type) }); i >= 0 {
			f := p.Extra[i]
			reportValue(c, f.Value, "%s has the %s field (%d): expected it only in %s", p.Type, mbcp.FieldName(f.ID), uint8(f.ID), homeOf(f.ID))
		}
	}),
}, {
	ID: "tbcp/fields-out-of-order", Severity: rules.Note, Source: userPlane, Basis: rules.Implementations,
	Why:    "Fields carry their IDs, but a known client looks for each only in its usual place, and loses all that follows one that it does not expect.",
	Except: "Fields that are left out, and unknown fields at the end.",
	On:     onPackets, Check: rules.PacketCheck(fieldsOutOfOrder),
}, {
	ID: "tbcp/repeated-field", Severity: rules.Warning, Source: userPlane, Basis: rules.Dissector,
	Why: "A message has each of its fields once. Receivers differ in which of two they use.",
	On:  onPackets,
	Check: rules.PacketCheck(func(c *rules.PacketContext) {
		p := c.Packet
		for i, f := range p.Extra {
			if f.ID.In(p.Type) || mbcp.FieldIn(f.ID, p.Type) && slices.ContainsFunc(p.Extra[:i], func(e tbcp.Field) bool { return e.ID == f.ID }) {
				reportValue(c, f.Value, "%s has a second %s field (%d): expected one", p.Type, mbcp.FieldName(f.ID), uint8(f.ID))
				return
			}
		}
	}),
}, {
	ID: "tbcp/unknown-field", Severity: rules.Note, Source: userPlane, Basis: rules.Dissector,
	Why:    "Neither TBCP nor what is known of MBCP gives this message such a field, so it was not checked. It may be a further field of MBCP, or a vendor's.",
	Except: "MBCP's fields 104 to 106 and 110 to 112, in their messages.",
	On:     onPackets,
	Check: rules.PacketCheck(func(c *rules.PacketContext) {
		p := c.Packet
		unknown := func(f tbcp.Field) bool { return !mbcp.FieldIn(f.ID, p.Type) && !isMisplaced(f.ID, p.Type) }
		if i := slices.IndexFunc(p.Extra, unknown); i >= 0 {
			reportValue(c, p.Extra[i].Value, "%s has field %d, which TBCP does not define for it; it may be MBCP", p.Type, uint8(p.Extra[i].ID))
		} else if len(p.Rest) > 0 && p.Type.Known() {
			reportValue(c, p.Rest, "%s has %d bytes of body where TBCP has no field; they may be MBCP", p.Type, len(p.Rest))
		}
	}),
}}

// isConfirmed reports whether clients agree with the dissector on a message's body.
func isConfirmed(t tbcp.Type) bool { return t <= tbcp.Ack || t == tbcp.TakenAckExpected }

func isMisplaced(id tbcp.FieldID, t tbcp.Type) bool {
	return isConfirmed(t) && mbcp.FieldName(id) != "" && !mbcp.FieldIn(id, t)
}

// homeOf names the messages that have a field.
func homeOf(id tbcp.FieldID) (names string) {
	for t := tbcp.Request; t <= tbcp.Ack; t++ {
		if !mbcp.FieldIn(id, t) {
			continue
		}
		if names != "" {
			names += " or "
		}
		names += t.String()
	}
	return names
}

// misshapen returns the ID and length bytes of the first field of MBCP whose length
// is wrong, and their offset in the packet. The codec lets such a field pass.
func misshapen(p *mbcp.Packet) (head []byte, at int) {
	isAdded := func(id tbcp.FieldID) bool { return !id.Known() && mbcp.FieldLen(id) != 0 && mbcp.FieldIn(id, p.Type) }
	if len(p.Extra) == 0 && len(p.Rest) == 0 {
		return nil, 0
	}
	for at, field := range wireFields(p) {
		if id := tbcp.FieldID(field[0]); isAdded(id) && int(field[1]) != mbcp.FieldLen(id) {
			return field[:2], at
		}
	}
	return nil, 0
}

func wrongMBCPLength(c *rules.PacketContext) {
	p := c.Packet
	head, at := misshapen(p)
	if head == nil {
		return
	}
	for e := range p.Errors() {
		if e.Offset <= at {
			return // the field may be a misreading
		}
	}
	id := tbcp.FieldID(head[0])
	c.Report(head[1:], "%s has the %s field (%d) with length %d: expected %d", p.Type, mbcp.FieldName(id), head[0], head[1], mbcp.FieldLen(id))
}

// wireFields yields the offset and the bytes, from its ID on, of each field of a
// message that can have some. The codec does not keep the order of typed ones.
func wireFields(p *mbcp.Packet) iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		body, at := p.Body(), 0
		switch p.Type {
		case tbcp.Request, tbcp.Granted, tbcp.Idle:
		case tbcp.Taken:
			at = wordLen
			for _, item := range [...][]byte{p.TalkerURI, p.TalkerName} {
				if start, ok := view.Offset(body, item); ok && item != nil {
					at = max(at, start+len(item))
				}
			}
		default:
			return
		}
		for at+1 < len(body) {
			if body[at] == 0 {
				at++
				continue
			}
			end := min(at+2+int(body[at+1]), len(body))
			if !yield(headerLen+at, body[at:end]) {
				return
			}
			at = end
		}
	}
}

func fieldsOutOfOrder(c *rules.PacketContext) {
	p := c.Packet
	// place is a field's turn, which only for the timer is not that of its ID.
	place := func(id tbcp.FieldID) int {
		switch {
		case !mbcp.FieldIn(id, p.Type):
			return 1 << 8
		case id == tbcp.FieldStopTalking:
			return 0
		}
		return int(id)
	}
	var last tbcp.FieldID
	for _, field := range wireFields(p) {
		id := tbcp.FieldID(field[0])
		if last != 0 && place(id) < place(last) {
			reportValue(c, field, "%s has the %s field (%d) after field %d: expected it before, or some clients lose it", p.Type, mbcp.FieldName(id), field[0], uint8(last))
			return
		}
		last = id
	}
}
