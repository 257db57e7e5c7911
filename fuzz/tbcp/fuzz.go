// Package tbcp is the fuzz target for RTCP datagrams with PoC 1 floor messages.
package tbcp

import (
	"bytes"
	"fmt"
	"iter"

	"github.com/pocwire/pocwire/tbcp"
)

// Fuzz reads data as one datagram, and panics if a property fails.
func Fuzz(data []byte) int {
	covered, floor := 0, 0
	for frame := range tbcp.Frames(data) {
		if frame.Offset != covered || len(frame.Data) == 0 {
			panic("the frames do not tile the datagram")
		}
		covered += len(frame.Data)
		checkErrors(frame.Errors(), len(frame.Data))
		var p tbcp.Packet
		if (p.ParseFrame(frame) == nil) != frame.IsFloor() {
			panic("ParseFrame and IsFloor disagree")
		}
		if frame.IsFloor() {
			floor = 1
			checkPacket(&p, frame.Data)
		}
	}
	if covered != len(data) || tbcp.Recognize(data) && floor == 0 {
		panic("the frames miss bytes, or a message that Recognize saw")
	}
	return floor
}

func checkErrors(errors iter.Seq[tbcp.Error], size int) {
	last := 0
	for e := range errors {
		if e.Offset < last || e.Length < 0 || e.Offset+e.Length > size {
			panic(fmt.Sprintf("error out of order or out of bounds: %#v", e))
		}
		last = e.Offset
	}
}

func checkPacket(p *tbcp.Packet, data []byte) {
	checkErrors(p.Errors(), len(data))
	if out, err := p.Clone().Append(nil); err != nil || !bytes.Equal(out, data) {
		panic(fmt.Sprintf("round trip gives %x, %v", out, err))
	}
	if p.Draft() != tbcp.NoDraft && p.Validate() == nil {
		panic("a draft layout is not reported")
	}
	if p.Validate() != nil {
		return
	}
	if p.Type.Known() && p.Rest == nil {
		checkEdit(p)
	}
}

// checkEdit makes Append encode p from its members, and reads them back.
func checkEdit(p *tbcp.Packet) {
	p.Extra = append(p.Extra, tbcp.Field{ID: 200, Value: []byte{1}})
	out, err := p.Append(nil)
	if (err == nil) != (p.Validate() == nil) {
		panic("Append and Validate disagree")
	}
	var q tbcp.Packet
	if err == nil && (q.Parse(out) != nil || q.Validate() != nil || q.String() != p.String()) {
		panic(fmt.Sprintf("%v is encoded as %v (%v)", p, &q, q.Validate()))
	}
}
