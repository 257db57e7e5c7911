package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"time"
)

// launcherVariable makes this program run one command and print its usage. Linux
// counts the peak memory of a parent towards that of its child, so the commands
// are started by a process that has done nothing else.
const launcherVariable = "POCWIRE_BENCH_LAUNCHER"

// usage is what one run of a command took.
type usage struct {
	Wall, CPU time.Duration
	Peak      int64 // resident bytes, or 0 where the system does not tell
}

func (u usage) String() string { return seconds(u.Wall) + ", " + megabytes(u.Peak) }

func seconds(d time.Duration) string { return fmt.Sprintf("%.3f s", d.Seconds()) }

func megabytes(n int64) string { return fmt.Sprintf("%.0f MB", float64(n)/1e6) }

func ratio[T ~int64](a, b T) float64 { return float64(a) / float64(b) }

// execute runs cmd. It accepts poclint's status for findings.
func execute(cmd *exec.Cmd) error {
	var complaints bytes.Buffer
	cmd.Stderr = &complaints
	err := cmd.Run()
	exit, exited := errors.AsType[*exec.ExitError](err)
	if err == nil || exited && exit.ExitCode() == 1 && cmd.Args[1] == "check" {
		return nil
	}
	return fmt.Errorf("%s: %w\n%s", cmd, err, bytes.TrimSpace(complaints.Bytes()))
}

func launch(command []string) error {
	if len(command) < 2 {
		return fmt.Errorf("%s is for bench's own use", launcherVariable)
	}
	cmd, start := exec.Command(command[0], command[1:]...), time.Now()
	if err := execute(cmd); err != nil {
		return err
	}
	state := cmd.ProcessState
	return json.NewEncoder(os.Stdout).Encode(usage{time.Since(start), state.UserTime() + state.SystemTime(), peakMemory(state)})
}

func measure(command []string) (u usage, err error) {
	self, err := os.Executable()
	if err != nil {
		return u, err
	}
	var out bytes.Buffer
	cmd := exec.Command(self, append([]string{"--"}, command...)...)
	cmd.Env, cmd.Stdout = append(os.Environ(), launcherVariable+"=1"), &out
	if err = execute(cmd); err == nil {
		err = json.Unmarshal(out.Bytes(), &u)
	}
	return u, err
}

// alternate runs the commands in turn with their output discarded, and returns
// the least time and the most memory that each took.
func alternate(runs int, commands ...[]string) ([]usage, error) {
	best := make([]usage, len(commands))
	for run := range runs {
		for i, command := range commands {
			u, err := measure(command)
			if err != nil {
				return nil, err
			}
			if run > 0 {
				u = usage{min(u.Wall, best[i].Wall), min(u.CPU, best[i].CPU), max(u.Peak, best[i].Peak)}
			}
			best[i] = u
		}
	}
	return best, nil
}
