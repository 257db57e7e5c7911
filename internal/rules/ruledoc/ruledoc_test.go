package ruledoc_test

import (
	"bytes"
	"path/filepath"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/internal/rules/ruledoc"
)

func TestRulesPageIsCurrent(t *testing.T) {
	want, err := ruledoc.Markdown()
	if err != nil {
		t.Fatal(err)
	}
	if got := testenv.ReadFile(t, filepath.Join(testenv.Root(t), "docs", "rules.md")); !bytes.Equal(got, want) {
		t.Error("docs/rules.md is out of date: run go generate ./internal/rules/ruledoc")
	}
}
