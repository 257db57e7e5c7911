package tbcp_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/tbcp"
)

func unhex(t testing.TB, s string) []byte {
	t.Helper()
	b, err := hex.DecodeString(string(bytes.ReplaceAll([]byte(s), []byte(" "), nil)))
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// rebuilt returns a packet with p's members that was never parsed.
func rebuilt(p *tbcp.Packet) *tbcp.Packet {
	var q tbcp.Packet
	members, _ := json.Marshal(p)
	_ = json.Unmarshal(members, &q)
	from := []tbcp.Text{p.TalkerURI, p.TalkerName, p.InviterURI, p.InviterName, p.SessionURI, p.GroupName, p.GroupURI}
	for i, text := range []*tbcp.Text{&q.TalkerURI, &q.TalkerName, &q.InviterURI, &q.InviterName, &q.SessionURI, &q.GroupName, &q.GroupURI} {
		*text = from[i]
	}
	return &q
}

// The project's own vectors were laid out field by field, without the encoder.
// Their values are model-labelled.
func TestVectors(t *testing.T) { checkVectors(t, "testdata/vectors.json") }

func TestSharedVectors(t *testing.T) { checkVectors(t, testenv.Shared(t, "vectors/tbcp.json")[0]) }

func checkVectors(t *testing.T, path string) {
	var vectors []struct {
		Name, Hex string
		Values    map[string]any
	}
	decoder := json.NewDecoder(bytes.NewReader(testenv.ReadFile(t, path)))
	decoder.UseNumber()
	if err := decoder.Decode(&vectors); err != nil {
		t.Fatal(err)
	}
	for _, v := range vectors {
		data := unhex(t, v.Hex)
		var p tbcp.Packet
		if err := p.Parse(data); err != nil || p.Validate() != nil {
			t.Fatalf("%s: %v, %v", v.Name, err, p.Validate())
		}
		got := values(&p)
		for key, want := range v.Values {
			if fmt.Sprint(got[key]) != fmt.Sprint(want) {
				t.Errorf("%s: %s is %v, want %v", v.Name, key, got[key], want)
			}
		}
		if out, err := p.Append(nil); err != nil || !bytes.Equal(out, data) {
			t.Errorf("%s: round trip gives %x, %v", v.Name, out, err)
		}
		if _, padded := p.Padding(); !padded {
			if out, err := rebuilt(&p).Append(nil); err != nil || !bytes.Equal(out, data) {
				t.Errorf("%s: building gives %x, %v", v.Name, out, err)
			}
		}
	}
}

func values(p *tbcp.Packet) map[string]any {
	bit := map[bool]int{true: 1}
	var extra []string
	for _, f := range p.Extra {
		extra = append(extra, fmt.Sprintf("%d:%x", uint8(f.ID), f.Value))
	}
	return map[string]any{
		"ssrc": p.SSRC, "subtype": int(p.Subtype()), "priority": int(p.Priority), "position": p.Position,
		"timestamp_seconds": p.Timestamp.Seconds(), "timestamp_fraction": p.Timestamp.Fraction(),
		"stop_talking": p.StopTalking, "participants": p.Participants,
		"granted_ssrc": p.TalkerSSRC, "uri": p.TalkerURI, "name": p.TalkerName, "phrase": p.Phrase,
		"reason":   int(p.DenyReason) + int(p.RevokeReason) + int(p.AckReason),
		"sequence": p.Sequence, "ignore_sequence": bit[p.IgnoreSequence], "retry_after": p.RetryAfter,
		"acked_subtype": int(p.Acknowledged), "session_type": int(p.SessionType),
		"manual_answer_override": bit[p.ManualAnswerOverride], "inviter_uri": p.InviterURI,
		"inviter_name": p.InviterName, "session_uri": p.SessionURI, "group_name": p.GroupName, "group_uri": p.GroupURI,
		"extra": strings.Join(extra, " "),
	}
}
