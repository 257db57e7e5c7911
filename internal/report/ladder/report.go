package ladder

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/pocwire/pocwire/internal/result"
)

// Report writes each ladder as soon as it is complete.
type Report struct {
	out     *bufio.Writer
	options Options
	format  format
	builder *Builder
	drawn   bool
}

// format is a way to write ladders.
type format interface {
	ladder(l *Ladder, paths []string)
	// remark writes a sentence between ladders.
	remark(text string)
}

// NewText returns a report that draws ladders for a terminal.
func NewText(w io.Writer, o Options) *Report {
	out := bufio.NewWriter(w)
	return &Report{out: out, options: o, format: newText(out, o)}
}

// NewMermaid returns a report in Markdown, with a Mermaid diagram for each ladder.
func NewMermaid(w io.Writer, o Options) *Report {
	out := bufio.NewWriter(w)
	return &Report{out: out, options: o, format: mermaid{out}}
}

// Begin starts a capture that is read from paths.
func (r *Report) Begin(paths []string) result.Sink {
	r.builder = &Builder{Names: r.options.Names, Emit: func(l *Ladder) {
		r.format.ladder(l, paths)
		r.drawn = true
		_ = r.out.Flush() // the writer keeps its error for Close
	}}
	return r.builder.Sink()
}

// End writes the capture's remaining ladders, and says what was not read.
func (r *Report) End(inputs []result.Input) {
	r.builder.Flush()
	for i := range inputs {
		for _, gap := range Unread(&inputs[i]) {
			r.format.remark(strings.TrimSpace(fmt.Sprintf("%s: %s. %s", inputs[i].Path, gap.What, gap.Advice)))
		}
	}
	_ = r.out.Flush()
}

// Close returns the first error in writing.
func (r *Report) Close() error {
	if !r.drawn {
		r.format.remark("There are no messages to draw.")
	}
	return r.out.Flush()
}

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
		if names[i] = paths[input]; n.several {
			names[i] = fmt.Sprintf("%d: %s", input+1, paths[input])
		}
	}
	n.files = Fact{"File", enumerate(names)}
	return n
}

func (n numbering) of(at *result.Place) string {
	number := strconv.Itoa(at.Frame)
	if at.FileLine > 0 {
		number = strconv.Itoa(at.FileLine)
	}
	if n.several {
		return strconv.Itoa(at.Input+1) + ":" + number
	}
	return number
}

// finding writes f on one line, naming its message if that is not the arrow's first.
func (n numbering) finding(a *Arrow, f *result.Finding) string {
	var where string
	if f.Seq != a.Seq {
		where = fmt.Sprintf(" (%s %s)", n.unit, n.of(&f.Place))
	}
	return fmt.Sprintf("%s %s%s: %s", f.Severity, f.Rule, where, f.Message)
}

// letter names a column as a spreadsheet does.
func letter(i int) string {
	if i < 26 {
		return string(rune('A' + i))
	}
	return letter(i/26-1) + letter(i%26)
}
