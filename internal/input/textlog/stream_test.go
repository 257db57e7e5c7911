package textlog_test

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/pocwire/pocwire/internal/input/textlog"
	"github.com/pocwire/pocwire/internal/model"
)

func TestPipeEmitsWithoutWaitingForMore(t *testing.T) {
	for name, text := range map[string]string{
		"exact":  wire(invite),
		"pasted": invite,
		"log":    "<--- SIP read from UDP:192.0.2.1:5060 --->\n" + invite,
		"byline": "#\n" + udp + layouts["byline"](wire(invite)),
		"rows":   "#\n" + udp + layouts["normal"](wire(invite)),
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				r, w := io.Pipe()
				got := make(chan string, 9)
				go func() {
					_, _ = textlog.Read(r, func(m *model.Message) { got <- string(m.Data) })
				}()
				for range 3 {
					for i, half := range []string{text[:len(text)-20], text[len(text)-20:]} {
						_, _ = io.WriteString(w, half)
						time.Sleep(time.Second)
						if len(got) != i {
							t.Errorf("%d messages after part %d", len(got), i+1)
						}
					}
					if len(got) > 0 && <-got != wire(invite) {
						t.Error("the message has changed")
					}
				}
				_ = w.Close()
			})
		})
	}
}

// repeated reads as text over and over.
type repeated struct {
	text string
	at   int
}

func (r *repeated) Read(p []byte) (int, error) {
	n := copy(p, r.text[r.at:])
	r.at = (r.at + n) % len(r.text)
	return n, nil
}

func TestLimits(t *testing.T) {
	const size = 3 << 20
	start := "INVITE sip:a SIP/2.0\nVia: x\n"
	for name, c := range map[string]struct {
		before, unit string
		want         []string
	}{
		"endless line":        {"", "x", []string{ok}},
		"endless header":      {start + "Subject: ", "x", []string{"over_limit", ok}},
		"endless exact head":  {wire(start), "Subject: " + strings.Repeat("x", 90) + "\r\n", []string{"over_limit", ok}},
		"endless SDP":         {start + "c: application/sdp\n\n", "a=" + strings.Repeat("x", 90) + "\n", []string{"over_limit", ok}},
		"huge binary body":    {wire(start + "c: a/b\nl: 3000000\n\n"), "\x00\xff" + strings.Repeat("x", 90) + "\r\n\r\n", []string{"over_limit", ok}},
		"huge XML text":       {start + "c: a/xml\n\n<a>\n", "x", []string{"over_limit", ok}},
		"log after a message": {wire(invite + "\n"), "nothing to see in this line of the log\r\n", []string{invite, ok}},
		"line after it":       {invite + "\n", "x", []string{invite, ok}},
	} {
		t.Run(name, func(t *testing.T) {
			middle := io.LimitReader(&repeated{text: strings.Repeat(c.unit, 999)}, size)
			got, _ := collect(t, io.MultiReader(strings.NewReader(c.before), middle, strings.NewReader("\n\n"+ok)))
			expect(t, got, c.want...)
		})
	}
}

func TestMemoryDoesNotFollowTheInput(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	got, _ := collect(t, io.MultiReader(strings.NewReader(ok), io.LimitReader(&repeated{text: strings.Repeat("x", 1<<16)}, 256<<20)))
	runtime.ReadMemStats(&after)
	expect(t, got, ok)
	if used := after.TotalAlloc - before.TotalAlloc; used > 32<<20 {
		t.Errorf("allocated %d MiB", used>>20)
	}
}

func TestFloodOfConnections(t *testing.T) {
	var log strings.Builder
	for port := range 300 {
		fmt.Fprintf(&log, "#\nT 192.0.2.1:%d -> 192.0.2.2:5060 [A]%s", port, layouts["byline"](wire(invite)[:200]))
	}
	_, stats := collect(t, strings.NewReader(log.String()))
	if stats.Skipped[model.SkipOverLimit] != 300-256 || stats.Skipped[model.SkipStreamHole] != 256 {
		t.Errorf("Skipped = %v", stats.Skipped)
	}
}

func TestBinaryIsNotText(t *testing.T) {
	for name, src := range map[string]io.Reader{
		"endless zeros":  &repeated{text: string(make([]byte, 4096))},
		"endless random": rand.NewChaCha8([32]byte{1}),
		"short":          strings.NewReader("\x7fELF\x02\x01"),
		"archive":        strings.NewReader("a.sip" + string(make([]byte, 507)) + wire(invite)),
	} {
		if _, err := textlog.Read(src, func(*model.Message) { t.Errorf("%s holds a message", name) }); !errors.Is(err, textlog.ErrNotText) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestReadErrorKeepsWhatCameBefore(t *testing.T) {
	src := io.MultiReader(strings.NewReader(ok+ok+invite[:150]), iotest.ErrReader(io.ErrUnexpectedEOF))
	stats, err := textlog.Read(src, func(*model.Message) {})
	if !errors.Is(err, io.ErrUnexpectedEOF) || stats.Frames != 3 || stats.Skipped[model.SkipCutFile] != 1 {
		t.Errorf("%+v, %v", stats, err)
	}
}

func BenchmarkRead(b *testing.B) {
	for name, text := range map[string]string{
		"exact":    wire(invite + ok),
		"pasted":   invite + ok,
		"asterisk": "[2024-05-01 10:00:00] VERBOSE[7] res_pjsip_logger.c: <--- Received SIP request (400 bytes) from UDP:192.0.2.1:5060 --->\n" + invite,
		"ngrep":    "#\n" + udp + layouts["byline"](wire(invite)),
	} {
		b.Run(name, func(b *testing.B) {
			text := strings.Repeat(text, 5000)
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				if _, err := textlog.Read(strings.NewReader(text), func(*model.Message) {}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
