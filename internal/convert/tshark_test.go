package convert

import (
	"bytes"
	"encoding/json"
	"os/exec"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
)

// Each line is followed by what tshark should read, less the prefix rtcp.app.poc1.
// The cases avoid what tshark 4.0 misreads: text beyond ASCII, and a padded Taken
// without a name.
var tsharkCases = []struct {
	line string
	want map[string]string
}{
	{`{"floor":{"type":"request","ssrc":7,"priority":3,"timestamp_seconds":3913056123,"timestamp_fraction":2147483648}}`,
		map[string]string{"rtcp.app.subtype": "0", "rtcp.ssrc.identifier": "0x00000007", ".priority": "3", ".request.ts": "Jan  1, 2024 00:02:03.500000000 UTC"}},
	{`{"floor":{"type":"granted","stop_talking":45,"participants":7}}`,
		map[string]string{"rtcp.app.subtype": "1", ".stt": "45", ".participants": "7"}},
	{`{"floor":{"type":"taken","talker_ssrc":99,"talker_uri":"sip:alice@example.com","talker_name":"Alice","participants":4}}`,
		map[string]string{"rtcp.app.subtype": "2", ".ssrc.granted": "99", ".sip.uri": "sip:alice@example.com", ".disp.name": "Alice", ".participants": "4"}},
	{`{"floor":{"type":"taken","ack_expected":true,"talker_uri":"sip:bob@example.com","talker_name":"Bob"}}`,
		map[string]string{"rtcp.app.subtype": "18", ".sip.uri": "sip:bob@example.com", ".disp.name": "Bob"}},
	{`{"floor":{"type":"deny","reason":5,"phrase":"Listen only"}}`,
		map[string]string{"rtcp.app.subtype": "3", ".reason.code": "5", ".reason.phrase": "Listen only"}},
	{`{"floor":{"type":"release","sequence":4660}}`,
		map[string]string{"rtcp.app.subtype": "4", ".last.pkt.seq.no": "4660", ".ignore.seq.no": "0x0000"}},
	{`{"floor":{"type":"release"}}`, map[string]string{"rtcp.app.subtype": "4", ".ignore.seq.no": "0x0001"}},
	{`{"floor":{"type":"idle"}}`, map[string]string{"rtcp.app.subtype": "5"}},
	{`{"floor":{"type":"revoke","reason":2,"retry_after":10}}`,
		map[string]string{"rtcp.app.subtype": "6", ".reason.code": "2", ".new.time.request": "10"}},
	{`{"floor":{"type":"ack","acked_subtype":15,"reason":1}}`,
		map[string]string{"rtcp.app.subtype": "7", ".ack.subtype": "15", ".ack.reason.code": "1"}},
	{`{"floor":{"type":"queue_status_request"}}`, map[string]string{"rtcp.app.subtype": "8"}},
	{`{"floor":{"type":"queue_status_response","priority":2,"position":258}}`,
		map[string]string{"rtcp.app.subtype": "9", ".qsresp.priority": "2", ".qsresp.position": "258"}},
	{`{"floor":{"type":"disconnect"}}`, map[string]string{"rtcp.app.subtype": "11"}},
	{`{"floor":{"type":"connect","session_type":3,"manual_answer_override":true,"inviter_uri":"sip:a@example.com",` +
		`"inviter_name":"A","session_uri":"sip:s@example.com","group_name":"Crew","group_uri":"sip:g@example.com"}}`,
		map[string]string{"rtcp.app.subtype": "15", ".conn.session.type": "3", ".conn.add.ind.mao": "1", ".conn.sdes.a.id": "sip:a@example.com",
			".conn.sdes.a.dn": "A", ".conn.sdes.sess.id": "sip:s@example.com", ".conn.sdes.grp.dn": "Crew", ".conn.sdes.grp.id": "sip:g@example.com"}},
	{`{"floor":[{"raw":"80c9000100000007"},{"type":"idle"}]}`, map[string]string{"rtcp.pt": "201,204", "rtcp.app.subtype": "5"}},
	{`{"sip":{"method":"INVITE","uri":"sip:bob@example.com","body":{"sdp":{"media":[{"type":"audio","port":3000,"proto":"RTP/AVP","formats":[0]}]}}}}`,
		map[string]string{"sip.Method": "INVITE", "sdp.media.port": "3000"}},
}

func tsharkName(field string) string {
	if field[0] == '.' {
		return "rtcp.app.poc1" + field
	}
	return field
}

func TestTsharkReadsTheSameValues(t *testing.T) {
	tshark := exec.Command(testenv.Program(t, "tshark"), "-n", "-r", "-", "-T", "json", "-e", "_ws.expert.message")
	var file bytes.Buffer
	out, asked := Pcap(&file), map[string]bool{}
	for _, c := range tsharkCases {
		Encode(strings.NewReader(c.line), out, func(_ int, remark error) { t.Fatalf("%s: %v", c.line, remark) })
		for field := range c.want {
			if !asked[field] {
				tshark.Args, asked[field] = append(tshark.Args, "-e", tsharkName(field)), true
			}
		}
	}
	tshark.Stdin, tshark.Env = &file, append(tshark.Environ(), "TZ=UTC")
	text, err := tshark.Output()
	var frames []struct {
		Source struct{ Layers map[string][]string } `json:"_source"`
	}
	if err != nil || json.Unmarshal(text, &frames) != nil || len(frames) != len(tsharkCases) {
		t.Fatalf("tshark: %v\n%s", err, text)
	}
	// Later versions of tshark spell flags and times in other ways.
	spelling := strings.NewReplacer("True", "1", "2024-01-01T00:02:03.500000000Z", "Jan  1, 2024 00:02:03.500000000 UTC")
	for i, c := range tsharkCases {
		read := frames[i].Source.Layers
		for field, want := range c.want {
			if got := spelling.Replace(strings.Join(read[tsharkName(field)], ",")); got != want {
				t.Errorf("%s: %s is %q, want %q", c.line, field, got, want)
			}
		}
		if complaints := read["_ws.expert.message"]; complaints != nil {
			t.Errorf("%s: %q", c.line, complaints)
		}
	}
}
