package input_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/input"
	"github.com/pocwire/pocwire/internal/model"
)

func troubles(t *testing.T, file []byte) (got []string) {
	t.Helper()
	r := input.NewReader(func(m *model.Message) {
		if m.Protocol == model.Network {
			got = append(got, fmt.Sprintf("%d %s %s %d>%d %.6q", m.Frame, m.Trouble.Kind, m.Transport, m.Src.Port(), m.Dst.Port(), m.Data))
		}
	})
	r.AnnounceTrouble = true
	if _, err := r.Read(0, bytes.NewReader(file)); err != nil {
		t.Fatal(err)
	}
	r.Close()
	return got
}

func icmpError(kind, code byte, quote []byte) []byte {
	message := pack(kind, code, uint16(0), uint32(0), quote)
	if isV6(quote) {
		return ip(bob6, alice6, 58, message)
	}
	return ip(bob, alice, 1, message)
}

func TestTroubles(t *testing.T) {
	const rst = 0x04
	dial := func(then func(client, server *end) [][]byte) []byte { return pcap(then(connect(alice, bob, 1000))...) }
	carrying := func(payload string, last ...byte) []byte {
		return dial(func(client, server *end) [][]byte {
			packets := append(client.handshake(), client.segment(psh|acking, payload))
			for _, flags := range last {
				packets = append(packets, server.segment(flags, ""))
			}
			return packets
		})
	}
	client, _ := connect(alice, bob, 1000)
	opening := client.segment(syn, "")
	repeated := func(seconds ...time.Duration) []byte {
		var frames []frame
		for _, s := range seconds {
			frames = append(frames, frame{s * time.Second, opening})
		}
		return pcapOf(linkRaw, 1<<30, frames)
	}
	pieces := fragments(udp(alice6, bob6, invite), 1, 128)
	for name, c := range map[string]struct {
		file []byte
		want []string
	}{
		"port":            {pcap(icmpError(3, 3, udp(alice, bob, invite))), []string{`1 ICMP port unreachable UDP 40000>7000 "INVITE"`}},
		"least quote":     {pcap(icmpError(3, 13, opening[:28])), []string{`1 ICMP administratively prohibited TCP 40000>7000 ""`}},
		"first fragment":  {pcap(icmpError(1, 3, pieces[0])), []string{`1 ICMP host unreachable UDP 40000>7000 "INVITE"`}},
		"later fragment":  {pcap(icmpError(1, 3, pieces[1])), nil},
		"echo":            {pcap(icmpError(8, 0, udp(alice, bob, invite))), nil},
		"refused":         {dial(func(c, s *end) [][]byte { return [][]byte{c.segment(syn, ""), s.segment(rst|acking, "")} }), []string{`2 refused connection TCP 40000>7000 ""`}},
		"unanswered":      {repeated(0, 1, 3, 7), []string{`3 unanswered SYN TCP 40000>7000 ""`}},
		"one lost SYN":    {repeated(0, 1), nil},
		"reset":           {carrying(bye, rst, rst), []string{`5 TCP reset TCP 40000>7000 ""`}},
		"reset of no SIP": {carrying("hello", rst), nil},
		"NUL":             {carrying(ack + "\x00" + bye), []string{`4 stray bytes TCP 40000>7000 "\x00"`}},
		"keep-alive":      {carrying(invite + "\r\n\r\n" + bye), nil},
	} {
		if got := troubles(t, c.file); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestACutQuoteIsPassedOver(t *testing.T) {
	for _, quote := range [][]byte{udp(alice, bob, ""), fragments(udp(alice6, bob6, invite), 1, 8)[0]} {
		for size := 1; size < len(quote); size++ {
			if got := troubles(t, pcap(icmpError(3, 0, quote[:size]))); got != nil {
				t.Errorf("a quote of %d bytes gives %q", size, got)
			}
		}
	}
}
