package example

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// player builds one form of an example from its script.
type player struct {
	failing bool
	steps   []Step
	pause   time.Duration
	// absent holds the steps that only the other form plays.
	absent []string
	// cursors maps each step being edited to where its next line goes, or to -1.
	cursors map[int]int
}

func (lib *Library) play(script []string, failing bool) ([]Step, error) {
	p := player{failing: failing}
	for _, line := range script {
		op, rest, _ := strings.Cut(line, " ")
		var err error
		switch op {
		case "":
		case "use":
			err = p.use(lib, strings.Fields(rest))
		case "@":
			err = p.choose(strings.Fields(rest))
		case "-", "+", "~":
			if failing {
				err = p.edit(op, rest)
			}
		case "<", ">", "=", ".":
			err = p.edit(op, rest)
		default:
			err = fmt.Errorf("unknown instruction")
		}
		if err != nil {
			return nil, fmt.Errorf("%q: %w", line, err)
		}
	}
	return p.steps, nil
}

func (p *player) use(lib *Library, words []string) error {
	if len(words) == 0 || lib.Flows[words[0]] == nil {
		return fmt.Errorf("no such flow")
	}
	flow := lib.Flows[words[0]]
	words = words[1:]
	if len(words) == 0 {
		words = []string{".."}
	}
	for _, word := range words {
		played := word[0] != '+' && word[0] != '-' || (word[0] == '+') == p.failing
		word = strings.TrimLeft(word, "+-")
		if pause, err := time.ParseDuration(word); err == nil {
			if played {
				p.pause += pause
			}
			continue
		}
		steps, err := pick(flow, word)
		if err != nil {
			return err
		}
		for _, s := range steps {
			if !played {
				p.absent = append(p.absent, s.Name)
				continue
			}
			s.Lines, s.Pause, p.pause = slices.Clone(s.Lines), p.pause, 0
			p.steps = append(p.steps, s)
		}
	}
	return nil
}

// pick returns the steps that STEP, NEW=STEP or FIRST..LAST names.
func pick(flow []Step, word string) ([]Step, error) {
	index := func(name string, fallback int) int {
		if name == "" {
			return fallback
		}
		return slices.IndexFunc(flow, func(s Step) bool { return s.Name == name })
	}
	alias, name, renamed := strings.Cut(word, "=")
	if !renamed {
		name = alias
	}
	first, last, isRange := strings.Cut(name, "..")
	if !isRange {
		last = first
	}
	from, to := index(first, 0), index(last, len(flow)-1)
	if from < 0 || to < from {
		return nil, fmt.Errorf("the flow has no step %q", name)
	}
	steps := slices.Clone(flow[from : to+1])
	if renamed {
		steps[0].Name = alias
	}
	return steps, nil
}

func (p *player) choose(names []string) error {
	p.cursors = map[int]int{}
	for _, name := range names {
		found := slices.Contains(p.absent, name)
		for i, s := range p.steps {
			if s.Name == name {
				p.cursors[i], found = -1, true
			}
		}
		if !found {
			return fmt.Errorf("no step %q is played", name)
		}
	}
	return nil
}

func (p *player) edit(op, text string) error {
	if p.cursors == nil {
		return fmt.Errorf("no @ line chose a step")
	}
	for i, at := range p.cursors {
		s := &p.steps[i]
		switch op {
		case "+", ">":
			if at < 0 {
				at = s.endOfHeaders()
			}
			s.Lines, p.cursors[i] = slices.Insert(s.Lines, at, text), at+1
		case "~", "=":
			old, replacement, _ := strings.Cut(text, " =>")
			replacement = strings.TrimPrefix(replacement, " ")
			at = slices.IndexFunc(s.Lines, func(line string) bool { return strings.Contains(line, old) })
			switch {
			case at >= 0:
				s.Lines[at], p.cursors[i] = strings.Replace(s.Lines[at], old, replacement, 1), at+1
			case strings.Contains(s.Hop, old):
				s.Hop = strings.Replace(s.Hop, old, replacement, 1)
			default:
				return fmt.Errorf("step %s has no such text", s.Name)
			}
		default:
			at = slices.IndexFunc(s.Lines, func(line string) bool { return strings.HasPrefix(line, text) && (text != "" || line == "") })
			if at < 0 {
				return fmt.Errorf("step %s has no such line", s.Name)
			}
			p.cursors[i] = at + 1
			if op != "." {
				s.Lines, p.cursors[i] = slices.Delete(s.Lines, at, at+1), at
			}
		}
	}
	return nil
}

// endOfHeaders is where a new header goes: Content-Length reads best last.
func (s *Step) endOfHeaders() int {
	at := slices.IndexFunc(s.Lines, func(line string) bool { return line == "" || line == autoLength })
	if at < 0 {
		return len(s.Lines)
	}
	return at
}
