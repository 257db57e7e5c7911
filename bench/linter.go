package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"
)

const (
	speedTarget  = 10 // times faster than tshark
	memoryTarget = 5  // times less memory
)

// workshop is a folder with a fresh build of poclint, and room for captures.
type workshop struct {
	*options
	folder, poclint string
}

func withWorkshop(o *options, use func(*workshop) error) (err error) {
	w := &workshop{options: o, folder: o.keep}
	if o.keep == "" {
		if w.folder, err = os.MkdirTemp("", "pocwire-bench"); err != nil {
			return err
		}
		defer os.RemoveAll(w.folder)
	}
	if w.poclint, err = filepath.Abs(filepath.Join(w.folder, "poclint")); err != nil {
		return err
	}
	if runtime.GOOS == "windows" {
		w.poclint += ".exe"
	}
	if err := execute(exec.Command("go", "build", "-C", "..", "-o", w.poclint, "./cmd/poclint")); err != nil {
		return err
	}
	return use(w)
}

// input is the part of poclint's JSON that shows how much it read.
type input struct {
	SIP     int `json:"sip_messages"`
	Floor   int `json:"floor_messages"`
	Skipped map[string]int
}

// census is what poclint made of a capture.
type census struct {
	read   tally
	errors int
	// capped counts what it read but did not follow, being past a limit.
	capped int
}

func (w *workshop) census(path string) (c census, err error) {
	report, err := os.CreateTemp(w.folder, "*.json")
	if err != nil {
		return c, err
	}
	defer os.Remove(report.Name())
	defer report.Close()
	cmd := exec.Command(w.poclint, "check", "--format", "json", path)
	cmd.Stdout = report
	if err := execute(cmd); err != nil {
		return c, err
	}
	inputs, errorCount, err := readReport(io.NewSectionReader(report, 0, math.MaxInt64))
	if err != nil {
		return c, fmt.Errorf("poclint's report: %w", err)
	}
	if len(inputs) != 1 {
		return c, fmt.Errorf("poclint's report has %d inputs", len(inputs))
	}
	in := inputs[0]
	c = census{tally{in.SIP, in.Floor}, errorCount, in.Skipped["over_limit"]}
	if delete(in.Skipped, "over_limit"); len(in.Skipped) > 0 {
		return c, fmt.Errorf("poclint did not read all of %s: %+v", path, in)
	}
	return c, nil
}

// readReport takes the findings one by one, since there may be millions.
func readReport(r io.Reader) (inputs []input, errorCount int, err error) {
	d := json.NewDecoder(r)
	for _, err = d.Token(); err == nil && d.More(); {
		switch key, _ := d.Token(); key {
		case "inputs":
			err = d.Decode(&inputs)
		case "findings":
			for _, err = d.Token(); err == nil && d.More(); {
				var finding struct{ Severity string }
				if err = d.Decode(&finding); finding.Severity == "error" {
					errorCount++
				}
			}
			if err == nil {
				_, err = d.Token()
			}
		default:
			err = d.Decode(new(json.RawMessage))
		}
	}
	return inputs, errorCount, err
}

// tsharkCensus returns the number of frames in which tshark reads SIP.
func tsharkCensus(path string) (int, error) {
	var out bytes.Buffer
	cmd := exec.Command("tshark", "-n", "-Y", "sip", "-T", "fields", "-e", "frame.number", "-r", path)
	cmd.Stdout = &out
	err := execute(cmd)
	return bytes.Count(out.Bytes(), []byte("\n")), err
}

func (w *workshop) printComparison() error {
	path := cmp.Or(w.capture, filepath.Join(w.folder, "load.pcap"))
	if w.capture == "" {
		if _, err := writeCapture(path, steadySessions, w.sessions); err != nil {
			return err
		}
	}
	c, err := w.census(path)
	if err != nil {
		return err
	}
	if c.capped > 0 {
		return fmt.Errorf("poclint did not follow all of %s: %d items are past its limits", path, c.capped)
	}
	read := c.read
	size, floor, err := readingTime(path, w.runs)
	if err != nil {
		return err
	}
	fmt.Printf("\nA capture of %s, with %d SIP and %d floor messages:\n", megabytes(size), read.sip, read.floor)
	ours, err := w.printAgainstTshark(path, read.sip)
	if err == nil {
		fmt.Printf("\nReading the file takes %s. `poclint check` takes %s as long.\n", seconds(floor), times(ratio(ours.Wall, floor)))
	}
	return err
}

func (w *workshop) printAgainstTshark(path string, messages int) (ours usage, err error) {
	check := []string{w.poclint, "check", path}
	version, err := exec.Command("tshark", "--version").Output()
	if err != nil {
		fmt.Printf("\nThe comparison with tshark is skipped: %v.\n", err)
		u, err := alternate(w.runs, check)
		if err != nil {
			return ours, err
		}
		fmt.Printf("`poclint check` takes %s.\n", u[0])
		return u[0], nil
	}
	frames, err := tsharkCensus(path)
	if err != nil {
		return ours, err
	}
	if frames != messages {
		fmt.Printf("\n**The two did not read the same:** tshark finds SIP in %d frames.\n", frames)
	}
	u, err := alternate(w.runs, check, []string{"tshark", "-n", "-q", "-z", "expert", "-r", path})
	if err != nil {
		return ours, err
	}
	ours, theirs := u[0], u[1]
	name, _, _ := strings.Cut(string(version), "\n")
	speed, memory := ratio(theirs.Wall, ours.Wall), ratio(theirs.Peak, ours.Peak)
	printHeading("cost", "`poclint check`", strings.TrimRight(name, ".\r"), "less by", "target")
	printRow("wall time", seconds(ours.Wall), seconds(theirs.Wall), times(speed), verdict(speedTarget, speed >= speedTarget))
	printRow("CPU time", seconds(ours.CPU), seconds(theirs.CPU), times(ratio(theirs.CPU, ours.CPU)), verdict(0, false))
	if ours.Peak > 0 {
		printRow("peak memory", megabytes(ours.Peak), megabytes(theirs.Peak), times(memory), verdict(memoryTarget, memory >= memoryTarget))
	}
	return ours, nil
}

// readingTime returns a file's size, and the least time to read it in blocks.
func readingTime(path string, runs int) (size int64, best time.Duration, err error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, 0, err
	}
	defer file.Close()
	block, best := make([]byte, 256<<10), math.MaxInt64
	for range runs {
		start := time.Now()
		for size, err = 0, nil; err == nil; {
			var n int
			n, err = file.ReadAt(block, size)
			size += int64(n)
		}
		if !errors.Is(err, io.EOF) {
			return 0, 0, err
		}
		best = min(best, time.Since(start))
	}
	return size, best, nil
}
