package tbcp_test

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/tbcp"
)

// head is the SSRC and the name that follow a packet's first word.
const head = " 00000007 506f4331 "

type fault struct {
	kind           tbcp.ErrorKind
	offset, length int
}

// Each datagram has the one fault given, or none.
var datagrams = []struct {
	name, hex string
	want      fault
}{
	{"version 1", "45cc0002" + head, fault{tbcp.ErrVersion, 0, 1}},
	{"length 1", "85cc0001" + head, fault{tbcp.ErrLengthShort, 2, 2}},
	{"length in bytes", "81cc0010" + head + "6502001e", fault{tbcp.ErrLength, 2, 2}},
	{"cut inside an item", "82cc0006" + head + "00000001 010a6162", fault{tbcp.ErrLength, 2, 2}},
	{"length leaves out the body", "81cc0002" + head + "6502001e", fault{tbcp.ErrStrayBytes, 12, 4}},
	{"stray byte", "85cc0002" + head + "00", fault{tbcp.ErrStrayBytes, 12, 1}},
	{"stray bytes after a report", "85cc0002" + head + "80c90001 00000007 ffff", fault{tbcp.ErrStrayBytes, 20, 2}},
	{"cut report", "85cc0002" + head + "80c90007 00000007", fault{tbcp.ErrLength, 14, 2}},
	{"padding not last", "a5cc0003" + head + "00000004 85cc0002" + head, fault{tbcp.ErrPaddingNotLast, 0, 1}},
	{"padding count 0", "a5cc0003" + head + "00000000", fault{tbcp.ErrPaddingCount, 15, 1}},
	{"padding count 3", "a4cc0004" + head + "00010000 00000003", fault{tbcp.ErrPaddingCount, 19, 1}},
	{"padding count past the body", "a5cc0003" + head + "00000008", fault{tbcp.ErrPaddingCount, 15, 1}},
	{"name in lower case", "85cc0002 00000007 706f6331", fault{tbcp.ErrNameCase, 8, 4}},
	{"empty Taken", "82cc0002" + head, fault{tbcp.ErrShortBody, 12, 0}},
	{"empty Deny", "83cc0002" + head, fault{tbcp.ErrShortBody, 12, 0}},
	{"empty Release", "84cc0002" + head, fault{tbcp.ErrShortBody, 12, 0}},
	{"empty Revoke", "86cc0002" + head, fault{tbcp.ErrShortBody, 12, 0}},
	{"empty Ack", "87cc0002" + head, fault{tbcp.ErrShortBody, 12, 0}},
	{"empty Queue Status Response", "89cc0002" + head, fault{tbcp.ErrShortBody, 12, 0}},
	{"empty Connect", "8fcc0002" + head, fault{tbcp.ErrShortBody, 12, 0}},
	{"field overruns", "81cc0003" + head + "6509001e", fault{tbcp.ErrOverrun, 13, 3}},
	{"unknown field overruns", "80cc0003" + head + "6809001e", fault{tbcp.ErrOverrun, 13, 3}},
	{"item overruns", "82cc0004" + head + "00000001 01096162", fault{tbcp.ErrOverrun, 17, 3}},
	{"phrase overruns", "83cc0003" + head + "01036162", fault{tbcp.ErrOverrun, 13, 3}},
	{"Connect item overruns", "8fcc0004" + head + "c0000100 01096162", fault{tbcp.ErrOverrun, 17, 3}},
	{"timer of one byte", "81cc0003" + head + "6501001e", fault{tbcp.ErrFieldLength, 13, 1}},
	{"timestamp of two bytes", "80cc0003" + head + "67020001", fault{tbcp.ErrFieldLength, 13, 1}},
	{"no timer", "81cc0003" + head + "64020003", fault{tbcp.ErrNoTimer, 12, 4}},
	{"NAME first", "82cc0005" + head + "00000001 02026162 01026162", fault{tbcp.ErrNoCNAME, 16, 1}},
	{"no items", "82cc0003" + head + "00000001", fault{tbcp.ErrNoCNAME, 16, 0}},
	{"two flags, one item", "8fcc0004" + head + "c0000100 01016100", fault{tbcp.ErrItemCount, 12, 2}},
	{"Latin-1 phrase", "83cc0003" + head + "010261e9", fault{tbcp.ErrUTF8, 15, 1}},
	{"dirty end", "83cc0003" + head + "0100ffff", fault{tbcp.ErrAlignment, 14, 2}},
	{"dirty before participants", "82cc0005" + head + "00000001 010161ff 64020003", fault{tbcp.ErrAlignment, 19, 1}},
	{"dirty Ack", "87cc0003" + head + "10000001", fault{tbcp.ErrAlignment, 14, 2}},
	{"dirty Release", "84cc0003" + head + "00010001", fault{tbcp.ErrAlignment, 14, 2}},
	{"dirty Queue Status Response", "89cc0003" + head + "01000101", fault{tbcp.ErrAlignment, 15, 1}},
	{"legal padding", "a5cc0003" + head + "ffffff04", fault{}},
	{"unknown subtype", "9dcc0003" + head + "ffffffff", fault{}},
	{"unknown reason", "83cc0003" + head + "63000000", fault{}},
	{"unknown field first", "81cc0004" + head + "68016165 02001e00", fault{}},
	{"body on Idle", "85cc0003" + head + "deadbeef", fault{}},
	{"Taken not aligned before participants", "82cc0005" + head + "00000001 01016164 02000300", fault{}},
	{"report, SDES, other APP", "80c90001 00000007 81ca0002 00000007 01016100 80cc0002 00000007 4d435054 85cc0002" + head, fault{}},
}

func TestFaults(t *testing.T) {
	for _, c := range datagrams {
		data := unhex(t, c.hex)
		var got, want []fault
		var out []byte
		for frame := range tbcp.Frames(data) {
			var p tbcp.Packet
			found := frame.Errors()
			if p.ParseFrame(frame) == nil {
				found = p.Errors()
				out, _ = p.Append(out)
			} else {
				out = append(out, frame.Data...)
			}
			for e := range found {
				got = append(got, fault{e.Kind, frame.Offset + e.Offset, e.Length})
			}
		}
		if c.want.kind != 0 {
			want = []fault{c.want}
		}
		if !slices.Equal(got, want) || !tbcp.Recognize(data) || !bytes.Equal(out, data) {
			t.Errorf("%s: faults %v, want %v; detected %v; round trip %x", c.name, got, want, tbcp.Recognize(data), out)
		}
	}
}

func TestOtherTrafficIsNotFloorControl(t *testing.T) {
	for name, hex := range map[string]string{
		"empty": "", "cut header": "85cc0002 00000007 506f43", "report": "80c90001 00000007",
		"MCPTT": "80cc0002 00000007 4d435054", "RTP from SSRC PoC1": "80600002" + head,
		"RTP that carries a floor message": "80600002 00000000 00000007 85cc0002" + head,
	} {
		var p tbcp.Packet
		if data := unhex(t, hex); tbcp.Recognize(data) || !errors.Is(p.Parse(data), tbcp.ErrNotFloor) {
			t.Errorf("%s is taken for floor control", name)
		}
	}
}

func TestBrokenPacketGivesWhatItHas(t *testing.T) {
	var p tbcp.Packet
	var e tbcp.Error
	if p.Parse(unhex(t, "92cc0009"+head+"00000001 010a6162")) != nil || !errors.As(p.Validate(), &e) || e.Kind != tbcp.ErrLength {
		t.Fatalf("got %v", p.Validate())
	}
	if want := `Taken (Ack expected) ssrc=0x00000007 talker=0x00000001 uri="ab"`; p.String() != want {
		t.Errorf("got %v, want %s", &p, want)
	}
}

func TestAppendRefuses(t *testing.T) {
	long := tbcp.Text(strings.Repeat("a", 256))
	for i, c := range []struct {
		packet tbcp.Packet
		want   tbcp.ErrorKind
	}{
		{tbcp.Packet{Type: 32}, tbcp.ErrRange},
		{tbcp.Packet{Type: tbcp.Taken}, tbcp.ErrNoCNAME},
		{tbcp.Packet{Type: tbcp.Taken, TalkerURI: long}, tbcp.ErrTooLong},
		{tbcp.Packet{Type: tbcp.Taken, TalkerURI: long[:2], Extra: []tbcp.Field{{ID: 2}}}, tbcp.ErrRange},
		{tbcp.Packet{Type: tbcp.Deny, Phrase: tbcp.Text("\xe9")}, tbcp.ErrUTF8},
		{tbcp.Packet{Type: tbcp.Connect, GroupName: long}, tbcp.ErrTooLong},
		{tbcp.Packet{Type: tbcp.Ack, AckReason: 2048}, tbcp.ErrRange},
		{tbcp.Packet{Type: tbcp.Ack, Acknowledged: 32}, tbcp.ErrRange},
		{tbcp.Packet{Type: tbcp.QueueStatusResponse, Priority: 256}, tbcp.ErrRange},
		{tbcp.Packet{Extra: []tbcp.Field{{ID: 0}}}, tbcp.ErrRange},
		{tbcp.Packet{Extra: []tbcp.Field{{ID: 104, Value: long}}}, tbcp.ErrTooLong},
		{tbcp.Packet{Extra: []tbcp.Field{{ID: 102, Value: long[:1]}}}, tbcp.ErrFieldLength},
		{tbcp.Packet{Type: 20, Rest: make([]byte, 1<<18-11)}, tbcp.ErrTooLong},
	} {
		out, err := c.packet.Append([]byte("kept"))
		if !errors.Is(err, c.want) || !errors.Is(c.packet.Validate(), c.want) || string(out) != "kept" {
			t.Errorf("case %d: got %q, %v; want %v", i, out, err, c.want)
		}
	}
}
