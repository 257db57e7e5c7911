package engine_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/internal/convert/pcapwrite"
	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/model"
)

func play(messages []model.Message, sink model.Sink) {
	e := engine.New(engine.Options{}, sink)
	for i := range messages {
		e.Check(&messages[i])
	}
	e.Close(time.Time{})
}

// roughCall is a call whose network loses and delays some RTP.
func roughCall(t *testing.T) (messages []model.Message) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, m := range messagesOf(t, library(t).Examples["media/one-way-audio"].Passing) {
		if rtp.IsMedia(m.Data) {
			m.Time = m.Time.Add(time.Duration(random.IntN(9000)) * time.Microsecond)
			switch fate := random.IntN(40); {
			case rtp.HeaderOf(m.Data).Sequence%100 > 90 || rtp.HeaderOf(m.Data).Sequence%100 == 0:
			case fate == 0:
				continue
			case fate == 1:
				m.Time = m.Time.Add(30 * time.Millisecond)
			}
		}
		messages = append(messages, m)
	}
	slices.SortStableFunc(messages, func(a, b model.Message) int { return a.Time.Compare(b.Time) })
	return messages
}

func TestStreamsAgreeWithTshark(t *testing.T) {
	tshark := testenv.Program(t, "tshark")
	messages := roughCall(t)
	var file bytes.Buffer
	w, err := pcapwrite.NewWriter(&file)
	for i := 0; i < len(messages) && err == nil; i++ {
		err = w.Write(&messages[i])
	}
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), tshark, "-n", "-q", "-r", "-", "-z", "rtp,streams")
	cmd.Stdin = &file
	table, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	// The columns: start, end, source, port, destination, port, SSRC, payload, packets,
	// lost, its share, three of delta and three of jitter.
	const ssrc, packets, lost, maxJitter = 6, 8, 9, 16
	theirs := map[uint32][]string{}
	for line := range strings.Lines(string(table)) {
		if row := strings.Fields(line); len(row) > maxJitter {
			if id, err := strconv.ParseUint(row[ssrc], 0, 32); err == nil {
				theirs[uint32(id)] = row
			}
		}
	}
	var ours []model.Stream
	play(messages, model.Sink{Stream: func(s model.Stream) { ours = append(ours, s) }})
	if len(ours) != 2 || len(theirs) != 2 {
		t.Fatalf("%d streams, and tshark has:\n%s", len(ours), table)
	}
	for _, s := range ours {
		row := theirs[s.SSRC]
		jitter, _ := strconv.ParseFloat(row[maxJitter], 64)
		if row[packets] != strconv.Itoa(s.Packets) || row[lost] != strconv.Itoa(s.Lost) || math.Abs(jitter-1000*s.MaxJitter.Seconds()) > 0.01 {
			t.Errorf("%+v, and tshark has %v", s, row)
		}
		if s.Lost == 0 || s.Reordered == 0 {
			t.Errorf("the network spared %+v", s)
		}
	}
}

// The server of these examples rewrites SSRC, sequence numbers and timestamps, and
// holds the burst back until its end.
func TestWhatReachedTheListener(t *testing.T) {
	lib := library(t)
	for rule, want := range map[string]model.Listener{
		"media/speech-clipped":       {Reception: model.Clipped, Packets: 70, Clipped: 580 * time.Millisecond, Delay: 1390 * time.Millisecond, Compared: true},
		"media/speech-lost":          {Reception: model.Lossy, Packets: 34, Lost: 66, Delay: 1990 * time.Millisecond, Compared: true},
		"media/speech-not-forwarded": {Reception: model.NothingHeard},
	} {
		var burst model.Burst
		play(messagesOf(t, lib.Examples[rule].Failing), model.Sink{Session: func(s model.Session) { burst = s.Bursts[len(s.Bursts)-1] }})
		if len(burst.Listeners) != 1 {
			t.Fatalf("%s: %+v", rule, burst)
		}
		want.URI, want.Addr = "sip:bob@example.com", burst.Listeners[0].Addr
		if got := burst.Listeners[0]; got != want {
			t.Errorf("%s: got %+v, want %+v", rule, got, want)
		}
	}
}

func TestSnappedPayloadsAreNotJudged(t *testing.T) {
	messages := messagesOf(t, library(t).Examples["media/amr-packing-differs"].Failing)
	for i := range messages {
		messages[i].Snapped = rtp.IsMedia(messages[i].Data)
	}
	for _, f := range check(messages) {
		if f.Severity > model.Note {
			t.Error(describe(f))
		}
	}
}
