// Package laddertest plays example traffic into reports. The findings are
// planted in the messages, so that rewording a rule changes no expected output.
package laddertest

import (
	"io/fs"
	"regexp"
	"testing"
	"testing/fstest"
	"time"

	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/report"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/example"
)

// Hostile has texts that a page, a diagram or a terminal might act on.
var Hostile = []string{
	"<img src=x onerror=alert(1)>",
	"</script><script>alert(1)</script>",
	"<!--<script>]]>&lt;",
	"x;P1->>P2: forged;end %%{init:{}}%%",
	"```[a](b) #59; $$x$$ wrap:style:#a;",
	"\x1b[2J\x1b]0;x\a\u009b1m\u202e\u2028",
	"\xff\xc3(\x00\xed\xa0\x80",
}

// Library returns the flows and examples of the rules, and the script as the
// example "script".
func Library(t testing.TB, script string) *example.Library {
	t.Helper()
	files := fstest.MapFS{"test/script.txt": {Data: []byte("rule script\n" + script)}}
	names, _ := fs.Glob(rules.Examples, "*/*.txt")
	for _, name := range names {
		data, _ := rules.Examples.ReadFile(name)
		files[name] = &fstest.MapFile{Data: data}
	}
	library, err := example.Load(files)
	if err != nil {
		t.Fatal(err)
	}
	return library
}

// Traffic returns the messages of a script in the format of package example.
func Traffic(t testing.TB, script string) []model.Message {
	t.Helper()
	messages, err := example.Traffic(Library(t, script).Examples["script"].Failing)
	if err != nil {
		t.Fatal(err)
	}
	return messages
}

// Run checks messages as one capture.
func Run(messages []model.Message, options engine.Options, sink model.Sink) engine.Counts {
	e := engine.New(options, sink)
	for i := range messages {
		e.Check(&messages[i])
	}
	e.Close(time.Time{})
	return e.Counts(0)
}

// Play gives r the messages as one capture. Only gaps raise findings, and each
// header of the form "X-Fault: SEVERITY RULE TEXT", whose TEXT is both the
// finding's message and its span.
func Play(r report.Report, path string, messages []model.Message) {
	onlyGaps := engine.Options{Enabled: func(id string) bool { return id == "capture/unread-traffic" }}
	counts := Run(messages, onlyGaps, plant(r.Begin([]string{path})))
	r.End([]model.Input{{
		Path: path, Stats: model.Stats{Format: "pcap", Frames: len(messages)},
		SIPMessages: counts.SIPMessages, FloorMessages: counts.FloorMessages, MSRPFrames: counts.MSRPFrames,
	}})
}

var faultHeader = regexp.MustCompile(`X-Fault: (\w+) (\S+) ([^\r]*)`)

func plant(next model.Sink) model.Sink {
	sink := next
	sink.BareEvents = false
	sink.Event = func(e model.Event) {
		next.Event(e)
		if e.Repeat {
			return
		}
		for _, at := range faultHeader.FindAllSubmatchIndex(e.Data, -1) {
			group := func(i int) string { return string(e.Data[at[2*i]:at[2*i+1]]) }
			severity, _ := model.ParseSeverity(group(1))
			next.Finding(model.Finding{
				Rule: group(2), Severity: severity, Source: "a test", Message: group(3),
				Place: e.Place, Title: e.Title, Call: e.Call, Offset: at[6], Length: at[7] - at[6],
				Excerpt: model.Excerpt{Text: group(0), Start: at[6] - at[0], End: at[7] - at[0]},
			})
		}
	}
	return sink
}
