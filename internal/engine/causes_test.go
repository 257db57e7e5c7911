package engine_test

import (
	"io/fs"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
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

// scripted returns the traffic of an example that is given as text, and may use the rules' flows.
func scripted(t *testing.T, script string) []model.Message {
	t.Helper()
	files := fstest.MapFS{"a/a.txt": {Data: []byte("rule a\n" + script)}}
	names, _ := fs.Glob(rules.Examples, "*/*.txt") // the pattern is valid
	for _, name := range names {
		data, err := rules.Examples.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		files[name] = &fstest.MapFile{Data: data}
	}
	lib, err := example.Load(files)
	if err != nil {
		t.Fatal(err)
	}
	return messagesOf(t, lib.Examples["a"].Failing)
}

func TestAFailureNamesItsCauseHoweverTheCaptureGoesOn(t *testing.T) {
	const (
		bounced   = "use call invite\nuse network bounce\nuse call "
		refused   = "use digest register challenge answer refused\nuse call "
		misrouted = "use proxied invite 1s again=invite 2s last=invite\nuse call 31s later\n@ invite again last\n= client > core => client > server2"
	)
	for script, want := range map[string]string{
		bounced + "33s later": "network/message-unreachable",
		bounced + "1h later":  "network/message-unreachable",
		"use call invite 1s invite 7s invite 24s invite 1h later": "transaction/no-final-response",
		misrouted:             "route/request-to-wrong-hop",
		refused + "33s later": "auth/credentials-refused",
		refused + "1h later":  "auth/credentials-refused",
	} {
		var got []string
		note := func(a model.Attempt) {
			if a.Failed() {
				got = append(got, a.LikelyCause())
			}
		}
		e := engine.New(engine.Options{}, model.Sink{
			Finding:      func(model.Finding) {},
			Call:         func(c model.CallRecord) { note(c.Attempt) },
			Registration: func(r model.Registration) { note(r.Attempt) },
		})
		for _, m := range scripted(t, script) {
			e.Check(&m)
		}
		e.Close(time.Time{})
		if len(got) != 1 || !strings.HasSuffix(got[0], "see the finding "+want) {
			t.Errorf("%s: got %q, want %s", script, got, want)
		}
	}
}

func TestICMPTakesOverOneWayAudioOfALongCall(t *testing.T) {
	for _, packets := range []string{"300", "5000"} {
		got := gravest(check(scripted(t, "use phone invite ok ack 3s first=alice\nuse network speech-bounce\nuse phone alice bye bye-ok\n"+
			"@ speech-bounce\n= client:3000 > server:4000 => client:5000 > client2:6000\n"+
			"@ first\n= Sequence=100 => Sequence=99\n= Count=100 => Count=1\n@ alice\n= Count=100 => Count="+packets)))
		if len(got) != 1 || got[0].Rule != "network/media-unreachable" {
			t.Errorf("%s packets: got %d findings, want the ICMP error alone: %+v", packets, len(got), got)
		}
	}
}
