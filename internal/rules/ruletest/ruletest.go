// Package ruletest runs all rules on variations of the example flows, for tests
// of look-alikes and cascades that an area's two examples do not show.
package ruletest

import (
	"io/fs"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/example"
)

// Case is some traffic and what it must raise.
type Case struct {
	Name string
	// Script is written as below the heading of an example. Its failing form is played.
	Script string
	// Want has the rules of all errors and warnings, in order, with spaces between.
	Want string
	// Says is a text that one of those findings must hold.
	Says   string
	Pasted bool
}

// Run plays each case after the lines of setup.
func Run(t *testing.T, setup string, cases []Case) {
	t.Helper()
	files := fstest.MapFS{}
	names, _ := fs.Glob(rules.Examples, "*/*.txt")
	for _, name := range names {
		data, _ := rules.Examples.ReadFile(name)
		files[name] = &fstest.MapFile{Data: data}
	}
	for _, c := range cases {
		files["test/"+c.Name+".txt"] = &fstest.MapFile{Data: []byte("rule " + c.Name + "\n" + setup + "\n" + c.Script)}
	}
	lib, err := example.Load(files)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range cases {
		messages, err := example.Traffic(lib.Examples[c.Name].Failing)
		if err != nil {
			t.Fatalf("%s: %v", c.Name, err)
		}
		for i := range messages {
			messages[i].Pasted = c.Pasted
		}
		var raised, texts []string
		for _, f := range Check(messages) {
			if f.Severity > model.Note {
				raised, texts = append(raised, f.Rule), append(texts, f.Message)
			}
		}
		if !slices.Equal(raised, strings.Fields(c.Want)) || !strings.Contains(strings.Join(texts, "\n"), c.Says) {
			t.Errorf("%s: got %v, want [%s] saying %q\n%s", c.Name, raised, c.Want, c.Says, strings.Join(texts, "\n"))
		}
	}
}

// Check returns all findings about the messages.
func Check(messages []model.Message) (findings []model.Finding) {
	e := engine.New(engine.Options{}, model.Sink{Finding: func(f model.Finding) { findings = append(findings, f) }})
	for i := range messages {
		e.Check(&messages[i])
	}
	e.Close(time.Time{})
	return findings
}
