package main

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestChoose(t *testing.T) {
	in := func(name string, size int, indexes ...uint32) *input {
		made := &input{name: name, data: make([]byte, size), seed: name == "seed"}
		for _, i := range indexes {
			made.blocks = append(made.blocks, block{index: i})
		}
		return made
	}
	inputs := []*input{in("large", 50, 2, 3), in("small", 5, 2, 3), in("nothing new", 1, 1), in("rare", 90, 4), in("seed", 9, 1)}
	for _, c := range []struct {
		files, bytes int
		want         []string
	}{
		{9, 900, []string{"seed", "small", "rare"}},
		{2, 900, []string{"seed", "small"}},
		{9, 100, []string{"seed", "small"}},
		{1, 1, []string{"seed"}},
	} {
		var got []string
		for _, kept := range choose(inputs, c.files, c.bytes) {
			got = append(got, kept.name)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%d files, %d bytes: kept %v, want %v", c.files, c.bytes, got, c.want)
		}
	}
}

func TestGatherAndRewrite(t *testing.T) {
	corpus, cache := t.TempDir(), t.TempDir()
	if err := os.Mkdir(filepath.Join(cache, "FuzzTarget"), 0o700); err != nil {
		t.Fatal(err)
	}
	for path, content := range map[string]string{
		filepath.Join(corpus, "invite"):           "seed",
		filepath.Join(corpus, "0123456789abcdef"): "a\n",
		filepath.Join(cache, "FuzzTarget", "1"):   "go test fuzz v1\n[]byte(\"a\\n\")\n",
		filepath.Join(cache, "FuzzTarget", "2"):   "go test fuzz v1\n[]byte(\"b\")\n",
	} {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	inputs, err := gather(corpus, cache)
	if err != nil || len(inputs) != 3 {
		t.Fatalf("gathered %d inputs, want 3 distinct ones (%v)", len(inputs), err)
	}
	kept := slices.DeleteFunc(inputs, func(in *input) bool { return !in.seed && string(in.data) != "b" })
	if err := rewrite(corpus, kept); err != nil {
		t.Fatal(err)
	}
	files, _ := os.ReadDir(corpus)
	if len(files) != 2 || files[0].Name() != "3e23e8160039594a" || files[1].Name() != "invite" {
		t.Errorf("the corpus holds %v", files)
	}
}
