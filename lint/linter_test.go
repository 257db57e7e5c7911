package lint_test

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/example"
	"github.com/pocwire/pocwire/lint"
)

// library returns the rules' examples, and those of an extra text.
func library(t *testing.T, extra string) *example.Library {
	t.Helper()
	files := fstest.MapFS{"zz/extra.txt": {Data: []byte(extra)}}
	names, _ := fs.Glob(rules.Examples, "*/*.txt")
	for _, name := range names {
		data, err := fs.ReadFile(rules.Examples, name)
		if err != nil {
			t.Fatal(err)
		}
		files[name] = &fstest.MapFile{Data: data}
	}
	lib, err := example.Load(files)
	if err != nil {
		t.Fatal(err)
	}
	return lib
}

func failing(t *testing.T, id string) []lint.Message {
	t.Helper()
	return supplied(t, library(t, "").Examples[id].Failing)
}

// supplied returns the messages of an example as a user would supply them.
func supplied(t *testing.T, steps []example.Step) (messages []lint.Message) {
	t.Helper()
	played, err := example.Traffic(steps)
	if err != nil {
		t.Fatal(err)
	}
	for _, m := range played {
		messages = append(messages, lint.Message{Data: m.Data, Time: m.Time, Src: m.Src, Dst: m.Dst, Transport: lint.UDP})
	}
	return messages
}

func run(t *testing.T, options lint.Options, messages []lint.Message, end time.Time) (findings []lint.Finding) {
	t.Helper()
	linter, err := lint.New(options)
	if err != nil {
		t.Fatal(err)
	}
	for _, m := range messages {
		findings = append(findings, linter.Check(m)...)
	}
	findings = append(findings, linter.Close(end)...)
	return slices.DeleteFunc(findings, func(f lint.Finding) bool { return f.Severity == lint.Note })
}

func TestFindingPointsAtItsBytes(t *testing.T) {
	messages := failing(t, "dialog/ack-cseq-differs")
	findings := run(t, lint.Options{}, messages, time.Time{})
	if len(findings) != 1 {
		t.Fatalf("got %v", findings)
	}
	f := findings[0]
	if span := string(messages[f.Frame-1].Data[f.Offset:][:f.Length]); f.Frame != 3 || span != "2 ACK" || f.Line != 7 || f.Column != 7 {
		t.Errorf("frame %d, %d:%d, %q", f.Frame, f.Line, f.Column, span)
	}
	if f.CallID != "call-1@192.0.2.10" || f.Src != netip.MustParseAddrPort("192.0.2.10:5060") || f.Related[0].Frame != 2 {
		t.Errorf("got %+v", f)
	}
}

func TestOptionsChooseRules(t *testing.T) {
	const id = "dialog/ack-cseq-differs"
	for name, c := range map[string]struct {
		options lint.Options
		want    []lint.Severity
	}{
		"area":            {lint.Options{Select: []string{"dialog"}}, []lint.Severity{lint.Error}},
		"another area":    {lint.Options{Select: []string{"offer"}}, nil},
		"rule over area":  {lint.Options{Select: []string{id}, Ignore: []string{"dialog"}}, []lint.Severity{lint.Error}},
		"ignore wins":     {lint.Options{Select: []string{id}, Ignore: []string{id}}, nil},
		"area's severity": {lint.Options{Severities: map[string]lint.Severity{"dialog": lint.Warning}}, []lint.Severity{lint.Warning}},
		"severity":        {lint.Options{Severities: map[string]lint.Severity{id: lint.Warning}}, []lint.Severity{lint.Warning}},
	} {
		var got []lint.Severity
		for _, f := range run(t, c.options, failing(t, id), time.Time{}) {
			got = append(got, f.Severity)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
	if _, err := lint.New(lint.Options{Severities: map[string]lint.Severity{id: 9}}); err == nil {
		t.Error("severity 9 was accepted")
	}
}

func TestCloseJudgesByTheEndOfTheCapture(t *testing.T) {
	messages := failing(t, "dialog/ack-missing")[:2]
	if findings := run(t, lint.Options{}, messages, messages[1].Time.Add(31*time.Second)); len(findings) != 0 {
		t.Errorf("too early: %v", findings)
	}
	if findings := run(t, lint.Options{}, messages, messages[1].Time.Add(33*time.Second)); len(findings) != 1 || findings[0].Rule != "dialog/ack-missing" {
		t.Errorf("overdue: %v", findings)
	}
}

func TestStatsSayWhatWasRead(t *testing.T) {
	linter, _ := lint.New(lint.Options{})
	linter.Check(failing(t, "dialog/ack-missing")[0])
	linter.Check(lint.Message{Data: []byte("\x85\xcc\x00\x02\x00\x00\x00\x01PoC1")})
	linter.Check(lint.Message{Data: []byte("hello")})
	linter.Check(lint.Message{Data: []byte("\r\n\r\n"), Transport: lint.TCP})
	linter.Check(lint.Message{Data: []byte("OPTIONS sip:a SIP/2.0\r\n" + strings.Repeat("X: y\r\n", 2000) + "\r\n")})
	if got, want := linter.Stats(), (lint.Stats{SIPMessages: 1, FloorMessages: 1, OverLimit: 1}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestStringIsInert(t *testing.T) {
	f := lint.Finding{Rule: "a/b", Severity: lint.Error, Message: "x\x1b[2J\r\n\u202e", Source: "s", Frame: 1}
	if got, want := f.String(), `frame 1: error a/b: x\x1b[2J\r\n\u202e (s)`; got != want {
		t.Errorf("got %s", got)
	}
}

// The constants are converted to and from those of the engine by their numbers.
func TestNames(t *testing.T) {
	got := fmt.Sprint(lint.Note, lint.Warning, lint.Error, lint.Severity(9), lint.UDP, lint.TCP, lint.TLS, lint.SCTP, lint.WebSocket, lint.Transport(9))
	if want := "note warning error 9 UDP TCP TLS SCTP WS 9"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestSeverityIsAWordInJSON(t *testing.T) {
	var severities []lint.Severity
	const text = `["note","warning","error"]`
	if err := json.Unmarshal([]byte(text), &severities); err != nil || !slices.Equal(severities, []lint.Severity{lint.Note, lint.Warning, lint.Error}) {
		t.Fatalf("got %v, %v", severities, err)
	}
	if got, err := json.Marshal(severities); err != nil || string(got) != text {
		t.Errorf("got %s, %v", got, err)
	}
	if err := json.Unmarshal([]byte(`["fatal"]`), &severities); err == nil {
		t.Error("fatal was accepted")
	}
}

func TestSessionNamesItsParties(t *testing.T) {
	var parties []lint.Party
	run(t, lint.Options{OnSession: func(s lint.Session) { parties = append(parties, s.Parties...) }}, failing(t, "floor/two-holders"), time.Time{})
	if !slices.ContainsFunc(parties, func(p lint.Party) bool { return p.Role != "" && strings.HasPrefix(p.URI, "sip:") }) {
		t.Errorf("got %v", parties)
	}
}

func TestCheckAfterCloseStartsAnew(t *testing.T) {
	var linter lint.Linter
	var runs [2]string
	for i := range runs {
		var findings []lint.Finding
		for _, m := range failing(t, "dialog/ack-cseq-differs") {
			findings = append(findings, linter.Check(m)...)
		}
		runs[i] = fmt.Sprint(append(findings, linter.Close(time.Time{})...), linter.Stats())
	}
	if runs[0] != runs[1] || !strings.Contains(runs[0], "frame 3: error dialog/ack-cseq-differs") {
		t.Errorf("first %s\nthen %s", runs[0], runs[1])
	}
}

func TestSecretsAreMaskedUnlessAskedFor(t *testing.T) {
	request := []lint.Message{{Data: []byte("OPTIONS sip:a SIP/2.0\r\nContact: sip:alice:hunter22@example.com?x=y\r\nl: 0\r\n\r\n")}}
	for _, show := range []bool{false, true} {
		if got := fmt.Sprint(run(t, lint.Options{ShowSecrets: show}, request, time.Time{})); strings.Contains(got, "hunter22") != show {
			t.Errorf("with ShowSecrets %v: %s", show, got)
		}
	}
}
