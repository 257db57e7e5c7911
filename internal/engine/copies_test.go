package engine

import (
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/example"
	"github.com/pocwire/pocwire/internal/result"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/traffic"
)

// Each datagram of each example is captured again just after the next one.
func TestOvertakenCopyOfADatagramAddsNoFinding(t *testing.T) {
	lib, err := example.Load(rules.Examples)
	if err != nil {
		t.Fatal(err)
	}
	tally := func(messages []traffic.Message) map[string]int {
		found := map[string]int{}
		e := New(Options{}, result.Sink{Finding: func(f result.Finding) { found[f.Rule]++ }})
		for i := range messages {
			e.Check(&messages[i])
		}
		e.Close(time.Time{})
		return found
	}
	copies := 0
	for _, id := range slices.Sorted(maps.Keys(lib.Examples)) {
		messages, err := example.Traffic(lib.Examples[id].Failing)
		if err != nil {
			t.Fatal(err)
		}
		for i, m := range messages {
			if m.Kind != traffic.Datagram || i+1 == len(messages) || messages[i+1].Time.Sub(m.Time) > 45*time.Millisecond {
				continue
			}
			m.Time = messages[i+1].Time.Add(time.Millisecond)
			copies++
			want := tally(messages)
			for rule, n := range tally(slices.Insert(slices.Clone(messages), i+2, m)) {
				if n > want[rule] {
					t.Errorf("%s: a copy of message %d makes %d of %s, want %d", id, i+1, n, rule, want[rule])
				}
			}
		}
	}
	if copies == 0 {
		t.Error("no example has two datagrams that close")
	}
}
