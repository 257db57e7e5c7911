package input_test

import (
	"bytes"
	"io"
	"net/netip"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/flate"

	"github.com/pocwire/pocwire/internal/input"
	"github.com/pocwire/pocwire/internal/model"
)

func (r *result) wantOverLimit(t *testing.T, detail string, payloads ...string) {
	t.Helper()
	r.want(t, skips{model.SkipOverLimit: 1}, payloads...)
	if got := r.stats.Details[model.SkipOverLimit]; !strings.Contains(got, detail) {
		t.Errorf("the details are %q, want %q", got, detail)
	}
}

func TestFrameLimit(t *testing.T) {
	padded := func(size int) []byte { return append(udp(alice, bob, ack), make([]byte, size-28-len(ack))...) }
	for _, write := range []func(...[]byte) []byte{pcap, pcapng} {
		for _, size := range []int{256<<10 + 1, 1 << 20} {
			got := read(t, write(padded(256<<10), padded(size), udp(alice, bob, bye)))
			if got.wantOverLimit(t, "256 KiB", ack, bye); got.messages[2].Frame != 3 {
				t.Errorf("the BYE is frame %d", got.messages[2].Frame)
			}
		}
	}
}

func TestTunnelLimit(t *testing.T) {
	for _, wrap := range tunnels {
		packet := udp(alice, bob, bye)
		for range 8 {
			packet = wrap(packet)
		}
		read(t, pcap(packet, inIP(packet))).wantOverLimit(t, "8 tunnel layers", bye)
	}
}

func TestFragmentLimits(t *testing.T) {
	large := udp(alice, bob, invite+strings.Repeat(" ", 20000))
	read(t, pcap(fragments(large, 1, 8)...)).wantOverLimit(t, "2,048 fragments")
	nested := udp(alice6, bob6, bye)
	var packets [][]byte
	for id := range uint16(12) {
		parts := fragments(nested, id, (len(nested)-41)&^7)
		packets, nested = append(packets, parts[1]), parts[0]
	}
	read(t, pcap(append(packets, nested)...)).want(t, skips{model.SkipOverLimit: 1, model.SkipMissingFragments: 3})
}

func TestMessageLimit(t *testing.T) {
	message := func(size int) string {
		return sip("MESSAGE sip:bob@example.com SIP/2.0", "1 MESSAGE", "text/plain", strings.Repeat("x", size))
	}
	largest := message(2<<20 - len(message(1<<20)))
	var bomb bytes.Buffer
	w, _ := flate.NewWriter(&bomb, flate.BestSpeed)
	_, _ = w.Write([]byte(message(3 << 20)))
	w.Flush()
	send := func(stream string) *result {
		client, _ := connect(alice, bob, 1)
		return read(t, pcap(append(client.handshake(), client.send(stream, 9000)...)...))
	}
	send(largest+bye).want(t, nil, largest, bye)
	for _, over := range []string{
		message(1 << 20), message(3 << 20),
		invite[:80] + strings.Repeat("x", 3<<20), invite[:35] + strings.Repeat("\nX: y\r", 1<<18), "INVITE sip:" + strings.Repeat("x", 2<<20),
	} {
		send(over+"\r\n\r\n"+bye).wantOverLimit(t, "1 MiB", bye)
	}
	for _, over := range []string{wsFrame(0x81, true, message(1<<20)), wsFrame(0xc1, true, strings.TrimSuffix(bomb.String(), "\x00\x00\xff\xff"))} {
		send(wsFrame(0x81, true, ack)+over+wsFrame(0x81, true, bye)).wantOverLimit(t, "1 MiB", ack, bye)
	}
}

func TestDecompressionBomb(t *testing.T) {
	record := pcap(udp(alice, bob, make([]byte, 0)))[24:]
	padded := pack(record[:8], uint32(1<<17), uint32(1<<17), record[16:], make([]byte, 1<<17-28))
	bomb := pack(zstdOf(pcap(udp(alice, bob, bye))), bytes.Repeat(zstdOf(bytes.Repeat(padded, 8)), 10000))
	read(t, bomb).wantOverLimit(t, "decompression bomb", bye)
}

func nthHost(n int) netip.AddrPort {
	return netip.AddrPortFrom(netip.AddrFrom4([4]byte{10, byte(n >> 16), byte(n >> 8), byte(n)}), 5060)
}

// flood is a pcap file of one packet, from another host each time, made as it is read.
type flood struct {
	record  []byte
	pending []byte
	n, of   int
	step    time.Duration
}

func (f *flood) Read(p []byte) (int, error) {
	if len(f.pending) == 0 {
		if f.n++; f.n > f.of {
			return 0, io.EOF
		}
		copy(f.record, pack(uint32(epoch.Add(time.Duration(f.n)*f.step).Unix())))
		copy(f.record[16+12:], nthHost(f.n).Addr().AsSlice())
		f.pending = f.record
	}
	n := copy(p, f.pending)
	f.pending = f.pending[n:]
	return n, nil
}

// What never finishes is counted, and holds bounded memory; none once time has passed.
func TestFloods(t *testing.T) {
	unfinished := func(size int) string { return invite[:100] + strings.Repeat("x", size) }
	segment := func(size int) []byte {
		client, _ := connect(alice, bob, 1)
		return client.send(unfinished(size), 1<<16)[0]
	}
	for name, c := range map[string]struct {
		packet []byte
		count  int
	}{
		"fragments":       {fragments(udp(alice, bob, invite), 1, 64)[0], 50000},
		"large fragments": {fragments(udp(alice, bob, unfinished(60000)), 1, 56000)[0], 1400},
		"connections":     {segment(0), 70000},
		"large streams":   {segment(60000), 1400},
		"associations":    {sctp(alice, bob, sctpData(1, 2, 0, unfinished(60000))), 1400},
	} {
		for step, allowed := range map[time.Duration]int{0: 80 << 20, time.Minute: 4 << 20} {
			before := liveHeap()
			r := input.NewReader(func(*model.Message) {})
			stats, err := r.Read(0, io.MultiReader(bytes.NewReader(pcap()), &flood{record: pcap(c.packet)[24:], of: c.count, step: step}))
			if held := liveHeap() - before; err != nil || held > allowed {
				t.Errorf("%s, %s apart: holds %d MiB (%v)", name, step, held>>20, err)
			}
			total := 0
			for _, counts := range []skips{stats.Skipped, r.Close()} {
				for _, n := range counts {
					total += n
				}
			}
			if total != c.count || (stats.Skipped[model.SkipOverLimit] > 0) != (step == 0) {
				t.Errorf("%s, %s apart: %d gaps, want %d; before the end %v", name, step, total, c.count, stats.Skipped)
			}
		}
	}
}

func liveHeap() int {
	runtime.GC()
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return int(m.HeapAlloc)
}

// steadyTraffic repeats one round of the common packagings.
func steadyTraffic(rounds int) []byte {
	client, server := connect(alice6, bob6, 1)
	browser, _ := connect(near, far, 1)
	var packets [][]byte
	for range rounds {
		packets = append(packets, slices.Concat(
			[][]byte{udp(alice, bob, invite), udp(alice, bob, floor), inGTP(udp(alice6, bob6, rtp)), udp(near, far, hep(alice, bob, epoch, 15, bye))},
			client.send(invite+ack, 1400), server.send(answer, 200), browser.send(wsFrame(0x81, true, invite), 1400),
			reversed(client.send(refer, 100)), fragments(udp(alice, bob, invite), 1, 200),
		)...)
	}
	return pcap(packets...)
}

func readQuietly(t testing.TB, file []byte) {
	if _, err := input.NewReader(func(*model.Message) {}).Read(0, bytes.NewReader(file)); err != nil {
		t.Fatal(err)
	}
}

func TestNoAllocationPerPacket(t *testing.T) {
	short, long := steadyTraffic(100), steadyTraffic(1100)
	extra := testing.AllocsPerRun(2, func() { readQuietly(t, long) }) - testing.AllocsPerRun(2, func() { readQuietly(t, short) })
	if extra > 10 {
		t.Errorf("1,000 more rounds of traffic allocate %.0f times", extra)
	}
}

func BenchmarkRead(b *testing.B) {
	file := steadyTraffic(5000)
	b.SetBytes(int64(len(file)))
	for b.Loop() {
		readQuietly(b, file)
	}
}
