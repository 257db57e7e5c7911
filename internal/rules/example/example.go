// Package example reads the failing and the passing example of each rule.
//
// An example is a call flow and the edits that break it, so that its two forms
// differ in the fault alone. The text format is:
//
//	flow NAME                 a flow that examples can use
//	@ STEP FROM > TO [tcp]    a message of it; its lines follow
//
//	rule ID                   the example of a rule
//	use FLOW [STEP...]        play these steps of the flow, or all of them
//	@ STEP...                 the edits below apply to each of these steps
//	- START                   failing: remove the line that starts so
//	+ LINE                    failing: add a line
//	~ OLD => NEW              failing: replace text
//	< START, > LINE, = OLD => NEW    the same three, in both forms
//	. START                   add the next lines after this one
//
//	except ID WHAT            a look-alike on which that rule stays quiet; WHAT is a
//	                          phrase that names it. Its lines are those of an example,
//	                          and its failing form is played.
//
// A line is added where the last edit was, or else at the end of the headers.
// In a use line, +STEP is played only in the failing form and -STEP only in the
// passing one; NEW=STEP plays a copy under another name; FIRST..LAST is a range,
// with either end optional; and a duration such as 40s is a pause. An edit of
// the text "FROM > TO [tcp]" changes a step's hop. In the place of tcp it may
// have sctp or ws. With "pasted" at its end, the message is text from a log, and
// not bytes from the wire. With ", 50 times" there, that many copies are sent, in
// each of which {n} is its number.
//
// Hosts are client, client2, core, server, server2 and the private lan, with an optional :port.
// In a message, "Content-Length: auto" is computed, \xNN is a byte, and a final
// backslash drops the line end. Lines that start with # are comments.
package example

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"time"
)

//go:embed flows/*.txt
var commonFlows embed.FS

// Example shows one rule at work.
type Example struct {
	Failing, Passing []Step
	Exceptions       []Exception
}

// Exception is traffic that looks like a rule's fault, and is none.
type Exception struct {
	What string
	// Steps has the edits that make it look so, and Plain lacks them.
	Steps, Plain []Step
}

// Step is one message of an example.
type Step struct {
	Name string
	// Hop is "FROM > TO", and then the transport if that is not UDP.
	Hop string
	// Pause is how long after the step before this one comes, if that matters.
	Pause time.Duration
	Lines []string
}

// Library holds flows by name, and examples by rule ID.
type Library struct {
	Flows    map[string][]Step
	Examples map[string]Example
}

// block is a flow or a rule, with the lines below its heading.
type block struct {
	place, kind, name string
	lines             []string
}

// Load reads the common flows and the files of fsys that match "*/*.txt".
func Load(fsys fs.FS) (*Library, error) {
	blocks, err := readBlocks(commonFlows, fsys)
	if err != nil {
		return nil, err
	}
	lib := &Library{Flows: map[string][]Step{}, Examples: map[string]Example{}}
	for _, kind := range []string{"flow", "rule", "except"} {
		for _, b := range blocks {
			if b.kind != kind {
				continue
			}
			if err := lib.add(b); err != nil {
				return nil, fmt.Errorf("%s: %s %s: %w", b.place, b.kind, b.name, err)
			}
		}
	}
	return lib, nil
}

func (lib *Library) addException(b block) (err error) {
	id, what, _ := strings.Cut(b.name, " ")
	e, isRule := lib.Examples[id]
	if !isRule || what == "" {
		return errors.New("expected the ID of a rule that has an example, and what the exception is")
	}
	exception := Exception{What: what}
	if exception.Steps, err = lib.play(b.lines, true); err != nil {
		return err
	}
	exception.Plain, err = lib.play(b.lines, false)
	e.Exceptions = append(e.Exceptions, exception)
	lib.Examples[id] = e
	return err
}

func (lib *Library) add(b block) (err error) {
	if b.kind == "except" {
		return lib.addException(b)
	}
	_, isFlow := lib.Flows[b.name]
	if _, isRule := lib.Examples[b.name]; isFlow || isRule {
		return fmt.Errorf("defined twice")
	}
	if b.kind == "flow" {
		lib.Flows[b.name], err = parseFlow(b.lines)
		return err
	}
	var e Example
	if e.Failing, err = lib.play(b.lines, true); err != nil {
		return err
	}
	e.Passing, err = lib.play(b.lines, false)
	lib.Examples[b.name] = e
	return err
}

func readBlocks(systems ...fs.FS) ([]block, error) {
	var blocks []block
	for _, fsys := range systems {
		files, err := fs.Glob(fsys, "*/*.txt")
		if err != nil {
			return nil, err
		}
		for _, file := range files {
			text, err := fs.ReadFile(fsys, file)
			if err != nil {
				return nil, err
			}
			blocks = appendBlocks(blocks, file, string(text))
		}
	}
	return blocks, nil
}

func appendBlocks(blocks []block, file, text string) []block {
	for i, line := range strings.Split(text, "\n") {
		kind, name, _ := strings.Cut(line, " ")
		switch {
		case kind == "flow" || kind == "rule" || kind == "except":
			blocks = append(blocks, block{place: fmt.Sprintf("%s:%d", file, i+1), kind: kind, name: name})
		case len(blocks) > 0 && !strings.HasPrefix(line, "#"):
			last := &blocks[len(blocks)-1]
			last.lines = append(last.lines, line)
		}
	}
	return blocks
}

func parseFlow(lines []string) ([]Step, error) {
	var steps []Step
	for _, line := range lines {
		if heading, ok := strings.CutPrefix(line, "@ "); ok {
			name, hop, _ := strings.Cut(heading, " ")
			steps = append(steps, Step{Name: name, Hop: hop})
		} else if len(steps) > 0 {
			last := &steps[len(steps)-1]
			last.Lines = append(last.Lines, line)
		} else if line != "" {
			return nil, fmt.Errorf("%q stands before the first step", line)
		}
	}
	for i := range steps {
		s := &steps[i]
		for len(s.Lines) > 0 && s.Lines[len(s.Lines)-1] == "" {
			s.Lines = s.Lines[:len(s.Lines)-1]
		}
	}
	return steps, nil
}
