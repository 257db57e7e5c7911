//go:build unix

package replace

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

type failing struct{}

func (failing) WriteTo(w io.Writer) (int64, error) {
	n, _ := io.WriteString(w, "half")
	return int64(n), errors.New("disk full")
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expect(t *testing.T, path, want string, files int) {
	t.Helper()
	got, _ := os.ReadFile(path)
	if beside, _ := os.ReadDir(filepath.Dir(path)); string(got) != want || len(beside) != files {
		t.Errorf("got %q among %v, want %q among %d files", got, beside, want, files)
	}
}

func TestFailureKeepsTheOldFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "known.json")
	must(t, os.WriteFile(path, []byte("old"), 0o600))
	if With(path, failing{}) == nil {
		t.Error("no error")
	}
	expect(t, path, "old", 1)
}

func TestLinkAndModeAreKept(t *testing.T) {
	dir := t.TempDir()
	path, link := filepath.Join(dir, "file"), filepath.Join(dir, "link")
	must(t, os.Symlink("file", link))
	must(t, With(link, strings.NewReader("first")))
	must(t, os.Chmod(path, 0o662))
	must(t, With(link, strings.NewReader("second")))
	expect(t, path, "second", 2)
	if info, _ := os.Stat(path); info.Mode() != 0o662 {
		t.Errorf("mode %v", info.Mode())
	}
}

func TestOpenDescriptorIsWrittenInPlace(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	out, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	must(t, err)
	defer out.Close()
	fmt.Fprint(out, "before ")
	must(t, With(fmt.Sprint("/dev/fd/", out.Fd()), strings.NewReader("written")))
	fmt.Fprint(out, " after")
	expect(t, path, "before written after", 1)
}
