package catalog

import (
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/example"
)

func TestEachExceptionOfAnErrorHasACase(t *testing.T) {
	library, err := example.Load(rules.Examples)
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range All() {
		if r.Severity != rules.Error || r.Except == "" {
			continue
		}
		// The space tells a separator from the semicolon of a parameter, such as ;lr.
		listed, shown := strings.Count(r.Except, "; ")+1, len(library.Examples[r.ID].Exceptions)
		if shown < listed {
			t.Errorf("%s lists %d exceptions, but has cases for %d", r.ID, listed, shown)
		}
	}
}
