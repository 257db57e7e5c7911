//go:build unix

package main

import (
	"bufio"
	"bytes"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
)

func faultyExample(t *testing.T) string {
	return filepath.Join(testenv.Root(t), "examples", "faulty.pcap")
}

func succeed(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestLiveInputShowsFindingsAtOnceAndEndsOnAnInterrupt(t *testing.T) {
	cmd := exec.CommandContext(t.Context(), "poclint", "check", "--no-config", "-")
	in, err := cmd.StdinPipe()
	succeed(t, err)
	out, err := cmd.StdoutPipe()
	succeed(t, err)
	succeed(t, cmd.Start())
	_, err = in.Write(testenv.ReadFile(t, faultyExample(t)))
	succeed(t, err)

	report := bufio.NewReader(out)
	for line := ""; !strings.Contains(line, "[floor/two-holders]"); {
		line, err = report.ReadString('\n')
		succeed(t, err)
	}
	succeed(t, cmd.Process.Signal(os.Interrupt))
	rest, err := io.ReadAll(report)
	succeed(t, err)
	if err := cmd.Wait(); cmd.ProcessState.ExitCode() != 1 || !bytes.Contains(rest, []byte("Found 3 errors")) {
		t.Errorf("%v, after\n%s", err, rest)
	}
}

func TestAClosedPipeEndsQuietly(t *testing.T) {
	r, w, err := os.Pipe()
	succeed(t, err)
	defer w.Close()
	succeed(t, r.Close())
	var complaint bytes.Buffer
	cmd := exec.Command("poclint", "check", "--no-config", "--fail-on", "never", faultyExample(t))
	cmd.Stdout, cmd.Stderr = w, &complaint
	if err := cmd.Run(); err == nil || complaint.Len() > 0 {
		t.Errorf("%v, with %q", err, &complaint)
	}
}

func TestATerminalGetsColourUnlessItIsRefused(t *testing.T) {
	script := testenv.Program(t, "script")
	if exec.Command(script, "-qec", "true", os.DevNull).Run() != nil {
		t.Skip("needs the script program of util-linux, and a pseudo-terminal")
	}
	for setting, want := range map[string]bool{"NO_COLOR=": true, "NO_COLOR=1": false, "TERM=dumb": false} {
		cmd := exec.Command(script, "-qec", `poclint check --no-config --fail-on never "$FILE"`, os.DevNull)
		cmd.Env = append(os.Environ(), "SHELL=/bin/sh", "TERM=xterm", "NO_COLOR=", setting, "FILE="+faultyExample(t))
		out, err := cmd.Output()
		succeed(t, err)
		if bytes.Contains(out, []byte("\x1b[1;31m")) != want {
			t.Errorf("with %s:\n%q", setting, out)
		}
	}
}
