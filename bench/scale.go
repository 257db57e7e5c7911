package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

const (
	growth       = 10
	timeLimit    = 11  // times as long, at ten times the size
	steadyMemory = 1.5 // times the memory, where the arrival rate stays the same
)

// dimension is one way in which traffic grows.
type dimension struct {
	name   string
	play   scenario
	size   int
	steady bool // memory should not grow, in either format of report
	faulty bool // every message has an error; otherwise none has
}

func dimensions(sessions int) []dimension {
	return []dimension{
		{name: "sessions", play: steadySessions, size: sessions, steady: true},
		{name: "sessions, every message faulty", play: faultySessions, size: sessions, steady: true, faulty: true},
		{name: "concurrent sessions", play: concurrentSessions, size: 300},
		{name: "participants", play: largeGroups, size: 100},
		{name: "headers", play: manyHeaders, size: 99},
		{name: "parameters", play: manyParameters, size: 100},
		{name: "body parts", play: manyParts, size: 100},
		{name: "list entries", play: manyEntries, size: 100},
		{name: "SDP lines", play: manyLines, size: 100},
		{name: "SDP streams", play: manyStreams, size: 50},
	}
}

func (w *workshop) printScaling() error {
	printHeading("what grows", "from, to", "smaller", "larger", "time", "at most", "CPU time", "memory", "at most")
	var failures []error
	for _, d := range dimensions(w.sessions) {
		if !w.wants(d.name) {
			continue
		}
		if err := w.printGrowth(d); err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", d.name, err))
		}
	}
	return errors.Join(failures...)
}

func (w *workshop) printGrowth(d dimension) error {
	var paths [2]string
	capped := 0
	for i, size := range []int{d.size, growth * d.size} {
		paths[i] = filepath.Join(w.folder, fmt.Sprintf("%s-%d.pcap", strings.NewReplacer(" ", "-", ",", "").Replace(d.name), size))
		if w.keep == "" {
			defer os.Remove(paths[i])
		}
		c, err := w.prepare(paths[i], d, size)
		if err != nil {
			return err
		}
		capped += c.capped
	}
	formats, memoryLimit := []string{"text"}, 0.0
	if d.steady {
		formats, memoryLimit = append(formats, "json"), steadyMemory
	}
	for _, format := range formats {
		check := func(path string) []string { return []string{w.poclint, "check", "--format", format, path} }
		u, err := alternate(w.runs, check(paths[0]), check(paths[1]))
		if err != nil {
			return err
		}
		name := d.name
		if d.steady {
			name += " (" + format + ")"
		}
		if capped > 0 {
			name += " (past a cap on tracking)"
		}
		wall, memory := ratio(u[1].Wall, u[0].Wall), ratio(u[1].Peak, u[0].Peak)
		printRow(name, fmt.Sprintf("%d, %d", d.size, growth*d.size), u[0].String(), u[1].String(),
			times(wall), verdict(timeLimit, wall <= timeLimit), times(ratio(u[1].CPU, u[0].CPU)),
			fmt.Sprintf("%.2f×", memory), verdict(memoryLimit, memory <= memoryLimit))
	}
	return nil
}

// prepare writes a capture, and checks that poclint reads all of it and finds
// what was meant: a linter that gave up early would scale very well.
func (w *workshop) prepare(path string, d dimension, size int) (census, error) {
	sent, err := writeCapture(path, d.play, size)
	if err != nil {
		return census{}, err
	}
	c, err := w.census(path)
	switch total := sent.sip + sent.floor; {
	case err != nil:
	case c.read != sent:
		err = fmt.Errorf("poclint read %+v of %+v", c.read, sent)
	case d.faulty && c.errors < total || !d.faulty && c.errors > 0:
		err = fmt.Errorf("poclint found %d errors in %d messages", c.errors, total)
	}
	return c, err
}
