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
	}
	return 1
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
