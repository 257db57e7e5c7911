package convert

import (
	"fmt"

	"github.com/pocwire/pocwire/internal/convert/jsonl"
	"github.com/pocwire/pocwire/internal/decode/floortext"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/report/mask"
	"github.com/pocwire/pocwire/tbcp"
)

var rtcpNames = map[uint8]string{200: "sender report", 201: "receiver report", 202: "source description", 203: "goodbye", 204: "application-defined"}

// floor shows each packet of a datagram, with the fields that its JSON has.
func (t *Text) floor(datagram []byte) {
	packets := jsonl.Decode(&model.Message{Protocol: model.Datagram, Data: datagram}).Floor
	for frame := range tbcp.Frames(datagram) {
		var p tbcp.Packet
		if p.ParseFrame(frame) == nil {
			t.packet(&p, &packets[0])
		} else {
			name, known := rtcpNames[frame.PacketType()]
			if !known {
				name = "unknown"
			}
			t.line(indent, fmt.Sprintf("Not a floor message: RTCP type %d (%s)", frame.PacketType(), name))
			t.field("bytes", fmt.Sprintf("% x", frame.Data))
		}
		packets = packets[1:]
	}
}

func (t *Text) field(name, value string) { t.line(indent+"  ", fmt.Sprintf("%-23s %s", name, value)) }

func (t *Text) flag(name string, set *bool) {
	if set != nil {
		t.field(name, fmt.Sprint(*set))
	}
}

func (t *Text) text(name string, text *jsonl.Text) {
	switch {
	case text == nil:
	case t.ShowSecrets:
		t.field(name, string(*text))
	default:
		t.field(name, mask.Text(string(*text)))
	}
}

func (t *Text) packet(p *tbcp.Packet, f *jsonl.Packet) {
	if p.Type.Known() {
		t.line(indent, p.Type.String())
	} else {
		t.line(indent, "Subtype "+p.Type.String())
	}
	number := func(name string, n *uint32) {
		if n != nil {
			t.field(name, floortext.TBCPNumber(p, name, *n))
		}
	}
	number("ssrc", f.SSRC)
	t.flag("ack_expected", f.AckExpected)
	number("priority", f.Priority)
	number("timestamp", f.TimestampSeconds)
	number("position", f.Position)
	number("stop_talking", f.StopTalking)
	number("talker_ssrc", f.TalkerSSRC)
	t.text("talker_uri", f.TalkerURI)
	t.text("talker_name", f.TalkerName)
	number("participants", f.Participants)
	number("acked_subtype", f.AckedSubtype)
	number("reason", f.Reason)
	t.text("phrase", f.Phrase)
	number("retry_after", f.RetryAfter)
	number("sequence", f.Sequence)
	t.flag("ignore_sequence", f.IgnoreSequence)
	number("session_type", f.SessionType)
	t.flag("manual_answer_override", f.ManualAnswerOverride)
	t.text("inviter_uri", f.InviterURI)
	t.text("inviter_name", f.InviterName)
	t.text("session_uri", f.SessionURI)
	t.text("group_name", f.GroupName)
	t.text("group_uri", f.GroupURI)
	number("alert_margin", f.AlertMargin)
	number("privacy", f.Privacy)
	t.text("anonymous_identity", f.AnonymousIdentity)
	number("duration", f.Duration)
	t.text("request_text", f.RequestText)
	number("message_sequence", f.MessageSequence)
	for _, extra := range f.Fields {
		t.field(fmt.Sprintf("field %d", extra.ID), fmt.Sprintf("% x", []byte(extra.Hex)))
	}
	if len(p.Rest) > 0 {
		t.field("rest", fmt.Sprintf("% x", p.Rest))
	}
	if p.Draft() != tbcp.NoDraft {
		t.field("layout", p.Draft().String())
	}
	for e := range p.Errors() {
		t.field("fault", fmt.Sprintf("byte %d: %v", e.Offset, e.Kind))
	}
}
