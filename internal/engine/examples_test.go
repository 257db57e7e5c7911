package engine_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/example"
	"github.com/pocwire/pocwire/internal/result"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/catalog"
	"github.com/pocwire/pocwire/internal/traffic"
)

func library(t testing.TB) *example.Library {
	t.Helper()
	lib, err := example.Load(rules.Examples)
	if err != nil {
		t.Fatal(err)
	}
	return lib
}

func messagesOf(t testing.TB, steps []example.Step) []traffic.Message {
	t.Helper()
	messages, err := example.Traffic(steps)
	if err != nil {
		t.Fatal(err)
	}
	return messages
}

func check(messages []traffic.Message) (findings []result.Finding) {
	e := engine.New(engine.Options{}, result.Sink{
		Finding: func(f result.Finding) { findings = append(findings, f) },
		Session: func(result.Session) {}, Event: func(result.Event) {},
	})
	for i := range messages {
		e.Check(&messages[i])
	}
	e.Close(time.Time{})
	return findings
}

func describe(f result.Finding) string {
	return fmt.Sprintf("frame %d: %s %s: %s", f.Frame, f.Severity, f.Rule, f.Message)
}

// A failing example raises its rule at the rule's severity and sets off no
// other rule above a note, and a passing one raises nothing above a note.
func TestExamples(t *testing.T) {
	lib := library(t)
	for _, rule := range catalog.All() {
		t.Run(rule.ID, func(t *testing.T) {
			e, ok := lib.Examples[rule.ID]
			if !ok {
				t.Fatal("no example")
			}
			raised := false
			for _, f := range check(messagesOf(t, e.Failing)) {
				if f.Rule == rule.ID && f.Severity == rule.Severity && !strings.Contains(f.Message, "%!") {
					raised = true
					t.Log(describe(f))
				} else if f.Severity > result.Note {
					t.Errorf("the failing example also raises %s", describe(f))
				}
			}
			if !raised {
				t.Error("the failing example does not raise the rule")
			}
			for _, f := range check(messagesOf(t, e.Passing)) {
				if f.Rule == rule.ID || f.Severity > result.Note {
					t.Errorf("the passing example raises %s", describe(f))
				}
			}
		})
	}
	for id := range lib.Examples {
		if catalog.Find(id) == nil {
			t.Errorf("the example of %s has no rule", id)
		}
	}
}
