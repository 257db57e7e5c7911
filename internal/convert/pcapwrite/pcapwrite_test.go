package pcapwrite_test

import (
	"bytes"
	"fmt"
	"io"
	"net/netip"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/internal/convert/pcapwrite"
	"github.com/pocwire/pocwire/internal/model"
)

var addr = netip.MustParseAddrPort

func TestWiresharkReadsEveryMessageWithoutComplaint(t *testing.T) {
	tshark := testenv.Program(t, "tshark")
	var file bytes.Buffer
	w, err := pcapwrite.NewWriter(&file)
	if err != nil {
		t.Fatal(err)
	}
	var want []string
	for _, hosts := range [][2]string{{"192.0.2.1:5060", "192.0.2.2:5060"}, {"[2001:db8::1]:5060", "[2001:db8::2]:5060"}} {
		for _, transport := range []model.Transport{model.UDP, model.TCP} {
			for i, size := range []int{1, 4000, 60000} {
				id := fmt.Sprint("call", len(want))
				want = append(want, id)
				data := fmt.Sprintf("MESSAGE sip:b@example.com SIP/2.0\r\nCall-ID: %s\r\nCSeq: 1 MESSAGE\r\n"+
					"Content-Type: text/plain\r\nContent-Length: %d\r\n\r\n%s", id, size, strings.Repeat("x", size))
				m := model.Message{Transport: transport, Src: addr(hosts[i%2]), Dst: addr(hosts[1-i%2]), Data: []byte(data)}
				if err := w.Write(&m); err != nil {
					t.Fatal(err)
				}
			}
		}
	}
	cmd := exec.Command(tshark, "-r", "-", "-o", "ip.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE", "-o", "tcp.check_checksum:TRUE",
		"-Y", `sip || _ws.expert.severity >= "Note"`, "-T", "fields", "-e", "sip.Call-ID", "-e", "_ws.expert.message")
	cmd.Stdin = &file
	out, err := cmd.Output()
	if got := strings.Join(strings.Fields(string(out)), " "); err != nil || got != strings.Join(want, " ") {
		t.Errorf("tshark shows %q (%v), want only %q", got, err, want)
	}
}

func TestRefusals(t *testing.T) {
	a, b := addr("192.0.2.1:5060"), addr("192.0.2.2:5060")
	for want, m := range map[string]model.Message{
		"only SIP":        {Protocol: model.Gap, Src: a, Dst: b},
		"needs a source":  {Dst: b},
		"same IP version": {Src: a, Dst: addr("[2001:db8::1]:5060")},
		"use TCP":         {Src: a, Dst: b, Data: make([]byte, 65508)},
		"1970 to 2106":    {Src: a, Dst: b, Time: time.Unix(-1, 0)},
	} {
		w, _ := pcapwrite.NewWriter(io.Discard)
		if err := w.Write(&m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
