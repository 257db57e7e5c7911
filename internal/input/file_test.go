package input_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/pocwire/pocwire/internal/input"
	"github.com/pocwire/pocwire/internal/model"
)

var (
	cutFile = skips{model.SkipCutFile: 1}
	orders  = []binary.ByteOrder{binary.BigEndian, binary.LittleEndian}
)

func block(order binary.ByteOrder, kind uint32, parts ...any) []byte {
	body := packIn(order, parts...)
	body = append(body, make([]byte, -len(body)&3)...)
	return packIn(order, kind, uint32(len(body)+12), body, uint32(len(body)+12))
}

func section(order binary.ByteOrder) []byte {
	return block(order, 0x0a0d0d0a, uint32(0x1a2b3c4d), uint16(1), uint16(0), int64(-1))
}

func describe(order binary.ByteOrder, link uint16, options ...any) []byte {
	return block(order, 1, link, uint16(0), uint32(0), packIn(order, options...))
}

func enhanced(order binary.ByteOrder, index uint32, ticks uint64, data []byte) []byte {
	return block(order, 6, index, uint32(ticks>>32), uint32(ticks), uint32(len(data)), uint32(len(data)), data)
}

func pcapng(packets ...[]byte) []byte {
	order := binary.LittleEndian
	out := pack(section(order), describe(order, linkRaw))
	for _, p := range packets {
		out = append(out, enhanced(order, 0, uint64(epoch.UnixMicro()), p)...)
	}
	return out
}

func gzipped(data []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write(data)
	w.Close()
	return out.Bytes()
}

func zstdOf(data []byte) []byte {
	w, _ := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1))
	return w.EncodeAll(data, nil)
}

func TestPcapVariants(t *testing.T) {
	packet := udp(alice, bob, invite)
	for _, order := range orders {
		for _, c := range []struct {
			magic, fraction uint32
			extra           string
			want            time.Duration
		}{{0xa1b2c3d4, 7, "", 7000}, {0xa1b23c4d, 7, "", 7}, {0xa1b2cd34, 7, "8 bytes.", 7000}} {
			// The declared snap length is less than the record's.
			file := packIn(order, c.magic, uint16(2), uint16(4), uint64(0), uint32(68), uint32(linkRaw),
				uint32(epoch.Unix()), c.fraction, uint32(len(packet)), uint32(len(packet)), c.extra, packet)
			got := read(t, pack(file, pcap(udp(alice, bob, bye))))
			if got.want(t, nil, invite, bye); got.messages[0].Time != epoch.Add(c.want) {
				t.Errorf("magic %x: the time is %s", c.magic, got.messages[0].Time)
			}
		}
	}
}

func TestPcapngSectionsAndInterfaces(t *testing.T) {
	packet, seconds := udp(alice, bob, bye), uint64(epoch.Unix())
	var file []byte
	for _, o := range orders {
		file = pack(file, section(o),
			describe(o, linkRaw, uint16(2), uint16(3), "any\x00", uint16(9), uint16(1), "\x09\x00\x00\x00"),
			describe(o, 1, uint16(9), uint16(1), "\x8a\x00\x00\x00", uint16(14), uint16(8), seconds),
			describe(o, 276, uint16(9), uint16(900), "cut"),
			block(o, 4, uint32(0)),
			enhanced(o, 0, seconds*1e9+5e8, packet),
			enhanced(o, 1, 512, ethernet(packet)),
			block(o, 0xbad, uint32(1), "numbered"),
			enhanced(o, 2, seconds*1e6+5e5, links["cooked 2"].wrap(packet)),
			block(o, 2, uint16(1), uint16(9), uint32(0), uint32(512), uint32(len(packet)+14), uint32(len(packet)+14), ethernet(packet)),
			block(o, 3, uint32(len(packet)), packet))
	}
	got := read(t, file)
	got.want(t, nil, slices.Repeat([]string{bye}, 10)...)
	for i, m := range got.messages {
		want := epoch.Add(time.Second / 2)
		if i%5 == 4 {
			want = time.Time{}
		}
		if frame := []int{1, 2, 4, 5, 6}[i%5] + i/5*6; m.Time != want || m.Frame != frame {
			t.Errorf("message %d: frame %d at %s, want %d at %s", i, m.Frame, m.Time, frame, want)
		}
	}
}

func TestCompression(t *testing.T) {
	file := pcap(udp(alice, bob, invite), udp(alice, bob, bye))
	for format, data := range map[string][]byte{
		"pcap, gzip":         pack(gzipped(file[:100]), gzipped(nil), gzipped(file[100:])),
		"pcap, zstd":         pack("\x50\x2a\x4d\x18\x01\x00\x00\x00x", zstdOf(file[:100]), zstdOf(file[100:])),
		"pcapng, gzip, zstd": zstdOf(gzipped(pcapng(udp(alice, bob, invite), udp(alice, bob, bye)))),
	} {
		got := read(t, data)
		if got.want(t, nil, invite, bye); got.stats.Format != format {
			t.Errorf("the format is %q, want %q", got.stats.Format, format)
		}
	}
}

func TestTextGoesToItsReader(t *testing.T) {
	text := gzipped([]byte("\n\r\r\n" + invite + bye))
	got := read(t, pcap(), text)
	if got.want(t, nil, invite, bye); got.messages[0].Input != 1 || !strings.HasSuffix(got.stats.Format, ", gzip") {
		t.Errorf("input %d, format %q", got.messages[0].Input, got.stats.Format)
	}
	read(t, text[:len(text)-4]).want(t, cutFile, invite, bye)
}

func TestFileCutAnywhere(t *testing.T) {
	first, second := udp(alice, bob, ack), udp(alice, bob, bye)
	for _, write := range []func(...[]byte) []byte{pcap, pcapng} {
		file, whole := write(first, second), len(write(first))
		for size := whole + 1; size < len(file); size++ {
			got := read(t, file[:size])
			got.want(t, cutFile, ack)
			if text := got.stats.Details[model.SkipCutFile]; !strings.Contains(text, "after frame 1") || got.messages[1].Frame != 2 {
				t.Fatalf("cut at %d: %q", size, text)
			}
		}
		read(t, file[:20]).want(t, cutFile)
		compressed := gzipped(file)
		read(t, compressed[:len(compressed)-3]).want(t, cutFile, ack, bye)
	}
}

func TestDamagedRecords(t *testing.T) {
	good, o := udp(alice, bob, ack), binary.LittleEndian
	for want, file := range map[string][]byte{
		"claims a length of 4294967295 bytes": pack(pcap(good), uint64(1), ^uint64(0), good),
		"ends 233 bytes into the record":      pack(pcap(good), uint64(1), uint32(1<<26), uint32(1<<26), good),
		"zeros":                               pack(pcap(good), make([]byte, 4096)),
		"claims a length of 0 bytes":          pack(pcapng(good), make([]byte, 4096)),
		"as 16 bytes and then as 99":          packIn(o, pcapng(good), uint32(6), uint32(16), uint32(0), uint32(99)),
		"names interface 5":                   pack(pcapng(good), enhanced(o, 5, 0, good)),
		"claims 4000000000 bytes":             pack(pcapng(good), block(o, 6, make([]byte, 12), uint32(4e9), uint32(4e9))),
		"gzip data is damaged":                pack(gzipped(pcap(good)), "this is not gzip"),
	} {
		got := read(t, file)
		if got.want(t, cutFile, ack); !strings.Contains(got.stats.Details[model.SkipCutFile], want) {
			t.Errorf("the details are %q, want %q", got.stats.Details, want)
		}
	}
}

func TestUnreadableInputIsNamed(t *testing.T) {
	for want, data := range map[string][]byte{
		"empty":             nil,
		"input is empty":    gzipped(nil),
		"zip archive":       []byte("PK\x03\x04\x14\x00"),
		"snoop":             gzipped([]byte("snoop\x00\x00\x00\x00\x00\x00\x02")),
		"NetMon":            []byte("GMBU\x00\x02\x01\x00"),
		"xz":                []byte("\xfd7zXZ\x00\x00"),
		"tar archive":       gzipped(pack(make([]byte, 257), "ustar\x0000", make([]byte, 247))),
		"neither pcap":      []byte(noise(5000)),
		"gzip data is cut":  gzipped(pcap())[:5],
		"bzip2 data is":     []byte("BZh9 damaged"),
		"more than 3 times": gzipped(gzipped(gzipped(gzipped(pcap())))),
		"window":            []byte("\x28\xb5\x2f\xfd\x00\xa8\x01\x00\x00"),
	} {
		_, err := input.NewReader(func(*model.Message) { t.Errorf("%s: a message", want) }).Read(0, bytes.NewReader(data))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestErrorOfTheSourceIsReturned(t *testing.T) {
	broken, file := errors.New("broken disk"), pcap(udp(alice, bob, invite))
	for _, start := range [][]byte{nil, file, file[:50], gzipped(file)[:50], []byte(invite)} {
		src := io.MultiReader(bytes.NewReader(start), iotest.ErrReader(broken))
		if _, err := input.NewReader(func(*model.Message) {}).Read(0, src); !errors.Is(err, broken) {
			t.Errorf("after %d bytes: got %v", len(start), err)
		}
	}
}

// livePipe hands over a byte at a time, and calls starved where a pipe would block.
type livePipe struct {
	data    []byte
	starved func()
}

func (p *livePipe) Read(b []byte) (int, error) {
	if len(p.data) == 0 {
		p.starved()
		return 0, io.EOF
	}
	b[0], p.data = p.data[0], p.data[1:]
	return 1, nil
}

func TestNeverWaitsBeyondTheRecord(t *testing.T) {
	client, _ := connect(alice, bob, 1)
	packets := append(client.send(invite, 200), udp(alice, bob, bye))
	var flushed bytes.Buffer
	w := gzip.NewWriter(&flushed)
	_, _ = w.Write(pcap(packets...))
	w.Flush()
	for name, file := range map[string][]byte{
		"pcap": pcap(packets...), "pcapng": pcapng(packets...), "zstd": zstdOf(pcap(packets...)),
		"gzip": gzipped(pcap(packets...)), "flushed gzip": flushed.Bytes(),
	} {
		n := 0
		pipe := &livePipe{file, func() {
			if n < 2 {
				t.Errorf("%s: waits for more with %d of 2 messages emitted", name, n)
			}
		}}
		if _, err := input.NewReader(func(*model.Message) { n++ }).Read(0, pipe); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}
