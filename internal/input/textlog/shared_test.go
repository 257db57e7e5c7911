package textlog_test

import (
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/internal/model"
)

func readFile(t *testing.T, path string) (string, []model.Message, model.Stats) {
	t.Helper()
	text := string(testenv.ReadFile(t, path))
	got, stats := collect(t, strings.NewReader(text))
	return text, got, stats
}

func TestPublicTracesGiveTheirCounts(t *testing.T) {
	manifest := testenv.Shared(t, "samples/traces/manifest.tsv")[0]
	for _, row := range strings.Split(strings.TrimSpace(string(testenv.ReadFile(t, manifest))), "\n")[1:] {
		fields := strings.Split(row, "\t")
		_, got, stats := readFile(t, filepath.Join(filepath.Dir(manifest), fields[0]))
		if want := fields[len(fields)-1]; strconv.Itoa(len(got)) != want || len(stats.Skipped) > 0 {
			t.Errorf("%s: %d messages and gaps %v, want %s", fields[0], len(got), stats.Skipped, want)
		}
	}
}

func TestCarriersHoldTheSameMessages(t *testing.T) {
	text, want, _ := readFile(t, testenv.Shared(t, "cases/carriers/messages.sip")[0])
	if strings.Join(contents(want), "") != text || len(want) != strings.Count(text, "\nCSeq:") {
		t.Fatalf("the %d exact messages are not the file", len(want))
	}
	for _, path := range testenv.Shared(t, "cases/carriers/*.[lt][ox][gt]") {
		if _, got, _ := readFile(t, path); !slices.Equal(contents(got), contents(want)) {
			t.Errorf("%s holds other messages", path)
		}
	}
}

func TestSamplesHoldOneItem(t *testing.T) {
	for pattern, kind := range map[string]model.Protocol{
		"samples/rfc4475/*.dat":       model.SIP,
		"samples/rfc5118/*.dat":       model.SIP,
		"cases/bench/*.sip":           model.SIP,
		"cases/bench/*.sipfrag":       model.Sipfrag,
		"samples/sdp/*.sdp":           model.SDP,
		"samples/xml/rfc536[4-8]*xml": model.ResourceList,
	} {
		for _, path := range testenv.Shared(t, pattern) {
			want, got, _ := readFile(t, path)
			pasted := !strings.Contains(want, "\r") && kind != model.ResourceList
			if pasted {
				if kind == model.SDP || strings.Contains(want, "v=0") {
					want = strings.TrimSpace(want) + "\n"
				}
				if want = wire(want); kind == model.SIP && !strings.Contains(want, "\r\n\r\n") {
					want += "\r\n"
				}
				want = strings.NewReplacer("s= \r", "s= \r", "s=\r", "s= \r", " \r", "\r").Replace(want)
			}
			if len(got) != 1 || got[0].Protocol != kind || got[0].Pasted != pasted || string(got[0].Data) != want {
				t.Errorf("%s: got %q", path, contents(got))
			}
		}
	}
}
