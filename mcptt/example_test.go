package mcptt_test

import (
	"fmt"

	"github.com/pocwire/pocwire/mcptt"
	"github.com/pocwire/pocwire/tbcp"
)

func Example() {
	taken := mcptt.Packet{
		Type: mcptt.Taken, SSRC: 7, GrantedParty: mcptt.Text("sip:ana@example.com"),
		Indicator: mcptt.IndicatorEmergency | mcptt.IndicatorQueueing,
	}
	datagram, err := taken.Append(nil)
	if err != nil {
		fmt.Println(err)
	}
	var p mcptt.Packet
	for frame := range tbcp.Frames(datagram) {
		if p.ParseFrame(frame) == nil && p.Type == mcptt.Taken {
			fmt.Println(p.GrantedParty, p.Indicator, p.HasSequence)
		}
	}
	// Output: sip:ana@example.com emergency+queueing true
}

func ExamplePacket_Errors() {
	var p mcptt.Packet
	if p.Parse([]byte("\x83\xcc\x00\x04ssrcMCPT\x02\x02\x00\x07\x06\x09ab")) == nil {
		fmt.Println(p.Type, p.DenyReason)
	}
	for e := range p.Errors() {
		fmt.Println(e)
	}
	// Output:
	// Deny queue full
	// mcptt: byte 16: user-id: the field runs past the end of the packet
}
