package run_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"net/netip"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/engine/run"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/sip"
)

func overLimit(messages int, detail string) expected {
	return expected{sip: messages, skipped: skips{model.SkipOverLimit: 1}, detail: detail}
}

func TestItemBeyondALimitIsCountedAndNamed(t *testing.T) {
	packet := udp(alice, bob, ping)
	tunnelled, parts := packet, "text"
	for i := range 9 {
		tunnelled = ip(alice, bob, 4, tunnelled)
		parts = fmt.Sprintf("--b%d\r\nContent-Type: multipart/mixed;boundary=b%d\r\n\r\n%s\r\n--b%[1]d--", i+1, i, parts)
	}
	endless := [][]byte{packet, tcp(0, ping[:100])}
	for i := range 20 {
		endless = append(endless, tcp(100+i*60000, strings.Repeat("a", 60000)))
	}
	const root = `<resource-lists xmlns="urn:ietf:params:xml:ns:resource-lists">`
	checkAll(t, map[string]pitfall{
		"forged record length": {
			pack(pcap(packet), uint64(1), uint32(1<<31), uint32(1<<31)),
			expected{sip: 1, skipped: skips{model.SkipCutFile: 1}, detail: "claims a length of 2147483648"},
		},
		"endless header": {pcap(endless...), overLimit(1, "1 MiB")},
		"many headers":   {withHeader(strings.Repeat("X: y\r\n", 1024) + "X: y"), overLimit(0, "1,024 headers")},
		"tunnels":        {pcap(tunnelled, packet), overLimit(1, "8 tunnel layers")},
		"multipart":      {pcap(udp(alice, bob, sipMessage(options, "OPTIONS", parts, "Content-Type: multipart/mixed;boundary=b9"))), overLimit(1, "nested too deep")},
		"XML":            {[]byte(root + strings.Repeat("<list>", 64)), overLimit(0, "nested too deep")},
		"DTD":            {[]byte("<!DOCTYPE resource-lists>" + root), overLimit(0, "DTD")},
	})
}

func TestBombEndsWithTheMessagesBeforeIt(t *testing.T) {
	compress := func(data []byte) []byte {
		var out bytes.Buffer
		w := gzip.NewWriter(&out)
		_, _ = w.Write(data)
		_ = w.Close()
		return out.Bytes()
	}
	filler := compress(record(0, udp(alice, bob, strings.Repeat("\x80", 60000))))
	bomb := compress(pack(compress(pcap(udp(alice, bob, ping))), bytes.Repeat(filler, 20000)))
	overLimit(1, "expand").compare(t, check(bomb, engine.Options{}))
}

// flood is a capture in which each of n hosts sends its packets at the same instant.
func flood(n int, packets func(i int, host netip.AddrPort) [][]byte) []byte {
	file := fileHeader(linkRaw, 1<<16)
	for i := range n {
		for _, packet := range packets(i, netip.AddrPortFrom(netip.AddrFrom4([4]byte{10, 0, byte(i >> 8), byte(i)}), 5060)) {
			file = append(file, record(0, packet)...)
		}
	}
	return file
}

func TestFloodsStayWithinTheMemory(t *testing.T) {
	const memory = 8
	capacity := sip.CapacityOf(memory)
	answered := func(start, method, body string, headers ...string) func(int, netip.AddrPort) [][]byte {
		return func(i int, host netip.AddrPort) [][]byte {
			return [][]byte{udp(host, bob, inCall(i, sipMessage(start, method, body, headers...))), udp(bob, host, inCall(i, sipMessage(ok, method, body, headers...)))}
		}
	}
	for name, c := range map[string]struct {
		fits    int
		packets func(int, netip.AddrPort) [][]byte
	}{
		"transactions": {capacity.Transactions, func(i int, host netip.AddrPort) [][]byte {
			return [][]byte{udp(host, bob, inCall(i, ping))}
		}},
		"dialogs":       {capacity.Dialogs, answered(invite, "INVITE", sdp(bob, "m=audio 4000 RTP/AVP 0"), contact, sdpType)},
		"subscriptions": {capacity.Dialogs / 2, answered("SUBSCRIBE sip:bob@b.example SIP/2.0", "SUBSCRIBE", "", contact, "Event: presence", "Expires: 600")},
		"large messages": {capacity.Bytes / 60000, func(i int, host netip.AddrPort) [][]byte {
			return [][]byte{udp(host, bob, inCall(i, sipMessage(options, "OPTIONS", "", "Subject: "+strings.Repeat("a", 59000))))}
		}},
		"floor channels": {capacity.Dialogs, func(_ int, host netip.AddrPort) [][]byte { return [][]byte{udp(host, bob, request)} }},
	} {
		t.Run(name, func(t *testing.T) {
			if got := check(flood(c.fits, c.packets), engine.Options{Memory: memory}); len(got.Skipped) > 0 {
				t.Errorf("skipped %v of as many as fit", got.Skipped)
			}
			got := check(flood(3*c.fits, c.packets), engine.Options{Memory: memory})
			if got.Skipped[model.SkipOverLimit] < c.fits || !strings.Contains(got.Details[model.SkipOverLimit], "--max-memory") {
				t.Errorf("skipped %v (%v), want at least %d and the way to allow more", got.Skipped, got.Details, c.fits)
			}
			if i := slices.IndexFunc(got.findings, func(f model.Finding) bool { return f.Severity > model.Note }); i >= 0 {
				t.Errorf("a sender is blamed: %s", got.findings[i].Message)
			}
		})
	}
}

func TestFloodOfGapsIsCountedButNotListed(t *testing.T) {
	got := check(flood(1000, func(_ int, host netip.AddrPort) [][]byte { return [][]byte{firstFragment(udp(host, bob, ping))} }), engine.Options{})
	expected{skipped: skips{model.SkipMissingFragments: 1000}}.compare(t, got)
	if n := len(got.findings); n != 100 || !strings.Contains(got.findings[n-1].Message, "not listed") {
		t.Errorf("%d notes, want 100, of which the last says that there are more", n)
	}
}

// A BYE excuses a Request that it overtakes, and so does a gap that may be one.
func TestMissingFragmentIsKnownBeforeAFloorTimerEnds(t *testing.T) {
	session := append(floorCall(), udp(port(bob, 7000), port(alice, 6000), "\x85"+request[1:]), udp(port(alice, 6000), port(bob, 7000), request))
	later := record(8*time.Second, udp(alice, bob, inCall(2, ping)))
	expected{sip: 4, floor: 2, faults: []string{"floor/request-unanswered"}}.compare(t, check(pack(pcap(session...), later), engine.Options{}))

	session = append(session, firstFragment(udp(alice, bob, sipMessage("BYE sip:bob@b.example SIP/2.0", "BYE", ""))))
	expected{sip: 4, floor: 2, skipped: skips{model.SkipMissingFragments: 1}}.compare(t, check(pack(pcap(session...), later), engine.Options{}))
}

// Each call stores its offers for longer than their transactions last, and its
// session still points to them when the dialog has been dropped.
func TestOffersOfLongCallsStayWithinTheMemory(t *testing.T) {
	const calls, offers, size, memory = 100, 8, 30000, 64
	subject := "Subject: " + strings.Repeat("a", size)
	var messages []byte
	for i := range calls * offers {
		edit := strings.NewReplacer("CSeq: 1", fmt.Sprint("CSeq: ", 1+i%offers), "bK-c1", fmt.Sprint("bK-", i), "c1", fmt.Sprint("c", i/offers))
		offer := sipMessage(invite, "INVITE", sdp(alice, "m=audio 4000 RTP/AVP 0"), contact, sdpType, subject)
		if i%offers > 0 {
			offer = strings.Replace(offer, "example>\r\nCall", "example>;tag=2\r\nCall", 1)
		}
		at := time.Duration(i) * 20 * time.Millisecond
		messages = append(messages, record(at, udp(alice, bob, edit.Replace(offer)))...)
		messages = append(messages, record(at, udp(bob, alice, edit.Replace(sipMessage(ok, "INVITE", sdp(bob, "m=audio 5000 RTP/AVP 0"), contact, sdpType))))...)
	}
	file := append(fileHeader(linkRaw, 1<<16), messages...)
	before, held := liveHeap(), 0
	source := run.Source{Open: func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(file)), nil }}
	last := model.Sink{Event: func(e model.Event) {
		if e.Frame == 2*calls*offers {
			held = liveHeap() - before
		}
	}}
	in := run.Capture([]run.Source{source}, engine.Options{Memory: memory}, last)[0]
	if stored := calls * offers * size; held == 0 || held > stored/2 || in.Skipped[model.SkipOverLimit] == 0 {
		t.Errorf("held %d bytes of %d and skipped %v, want under half, and the rest counted", held, stored, in.Skipped)
	}
	runtime.KeepAlive(messages)
}

func liveHeap() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

func TestFixedLimitsOfTrackingAreNamed(t *testing.T) {
	offer := func(media string, n int) []byte {
		lines := make([]string, n)
		for i := range lines {
			lines[i] = fmt.Sprintf(media, 4000+2*i)
		}
		return udp(alice, bob, sipMessage(invite, "INVITE", sdp(alice, strings.Join(lines, "\r\n")), contact, sdpType))
	}
	const audio = "m=audio %d RTP/AVP 0"
	forks := [][]byte{offer(audio, 1)}
	for i := range 33 {
		answer := sipMessage(ok, "INVITE", sdp(bob, "m=audio 5000 RTP/AVP 0"), contact, sdpType)
		forks = append(forks, udp(bob, alice, strings.Replace(answer, "tag=2", fmt.Sprint("tag=f", i), 1)))
	}
	for name, c := range map[string]struct {
		file   []byte
		memory int
		limit  string
	}{
		"many streams":             {file: pcap(offer(audio, 1000))},
		"streams beyond memory":    {pcap(offer(audio, 1000)), 8, "--max-memory"},
		"floors":                   {file: pcap(offer("m=application %d udp TBCP", 5)), limit: "4 floor-control streams"},
		"dialogs of a single call": {file: pcap(forks...), limit: "32 dialogs"},
	} {
		got := check(c.file, engine.Options{Memory: c.memory})
		detail := got.Details[model.SkipOverLimit]
		if (detail == "") != (c.limit == "") || !strings.Contains(detail, c.limit) || c.memory == 0 && strings.Contains(detail, "memory") {
			t.Errorf("%s: the limit named is %q, want %q", name, detail, c.limit)
		}
	}
}
