package main

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
)

func TestEveryReleaseStillHolds(t *testing.T) {
	testenv.Program(t, "go")
	now, err := surface(testenv.Root(t))
	if err != nil {
		t.Fatal(err)
	}
	releases, err := filepath.Glob("testdata/*.txt")
	if err != nil || len(releases) == 0 {
		t.Fatalf("no list of a release in testdata (%v)", err)
	}
	for _, release := range releases {
		for line := range strings.Lines(string(testenv.ReadFile(t, release))) {
			line = strings.TrimSpace(line)
			if _, found := slices.BinarySearch(now, line); !found {
				t.Errorf("%s had this, which is gone or changed: %s", release, line)
			}
		}
	}
}
