package linttest_test

import (
	"bytes"
	"net"
	"net/netip"
	"os"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/engine/run"
	"github.com/pocwire/pocwire/internal/input"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/report"
	"github.com/pocwire/pocwire/lint"
	"github.com/pocwire/pocwire/lint/linttest"
)

// mockSocket sends nothing, and reads the message that it was given.
type mockSocket struct {
	net.PacketConn
	local netip.AddrPort
	next  *model.Message
}

func (s mockSocket) LocalAddr() net.Addr                     { return net.UDPAddrFromAddrPort(s.local) }
func (mockSocket) WriteTo(p []byte, _ net.Addr) (int, error) { return len(p), nil }
func (s mockSocket) ReadFrom(p []byte) (int, net.Addr, error) {
	return copy(p, s.next.Data), net.UDPAddrFromAddrPort(s.next.Src), nil
}

// replay passes a capture between mock sockets, at its own pace on a mock clock.
// Every socket is tapped, and listens where local says.
func replay(t *testing.T, path string, options linttest.Options, local func(netip.AddrPort) netip.AddrPort) (v *verdict) {
	t.Helper()
	file, err := os.ReadFile(path)
	must(t, err)
	var messages []model.Message
	_, err = input.NewReader(func(m *model.Message) {
		messages = append(messages, model.Message{Time: m.Time, Src: m.Src, Dst: m.Dst, Data: bytes.Clone(m.Data)})
	}).Read(0, bytes.NewReader(file))
	must(t, err)
	synctest.Test(t, func(t *testing.T) {
		v = tapped(options, func(tap *linttest.Tap) {
			start := time.Now()
			for _, m := range messages {
				time.Sleep(m.Time.Sub(messages[0].Time) - time.Since(start))
				_, err := tap.PacketConn(mockSocket{local: local(m.Src)}).WriteTo(m.Data, net.UDPAddrFromAddrPort(m.Dst))
				must(t, err)
				_, _, err = tap.PacketConn(mockSocket{local: local(m.Dst), next: &m}).ReadFrom(make([]byte, len(m.Data)))
				must(t, err)
			}
		})
	})
	return v
}

func bound(addr netip.AddrPort) netip.AddrPort { return addr }

func serverMediaOnWildcard(addr netip.AddrPort) netip.AddrPort {
	if addr.Addr() != netip.MustParseAddr("192.0.2.2") || addr.Port() == 5060 {
		return addr
	}
	return netip.AddrPortFrom(netip.IPv6Unspecified(), addr.Port())
}

func TestTextIsThatOfPoclint(t *testing.T) {
	for path, faulty := range map[string]bool{"../../examples/clean.pcap": false, "../../examples/faulty.pcap": true} {
		var out strings.Builder
		text := report.NewText(&out, report.Options{})
		sources, _ := run.Sources([]string{path}, nil)
		run.Run(t.Context(), run.Separately(sources), engine.Options{}, text)
		must(t, text.Close())
		want := regexp.MustCompile(`in \d+ frames \(pcap\)`).ReplaceAllString(strings.ReplaceAll(out.String(), path, "tap"), "(sockets)")

		for _, local := range []func(netip.AddrPort) netip.AddrPort{bound, serverMediaOnWildcard} {
			sessions := 0
			v := replay(t, path, linttest.Options{Lint: lint.Options{OnSession: func(lint.Session) { sessions++ }}}, local)
			if v.failed != faulty || v.text != "\n"+want || sessions != 1 {
				t.Errorf("%s: failed is %v, %d sessions:%s\nwant\n%s", path, v.failed, sessions, v.text, want)
			}
		}
	}
}

// A capture of this would not show that the way back is seen too.
func TestRequestToASilentHostFails(t *testing.T) {
	for local, want := range map[string]string{"127.0.0.1:5060": "127.0.0.1:5060", "0.0.0.0:5070": "127.0.0.1:5070"} {
		tapped(linttest.Options{}, func(tap *linttest.Tap) {
			_, err := tap.PacketConn(mockSocket{local: netip.MustParseAddrPort(local)}).
				WriteTo([]byte(strings.Replace(request, "TCP", "UDP", 1)), &net.UDPAddr{IP: net.IPv4(127, 0, 0, 2), Port: 5060})
			must(t, err)
		}).expect(t, true, "transaction/no-final-response", "OPTIONS from "+want+" to 127.0.0.2:5060")
	}
}

func TestDatagramWithABrokenStartLineFails(t *testing.T) {
	tapped(linttest.Options{}, func(tap *linttest.Tap) {
		_, err := tap.PacketConn(mockSocket{local: netip.MustParseAddrPort("127.0.0.1:40000")}).
			WriteTo([]byte(strings.Replace(request, " SIP/2.0\r", "\r", 1)), &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1), Port: 40001})
		must(t, err)
	}).expect(t, true, "[syntax/", "read 1 SIP message")
}
