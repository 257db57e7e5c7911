package engine_test

import (
	"slices"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/model"
)

func TestAnOutageOfTheCaptureIsNoLossOfSpeech(t *testing.T) {
	call := scripted(t, "use phone invite ok ack alice bob\n@ alice bob\n= Count=100 => Count=200")
	const signalling, packets = 3, 200
	// The two runs follow each other, and are to go side by side.
	for i := range packets {
		call[signalling+packets+i].Time = call[signalling+i].Time
	}
	slices.SortStableFunc(call, func(a, b model.Message) int { return a.Time.Compare(b.Time) })
	from := call[signalling].Time.Add(time.Second)
	for name, c := range map[string]struct {
		hit  func(m model.Message) bool
		want []model.Severity
	}{
		"both ways": {func(model.Message) bool { return true }, []model.Severity{model.Note, model.Note}},
		"one way":   {func(m model.Message) bool { return m.Src.Port() == 5000 }, []model.Severity{model.Warning}},
	} {
		var got []model.Severity
		for _, f := range check(slices.DeleteFunc(slices.Clone(call), func(m model.Message) bool {
			return c.hit(m) && m.Time.After(from) && m.Time.Sub(from) < 2*time.Second
		})) {
			if f.Rule == "media/packets-lost" {
				got = append(got, f.Severity)
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestAPauseAfterOneMissedPacketIsNoClipping(t *testing.T) {
	messages := scripted(t, "use call invite ok ack\nuse floor-bob\nuse burst request..")
	// Keep the talker's first packet, and then nothing on either leg for 600 ms.
	counted := map[uint16]int{}
	messages = slices.DeleteFunc(messages, func(m model.Message) bool {
		if len(m.Data) < 2 || m.Data[0] != 0x80 || m.Data[1]&0x7f != 97 {
			return false
		}
		counted[m.Src.Port()]++
		n, isTalker := counted[m.Src.Port()], len(counted) == 1
		return n <= 30 && (n > 1 || !isTalker)
	})
	if len(counted) != 2 {
		t.Fatalf("RTP comes from %v", counted)
	}
	for _, f := range check(messages) {
		if f.Rule == "media/speech-clipped" {
			t.Error(describe(f))
		}
	}
}
