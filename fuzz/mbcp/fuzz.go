// Package mbcp is the fuzz target for PoC 2 floor messages and their fields.
package mbcp

import (
	"bytes"
	"fmt"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/mbcp"
	"github.com/pocwire/pocwire/tbcp"
)

// Fuzz reads data as one packet, and panics if a property fails.
func Fuzz(data []byte) int {
	var p mbcp.Packet
	if p.Parse(data) != nil {
		return 0
	}
	if out, err := p.Append(nil); err != nil || !bytes.Equal(out, data) {
		panic(fmt.Sprintf("round trip gives %x, %v", out, err))
	}
	for _, f := range p.Extra {
		if at, ok := view.Offset(data, f.Value); !ok || data[at-2] != byte(f.ID) || int(data[at-1]) != len(f.Value) {
			panic(fmt.Sprintf("field %v is not where its view points", f.ID))
		}
	}
	if p.Validate() == nil && p.Type.Known() && p.Rest == nil {
		// The SSRC is free for the fuzzer to choose the field to write.
		checkSetField(p.Clone(), mbcp.FieldID(p.SSRC), data[:p.SSRC>>8%12])
		checkTypedFields(p.Clone(), uint16(p.SSRC))
	}
	return 1
}

// checkTypedFields sets those that the message has, and expects them to be read back.
func checkTypedFields(p *mbcp.Packet, n uint16) {
	text := mbcp.Text("sip:x@y")[:n%8]
	var q mbcp.Packet
	var holds func() bool
	isN := func(got uint16, ok bool) bool { return ok && got == n }
	isText := func(got mbcp.Text, ok bool) bool { return ok && bytes.Equal(got, text) }
	switch p.Type {
	case tbcp.Request:
		p.SetRequestText(text)
		p.SetDuration(n)
		holds = func() bool { return isText(q.RequestText()) && isN(q.Duration()) }
	case tbcp.Granted:
		p.SetAlertMargin(n)
		holds = func() bool { return isN(q.AlertMargin()) }
	case tbcp.Taken:
		p.SetMessageSequence(n)
		p.SetAnonymousIdentity(text)
		p.SetPrivacy(n)
		holds = func() bool { return isN(q.MessageSequence()) && isText(q.AnonymousIdentity()) && isN(q.Privacy()) }
	default:
		return
	}
	out, err := p.Append(nil)
	if err != nil && len(p.Raw()) >= 1<<16 {
		return
	}
	if err != nil || q.Parse(out) != nil || !holds() {
		panic(fmt.Sprintf("%v is encoded as %v (%v)", p, &q, err))
	}
}

// checkSetField expects the field to be read back, and the others not to change.
func checkSetField(p *mbcp.Packet, id mbcp.FieldID, value []byte) {
	others := describeOthers(p, id)
	p.SetField(id, value)
	out, err := p.Append(nil)
	if err != nil {
		if id >= tbcp.FieldParticipants && (!id.Known() || id.Len() == len(value)) && p.Type != tbcp.Taken && len(p.Raw()) < 1<<16 {
			panic(fmt.Sprintf("a legal field is refused: %v", err))
		}
		return
	}
	var q mbcp.Packet
	if q.Parse(out) != nil || q.Validate() != nil {
		panic(fmt.Sprintf("setting field %v gives %x: %v", id, out, q.Validate()))
	}
	if got, ok := q.Field(id); !ok || !bytes.Equal(got, value) || describeOthers(&q, id) != others {
		panic(fmt.Sprintf("%v is encoded as %v", p, &q))
	}
}

func describeOthers(p *mbcp.Packet, id mbcp.FieldID) string {
	var text []byte
	for f := range p.Fields() {
		if f.ID != id {
			text = fmt.Appendf(text, "%v=%x ", f.ID, f.Value)
		}
	}
	return string(text)
}
