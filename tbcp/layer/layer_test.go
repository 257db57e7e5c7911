package layer_test

import (
	"bytes"
	"errors"
	"fmt"
	"log"
	"net"
	"slices"
	"testing"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"

	"github.com/pocwire/pocwire/tbcp"
	"github.com/pocwire/pocwire/tbcp/layer"
)

func Example() {
	var granted layer.Floor
	granted.Type, granted.SSRC, granted.StopTalking = tbcp.Granted, 7, 30
	ip := &layers.IPv4{Version: 4, Protocol: layers.IPProtocolUDP, SrcIP: net.IP{192, 0, 2, 1}, DstIP: net.IP{192, 0, 2, 2}}
	buffer := gopacket.NewSerializeBuffer()
	if err := gopacket.SerializeLayers(buffer, gopacket.SerializeOptions{FixLengths: true},
		ip, &layers.UDP{SrcPort: 20002, DstPort: 30002}, &granted); err != nil {
		log.Fatal(err)
	}

	layers.RegisterUDPPortLayerType(30002, layer.LayerTypeFloor)
	packet := gopacket.NewPacket(buffer.Bytes(), layers.LayerTypeIPv4, gopacket.Default)
	fmt.Println(packet.Layer(layer.LayerTypeFloor))
	// Output: Granted ssrc=0x00000007 stop-talking=30
}

var (
	report  = []byte("\x80\xc9\x00\x01ssrc")
	idle    = []byte("\x85\xcc\x00\x02ssrcPoC1")
	granted = []byte("\x81\xcc\x00\x04ssrcPoC1\x65\x02\x00\x1e\x68\x01x\x00")
)

func TestCompoundDatagram(t *testing.T) {
	data := slices.Concat(report, idle, granted, report)
	packet := gopacket.NewPacket(data, layer.LayerTypeFloor, gopacket.Default)
	all := packet.Layers()
	if len(all) != 3 || all[2].LayerType() != gopacket.LayerTypePayload {
		t.Fatalf("got %v", packet)
	}
	first, second := all[0].(*layer.Floor), all[1].(*layer.Floor)
	if value, _ := second.Field(104); first.Type != tbcp.Idle || !bytes.Equal(first.Before, report) || string(value) != "x" {
		t.Errorf("got %v", packet)
	}
	if packet.ApplicationLayer() != first || !bytes.Equal(second.LayerContents(), granted) || !bytes.Equal(second.Payload(), granted[12:]) {
		t.Errorf("wrong contents in %v", packet.Dump())
	}
	buffer := gopacket.NewSerializeBuffer()
	if err := gopacket.SerializePacket(buffer, gopacket.SerializeOptions{}, packet); err != nil || !bytes.Equal(buffer.Bytes(), data) {
		t.Errorf("serialized as %x, %v", buffer.Bytes(), err)
	}
}

func TestBadInput(t *testing.T) {
	packet := gopacket.NewPacket(report, layer.LayerTypeFloor, gopacket.Default)
	if failure := packet.ErrorLayer(); failure == nil || !errors.Is(failure.Error(), tbcp.ErrNotFloor) {
		t.Errorf("a report gives %v", packet)
	}
	if packet = gopacket.NewPacket(granted[:16], layer.LayerTypeFloor, gopacket.Default); !packet.Metadata().Truncated {
		t.Error("a cut message is not marked as truncated")
	}
	var f layer.Floor
	f.Type = 32
	if err := f.SerializeTo(gopacket.NewSerializeBuffer(), gopacket.SerializeOptions{}); !errors.Is(err, tbcp.ErrRange) {
		t.Errorf("subtype 32 gives %v", err)
	}
}

func TestNoAllocations(t *testing.T) {
	var f layer.Floor
	var decoded []gopacket.LayerType
	parser, buffer := gopacket.NewDecodingLayerParser(layer.LayerTypeFloor, &f), gopacket.NewSerializeBuffer()
	allocations := testing.AllocsPerRun(10, func() {
		if parser.DecodeLayers(granted, &decoded) != nil || gopacket.SerializeLayers(buffer, gopacket.SerializeOptions{}, &f) != nil {
			t.Error("decoding or serializing failed")
		}
	})
	if allocations != 0 || !bytes.Equal(buffer.Bytes(), granted) {
		t.Errorf("%v allocations, and %x", allocations, buffer.Bytes())
	}
}
