// Package mcptt is the fuzz target for MCPT and MCPC messages.
package mcptt

import (
	"bytes"
	"fmt"

	"github.com/pocwire/pocwire/mcptt"
)

// Fuzz reads data as one packet, and panics if a property fails.
func Fuzz(data []byte) int {
	var p, q mcptt.Packet
	_ = mcptt.Recognize(data)
	if p.Parse(data) != nil {
		return 0
	}
	if out, err := p.Clone().Append(nil); err != nil || !bytes.Equal(out, data) {
		panic(fmt.Sprintf("round trip gives %x, %v", out, err))
	}
	last := 0
	for e := range p.Errors() {
		if e.Offset < last || e.Length <= 0 || e.Offset+e.Length > len(data) {
			panic(fmt.Sprintf("misplaced error: %v", e))
		}
		last = e.Offset
	}
	// Two-byte lengths in field 22, and an Ack of no subtype, are read but not written.
	writable := p.Validate() == nil && !p.Has(mcptt.FieldQueuedUsers) && p.Acknowledged < mcptt.Connect
	p.AckExpected = !p.AckExpected // so that it is encoded from its members
	out, err := p.Append(nil)
	switch {
	case err != nil && writable:
		panic(fmt.Sprintf("a valid packet is refused: %v", err))
	case err == nil && (q.Parse(out) != nil || p.Type.Known() && q.String() != p.String()):
		panic(fmt.Sprintf("%v is encoded as %v", &p, &q))
	}
	return 1
}
