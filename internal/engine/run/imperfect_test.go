package run_test

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/model"
)

type frame struct {
	at        time.Duration
	data      []byte
	fromAlice bool
}

// busyLink has 400 calls, each with an INFO after its ACK, and runs on until all
// their timers have run out. One call in a hundred gets no ACK.
func busyLink() (frames []frame) {
	for n := range 400 {
		at := time.Hour + time.Duration(n)*100*time.Millisecond
		add := func(start, method string, headers ...string) {
			body := ""
			if method == "INVITE" {
				body, headers = sdp(alice, "m=audio 0 RTP/AVP 0"), append(headers, sdpType)
			}
			text := inCall(n, strings.Replace(sipMessage(start, method, body, headers...), "tag=1", "tag=c1", 1))
			if method == "INFO" {
				text = strings.NewReplacer("CSeq: 1", "CSeq: 2", "b.example>\r\nCall", "b.example>;tag=2\r\nCall").Replace(text)
			}
			at += 4 * time.Millisecond
			if start == ok {
				frames = append(frames, frame{at, udp(bob, alice, text), false})
			} else {
				frames = append(frames, frame{at, udp(alice, bob, text), true})
			}
		}
		add(invite, "INVITE", "Contact: <sip:alice@a.example>")
		add(ok, "INVITE", contact)
		if n%100 != 50 {
			add("ACK sip:bob@b.example SIP/2.0", "ACK")
			add("INFO sip:bob@b.example SIP/2.0", "INFO")
			add(ok, "INFO")
		}
	}
	return append(frames, frame{at: time.Hour + 2*time.Minute, data: udp(alice, bob, "end")})
}

func byTime(frames []frame) []frame {
	slices.SortStableFunc(frames, func(a, b frame) int { return cmp.Compare(a.at, b.at) })
	return frames
}

// shift moves the frames from first up to end.
func shift(first, end int, by time.Duration) func([]frame) []frame {
	return func(frames []frame) []frame {
		for i := first; i < min(end, len(frames)); i++ {
			frames[i].at += by
		}
		return frames
	}
}

func warningsOf(frames []frame) (rules []string, skipped skips) {
	file := fileHeader(linkRaw, 1<<16)
	for _, f := range frames {
		file = append(file, record(f.at, f.data)...)
	}
	got := check(file, engine.Options{})
	for _, f := range got.findings {
		if f.Severity > model.Note {
			rules = append(rules, f.Rule)
		}
	}
	return rules, got.Skipped
}

// A spoilt capture gives the true warnings and no others.
func TestImperfectCaptures(t *testing.T) {
	random := rand.New(rand.NewPCG(12, 5))
	delay := func(by func(frame) time.Duration) func([]frame) []frame {
		return func(frames []frame) []frame {
			for i := range frames {
				frames[i].at += by(frames[i])
			}
			return byTime(frames)
		}
	}
	const all = 1 << 20
	for name, c := range map[string]struct {
		spoil func([]frame) []frame
		gap   model.Skip
	}{
		"whole":  {spoil: slices.Clone[[]frame]},
		"jitter": {spoil: delay(func(frame) time.Duration { return time.Duration(random.IntN(30)) * time.Millisecond })},
		"taps": {spoil: delay(func(f frame) time.Duration {
			return map[bool]time.Duration{false: 40 * time.Millisecond}[f.fromAlice]
		})},
		"copies": {spoil: func(frames []frame) []frame {
			return byTime(append(shift(0, all, 300*time.Millisecond)(slices.Clone(frames)), frames...))
		}},
		"stray ahead":  {shift(11, 12, 24*time.Hour), model.SkipStrayTime},
		"stray behind": {shift(11, 12, -time.Hour), model.SkipStrayTime},
		"step ahead":   {shift(11, all, time.Hour), model.SkipClockStep},
		"step back":    {shift(11, all, -time.Minute), model.SkipClockStep},
		"quiet link":   {spoil: shift(252, all, time.Hour)},
	} {
		rules, skipped := warningsOf(c.spoil(busyLink()))
		if !slices.Equal(rules, slices.Repeat([]string{"dialog/ack-missing"}, 4)) {
			t.Errorf("%s: got %d warnings of %v", name, len(rules), slices.Compact(rules))
		}
		if c.gap == model.SkipNone && len(skipped) > 0 || c.gap != model.SkipNone && skipped[c.gap] != 1 {
			t.Errorf("%s: skipped %v", name, skipped)
		}
	}
}

func TestLossIsEstimatedAndExcused(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	rules, skipped := warningsOf(slices.DeleteFunc(busyLink(), func(f frame) bool { return len(f.data) > 100 && random.IntN(20) == 0 }))
	if lost := skipped[model.SkipPacketLoss]; len(rules) > 0 || lost < 10 || lost > 30 {
		t.Errorf("got %v, and skipped %v", rules, skipped)
	}
}

func TestStalledConnectionIsNoClockStep(t *testing.T) {
	frames := busyLink()
	message := strings.Replace(sipMessage(options, "OPTIONS", ""), "UDP", "TCP", 1)
	for i, seq := range []int{1, 1 + 2*len(message)} {
		segment := tcp(seq, strings.ReplaceAll(message, "c1", "t"+string(rune('1'+i))))
		segment[15]++ // from another host
		frames = append(frames, frame{at: time.Hour, data: segment})
	}
	rules, skipped := warningsOf(byTime(frames))
	if len(rules) != 4 || len(skipped) != 1 || skipped[model.SkipStreamHole] == 0 {
		t.Errorf("got %v, and skipped %v", rules, skipped)
	}
}
