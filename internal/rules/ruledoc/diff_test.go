package ruledoc

import (
	"slices"
	"testing"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/example"
)

func TestAbridgedExamplesStillShowTheFault(t *testing.T) {
	library, err := example.Load(rules.Examples)
	if err != nil {
		t.Fatal(err)
	}
	for id, e := range library.Examples {
		rows := compare(e.Failing, e.Passing, false)
		if failingForm := (Page{}).form(rows, passing, ""); slices.Equal(failingForm, Page{}.form(rows, failing, "")) {
			t.Errorf("both examples of %s read\n%q", id, failingForm)
		}
	}
}

func TestAnExceptionShowsOnlyTheMessagesThatDiffer(t *testing.T) {
	request := example.Step{Name: "request", Hop: "client > server", Lines: []string{"OPTIONS"}}
	answer := func(line string) example.Step {
		return example.Step{Name: "answer", Hop: "server > client", Lines: []string{"200", line}}
	}
	e := example.Exception{Plain: []example.Step{request, answer("To: a")}, Steps: []example.Step{request, answer("t: a")}}
	want := []string{"  server -> client:", "      200", "-     To: a", "+     t: a"}
	if got := diff(compareException(e, false)); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if got := diff(compareException(e, true)); len(got) != len(want)+1 {
		t.Errorf("the full form lacks the request: %q", got)
	}
}
