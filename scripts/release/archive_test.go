package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"io/fs"
	"testing"
	"time"
)

var sample = archive{"poclint_1.0.0_os_arch", time.Unix(1_800_000_000, 0).UTC(), []file{{"poclint", 0o755, []byte("binary")}}}

func expectBinary(t *testing.T, name string, info fs.FileInfo, content io.Reader) {
	t.Helper()
	data := must(io.ReadAll(content))
	if name != "poclint_1.0.0_os_arch/poclint" || info.Mode() != 0o755 || !info.ModTime().Equal(sample.made) || string(data) != "binary" {
		t.Errorf("unpacked %s, %v, %v, %q", name, info.Mode(), info.ModTime(), data)
	}
}

func TestTarGz(t *testing.T) {
	r := tar.NewReader(must(gzip.NewReader(bytes.NewReader(must(sample.tarGz())))))
	header := must(r.Next())
	expectBinary(t, header.Name, header.FileInfo(), r)
}

func TestZip(t *testing.T) {
	data := must(sample.zip())
	entry := must(zip.NewReader(bytes.NewReader(data), int64(len(data)))).File[0]
	expectBinary(t, entry.Name, entry.FileInfo(), must(entry.Open()))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
