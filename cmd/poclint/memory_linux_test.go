//go:build !race

package main

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
)

// The race detector needs more address space than this leaves.
func TestStartsAfreshUnderUlimitWithItsArgumentsAndInput(t *testing.T) {
	cmd := exec.CommandContext(t.Context(), testenv.Program(t, "sh"), "-c", "ulimit -v 2097152 && poclint check --no-config --format json -")
	cmd.Stdin = strings.NewReader("SIP/2.0 200 OK\r\n")
	if out, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(out), `"format":"sipfrag"`) {
		t.Errorf("%v: %s", err, out)
	}
}

func TestSaysWhenUlimitOverridesMaxMemory(t *testing.T) {
	cmd := exec.CommandContext(t.Context(), testenv.Program(t, "sh"), "-c", "ulimit -v 2097152 && poclint check --no-config --max-memory 4096 -")
	cmd.Stdin = strings.NewReader("SIP/2.0 200 OK\r\n")
	if out, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(out), "lowered to the 608 MiB") {
		t.Errorf("%v: %s", err, out)
	}
}
