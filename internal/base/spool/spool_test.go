package spool

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func setTempDir(t *testing.T, dir string) {
	t.Setenv("TMPDIR", dir)
	t.Setenv("TMP", dir)
}

func TestLongOutputGoesThroughAFile(t *testing.T) {
	dir := t.TempDir()
	setTempDir(t, dir)
	var b Buffer
	for _, size := range []int{3 * inMemory, 10, 0} {
		var want, got bytes.Buffer
		for i := 0; want.Len() < size; i++ {
			line := fmt.Appendf(nil, "%500d\n", i)
			want.Write(line)
			b.Add(line)
		}
		if len(b.tail) > inMemory {
			t.Errorf("%d bytes are in memory", len(b.tail))
		}
		if err := b.Drain(&got); err != nil || !bytes.Equal(got.Bytes(), want.Bytes()) {
			t.Errorf("drained %d of %d bytes: %v", got.Len(), want.Len(), err)
		}
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("left %v behind", left)
	}
}

func TestMissingTempDirIsAnError(t *testing.T) {
	setTempDir(t, filepath.Join(t.TempDir(), "missing"))
	var b Buffer
	b.Add(make([]byte, inMemory+1))
	if err := b.Drain(io.Discard); err == nil || !strings.Contains(err.Error(), "TMPDIR") {
		t.Errorf("got %v", err)
	}
}
