package engine_test

import (
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules/example"
)

func gravest(findings []model.Finding) []model.Finding {
	return slices.DeleteFunc(findings, func(f model.Finding) bool { return f.Severity == model.Note })
}

func TestACauseTakesOverItsEffect(t *testing.T) {
	steps := library(t).Examples["route/response-to-wrong-address"].Failing
	got := gravest(check(messagesOf(t, steps)))
	if len(got) != 1 || !strings.HasSuffix(got[0].Message, "(this explains dialog/ack-missing)") {
		t.Fatalf("got %+v, want the cause alone", got)
	}
	if effect := got[0].Related[len(got[0].Related)-1]; effect.Frame != 2 || !strings.Contains(effect.Note, "got no ACK") {
		t.Errorf("the effect is %+v", effect)
	}
}

func TestAMessageRepeatedToTheEndOfItsTimerIsReported(t *testing.T) {
	for script, want := range map[string]string{
		"invite ok ack bye 500ms bye 7s bye 24s bye": "transaction/no-final-response",
		"invite ok ack bye 500ms bye 7s bye":         "",
		"invite ok 500ms ok 31s ok":                  "dialog/ack-missing",
		"invite busy 500ms busy 31s busy":            "transaction/failure-not-acknowledged",
		"invite busy 500ms busy 7s busy":             "",
		"later busy 500ms busy 31s busy":             "transaction/failure-not-acknowledged",
		"busy 500ms busy 31s busy":                   "",
	} {
		lib, err := example.Load(fstest.MapFS{"a/a.txt": {Data: []byte("rule a\nuse call " + script)}})
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, f := range gravest(check(messagesOf(t, lib.Examples["a"].Failing))) {
			got = append(got, f.Rule)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %q, want %q", script, got, want)
		}
	}
}
