package engine

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/catalog"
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
			want.drafts, forgetting.passed = nil, passed{}
			forgetting.check(&want)
			if got.Facts != want.Facts || !slices.Equal(summarize(got.drafts), summarize(want.drafts)) {
				t.Fatalf("%s\nwith memory: %q\n%+v\nwithout: %q\n%+v", m.Data, summarize(got.drafts), got.Facts, summarize(want.drafts), want.Facts)
			}
		}
	}
}

// A rule that is marked Pure must find the same when all else is taken away.
func TestPureRulesReadNothingElse(t *testing.T) {
	var whole, bare decode.Message
	found := func(r *rules.Rule, m *decode.Message, part *decode.Part) int {
		c := rules.Context{Message: m, Part: part, Rule: r}
		r.Check(&c)
		return len(c.Drafts)
	}
	pure := slices.DeleteFunc(slices.Clone(catalog.All()), func(r rules.Rule) bool { return !r.On.Pure })
	for _, r := range pure {
		if r.On.Tracked != 0 || r.On.Part != decode.SDP && (r.On.Part != 0 || r.On.With == nil) {
			t.Errorf("%s cannot be Pure", r.ID)
		}
	}
	for _, m := range exampleSIP(t) {
		if whole.Decode(&m); len(whole.Faults) > 0 {
			continue
		}
		for _, r := range pure {
			part := whole.Find(decode.SDP)
			if !shapeOf(&whole).triggers(&r.On) || r.On.Part != 0 && part.Faulty {
				continue
			}
			var barePart *decode.Part
			if r.On.Part != 0 {
				bare.Decode(&model.Message{Protocol: model.SDP, Pasted: true, Data: part.Body})
				barePart = &bare.Parts[0]
			} else {
				bare.Decode(&model.Message{Protocol: model.SIP, Data: onlyRows(&whole, decode.Headers(r.On.With...))})
			}
			if inWhole, inBare := found(&r, &whole, part), found(&r, &bare, barePart); inWhole != inBare {
				t.Errorf("%s has %d findings, and %d without the rest of\n%s", r.ID, inWhole, inBare, m.Data)
			}
		}
	}
}

func onlyRows(m *decode.Message, ids decode.HeaderSet) []byte {
	text := []byte("FOO sip:example.com SIP/2.0\r\n")
	for _, h := range m.SIP.Headers {
		if ids.Has(h.ID) {
			text = fmt.Appendf(text, "%s: %s\r\n", h.Name, h.Value)
		}
	}
	return append(text, "\r\n"...)
}
