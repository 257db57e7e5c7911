package layer_test

import (
	"fmt"

	"github.com/google/gopacket"

	"github.com/pocwire/pocwire/mcptt"
	"github.com/pocwire/pocwire/mcptt/layer"
)

func Example() {
	buffer := gopacket.NewSerializeBuffer()
	err := gopacket.SerializeLayers(buffer, gopacket.SerializeOptions{},
		&layer.Floor{Packet: mcptt.Packet{Type: mcptt.Release, SSRC: 1}},
		&layer.Floor{Packet: mcptt.Packet{Type: mcptt.Request, SSRC: 1, Priority: 5}})
	datagram := buffer.Bytes()
	for _, l := range gopacket.NewPacket(datagram, layer.LayerTypeFloor, gopacket.Default).Layers() {
		fmt.Println(l.LayerType(), l)
	}
	cut := gopacket.NewPacket(datagram[:len(datagram)-1], layer.LayerTypeFloor, gopacket.Default)
	other := gopacket.NewPacket([]byte("junk"), layer.LayerTypeFloor, gopacket.Default)
	fmt.Println(err, cut.Metadata().Truncated, other.ErrorLayer() != nil)
	// Output:
	// MCPTTFloor Release ssrc=0x00000001
	// MCPTTFloor Request ssrc=0x00000001 priority=5
	// <nil> true true
}
