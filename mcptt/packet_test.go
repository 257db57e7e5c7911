package mcptt

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/tbcp"
)

// wire makes a packet from SSRC 0 of a first byte, a name and a body in hex.
func wire(first byte, name, body string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(body, " ", ""))
	if err != nil {
		panic(err)
	}
	return slices.Concat([]byte{first, 204, 0, byte(2 + len(b)/4), 0, 0, 0, 0}, []byte(name), b)
}

var a, b = Text("a"), Text("bc")

var vectors = []struct {
	packet Packet
	data   []byte
}{
	{Packet{Priority: 9, UserID: a, QueueingCapability: 1, ParticipantType: b, References: []uint32{5}, FunctionalAlias: b, Location: []byte{}},
		wire(0x80, "MCPT", "00020900 06016100 0b0a0102 62630000 00000005 11026263 13010000")},
	{Packet{Type: Granted, AckExpected: true, Duration: 30, QueueSize: 1, QueuedUserID: a, AudioSSRC: 0x01020304},
		wire(0x91, "MCPT", "00020000 0102001e 07020001 09016100 0e060102 03040000")},
	{Packet{Type: Taken, GrantedParty: a, Permission: 1, Sequence: 258, Indicator: IndicatorMultiTalker, GrantedUsers: []Text{a, b},
		SSRCs: []uint32{1, 2}, FunctionalAliases: []Text{a}, LocationCount: 2, Locations: []byte{0, 0}},
		wire(0x82, "MCPT", "04016100 05020001 08020102 0d020080 0f060201 61026263 100a0200 00000001 00000002 12030101 61000000 14030200 00000000")},
	{Packet{Type: Taken, EarlyIDs: true, GrantedParty: a, Permission: 1, Indicator: IndicatorNormal}, wire(0x82, "MCPT", "6a016100 6c020001 6f020000 74028000")},
	{Packet{Type: Deny, DenyReason: DenyOther, Phrase: a}, wire(0x83, "MCPT", "020300ff 61000000")},
	{Packet{Type: Release, Extra: []Field{{60, a}, {200, b}}}, wire(0x84, "MCPT", "3c016100 c8000262 63000000")},
	{Packet{Type: Idle}, wire(0x85, "MCPT", "08020000")},
	{Packet{Type: Revoke, RevokeReason: RevokePreempted}, wire(0x86, "MCPT", "02020004")},
	{Packet{Type: RevokeRequest, RevokedUser: b}, wire(0x87, "MCPT", "19026263")},
	{Packet{Type: QueuePositionRequest}, wire(0x88, "MCPT", "")},
	{Packet{Type: QueuePositionInfo, Position: PositionNotQueued, QueuePriority: 3}, wire(0x89, "MCPT", "0302fe03")},
	{Packet{Type: Ack, Acknowledged: Idle}, wire(0x8a, "MCPT", "0a020000 0c020500")},
	{Packet{Type: MediaFlowControl, MediaFlow: MediaResume}, wire(0x8b, "MCPT", "18028000")},
	{Packet{Type: 12, Rest: []byte("what")}, wire(0x8c, "MCPT", "77686174")},
	{Packet{Type: QueuedRequests, Purpose: PurposeResult, Result: ResultNoneFound, QueuedUsers: []Text{a}}, wire(0x8e, "MCPT", "15020001 16030101 61000000 17020003")},
	{Packet{Type: ReleaseMultiTalker, UserID: a}, wire(0x8f, "MCPT", "06016100")},
	{Packet{Type: Connect, AckExpected: true, MediaStream: 1, ControlChannel: 2, SessionType: SessionChat, SessionURI: a, WarningText: b,
		GroupURI: a, HasAnswerState: true, InviterURI: b, InviteeURI: a, KeyMessage: []byte{0xff}},
		wire(0x90, "MCPC", "00020102 01020461 02026263 03016100 04020000 05026263 08016100 c00001ff")},
	{Packet{Type: Disconnect, DisconnectReason: DisconnectInactivity}, wire(0x81, "MCPC", "07020004")},
	{Packet{Type: Acknowledge}, wire(0x82, "MCPC", "06020000")},
}

func TestVectors(t *testing.T) {
	var p Packet
	var covered uint64
	for _, v := range vectors {
		if out, err := v.packet.Append([]byte{1}); err != nil || !bytes.Equal(out[1:], v.data) {
			t.Errorf("%v gives %x, %v; want %x", &v.packet, out[1:], err, v.data)
		}
		if err := errors.Join(p.Parse(v.data), p.Validate()); err != nil || p.String() != v.packet.String() || !p.matchesSource() {
			t.Errorf("%x reads as %v, %v; want %v", v.data, &p, err, &v.packet)
		}
		if !Recognize(v.data) || tbcp.Recognize(v.data) {
			t.Errorf("%x is not told from TBCP", v.data)
		}
		covered |= p.statedFields()
	}
	if covered != 1<<len(layouts)-1 {
		t.Errorf("the vectors have only the fields %b", covered)
	}
}

var faulty = map[string][]byte{
	"":                                    wire(0x8e, "MCPT", "16000401 00016100"), // two-byte lengths
	fmt.Sprint(uint8(ErrVersion), 0):      wire(0x44, "MCPT", ""),
	fmt.Sprint(uint8(ErrPadding), 0):      wire(0xa4, "MCPT", "00000004"),
	fmt.Sprint(uint8(ErrLengthShort), 2):  []byte("\x84\xcc\x00\x01ssrcMCPT"),
	fmt.Sprint(uint8(ErrLength), 2):       wire(0x84, "MCPT", "06026263")[:15],
	fmt.Sprint(uint8(ErrNameCase), 8):     wire(0x80, "mcpc", "00010100"),
	fmt.Sprint(uint8(ErrStrayBytes), 12):  wire(0x84, "MCPT", "00"),
	fmt.Sprint(uint8(ErrOverrun), 12):     wire(0x80, "MCPC", "c0010000"),
	fmt.Sprint(uint8(ErrFieldLength), 13): wire(0x81, "MCPT", "0e040102 03040000"),
	fmt.Sprint(uint8(ErrCount), 13):       wire(0x82, "MCPT", "0f030201 61000000"),
	fmt.Sprint(uint8(ErrUTF8), 14):        wire(0x82, "MCPT", "0401ff00"),
	fmt.Sprint(uint8(ErrAlignment), 15):   wire(0x80, "MCPT", "00020101"),
	fmt.Sprint(uint8(ErrAlignment), 19):   wire(0x80, "MCPT", "00020100 06016101"),
}

func TestEachFaultIsOneError(t *testing.T) {
	for want, data := range faulty {
		var p Packet
		err, got := p.Parse(data), ""
		for e := range p.Errors() {
			got += fmt.Sprint(uint8(e.Kind), e.Offset)
		}
		if out, _ := p.Append(nil); err != nil || got != want || !bytes.Equal(out, data) {
			t.Errorf("%x gives %x, %v and kind and offset %q; want %q", data, out, err, got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	long := make([]byte, 1<<16)
	for kind, packets := range map[ErrorKind][]Packet{
		ErrTooLong: {{UserID: long[:256]}, {SSRCs: make([]uint32, 64)}, {GrantedUsers: []Text{long[:200], long[:53]}},
			{Type: Connect, KeyMessage: long}, {Extra: slices.Repeat([]Field{{200, long[1:]}}, 4)}},
		ErrRange:       {{Type: 16}, {Type: Ack, Acknowledged: Connect}},
		ErrMisplaced:   {{GroupURI: a}, {Type: Connect, Priority: 1}, {Type: Revoke, DenyReason: 1}, {Extra: []Field{{ID: 300}}}},
		ErrFieldLength: {{ParticipantType: a}, {Extra: []Field{{FieldDuration, a}}}},
		ErrUTF8:        {{Phrase: Text("\xff")}, {QueuedUsers: []Text{{0xff}}}},
		ErrOverrun:     {{Rest: a}},
	} {
		for i, p := range packets {
			if out, err := p.Append([]byte("x")); !errors.Is(err, kind) || len(out) != 1 {
				t.Errorf("case %d of %q gives %v", i, kind, err)
			}
		}
	}
}

func TestNothingAllocates(t *testing.T) {
	if testing.CoverMode() != "" {
		t.Skip("its counters prevent the inlining that keeps errors off the heap")
	}
	var p Packet
	var out []byte
	use := func(data []byte) {
		_, _, _ = Recognize(data), p.Parse(data), p.Validate()
		out, _ = p.Append(out[:0])
		p.AckExpected = !p.AckExpected
		out, _ = p.Append(out[:0])
	}
	if n := testing.AllocsPerRun(5, func() {
		for _, v := range vectors {
			use(v.data)
		}
		for _, data := range faulty {
			use(data)
		}
		use(nil)
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestSharedVectors(t *testing.T) {
	var shared []struct {
		Name, Hex string
		Values    map[string]any
	}
	decoder := json.NewDecoder(bytes.NewReader(testenv.ReadFile(t, testenv.Shared(t, "vectors/mcptt.json")[0])))
	decoder.UseNumber()
	if err := decoder.Decode(&shared); err != nil || len(shared) == 0 {
		t.Fatal(err)
	}
	for _, v := range shared {
		var p Packet
		data, err := hex.DecodeString(v.Hex)
		if err = errors.Join(err, p.Parse(data), p.Validate()); err != nil || len(p.Extra) > 0 || !p.Type.Known() {
			t.Errorf("%s: %v, %v", v.Name, &p, err)
		}
		if out, _ := p.Append(nil); !bytes.Equal(out, data) {
			t.Errorf("%s is encoded as %x", v.Name, out)
		}
		got := map[string]any{
			"app": p.Type.appName(), "ssrc": p.SSRC, "subtype": p.Subtype(), "priority": p.Priority, "floor_indicator": uint16(p.Indicator),
			"user_id": p.UserID, "queueing_capability": p.QueueingCapability, "participant_type": p.ParticipantType, "duration": p.Duration,
			"granted_party": p.GrantedParty, "permission": p.Permission, "sequence": p.Sequence, "granted_ssrc": p.AudioSSRC,
			"reason": int(p.DenyReason) + int(p.RevokeReason) + int(p.AckReason), "phrase": p.Phrase, "position": p.Position,
			"queue_priority": p.QueuePriority, "source": int(p.Source), "acked_subtype": int(p.Acknowledged), "session_type": int(p.SessionType),
			"session_uri": p.SessionURI, "group_uri": p.GroupURI, "media_stream": p.MediaStream, "control_channel": p.ControlChannel, "inviter_uri": p.InviterURI,
		}
		for i, reference := range p.References {
			got[fmt.Sprint("participant_ref_", i+1)] = reference
		}
		for i, user := range p.GrantedUsers {
			got[fmt.Sprint("granted_user_", i+1)] = user
		}
		for key, want := range v.Values {
			if fmt.Sprint(got[key]) != fmt.Sprint(want) {
				t.Errorf("%s: %s is %v, want %v", v.Name, key, got[key], want)
			}
		}
	}
}
