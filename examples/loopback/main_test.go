package main

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pocwire/pocwire/lint"
)

func traffic(t *testing.T) []lint.Message {
	t.Helper()
	tap := tap{log: io.Discard}
	if err := run(&tap); err != nil {
		t.Fatal(err)
	}
	return tap.messages
}

// paced evens out the times of the messages, so that a busy machine changes nothing.
func paced(messages []lint.Message, pace time.Duration) []lint.Message {
	for i := range messages {
		messages[i].Time = messages[0].Time.Add(time.Duration(i) * pace)
	}
	return messages
}

func verdict(t *testing.T, messages []lint.Message, pace time.Duration) string {
	t.Helper()
	var out strings.Builder
	if err := report(&out, paced(messages, pace)); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestTrafficIsClean(t *testing.T) {
	messages := traffic(t)
	for _, pace := range []time.Duration{20 * time.Microsecond, 5 * time.Millisecond, 100 * time.Millisecond} {
		if got := verdict(t, messages, pace); got != "0 findings in 10 SIP and 16 floor messages\n" {
			t.Errorf("a message every %v:\n%s", pace, got)
		}
	}
}

func TestBothTurnsAreSeen(t *testing.T) {
	var talkers []string
	linter, err := lint.New(lint.Options{OnSession: func(s lint.Session) {
		for _, burst := range s.Bursts {
			talkers = append(talkers, s.Type+" "+burst.Talker)
		}
	}})
	if err != nil {
		t.Fatal(err)
	}
	for _, m := range paced(traffic(t), 100*time.Millisecond) {
		linter.Check(m)
	}
	linter.Close(time.Time{})
	if want := []string{"chat sip:alice@example.com", "chat sip:bob@example.com"}; !slices.Equal(talkers, want) {
		t.Errorf("got %q, want %q", talkers, want)
	}
}

// This fault shows only to a linter that has followed both dialogs to their floor.
func TestSecondGrantIsFound(t *testing.T) {
	const subtypeGranted, subtypeDeny = 0x81, 0x83
	messages := traffic(t)
	first := func(subtype byte) *lint.Message {
		return &messages[slices.IndexFunc(messages, func(m lint.Message) bool { return m.Data[0] == subtype })]
	}
	deny := first(subtypeDeny)
	deny.Data = bytes.Clone(first(subtypeGranted).Data)
	if got := verdict(t, messages, 100*time.Millisecond); !strings.Contains(got, "frame 13: warning floor/two-holders") {
		t.Errorf("with a Granted in place of the Deny:\n%s", got)
	}
}
