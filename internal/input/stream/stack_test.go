package stream

import (
	"bytes"
	"fmt"
	"net/netip"
	"slices"
	"testing"

	"github.com/google/gopacket/layers"

	"github.com/pocwire/pocwire/internal/input/internal/sink"
	"github.com/pocwire/pocwire/internal/input/internal/store"
	"github.com/pocwire/pocwire/internal/model"
)

// inverter is a protocol that flips each bit of a stream of any other, which
// stands in for a cipher.
type inverter struct {
	holdsNothing
	plain layer
}

func invert(data []byte) []byte {
	out := bytes.Clone(data)
	for i := range out {
		out[i] ^= 0xff
	}
	return out
}

func (*inverter) bytes(f *flow, data []byte) int {
	f.handOn(invert(data), f.at)
	return len(data)
}

var inverted = &protocol{
	transport: model.TLS,
	open: func(f *flow) analyser {
		a := new(inverter)
		f.stack(&a.plain, searching)
		return a
	},
}

func TestAnalysersStack(t *testing.T) {
	const (
		headers = "Via: SIP/2.0/TLS a\r\nCall-ID: 1\r\nCSeq: 1 BYE\r\n"
		bye     = "BYE sip:b@example.com SIP/2.0\r\n" + headers + "Content-Length: 0\r\n\r\n"
		tooLong = "BYE sip:b@example.com SIP/2.0\r\n" + headers + "Content-Length: 9\r\n\r\n"
		ok      = "SIP/2.0 200 OK\r\n" + headers + "Content-Length: 0\r\n\r\n"
		upgrade = "GET / HTTP/1.1\r\nUpgrade: websocket\r\n\r\n"
	)
	for name, c := range map[string]struct {
		client []string
		server string
		want   []string
	}{
		"split":      {[]string{bye[:20], bye[20:] + bye}, "", []string{"TLS 4 " + bye, "TLS 4 " + bye}},
		"WebSocket":  {[]string{upgrade, "\x81" + string(rune(len(bye))) + bye}, "", []string{"WS 4 " + bye}},
		"answered":   {[]string{tooLong}, ok, []string{"TLS 3 " + tooLong, "TLS 4 " + ok}},
		"unfinished": {[]string{bye[:40]}, "", []string{"TLS 3 stream_hole"}},
	} {
		var got []string
		out := sink.New(func(m *model.Message) {
			got = append(got, fmt.Sprintf("%s %d %s%s", m.Transport, m.Frame, m.Skip, m.Data))
		})
		r := NewReassembler(out, new(store.Buffers))
		ends := [2]netip.AddrPort{netip.MustParseAddrPort("192.0.2.1:40000"), netip.MustParseAddrPort("192.0.2.2:5061")}
		var next [2]uint32
		send := func(side int, syn bool, text string) {
			out.Now.Frame++
			tcp := layers.TCP{SYN: syn, ACK: !syn, Seq: next[side], Ack: next[1-side]}
			tcp.Payload = invert([]byte(text))
			r.Add(&sink.Route{Src: ends[side], Dst: ends[1-side], Transport: model.TCP}, out.Now, &tcp, 0, model.SkipNone, false)
			next[side] += uint32(max(1, len(text)))
		}
		send(0, true, "")
		send(1, true, "")
		for e := range r.connections.UsedSince(0) {
			e.Value.directions[0].flow.switchTo(inverted)
			e.Value.directions[1].flow.switchTo(inverted)
		}
		for _, text := range c.client {
			send(0, false, text)
		}
		if c.server != "" {
			send(1, false, c.server)
		}
		r.Evict(1 << 62)
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
