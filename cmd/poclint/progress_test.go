package main

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
)

func TestTheBarMakesWayForOutput(t *testing.T) {
	file, err := os.Create(filepath.Join(t.TempDir(), "terminal"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	s := &screen{file: file}
	w := screenWriter{file, s}
	s.draw(50, 100)
	_, _ = w.Write([]byte("half a "))
	s.draw(60, 100)
	_, _ = w.Write([]byte("line\n"))
	s.draw(100, 100)
	_, _ = w.Write(nil)
	if got := testenv.ReadFile(t, file.Name()); !regexp.MustCompile(`50%.*\r +\rhalf a line\n.*99%.*\r +\r$`).Match(got) {
		t.Errorf("got %q", got)
	}
}
