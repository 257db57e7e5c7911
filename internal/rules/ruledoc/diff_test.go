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
		rows := compare(e, false)
		if failingForm := (Page{}).form(rows, passing, ""); slices.Equal(failingForm, Page{}.form(rows, failing, "")) {
			t.Errorf("both examples of %s read\n%q", id, failingForm)
		}
	}
}
