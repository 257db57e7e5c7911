package convert

import (
	"fmt"

	"github.com/pocwire/pocwire/internal/convert/jsonl"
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

func (t *Text) number(name string, n *uint32, format func(uint32) string) {
	if n != nil {
		t.field(name, format(*n))
	}
}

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

func plain(n uint32) string   { return fmt.Sprint(n) }
func seconds(n uint32) string { return fmt.Sprintf("%d s", n) }
func ssrc(n uint32) string    { return fmt.Sprintf("0x%08x (%d)", n, n) }

// meaning formats a number as the code that it is in p.
func meaning(code fmt.Stringer) func(uint32) string {
	return func(n uint32) string { return named(code.String(), n) }
}

// special formats a number of which 0 and 65535 have their own meanings.
func special(zero, largest string, other func(uint32) string) func(uint32) string {
	return func(n uint32) string {
		if name, found := map[uint32]string{0: zero, 0xFFFF: largest}[n]; found {
			return named(name, n)
		}
		return other(n)
	}
}

func (t *Text) packet(p *tbcp.Packet, f *jsonl.Packet) {
	if p.Type.Known() {
		t.line(indent, p.Type.String())
	} else {
		t.line(indent, "Subtype "+p.Type.String())
	}
	reason := map[tbcp.Type]fmt.Stringer{tbcp.Deny: p.DenyReason, tbcp.Revoke: p.RevokeReason, tbcp.Ack: p.AckReason}[p.Type]
	t.number("ssrc", f.SSRC, ssrc)
	t.flag("ack_expected", f.AckExpected)
	t.number("priority", f.Priority, meaning(p.Priority))
	t.number("timestamp", f.TimestampSeconds, func(uint32) string { return p.Timestamp.String() })
	t.number("position", f.Position, special("not queued", "not available", plain))
	t.number("stop_talking", f.StopTalking, special("unknown", "no limit", seconds))
	t.number("talker_ssrc", f.TalkerSSRC, ssrc)
	t.text("talker_uri", f.TalkerURI)
	t.text("talker_name", f.TalkerName)
	t.number("participants", f.Participants, special("unknown", "or more", plain))
	t.number("acked_subtype", f.AckedSubtype, meaning(p.Acknowledged))
	t.number("reason", f.Reason, meaning(reason))
	t.text("phrase", f.Phrase)
	t.number("retry_after", f.RetryAfter, seconds)
	t.number("sequence", f.Sequence, plain)
	t.flag("ignore_sequence", f.IgnoreSequence)
	t.number("session_type", f.SessionType, meaning(p.SessionType))
	t.flag("manual_answer_override", f.ManualAnswerOverride)
	t.text("inviter_uri", f.InviterURI)
	t.text("inviter_name", f.InviterName)
	t.text("session_uri", f.SessionURI)
	t.text("group_name", f.GroupName)
	t.text("group_uri", f.GroupURI)
	for _, extra := range p.Extra {
		t.field(fmt.Sprintf("field %d", uint8(extra.ID)), fmt.Sprintf("% x", extra.Value))
	}
	if len(p.Rest) > 0 {
		t.field("rest", fmt.Sprintf("% x", p.Rest))
	}
	for e := range p.Errors() {
		t.field("fault", fmt.Sprintf("byte %d: %v", e.Offset, e.Kind))
	}
}
