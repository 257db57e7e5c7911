package convert

import (
	"bytes"
	"os/exec"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/internal/convert/jsonl"
	"github.com/pocwire/pocwire/internal/model"
)

const msrpLines = `{"msrp": {"transaction": "tx01", "method": "SEND", "body": "Hello", "headers": [` +
	`"To-Path: msrp://192.0.2.2:2855/b;tcp", "From-Path: msrp://192.0.2.1:2855/a;tcp", "Message-ID: m001", "Content-Type: text/plain"]}}
{"msrp": {"transaction": "tx01", "status": 200, "headers": ["To-Path: msrp://192.0.2.1:2855/a;tcp", "From-Path: msrp://192.0.2.2:2855/b;tcp"]}}
`

func captureOfLines(t *testing.T, lines string) []byte {
	t.Helper()
	var capture bytes.Buffer
	Encode(strings.NewReader(lines), Pcap(&capture), func(line int, remark error) { t.Errorf("line %d: %v", line, remark) })
	return capture.Bytes()
}

func TestMSRPComesBackFromItsLines(t *testing.T) {
	capture := captureOfLines(t, msrpLines+`{"msrp": {"raw": "MSRP t SEND\nTo-Path:x\n\nhi\n-------t+\n"}}`)
	var lines []byte
	if _, err := Read(bytes.NewReader(capture), func(m *model.Message) { lines = jsonl.Decode(m).AppendJSON(lines) }); err != nil {
		t.Fatal(err)
	}
	if bytes.Count(lines, []byte(`"msrp":{"transaction"`)) != 3 || bytes.Count(lines, []byte(`"raw"`)) != 1 {
		t.Errorf("expected three frames, of which one needs its raw bytes:\n%s", lines)
	}
	if !bytes.Equal(captureOfLines(t, string(lines)), capture) {
		t.Errorf("these lines give another capture:\n%s", lines)
	}
}

func TestWiresharkReadsEncodedMSRP(t *testing.T) {
	tshark := exec.CommandContext(t.Context(), testenv.Program(t, "tshark"), "-r", "-", "-Y", "msrp && !_ws.malformed", "-T", "fields",
		"-E", "occurrence=f", "-e", "msrp.transaction.id", "-e", "msrp.method", "-e", "msrp.status.code", "-e", "msrp.messageid")
	tshark.Stdin = bytes.NewReader(captureOfLines(t, msrpLines))
	out, err := tshark.Output()
	if want := "tx01\tSEND\t\tm001\ntx01\t\t200\t\n"; err != nil || string(out) != want {
		t.Errorf("got %q, %v; want %q", out, err, want)
	}
}
