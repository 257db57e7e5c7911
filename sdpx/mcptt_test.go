package sdpx_test

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"testing"

	"github.com/pocwire/pocwire/sdpx"
)

func ExampleAgreedMCPTT() {
	var offer, answer sdpx.Session
	offer.Start(netip.MustParseAddr("192.0.2.1"), 1, 1)
	stream := offer.AddMCPTT(4002, sdpx.MCPTTParams{Queueing: true, Priority: 9, ImplicitRequest: true})
	fmt.Printf("%q\n", stream)

	_ = answer.Parse([]byte("v=0\r\nm=application 6002 udp MCPTT\r\na=fmtp:MCPTT mc_priority=5;mc_granted;mc_implicit_request;mc_ssrc=77\r\n"))
	fmt.Println(sdpx.AgreedMCPTT(&offer, &answer))
	// Output:
	// "m=application 4002 udp MCPTT\r\na=fmtp:MCPTT mc_queueing;mc_priority=9;mc_implicit_request\r\n"
	// mc_priority=5;mc_implicit_request;mc_ssrc=77 true
}

func TestMCPTTParams(t *testing.T) {
	for _, c := range [][3]string{ // the text, what is written back, and the faulty span
		{"x=a:b; MC_granted ;mc_priority=0;", "mc_priority=0;mc_granted;x=a:b", ""},
		{"mc_floor_ssrc=4294967295:mc_no_floor_ctrl:mc_ssrc=0", "mc_ssrc=0;mc_no_floor_ctrl;mc_floor_ssrc=4294967295", ""},
		{"mc_queueing:mc_priority=256", "mc_queueing", "mc_priority=256"},
		{"mc_ssrc;mc_queuing", "mc_queuing", "mc_ssrc"},
		{"mc_granted=1;mc_queueing=0", "mc_granted", "mc_granted=1"},
		{"mc_priority=1;mc_priority=2", "mc_priority=1", "mc_priority=2"},
		{"mc_granted;a\r\nb", "", "a\r\nb"},
	} {
		var p sdpx.MCPTTParams
		var e sdpx.Error
		data := []byte(c[0])
		errors.As(p.Parse(data), &e)
		out, _ := p.Append(nil)
		if got := [3]string{c[0], string(out), c[0][e.Offset:][:e.Length]}; got != c {
			t.Errorf("got %q, want %q", got, c)
		}
	}
}

func TestMCPTTAgreement(t *testing.T) {
	for _, c := range [][3]string{
		{"mc_priority=3;mc_floor_ssrc=1;mc_granted", "mc_priority=7;mc_floor_ssrc=2;mc_granted", "mc_priority=3;mc_granted;mc_floor_ssrc=2"},
		{"mc_priority=3", "mc_queueing;mc_floor_ssrc=2", ""},
		{"mc_no_floor_ctrl", "mc_implicit_request", "mc_no_floor_ctrl"},
	} {
		var offer, answer sdpx.MCPTTParams
		if err := errors.Join(offer.Parse([]byte(c[0])), answer.Parse([]byte(c[1]))); err != nil || offer.Agree(answer).String() != c[2] {
			t.Errorf("%q: got %v, %v", c, offer.Agree(answer), err)
		}
	}
}

func TestMCPTTIsNoPoCFloorAndDoesNotAllocate(t *testing.T) {
	var s sdpx.Session
	data := []byte("v=0\r\nm=audio 2 RTP/AVP 0\r\nm=application 4 UDP mcptt\r\na=fmtp:MCPTT mc_priority=x;mc_queueing;y\r\n")
	if n := testing.AllocsPerRun(5, func() {
		_ = s.Parse(data)
		agreed, _ := sdpx.AgreedMCPTT(&s, &s)
		s.Media[1].SetMCPTT(agreed)
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
	m := s.Media[1]
	if p, _ := m.MCPTT(); !m.IsMCPTT() || m.IsFloor() || len(slices.Collect(m.Governed())) > 0 || p.Raw.String() != "mc_queueing" {
		t.Errorf("%q is misread", m)
	}
}
