// Command release builds the archives of a release, and their checksums:
//
//	go run ./scripts/release [-o DIR] VERSION [OS/ARCH...]
//
// Run it in the checkout's root. The same commit and Go version give the same bytes.
package main

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const command = "./cmd/poclint"

var (
	allTargets  = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64", "windows/arm64"}
	versionForm = regexp.MustCompile(`^v\d+\.\d+\.\d+(-[0-9A-Za-z.-]+)?$`)
	// shipped are the tracked files that go beside the binary.
	shipped = []string{"LICENSE", "README.md", "docs", "examples/*.pcap"}
)

func main() {
	log.SetFlags(0)
	log.SetPrefix("release: ")
	dir := flag.String("o", "dist", "write the archives to this `DIR`")
	flag.Parse()
	if !versionForm.MatchString(flag.Arg(0)) {
		log.Fatal("usage: go run ./scripts/release [-o DIR] v1.2.3 [OS/ARCH...]")
	}
	targets := flag.Args()[1:]
	if len(targets) == 0 {
		targets = allTargets
	}
	if err := release(*dir, flag.Arg(0), targets); err != nil {
		log.Fatal(err)
	}
}

func release(dir, version string, targets []string) error {
	if _, err := os.Stat(command); err != nil {
		return errors.New("run this in the root of the checkout")
	}
	made, err := commitTime()
	if err != nil {
		return err
	}
	manual, err := trackedFiles()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, target := range targets {
		system, arch, _ := strings.Cut(target, "/")
		built, err := build(system, arch, version)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		a := archive{fmt.Sprintf("poclint_%s_%s_%s", version[1:], system, arch), made, slices.Concat(built, manual)}
		name, pack := a.folder+".tar.gz", a.tarGz
		if system == "windows" {
			name, pack = a.folder+".zip", a.zip
		}
		data, err := pack()
		if err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o666); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(data), name)
		fmt.Println(filepath.Join(dir, name))
	}
	return os.WriteFile(filepath.Join(dir, "SHA256SUMS"), sums.Bytes(), 0o666)
}

// build returns the static binary, and the licences of what is linked into it.
func build(system, arch, version string) ([]file, error) {
	scratch, err := os.MkdirTemp("", "poclint-release-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	name := "poclint"
	if system == "windows" {
		name += ".exe"
	}
	path, env := filepath.Join(scratch, name), []string{"CGO_ENABLED=0", "GOOS=" + system, "GOARCH=" + arch}
	if _, err := output(env, "go", "build", "-trimpath", "-ldflags=-s -w -X main.releaseVersion="+version, "-o", path, command); err != nil {
		return nil, err
	}
	binary, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	text, err := licences(env)
	return []file{{name, 0o755, binary}, {"THIRD_PARTY_LICENSES", 0o644, text}}, err
}

func trackedFiles() (files []file, _ error) {
	names, err := output(nil, "git", append([]string{"ls-files", "--"}, shipped...)...)
	if err != nil {
		return nil, err
	}
	for name := range strings.SplitSeq(names, "\n") {
		data, err := os.ReadFile(name)
		if err != nil {
			return nil, err
		}
		files = append(files, file{name, 0o644, data})
	}
	return files, nil
}

func commitTime() (time.Time, error) {
	text, err := output(nil, "git", "log", "-1", "--format=%ct")
	if err != nil {
		return time.Time{}, err
	}
	seconds, err := strconv.ParseInt(text, 10, 64)
	return time.Unix(seconds, 0).UTC(), err
}

func output(env []string, program string, args ...string) (string, error) {
	cmd := exec.Command(program, args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), os.Stderr
	text, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w", program, args[0], err)
	}
	return strings.TrimSpace(string(text)), nil
}
