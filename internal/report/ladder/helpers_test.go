package ladder

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/report"
	"github.com/pocwire/pocwire/internal/report/ladder/laddertest"
)

// collector is a report that keeps its ladders.
type collector struct {
	Builder
	ladders []*Ladder
}

func (c *collector) Begin([]string) model.Sink {
	c.Emit = func(l *Ladder) { c.ladders = append(c.ladders, l) }
	return c.Sink()
}

func (c *collector) End([]model.Input) { c.Flush() }
func (c *collector) Close() error      { return nil }

func build(messages []model.Message) []*Ladder {
	var c collector
	laddertest.Play(&c, "", messages)
	return c.ladders
}

// outline writes each ladder as its title and its captions.
func outline(ladders []*Ladder) (lines []string) {
	for _, l := range ladders {
		var captions []string
		for _, a := range l.Arrows {
			captions = append(captions, a.Caption()+strings.Repeat("!", len(a.Findings)))
		}
		lines = append(lines, l.Title()+": "+strings.Join(captions, "; "))
	}
	return lines
}

func draw(t *testing.T, format func(io.Writer, report.Options) *Report, o report.Options, messages []model.Message) string {
	t.Helper()
	var out strings.Builder
	r := format(&out, o)
	laddertest.Play(r, "call.pcap", messages)
	if err := r.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// golden compares got with a file in testdata, which UPDATE_SCRIPTS=1 rewrites.
func golden(t *testing.T, name, got string) {
	t.Helper()
	path := filepath.Join("testdata", name)
	if os.Getenv("UPDATE_SCRIPTS") != "" {
		if err := os.WriteFile(path, []byte(got), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if diff := cmp.Diff(string(testenv.ReadFile(t, path)), got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", name, diff)
	}
}
