package report

import (
	"encoding/json"
	"net/netip"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/internal/model"
)

type sarifRun struct {
	Results []struct {
		RuleID, Level string
		RuleIndex     int
		Locations     []struct {
			PhysicalLocation struct{ Region map[string]int }
		}
		PartialFingerprints struct{ PrimaryLocationLineHash string }
	}
	Invocations []struct{ ExecutionSuccessful bool }
	Tool        struct {
		Driver struct {
			Rules []struct{ ID, HelpURI string }
		}
	}
}

func parseSARIF(t *testing.T, text string) sarifRun {
	t.Helper()
	var log struct{ Runs []sarifRun }
	if err := json.Unmarshal([]byte(text), &log); err != nil {
		t.Fatal(err)
	}
	run := log.Runs[0]
	for _, r := range run.Results {
		if id := run.Tool.Driver.Rules[r.RuleIndex].ID; id != r.RuleID {
			t.Fatalf("the index of %s leads to %s", r.RuleID, id)
		}
	}
	return run
}

func TestSARIFLocatesAndFingerprints(t *testing.T) {
	again, otherSender, inText := finding(9, model.Error), finding(1, model.Error), finding(1, model.Error)
	again.Src, otherSender.Src = netip.MustParseAddrPort("192.0.2.10:40000"), netip.MustParseAddrPort("192.0.2.11:5060")
	inText.FileLine, inText.Rule = 1, "syntax/bad-host"
	run := parseSARIF(t, render(t, NewSARIF, Options{}, readWell, only(finding(1, model.Error), again, otherSender, inText)))
	hash := func(i int) string { return run.Results[i].PartialFingerprints.PrimaryLocationLineHash }
	if hash(0) != hash(1) || hash(0) == hash(2) {
		t.Errorf("fingerprints %s, %s and %s", hash(0), hash(1), hash(2))
	}
	if r := run.Results[3].Locations[0].PhysicalLocation.Region; r["startLine"] != 6 || r["startColumn"] != 7 || r["endColumn"] != 10 {
		t.Errorf("region %v", r)
	}
	if !run.Invocations[0].ExecutionSuccessful || parseSARIF(t, everything(t, NewSARIF)).Invocations[0].ExecutionSuccessful {
		t.Error("executionSuccessful does not tell whether the input was read")
	}
}

func TestSARIFLeavesOutTheLeastGravePastItsLimit(t *testing.T) {
	fill := func(sink model.Sink) {
		for i := range maxResults + 1 {
			sink.Finding(finding(i, model.Note))
		}
		sink.Finding(finding(1, model.Error))
	}
	out := render(t, NewSARIF, Options{}, readWell, fill)
	expect(t, out[len(out)-2000:], "left out the least grave 2 findings")
	if results := parseSARIF(t, out).Results; len(results) != maxResults || results[0].Level != "error" {
		t.Errorf("%d results, the first a %s", len(results), results[0].Level)
	}
	if results := parseSARIF(t, render(t, NewSARIF, Options{All: true}, readWell, fill)).Results; len(results) != maxResults+2 {
		t.Errorf("%d results with All", len(results))
	}
}

func TestFileURI(t *testing.T) {
	uris := map[string]string{"./a b#1?.pcap": "a%20b%231%3F.pcap", "lab/é.pcap": "lab/%C3%A9.pcap", "/lab/a.pcap": "file:///lab/a.pcap", "12:00.pcap": "./12:00.pcap"}
	if runtime.GOOS == "windows" {
		uris = map[string]string{`C:\lab\a b.pcap`: "file:///C:/lab/a%20b.pcap"}
	}
	for path, want := range uris {
		if got := fileURI(path); got != want {
			t.Errorf("%s became %s, want %s", path, got, want)
		}
	}
}

func TestSARIFLinksToTheHeadingOfItsRule(t *testing.T) {
	f := finding(1, model.Error)
	f.Rule = "floor/two-holders"
	uri := parseSARIF(t, render(t, NewSARIF, Options{}, readWell, only(f))).Tool.Driver.Rules[0].HelpURI
	path, anchor, _ := strings.Cut(strings.TrimPrefix(uri, homePage+"/blob/main/"), "#")
	page := string(testenv.ReadFile(t, filepath.Join(testenv.Root(t), path)))
	if anchor != "floortwo-holders" || !strings.Contains(page, "\n## floor/two-holders\n") {
		t.Errorf("%s does not lead to the rule", uri)
	}
}
