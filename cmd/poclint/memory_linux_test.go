//go:build !race

package main

import (
	"fmt"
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

func TestSaysWhichLimitOverridesMaxMemory(t *testing.T) {
	for limit, want := range map[string]string{
		"ulimit -v 2097152":        "the 608 MiB that ulimit -v leaves",
		"ulimit -d 600000":         "the 383 MiB that ulimit -d leaves",
		"export GOMEMLIMIT=300MiB": "the 300 MiB that GOMEMLIMIT leaves",
	} {
		cmd := exec.CommandContext(t.Context(), testenv.Program(t, "sh"), "-c", limit+" && poclint check --no-config --max-memory 4096 -")
		cmd.Stdin = strings.NewReader("SIP/2.0 200 OK\r\n")
		if out, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(out), want) {
			t.Errorf("%s: %v: %s", limit, err, out)
		}
	}
}

func TestAFloodUnderUlimitEndsAndSaysWhatItDropped(t *testing.T) {
	var flood strings.Builder
	for i := range 30_000 {
		fmt.Fprintf(&flood, "INVITE sip:b@example.com SIP/2.0\r\nVia: SIP/2.0/UDP a.example;branch=z9hG4bK%d\r\n"+
			"Max-Forwards: 70\r\nFrom: <sip:a@example.com>;tag=1\r\nTo: <sip:b@example.com>\r\nCall-ID: %[1]d\r\n"+
			"CSeq: 1 INVITE\r\nContact: <sip:a@a.example>\r\nContent-Length: 0\r\n\r\n", i)
	}
	cmd := exec.CommandContext(t.Context(), testenv.Program(t, "sh"), "-c", "ulimit -d 300000 && GOMAXPROCS=16 poclint check --no-config --fail-on never -")
	cmd.Stdin = strings.NewReader(flood.String())
	out, err := cmd.CombinedOutput()
	if err != nil || !strings.Contains(string(out), "read 30,000 SIP messages") || !strings.Contains(string(out), "the memory limit allows") {
		t.Errorf("%v: %.2000s", err, out)
	}
}
