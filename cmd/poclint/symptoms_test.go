package main

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
)

// The page shows whole lines of each command's output in their order, and … for the others.
func TestSymptomsPageShowsRealOutput(t *testing.T) {
	root := testenv.Root(t)
	page := testenv.ReadFile(t, filepath.Join(root, "docs", "symptoms.md"))
	blocks := regexp.MustCompile("(?s)```console\n\\$ poclint (.*?)\n(.*?)```").FindAllStringSubmatch(string(page), -1)
	if len(blocks) == 0 {
		t.Fatal("the page has no commands")
	}
	for _, block := range blocks {
		command := exec.CommandContext(t.Context(), "poclint", strings.Fields(block[1])...)
		command.Dir = filepath.Join(root, "examples", "symptoms")
		out, err := command.CombinedOutput()
		shown := regexp.MustCompile(`^` + strings.ReplaceAll(regexp.QuoteMeta(block[2]), "…\n", `(.*\n)*`) + `$`)
		if err != nil || !shown.Match(out) {
			t.Errorf("poclint %s: %v; the page lacks its output:\n%s", block[1], err, out)
		}
	}
}
