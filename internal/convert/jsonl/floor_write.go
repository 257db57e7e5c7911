package jsonl

import (
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pocwire/pocwire/mbcp"
	"github.com/pocwire/pocwire/tbcp"
)

// The defaults of a floor message that is not exact.
const (
	clientSSRC       = 0x11111111
	serverSSRC       = 0x22222222
	usualStopTalking = 30
)

// subtype returns the message's type. Another RTCP packet has none.
func (p *Packet) subtype() (tbcp.Type, bool) {
	n, err := strconv.Atoi(p.Type.String())
	if err != nil && p.Type.Text != "" {
		n = slices.Index(typeNames, p.Type.String())
	}
	return tbcp.Type(n), n >= 0 && p.Type.Text != ""
}

func sentByClient(t tbcp.Type) bool {
	return t == tbcp.Request || t == tbcp.Release || t == tbcp.Ack || t == tbcp.QueueStatusRequest
}

func (w *writer) floor(floor Floor) string {
	var out strings.Builder
	for i := range floor {
		out.WriteString(w.packet(index("floor", i), &floor[i]))
	}
	return out.String()
}

func (w *writer) packet(field string, p *Packet) string {
	if p.Raw != "" {
		decoded, unnamed := readPacket([]byte(p.Raw)), readUnnamed([]byte(p.Raw))
		decoded.Raw, unnamed.Raw = p.Raw, p.Raw
		if sameFields(p, Packet{Raw: p.Raw}) || sameFields(p, unnamed) || w.rawHolds(field+".raw", decoded, p) {
			return string(p.Raw)
		}
	}
	t, isFloor := p.subtype()
	switch {
	case p.Type.Text == "":
		w.refuse(field+".type", "missing")
		return ""
	case !isFloor:
		w.refuse(field, `a packet of type "rtcp" has only raw, and is not a floor message`)
		return ""
	}
	b := packetBuilder{writer: w, field: field, left: *p}
	out, err := b.build(t).Append(nil)
	if err != nil {
		w.refuse(field, "%v", err)
	}
	b.refuseLeftovers(p.Type)
	return string(out)
}

// packetBuilder takes each field that a message uses out of left, so that any
// field that stays there is known to have no place in it.
type packetBuilder struct {
	*writer
	field string
	left  Packet
}

func take[T any](slot **T) (value T, present bool) {
	present = *slot != nil
	if present {
		value, *slot = **slot, nil
	}
	return value, present
}

// optional takes a number that has the given width on the wire.
func (b *packetBuilder) optional(name string, slot **uint32, bits int) (uint32, bool) {
	n, present := take(slot)
	if most := uint64(1)<<bits - 1; uint64(n) > most {
		b.refuse(b.field+"."+name, "expected at most %d in this message, not %d", most, n)
	}
	return n, present
}

// number takes a number that the message always has.
func (b *packetBuilder) number(name string, slot **uint32, bits int, usual uint32) uint32 {
	if n, present := b.optional(name, slot, bits); present {
		return n
	}
	if b.exact {
		b.refuse(b.field+"."+name, missingInExact)
	}
	return usual
}

func (b *packetBuilder) text(name string, slot **Text) tbcp.Text {
	text := (*slot).bytes()
	*slot = nil
	if len(text) > 255 {
		b.refuse(b.field+"."+name, "expected at most 255 bytes, not %d", len(text))
	} else if !utf8.Valid(text) {
		b.refuse(b.field+"."+name, "expected UTF-8; only raw can hold other bytes")
	}
	return text
}

func (b *packetBuilder) build(t tbcp.Type) *mbcp.Packet {
	in, out := &b.left, &mbcp.Packet{Packet: tbcp.Packet{Type: t, Rest: []byte(b.left.Rest)}}
	sender := uint32(serverSSRC)
	if sentByClient(t) {
		sender = clientSSRC
	}
	out.SSRC = b.number("ssrc", &in.SSRC, 32, sender)
	b.buildMBCP(in, out)
	for _, f := range in.Fields {
		out.Extra = append(out.Extra, tbcp.Field{ID: tbcp.FieldID(f.ID), Value: []byte(f.Hex)})
	}
	in.Type, in.Fields, in.Rest, in.Raw = Value{}, nil, "", ""
	if tbcp.FieldParticipants.In(t) {
		n, present := b.optional("participants", &in.Participants, 16)
		out.Participants, out.HasParticipants = uint16(n), present
	}
	b.buildBody(in, &out.Packet)
	return out
}

// buildMBCP adds the named fields of MBCP. Those given by number then follow as they are.
func (b *packetBuilder) buildMBCP(in *Packet, out *mbcp.Packet) {
	number := func(id mbcp.FieldID, name string, slot **uint32, set func(uint16)) {
		if *slot != nil && mbcp.FieldIn(id, out.Type) {
			n, _ := b.optional(name, slot, 16)
			set(uint16(n))
		}
	}
	text := func(id mbcp.FieldID, name string, slot **Text, set func(mbcp.Text)) {
		if *slot != nil && mbcp.FieldIn(id, out.Type) {
			set(b.text(name, slot))
		}
	}
	number(mbcp.FieldAlertMargin, "alert_margin", &in.AlertMargin, out.SetAlertMargin)
	number(mbcp.FieldPrivacy, "privacy", &in.Privacy, out.SetPrivacy)
	text(mbcp.FieldAnonymousIdentity, "anonymous_identity", &in.AnonymousIdentity, out.SetAnonymousIdentity)
	number(mbcp.FieldDuration, "duration", &in.Duration, out.SetDuration)
	text(mbcp.FieldRequestText, "request_text", &in.RequestText, out.SetRequestText)
	number(mbcp.FieldMessageSequence, "message_sequence", &in.MessageSequence, out.SetMessageSequence)
}

func (b *packetBuilder) buildBody(in *Packet, out *tbcp.Packet) {
	switch out.Type {
	case tbcp.Request:
		priority, hasPriority := b.optional("priority", &in.Priority, 16)
		seconds, hasSeconds := take(&in.TimestampSeconds)
		fraction, hasFraction := take(&in.TimestampFraction)
		out.Priority, out.HasPriority = tbcp.Priority(priority), hasPriority
		out.Timestamp, out.HasTimestamp = tbcp.Timestamp(seconds)<<32|tbcp.Timestamp(fraction), hasSeconds || hasFraction
	case tbcp.Granted:
		out.StopTalking = uint16(b.number("stop_talking", &in.StopTalking, 16, usualStopTalking))
	case tbcp.Taken, tbcp.TakenAckExpected:
		if out.Type == tbcp.Taken {
			out.AckExpected, _ = take(&in.AckExpected)
		}
		out.TalkerSSRC = b.number("talker_ssrc", &in.TalkerSSRC, 32, clientSSRC)
		out.TalkerURI, out.TalkerName = b.text("talker_uri", &in.TalkerURI), b.text("talker_name", &in.TalkerName)
		if out.TalkerURI == nil {
			b.refuse(b.field+".talker_uri", "missing")
		}
	case tbcp.Deny:
		out.DenyReason = tbcp.DenyReason(b.number("reason", &in.Reason, 8, uint32(tbcp.DenyFloorTaken)))
		out.Phrase = b.text("phrase", &in.Phrase)
	case tbcp.Release:
		ignore, given := take(&in.IgnoreSequence)
		out.IgnoreSequence = ignore || !given && in.Sequence == nil
		out.Sequence = uint16(b.number("sequence", &in.Sequence, 16, 0))
	case tbcp.Revoke:
		out.RevokeReason = tbcp.RevokeReason(b.number("reason", &in.Reason, 16, uint32(tbcp.RevokePreempted)))
		out.RetryAfter = uint16(b.number("retry_after", &in.RetryAfter, 16, 0))
	case tbcp.Ack:
		out.Acknowledged = tbcp.Type(b.number("acked_subtype", &in.AckedSubtype, 5, uint32(tbcp.TakenAckExpected)))
		out.AckReason = tbcp.AckReason(b.number("reason", &in.Reason, 11, 0))
	case tbcp.QueueStatusResponse:
		out.Priority = tbcp.Priority(b.number("priority", &in.Priority, 8, 0))
		out.Position = uint16(b.number("position", &in.Position, 16, 0))
	case tbcp.Connect:
		out.SessionType = tbcp.SessionType(b.number("session_type", &in.SessionType, 8, 0))
		out.ManualAnswerOverride, _ = take(&in.ManualAnswerOverride)
		out.InviterURI, out.InviterName = b.text("inviter_uri", &in.InviterURI), b.text("inviter_name", &in.InviterName)
		out.SessionURI = b.text("session_uri", &in.SessionURI)
		out.GroupName, out.GroupURI = b.text("group_name", &in.GroupName), b.text("group_uri", &in.GroupURI)
	}
}

func (b *packetBuilder) refuseLeftovers(messageType Value) {
	var left map[string]json.RawMessage
	if err := json.Unmarshal(marshal(b.left), &left); err == nil && len(left) > 0 {
		b.refuse(b.field+"."+slices.Min(slices.Collect(maps.Keys(left))), "a message of type %s has no such field", messageType)
	}
}
