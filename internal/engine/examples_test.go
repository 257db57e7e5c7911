package engine_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/catalog"
	"github.com/pocwire/pocwire/internal/rules/example"
)

func library(t testing.TB) *example.Library {
	t.Helper()
	lib, err := example.Load(rules.Examples)
	if err != nil {
		t.Fatal(err)
	}
	return lib
}

func messagesOf(t testing.TB, steps []example.Step) []model.Message {
	t.Helper()
	messages, err := example.Traffic(steps)
	if err != nil {
		t.Fatal(err)
	}
	return messages
}

func check(messages []model.Message) []model.Finding { return checkWith(engine.Options{}, messages) }

func checkWith(options engine.Options, messages []model.Message) (findings []model.Finding) {
	e := engine.New(options, model.Sink{
		Finding: func(f model.Finding) { findings = append(findings, f) },
		Session: func(model.Session) {}, Event: func(model.Event) {},
	})
	for i := range messages {
		e.Check(&messages[i])
	}
	e.Close(time.Time{})
	return findings
}

func describe(f model.Finding) string {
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
				} else if f.Severity > model.Note {
					t.Errorf("the failing example also raises %s", describe(f))
				}
			}
			if !raised {
				t.Error("the failing example does not raise the rule")
			}
			isError := func(f model.Finding) bool { return f.Rule == rule.ID && f.Severity == model.Error }
			if rule.Tolerated && !slices.ContainsFunc(checkWith(engine.Options{Strict: true}, messagesOf(t, e.Failing)), isError) {
				t.Error("the failing example is no error in a strict run")
			}
			for _, f := range check(messagesOf(t, e.Passing)) {
				if f.Rule == rule.ID || f.Severity > model.Note {
					t.Errorf("the passing example raises %s", describe(f))
				}
			}
			for _, exception := range e.Exceptions {
				// Another rule may have its own objection, but the traffic must be read.
				for _, f := range check(messagesOf(t, exception.Steps)) {
					if f.Rule == rule.ID && f.Severity >= rule.Severity || f.Rule == "capture/unread-traffic" && rule.Severity == model.Error {
						t.Errorf("the exception %q raises %s", exception.What, describe(f))
					}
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
