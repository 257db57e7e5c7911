package tbcp_test

import (
	"fmt"
	"log"

	"github.com/pocwire/pocwire/tbcp"
)

func ExamplePacket_Append() {
	granted := tbcp.Packet{Type: tbcp.Granted, SSRC: 7, StopTalking: 30}
	datagram, err := granted.Append(nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("% x\n", datagram)
	// Output: 81 cc 00 03 00 00 00 07 50 6f 43 31 65 02 00 1e
}

func ExamplePacket_Parse() {
	datagram := []byte("\x82\xcc\x00\x08ssrcPoC1talk\x01\x0dsip:ana@x.org\x02\x03Ana")
	var p tbcp.Packet
	if err := p.Parse(datagram); err != nil {
		log.Fatal(err)
	}
	switch p.Type {
	case tbcp.Taken:
		fmt.Printf("%s (%s) is talking\n", p.TalkerName, p.TalkerURI)
	case tbcp.Deny:
		fmt.Println("denied:", p.DenyReason)
	}
	// Output: Ana (sip:ana@x.org) is talking
}

func ExamplePacket_Errors() {
	var p tbcp.Packet
	if err := p.Parse([]byte("\x81\xcc\x00\x03ssrcpoc1\x65\x01\x1e\x00")); err != nil {
		log.Fatal(err)
	}
	for e := range p.Errors() {
		fmt.Println(e)
	}
	// Output:
	// tbcp: byte 8: expected the name "PoC1" in exactly that letter case
	// tbcp: byte 13: stop-talking timer: wrong field length: expected 2 for fields 100 to 102, and 8 for field 103
}

func ExampleFrames() {
	datagram := []byte("\x80\xc9\x00\x01ssrc" + "\x85\xcc\x00\x02ssrcPoC1")
	var p tbcp.Packet
	for frame := range tbcp.Frames(datagram) {
		if p.ParseFrame(frame) == nil {
			fmt.Println(p.Type)
		} else {
			fmt.Println("RTCP packet type", frame.PacketType())
		}
	}
	// Output:
	// RTCP packet type 201
	// Idle
}
