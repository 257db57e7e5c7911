package engine

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/example"
)

// exampleSIP returns each distinct SIP message of the examples, passing forms first.
func exampleSIP(t *testing.T) (all []model.Message) {
	lib, err := example.Load(rules.Examples)
	if err != nil {
		t.Fatal(err)
	}
	seen := map[string]bool{}
	for _, id := range slices.Sorted(maps.Keys(lib.Examples)) {
		messages, err := example.Traffic(slices.Concat(lib.Examples[id].Passing, lib.Examples[id].Failing))
		if err != nil {
			t.Fatal(err)
		}
		for _, m := range messages {
			if m.Protocol == model.SIP && !seen[string(m.Data)] {
				seen[string(m.Data)], all = true, append(all, m)
			}
		}
	}
	return all
}

func summarize(drafts []rules.Draft) (lines []string) {
	for _, d := range drafts {
		lines = append(lines, fmt.Sprint(d.Rule.ID, " at ", d.Offset, "+", d.Length, ": ", d.Message))
	}
	return lines
}

func TestMemoryChangesNoResult(t *testing.T) {
	e := New(Options{}, model.Sink{})
	remembering, forgetting := e.newJudge(), e.newJudge()
	random := rand.New(rand.NewPCG(1, 2))
	var got, want item
	for _, m := range exampleSIP(t) {
		original := m.Data
		for round := range 6 {
			if round >= 2 {
				const signs = " ,;:<>\"\r\nx0"
				m.Data = slices.Clone(original)
				m.Data[random.IntN(len(m.Data))] = signs[random.IntN(len(signs))]
			}
			if remembering.memo.Full() {
				remembering.memo.Reset()
			}
			remembering.examine(&got, &m)
			want.Decode(&m)
			want.drafts = nil
			forgetting.check(&want)
			if got.Facts != want.Facts || !slices.Equal(summarize(got.drafts), summarize(want.drafts)) {
				t.Fatalf("%s\nwith memory: %q\n%+v\nwithout: %q\n%+v", m.Data, summarize(got.drafts), got.Facts, summarize(want.drafts), want.Facts)
			}
		}
	}
}
