package ruledoc_test

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"
	"testing/fstest"

	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/internal/rules/ruledoc"
)

func generatedPages(t *testing.T) map[string][]byte {
	t.Helper()
	pages, err := ruledoc.Markdown()
	if err != nil {
		t.Fatal(err)
	}
	return pages
}

func TestRulePagesAreCurrent(t *testing.T) {
	const advice = "run go generate ./internal/rules/ruledoc"
	docs, pages := os.DirFS(filepath.Join(testenv.Root(t), "docs")), generatedPages(t)
	for name, want := range pages {
		if got, err := fs.ReadFile(docs, name); err != nil || !bytes.Equal(got, want) {
			t.Errorf("docs/%s is missing or out of date: %s", name, advice)
		}
	}
	if leftovers, err := ruledoc.Leftovers(docs, pages); err != nil || len(leftovers) > 0 {
		t.Errorf("%q belong to no area (%v): %s", leftovers, err, advice)
	}
}

func TestALeftoverPageIsNoticed(t *testing.T) {
	docs := fstest.MapFS{"cli.md": {}, "rules/sdp.md": {}, "rules/gone.md": {}}
	if got, err := ruledoc.Leftovers(docs, generatedPages(t)); err != nil || !slices.Equal(got, []string{"rules/gone.md"}) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestTheIndexKeepsReleasedAnchors(t *testing.T) {
	row := regexp.MustCompile(`<a id="floortwo-holders"></a>.*\[floor\]\(rules/floor\.md\)`)
	if !row.Match(generatedPages(t)["rules.md"]) {
		t.Error("rules.md#floortwo-holders does not lead to the floor rules")
	}
}
