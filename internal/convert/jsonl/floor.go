package jsonl

import (
	"encoding/json"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/pocwire/pocwire/mbcp"
	"github.com/pocwire/pocwire/tbcp"
)

// Floor is the RTCP packets of one datagram.
type Floor []Packet

// UnmarshalJSON also reads a lone packet.
func (f *Floor) UnmarshalJSON(data []byte) error {
	if data[0] == '{' {
		*f = make(Floor, 1)
		return json.Unmarshal(data, &(*f)[0])
	}
	return json.Unmarshal(data, (*[]Packet)(f))
}

// Packet is a floor message or, with type "rtcp" and only Raw, another packet.
type Packet struct {
	// Type is a name, or the number of a subtype.
	Type Value   `json:"type,omitzero"`
	SSRC *uint32 `json:"ssrc,omitempty"`

	AckExpected          *bool   `json:"ack_expected,omitempty"`
	Priority             *uint32 `json:"priority,omitempty"`
	TimestampSeconds     *uint32 `json:"timestamp_seconds,omitempty"`
	TimestampFraction    *uint32 `json:"timestamp_fraction,omitempty"`
	Position             *uint32 `json:"position,omitempty"`
	StopTalking          *uint32 `json:"stop_talking,omitempty"`
	TalkerSSRC           *uint32 `json:"talker_ssrc,omitempty"`
	TalkerURI            *Text   `json:"talker_uri,omitempty"`
	TalkerName           *Text   `json:"talker_name,omitempty"`
	Participants         *uint32 `json:"participants,omitempty"`
	AckedSubtype         *uint32 `json:"acked_subtype,omitempty"`
	Reason               *uint32 `json:"reason,omitempty"`
	Phrase               *Text   `json:"phrase,omitempty"`
	RetryAfter           *uint32 `json:"retry_after,omitempty"`
	Sequence             *uint32 `json:"sequence,omitempty"`
	IgnoreSequence       *bool   `json:"ignore_sequence,omitempty"`
	SessionType          *uint32 `json:"session_type,omitempty"`
	ManualAnswerOverride *bool   `json:"manual_answer_override,omitempty"`
	InviterURI           *Text   `json:"inviter_uri,omitempty"`
	InviterName          *Text   `json:"inviter_name,omitempty"`
	SessionURI           *Text   `json:"session_uri,omitempty"`
	GroupName            *Text   `json:"group_name,omitempty"`
	GroupURI             *Text   `json:"group_uri,omitempty"`

	AlertMargin       *uint32 `json:"alert_margin,omitempty"`
	Privacy           *uint32 `json:"privacy,omitempty"`
	AnonymousIdentity *Text   `json:"anonymous_identity,omitempty"`
	Duration          *uint32 `json:"duration,omitempty"`
	RequestText       *Text   `json:"request_text,omitempty"`
	MessageSequence   *uint32 `json:"message_sequence,omitempty"`

	Fields []Field `json:"fields,omitempty"`
	Rest   Hex     `json:"rest,omitempty"`
	Raw    Hex     `json:"raw,omitempty"`
}

// Field is an optional field that has no name in its message.
type Field struct {
	ID  uint8 `json:"id"`
	Hex Hex   `json:"hex"`
}

const otherRTCP = "rtcp"

var typeNames = []string{
	tbcp.Request: "request", tbcp.Granted: "granted", tbcp.Taken: "taken", tbcp.Deny: "deny",
	tbcp.Release: "release", tbcp.Idle: "idle", tbcp.Revoke: "revoke", tbcp.Ack: "ack",
	tbcp.QueueStatusRequest: "queue_status_request", tbcp.QueueStatusResponse: "queue_status_response",
	tbcp.Disconnect: "disconnect", tbcp.Connect: "connect",
}

func readFloor(datagram []byte) (floor Floor) {
	for frame := range tbcp.Frames(datagram) {
		p, data := readPacket(frame.Data), string(frame.Data)
		if !gives(data, func(w *writer) string { return w.packet("", &p) }) {
			p.Raw = Hex(data)
		}
		floor = append(floor, p)
	}
	return floor
}

func readPacket(data []byte) Packet {
	var in mbcp.Packet
	if in.Parse(data) != nil {
		return Packet{Type: Value{Text: otherRTCP}}
	}
	p := readTBCP(&in.Packet)
	p.nameMBCPFields(&in)
	return p
}

// readUnnamed gives a packet as the first release did, which knew no draft and had
// MBCP's fields by number. Its lines are still read.
func readUnnamed(data []byte) Packet {
	var in tbcp.Packet
	if in.ParseFinal(data) != nil {
		return Packet{Type: Value{Text: otherRTCP}}
	}
	return readTBCP(&in)
}

// nameMBCPFields moves those that can be read from Fields to their own members.
func (p *Packet) nameMBCPFields(in *mbcp.Packet) {
	named := func(id mbcp.FieldID, present bool) bool {
		if present {
			i := slices.IndexFunc(p.Fields, func(f Field) bool { return f.ID == uint8(id) })
			p.Fields = slices.Delete(p.Fields, i, i+1)
		}
		return present
	}
	numberOf := func(id mbcp.FieldID, get func() (uint16, bool)) *uint32 {
		n, ok := get()
		return number(n, named(id, ok))
	}
	textOf := func(id mbcp.FieldID, get func() (mbcp.Text, bool)) *Text {
		if text, ok := get(); named(id, ok && utf8.Valid(text)) {
			return new(Text(text))
		}
		return nil
	}
	p.AlertMargin = numberOf(mbcp.FieldAlertMargin, in.AlertMargin)
	p.Privacy = numberOf(mbcp.FieldPrivacy, in.Privacy)
	p.AnonymousIdentity = textOf(mbcp.FieldAnonymousIdentity, in.AnonymousIdentity)
	p.Duration = numberOf(mbcp.FieldDuration, in.Duration)
	p.RequestText = textOf(mbcp.FieldRequestText, in.RequestText)
	p.MessageSequence = numberOf(mbcp.FieldMessageSequence, in.MessageSequence)
}

func readTBCP(in *tbcp.Packet) Packet {
	p := Packet{Type: numeric(strconv.Itoa(int(in.Type))), SSRC: new(in.SSRC), Rest: Hex(in.Rest)}
	if int(in.Type) < len(typeNames) && typeNames[in.Type] != "" {
		p.Type = Value{Text: Text(typeNames[in.Type])}
	}
	for _, f := range in.Extra {
		p.Fields = append(p.Fields, Field{uint8(f.ID), Hex(f.Value)})
	}
	for e := range in.Errors() {
		if e.Kind == tbcp.ErrShortBody {
			return p // zeros would be taken for values that were sent
		}
	}
	p.readBody(in)
	return p
}

func number[T ~uint8 | ~uint16 | ~uint32](n T, present bool) *uint32 {
	if !present {
		return nil
	}
	return new(uint32(n))
}

func (p *Packet) readBody(in *tbcp.Packet) {
	p.Participants = number(in.Participants, in.HasParticipants)
	switch in.Type {
	case tbcp.Request:
		p.Priority = number(in.Priority, in.HasPriority)
		p.TimestampSeconds = number(in.Timestamp.Seconds(), in.HasTimestamp)
		p.TimestampFraction = number(in.Timestamp.Fraction(), in.HasTimestamp)
	case tbcp.Granted:
		p.StopTalking = number(in.StopTalking, hasTimer(in))
	case tbcp.Taken:
		p.AckExpected, p.TalkerSSRC = new(in.AckExpected), number(in.TalkerSSRC, in.Draft() != tbcp.DraftTakenWithoutSSRC)
		p.TalkerURI, p.TalkerName = optionalText(in.TalkerURI), optionalText(in.TalkerName)
	case tbcp.Deny:
		p.Reason, p.Phrase = number(in.DenyReason, true), optionalText(in.Phrase)
	case tbcp.Release:
		p.Sequence, p.IgnoreSequence = number(in.Sequence, true), new(in.IgnoreSequence)
	case tbcp.Revoke:
		p.Reason, p.RetryAfter = number(in.RevokeReason, true), number(in.RetryAfter, true)
	case tbcp.Ack:
		p.AckedSubtype, p.Reason = number(in.Acknowledged, true), number(in.AckReason, true)
	case tbcp.QueueStatusResponse:
		p.Priority, p.Position = number(in.Priority, true), number(in.Position, true)
	case tbcp.Connect:
		p.SessionType, p.ManualAnswerOverride = number(in.SessionType, true), new(in.ManualAnswerOverride)
		p.InviterURI, p.InviterName = optionalText(in.InviterURI), optionalText(in.InviterName)
		p.SessionURI, p.GroupName, p.GroupURI = optionalText(in.SessionURI), optionalText(in.GroupName), optionalText(in.GroupURI)
	}
}

// hasTimer tells a stop-talking timer of 0 from one that is missing or misshapen.
func hasTimer(granted *tbcp.Packet) bool {
	for e := range granted.Errors() {
		if e.Kind == tbcp.ErrNoTimer || e.Kind == tbcp.ErrFieldLength && e.Part == tbcp.FieldStopTalking.String() {
			return granted.StopTalking != 0
		}
	}
	return true
}
