package input_test

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/input"
	"github.com/pocwire/pocwire/internal/model"
)

type skips = map[model.Skip]int

type result struct {
	// messages has the gaps too.
	messages []model.Message
	// stats is that of the last file, and skipped the sum over all and Close.
	stats   model.Stats
	skipped skips
}

// read reads files as one capture, and checks that every counted skip is a gap.
func read(t testing.TB, files ...[]byte) *result {
	t.Helper()
	got, gaps := &result{skipped: skips{}}, skips{}
	r := input.NewReader(func(m *model.Message) {
		kept := *m
		kept.Data = bytes.Clone(m.Data)
		got.messages = append(got.messages, kept)
		if m.Protocol == model.Gap {
			gaps[m.Skip]++
		}
	})
	add := func(more skips) {
		for cause, n := range more {
			got.skipped[cause] += n
		}
	}
	for i, file := range files {
		var err error
		if got.stats, err = r.Read(i, bytes.NewReader(file)); err != nil {
			t.Fatal(err)
		}
		add(got.stats.Skipped)
	}
	add(r.Close())
	if !maps.Equal(gaps, got.skipped) {
		t.Errorf("emitted the gaps %v but counted %v", gaps, got.skipped)
	}
	return got
}

// want checks the payloads, in order, and the skips.
func (r *result) want(t testing.TB, skipped skips, payloads ...string) {
	t.Helper()
	var got []string
	for _, m := range r.messages {
		if m.Protocol != model.Gap {
			got = append(got, string(m.Data))
		}
	}
	if !slices.Equal(got, payloads) {
		t.Errorf("read\n%swant\n%s", outline(got), outline(payloads))
	}
	if !maps.Equal(r.skipped, skipped) {
		t.Errorf("skipped %v, want %v", r.skipped, skipped)
	}
}

func outline(payloads []string) string {
	var b strings.Builder
	for _, p := range payloads[:min(len(payloads), 12)] {
		fmt.Fprintf(&b, "  %5d %.24q … %q\n", len(p), p, p[max(0, len(p)-24):])
	}
	return b.String()
}
