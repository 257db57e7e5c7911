package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/convert/pcapwrite"
	"github.com/pocwire/pocwire/internal/model"
)

// writeLateFaults writes calls between many hosts. Each has three faults that show
// only in what is remembered across thousands of other calls.
func writeLateFaults(t *testing.T, calls int) string {
	var file bytes.Buffer
	w, err := pcapwrite.NewWriter(&file)
	if err != nil {
		t.Fatal(err)
	}
	now, server := time.Unix(1e9, 0), netip.MustParseAddrPort("192.0.2.2:5060")
	// each sends one message in every call, and then pauses.
	each := func(status int, method string, cseq int, idPrefix string, pause time.Duration) {
		for i := range calls {
			client := netip.AddrPortFrom(netip.AddrFrom4([4]byte{10, 0, byte(i >> 8), byte(i)}), 5060)
			m := model.Message{Transport: model.UDP, Time: now, Src: client, Dst: server}
			start, toTag := fmt.Sprintf("%s sip:%s SIP/2.0", method, server.Addr()), fmt.Sprint(";tag=b", i)
			if status != 0 {
				start, m.Src, m.Dst = fmt.Sprintf("SIP/2.0 %d OK", status), server, client
			} else if cseq == 1 && method != "ACK" {
				toTag = ""
			}
			m.Data = fmt.Appendf(nil, "%s\r\nVia: SIP/2.0/UDP %s;branch=z9hG4bK%s%d-%d\r\nFrom: <sip:a@example.com>;tag=a%[5]d\r\n"+
				"To: <sip:b@example.com>%s\r\nCall-ID: %s%[5]d\r\nCSeq: %[4]d %[3]s\r\nContact: <sip:%[8]s>\r\nContent-Length: 0\r\n\r\n",
				start, client, method, cseq, i, toTag, idPrefix, m.Src.Addr())
			if err := w.Write(&m); err != nil {
				t.Fatal(err)
			}
			now = now.Add(time.Millisecond)
		}
		now = now.Add(pause)
	}
	each(0, "INVITE", 1, "call", 0)
	each(200, "INVITE", 1, "call", 0)
	each(0, "ACK", 1, "call", 0)
	each(0, "INFO", 2, "mistyped", 0)
	each(481, "INFO", 2, "mistyped", 0)
	each(0, "BYE", 3, "call", 0)
	each(200, "BYE", 3, "call", 2*time.Minute)
	each(0, "INFO", 4, "call", 0)
	each(0, "OPTIONS", 1, "ping", time.Minute)
	each(0, "OPTIONS", 1, "last", 0)

	path := filepath.Join(t.TempDir(), "late.pcap")
	if err := os.WriteFile(path, file.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// Hashes are seeded afresh in each process, so only separate ones can show a
// finding that depends on them.
func TestSeparateProcessesFindTheSame(t *testing.T) {
	const calls = 5000
	path := writeLateFaults(t, calls)
	var first []byte
	for _, cores := range []string{"1", "2", "8"} {
		cmd := exec.Command("poclint", "check", "--format", "json", "--fail-on", "never", "--select", "dialog,transaction", path)
		cmd.Env = append(os.Environ(), "GOMAXPROCS="+cores)
		report, err := cmd.Output()
		if err != nil {
			t.Fatal(err)
		}
		if first == nil {
			first = report
		} else if !bytes.Equal(report, first) {
			t.Errorf("the report on %s cores differs from that on one", cores)
		}
	}
	var report struct{ Findings []struct{ Rule string } }
	if err := json.Unmarshal(first, &report); err != nil {
		t.Fatal(err)
	}
	counts := map[string]int{}
	for _, f := range report.Findings {
		counts[f.Rule]++
	}
	for rule, want := range map[string]int{"dialog/request-after-bye": calls, "dialog/wrong-call-id": calls, "transaction/no-final-response": 2 * calls} {
		if counts[rule] != want {
			t.Errorf("%s is reported %d times, want %d; all counts: %v", rule, counts[rule], want, counts)
		}
	}
}
