package main

import (
	"bytes"
	"fmt"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/input"
	"github.com/pocwire/pocwire/internal/model"
)

func TestCapturesAreCurrent(t *testing.T) {
	for name, data := range captures() {
		if !bytes.Equal(testenv.ReadFile(t, "../"+name), data) {
			t.Errorf("%s is out of date: run go generate ./examples", name)
		}
	}
}

func TestCapturesGiveExactlyTheirFaults(t *testing.T) {
	for name, want := range map[string][]string{
		"clean.pcap":     {"46 SIP and 26 floor messages"},
		"poc2-text.pcap": {"text/plain from sip:alice@example.com: delivered", "text/plain from sip:night-shift@example.com;session=prearranged: delivered", "23 SIP and 5 floor messages"},
		"faulty.pcap": {
			"frame 1: warning poc/misspelt-feature-tag",
			"frame 8: error timer/missing-refresher",
			"frame 54: error sdp/rtpmap-without-clock-rate",
			"frame 59: error refer/notify-without-event",
			"frame 63: warning floor/priority-above-negotiated",
			"frame 80: warning floor/two-holders",
			"46 SIP and 25 floor messages",
		},
	} {
		var got []string
		linter := engine.New(engine.Options{}, model.Sink{Finding: func(f model.Finding) {
			got = append(got, fmt.Sprintf("frame %d: %v %s", f.Frame, f.Severity, f.Rule))
		}, Session: func(s model.Session) {
			for _, m := range s.Transfers {
				got = append(got, fmt.Sprintf("%s from %s: %s", m.ContentType, m.From, m.State))
			}
		}})
		reader := input.NewReader(linter.Check)
		if _, err := reader.Read(0, bytes.NewReader(testenv.ReadFile(t, "../"+name))); err != nil {
			t.Fatal(err)
		}
		reader.Close()
		linter.Close(time.Time{})
		read := linter.Counts(0)
		got = append(got, fmt.Sprintf("%d SIP and %d floor messages", read.SIPMessages, read.FloorMessages))
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}
