// Harvest rewrites a fuzz target's corpus with a small set of inputs that keeps
// the coverage of all that fuzzing has found. From the module's root:
//
//	go run ./fuzz/internal/harvest NAME
//
// The candidates are the files in fuzz/NAME/corpus and the inputs that
// "go test -fuzz" left in the build cache. Files not named by a hash are seeds
// that someone wrote, and always stay.
package main

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var hashName = regexp.MustCompile(`^[0-9a-f]{16,64}$`)

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage, from the module's root: go run ./fuzz/internal/harvest NAME")
		os.Exit(2)
	}
	if err := harvest(filepath.Base(os.Args[1])); err != nil {
		fmt.Fprintln(os.Stderr, "harvest:", err)
		os.Exit(1)
	}
}

func harvest(name string) error {
	corpus := filepath.Join("fuzz", name, "corpus")
	if _, err := os.Stat(corpus); err != nil {
		return fmt.Errorf("expected a target's name, and to be run from the module's root: %w", err)
	}
	module, errModule := goCommand("list", "-m")
	cache, errCache := goCommand("env", "GOCACHE")
	if err := errors.Join(errModule, errCache); err != nil {
		return err
	}
	inputs, err := gather(corpus, filepath.Join(cache, "fuzz", module, "fuzz", name))
	if err != nil {
		return err
	}
	if err := measure(module, name, inputs); err != nil {
		return err
	}
	kept := choose(inputs, maxFiles, maxBytes)
	fmt.Printf("%s: kept %d of %d inputs (%d bytes), which reach %d of %d blocks\n",
		corpus, len(kept), len(inputs), size(kept), blocks(kept), blocks(inputs))
	return rewrite(corpus, kept)
}

func goCommand(args ...string) (string, error) {
	cmd := exec.Command("go", args...)
	cmd.Stderr = os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w", args[0], err)
	}
	return strings.TrimSpace(string(out)), nil
}

// gather returns the distinct inputs of a corpus and of a fuzzing cache, by name.
func gather(corpus, cache string) ([]*input, error) {
	own, errOwn := filepath.Glob(filepath.Join(corpus, "*"))
	cached, errCached := filepath.Glob(filepath.Join(cache, "*", "*"))
	if err := errors.Join(errOwn, errCached); err != nil {
		return nil, err
	}
	byName := map[string]*input{}
	for i, path := range slices.Concat(own, cached) {
		data, err := os.ReadFile(path)
		if err == nil && i >= len(own) {
			data, err = unquote(string(data))
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		in := &input{name: filepath.Base(path), data: data}
		if in.seed = i < len(own) && !hashName.MatchString(in.name); !in.seed {
			in.name = fmt.Sprintf("%x", sha256.Sum256(data))[:16]
		}
		byName[in.name] = in
	}
	return slices.SortedFunc(maps.Values(byName), func(a, b *input) int { return strings.Compare(a.name, b.name) }), nil
}

// unquote reads the format in which "go test -fuzz" stores one []byte.
func unquote(file string) ([]byte, error) {
	literal, ok := strings.CutPrefix(strings.TrimSpace(file), "go test fuzz v1\n[]byte(")
	text, err := strconv.Unquote(strings.TrimSuffix(literal, ")"))
	if !ok || err != nil {
		return nil, errors.New("expected one []byte in the format of go test -fuzz")
	}
	return []byte(text), nil
}

// rewrite writes the kept inputs, and only then removes the others.
func rewrite(corpus string, kept []*input) error {
	files, err := os.ReadDir(corpus)
	for _, in := range kept {
		err = errors.Join(err, os.WriteFile(filepath.Join(corpus, in.name), in.data, 0o644))
	}
	for _, file := range files {
		if err == nil && !slices.ContainsFunc(kept, func(in *input) bool { return in.name == file.Name() }) {
			err = os.Remove(filepath.Join(corpus, file.Name()))
		}
	}
	return err
}
