package main

import (
	"slices"
	"testing"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/lint"
)

func TestPairsAgree(t *testing.T) {
	for _, p := range pairs {
		t.Run(p.name+"/"+p.peer, func(t *testing.T) {
			inputs := generate(p.input)
			ours, theirs := p.sides(inputs)
			if err := agree(ours, theirs); err != nil {
				t.Fatal(err)
			}
			others := slices.Clone(inputs)
			slices.Reverse(others)
			if _, theirs = p.sides(others); agree(ours, theirs) == nil {
				t.Error("the sides also agree on different messages")
			}
		})
	}
}

func TestScenariosHaveErrorsOnlyWhereMeant(t *testing.T) {
	for _, d := range dimensions(0) {
		t.Run(d.name, func(t *testing.T) {
			linter := must(lint.New(lint.Options{}))
			frames, faulty := 0, map[int]lint.Finding{}
			note := func(findings []lint.Finding) {
				for _, f := range findings {
					if f.Severity == lint.Error {
						faulty[f.Frame] = f
					}
				}
			}
			end := epoch
			play(d.play, 6, func(m *model.Message) {
				frames, end = frames+1, m.Time
				note(linter.Check(lint.Message{Data: m.Data, Time: m.Time, Src: m.Src, Dst: m.Dst}))
			})
			note(linter.Close(end))
			if frames == 0 || d.faulty && len(faulty) != frames {
				t.Errorf("%d of %d messages have an error", len(faulty), frames)
			}
			for _, f := range faulty {
				if !d.faulty {
					t.Fatal(f)
				}
			}
		})
	}
}

// BenchmarkPocwire runs our side of each pair alone, for profiling.
func BenchmarkPocwire(b *testing.B) {
	for _, p := range pairs {
		if p.target == 0 {
			continue
		}
		b.Run(p.name, func(b *testing.B) {
			ours, _ := p.sides(generate(p.input))
			for i := 0; b.Loop(); i++ {
				if err := ours.work(i % rotation); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
