package jsonl

import (
	"encoding/hex"
	"strings"
	"testing"
)

// The first release wrote these lines. They have MBCP's fields by number, and its
// misreadings of the draft layouts.
func TestFieldsByNumberStillLoad(t *testing.T) {
	want := fixture(t, "by-number.hex")
	for i, record := range fixture(t, "by-number.jsonl") {
		for _, form := range []string{"as released", "decoded again"} {
			m, notes, err := encode(new(Encoder), record)
			if err != nil || len(notes) > 0 || hex.EncodeToString(m.Data) != want[i] {
				t.Fatalf("line %d %s: %s gives %v, %v, %v; want %s", i+1, form, record, m, notes, err, want[i])
			}
			record = string(marshal(Decode(m)))
		}
	}
}

func TestFloorMembers(t *testing.T) {
	for packet, want := range map[string]string{
		"80cc0004 6e020014 6f026869":                   `"duration":20,"request_text":"hi"}`,
		"81cc0004 6502001e 68020005":                   `"stop_talking":30,"alert_margin":5}`,
		"85cc0003 70020007":                            `"message_sequence":7}`,
		"85cc0003 70010700":                            `"ssrc":7,"fields":[{"id":112,"hex":"07"}]}`,
		"85cc0003 68020005":                            `"ssrc":7,"fields":[{"id":104,"hex":"0005"}]}`,
		"80cc0003 6f01ff00":                            `"ssrc":7,"fields":[{"id":111,"hex":"ff"}]}`,
		"81cc0004 001e0000 00030000":                   `"stop_talking":30,"participants":3,"raw"`,
		"82cc0004 01057369 703a6100":                   `"ack_expected":false,"talker_uri":"sip:a","raw"`,
		"82cc0006 00000003 01026162 69020001 6a026364": `"privacy":1,"anonymous_identity":"cd"}`,
	} {
		data, err := hex.DecodeString(strings.ReplaceAll(packet[:8]+"00000007506f4331"+packet[8:], " ", ""))
		if got := string(marshal(readFloor(data))); err != nil || !strings.Contains(got, want) {
			t.Errorf("%s gives %s, want %s in it", packet, got, want)
		}
	}
	if _, _, err := encode(new(Encoder), `{"floor":{"type":"idle","privacy":1}}`); err == nil || !strings.Contains(err.Error(), "privacy") {
		t.Errorf("privacy in an Idle gives %v", err)
	}
}
