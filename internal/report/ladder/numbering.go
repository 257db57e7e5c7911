package ladder

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/pocwire/pocwire/internal/model"
)

// inputs returns the indexes of the files that the ladder's messages are in.
func (l *Ladder) inputs() []int {
	var inputs []int
	for _, a := range l.Arrows {
		if i, found := slices.BinarySearch(inputs, a.Input); !found {
			inputs = slices.Insert(inputs, i, a.Input)
		}
	}
	return inputs
}

// numbering says how a ladder refers to its messages: by frame or line, and by
// file too if they are in several.
type numbering struct {
	unit    string
	files   Fact
	several bool
}

func (l *Ladder) numbering(paths []string) numbering {
	inputs := l.inputs()
	n := numbering{unit: "frame", several: len(inputs) > 1}
	if l.Arrows[0].FileLine > 0 {
		n.unit = "line"
	}
	names := make([]string, len(inputs))
	for i, input := range inputs {
		names[i] = paths[input]
		if n.several {
			names[i] = fmt.Sprintf("%d: %s", input+1, paths[input])
		}
	}
	n.files = Fact{"File", enumerate(names)}
	return n
}

func (n numbering) of(at *model.Place) string {
	number := strconv.Itoa(at.Frame)
	if at.FileLine > 0 {
		number = strconv.Itoa(at.FileLine)
	}
	if n.several {
		return strconv.Itoa(at.Input+1) + ":" + number
	}
	return number
}

// findings returns a line for each of the arrow's findings. Those that would
// read the same share one.
func (n numbering) findings(a *Arrow) (lines []findingLine) {
	index := map[string]int{}
	for i := range a.Findings {
		f := &a.Findings[i]
		var where string
		if f.Seq != a.Seq {
			where = fmt.Sprintf(" (%s %s)", n.unit, n.of(&f.Place))
		}
		text := fmt.Sprintf("%s %s%s: %s", f.Severity, f.Rule, where, f.Message)
		if _, seen := index[text]; !seen {
			index[text], lines = len(lines), append(lines, findingLine{severity: f.Severity, text: text})
		}
		lines[index[text]].count++
	}
	return lines
}

type findingLine struct {
	severity model.Severity
	text     string
	count    int
}

func (f findingLine) String() string {
	if f.count > 1 {
		return fmt.Sprintf("%s (x%d)", f.text, f.count)
	}
	return f.text
}
