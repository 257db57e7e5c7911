// Command surface lists what programs may rely on in a checkout: the exported Go
// API, poclint's commands, flags and rule IDs, and the members of its JSON.
//
//	go run ./scripts/surface CHECKOUT > scripts/surface/testdata/RELEASE.txt
//
// Its test fails when a line of any such list no longer holds.
package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
)

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: go run ./scripts/surface CHECKOUT")
		os.Exit(2)
	}
	lines, err := surface(os.Args[1])
	if err != nil {
		fmt.Fprintln(os.Stderr, "surface:", err)
		os.Exit(1)
	}
	fmt.Println(strings.Join(lines, "\n"))
}

// surface returns one sorted line for each thing that a later release must keep.
func surface(checkout string) ([]string, error) {
	api, err := goAPI(checkout)
	if err != nil {
		return nil, err
	}
	cli, err := commandLine(checkout)
	if err != nil {
		return nil, err
	}
	return slices.Compact(slices.Sorted(slices.Values(append(api, cli...)))), nil
}

// output runs a program in dir. Status 1 with output is how poclint reports findings.
func output(dir, program string, args ...string) ([]byte, error) {
	var stderr bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() == 1 && program != "go" && len(out) > 0 {
		return out, nil
	}
	if err != nil {
		return nil, fmt.Errorf("%v: %w\n%s", cmd, err, &stderr)
	}
	return out, nil
}
