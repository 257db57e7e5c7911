package engine_test

import (
	"net/netip"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/model"
)

func failingFlows(t *testing.T) map[string][]model.Message {
	flows := map[string][]model.Message{}
	for id, e := range library(t).Examples {
		flows[id] = messagesOf(t, e.Failing)
	}
	return flows
}

func TestPipelineGivesTheSameResults(t *testing.T) {
	messages := interleaved(failingFlows(t))
	type results struct {
		Findings []model.Finding
		Sessions []model.Session
	}
	collect := func(feed func(*engine.Engine)) (r results) {
		e := engine.New(engine.Options{}, model.Sink{
			Finding: func(f model.Finding) { r.Findings = append(r.Findings, f) },
			Session: func(s model.Session) { r.Sessions = append(r.Sessions, s) },
		})
		feed(e)
		e.Close(time.Time{})
		return r
	}
	want := collect(func(e *engine.Engine) {
		for i := range messages {
			e.Check(&messages[i])
		}
	})
	if len(want.Findings) < 100 {
		t.Fatalf("only %d findings", len(want.Findings))
	}
	for _, workers := range []int{1, 4} {
		got := collect(func(e *engine.Engine) {
			p := e.Start(workers)
			for i := range messages {
				p.Add(&messages[i])
				if i%37 == 0 {
					p.Flush()
				}
			}
			p.Wait()
		})
		if diff := cmp.Diff(want, got, cmpopts.EquateComparable(netip.AddrPort{})); diff != "" {
			t.Errorf("%d workers:\n%s", workers, diff)
		}
	}
}

func ruleIDs(findings []model.Finding) (ids []string) {
	for _, f := range findings {
		if f.Severity > model.Note {
			ids = append(ids, f.Rule)
		}
	}
	return ids
}

func TestCopiesRepeatNoFinding(t *testing.T) {
	for id, flow := range failingFlows(t) {
		var doubled []model.Message
		for _, m := range flow {
			doubled = append(doubled, m, m)
		}
		if got, want := ruleIDs(check(doubled)), ruleIDs(check(flow)); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", id, got, want)
		}
	}
}

func edited(messages []model.Message, old, replacement string) []model.Message {
	for i := range messages {
		messages[i].Data = []byte(strings.ReplaceAll(string(messages[i].Data), old, replacement))
	}
	return messages
}

func TestFaultIsReportedWhereItFirstAppears(t *testing.T) {
	// The proxy forwards the broken From, and both responses echo it.
	flow := edited(messagesOf(t, library(t).Flows["proxied"][:4]), "From: <", "From: Alice, Jr. <")
	findings := slices.DeleteFunc(check(flow), func(f model.Finding) bool { return f.Severity == model.Note })
	if len(findings) != 1 || findings[0].Frame != 1 {
		t.Errorf("got %v", ruleIDs(findings))
	}
}

func TestGapExcusesWhatIsMissing(t *testing.T) {
	flow := failingFlows(t)["dialog/ack-missing"]
	gap := model.Message{Protocol: model.Gap, Skip: model.SkipSnapLength, Src: flow[0].Src, Dst: flow[0].Dst}
	if got := ruleIDs(check(slices.Insert(slices.Clone(flow), 2, gap))); got != nil {
		t.Errorf("with a gap between the same hosts: %v", got)
	}
	gap.Dst = netip.MustParseAddrPort("198.51.100.1:443")
	if got := ruleIDs(check(slices.Insert(flow, 2, gap))); !slices.Equal(got, []string{"dialog/ack-missing"}) {
		t.Errorf("with a gap elsewhere: %v", got)
	}
}

func TestFindingPointsAtTheLineOfATextFile(t *testing.T) {
	flow := failingFlows(t)["dialog/ack-cseq-differs"]
	for line := range 9 {
		flow[2].Lines = append(flow[2].Lines, model.Line{Number: int32(100 + 2*line), Indent: 4})
	}
	findings := slices.DeleteFunc(check(flow), func(f model.Finding) bool { return f.Severity == model.Note })
	want := model.Excerpt{Text: "CSeq: 2 ACK", Start: 6, End: 11}
	if f := findings[0]; f.Line != 112 || f.Column != 11 || f.FileLine != 100 || f.Excerpt != want {
		t.Errorf("got %d:%d in the message at %d, %+v", f.Line, f.Column, f.FileLine, f.Excerpt)
	}
}

// Whatever a flow leaves unfinished, its state ends by capture time.
func TestStateIsDropped(t *testing.T) {
	messages := interleaved(failingFlows(t))
	e := engine.New(engine.Options{}, model.Sink{Session: func(model.Session) {}})
	heapAfter := func(firstDay, days int) int {
		for day := firstDay; day < firstDay+days; day++ {
			for _, m := range messages {
				m.Time = m.Time.AddDate(0, 0, day)
				m.Data = []byte(strings.ReplaceAll(string(m.Data), "Call-ID: ", "Call-ID: "+strings.Repeat("x", day)))
				e.Check(&m)
			}
		}
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	early, late := heapAfter(0, 3), heapAfter(3, 20)
	if late > early+early/10 {
		t.Errorf("the heap grew from %d to %d bytes", early, late)
	}
	runtime.KeepAlive(e)
}
