package ladder

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pocwire/pocwire/internal/base/phrase"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/report"
)

// maxQueued is how many arrows wait so that ladders, which are complete in the
// order in which they end, can be written in the order in which they begin.
const maxQueued = 10_000

const bufferSize = 64 << 10

// Report writes ladders while the capture is being read.
type Report struct {
	out     *bufio.Writer
	options report.Options
	format  format

	builder *Builder
	paths   []string
	queue   []*Ladder
	queued  int
	drawn   bool
}

// format is a way to write ladders.
type format interface {
	ladder(l *Ladder, n numbering, facts []Fact)
	// remark writes a sentence between ladders.
	remark(text string)
}

// NewText returns a report that draws ladders for a terminal.
func NewText(w io.Writer, o report.Options) *Report {
	out := bufio.NewWriterSize(w, bufferSize)
	return &Report{out: out, options: o, format: newText(out, &o)}
}

// NewMermaid returns a report in Markdown, with a Mermaid diagram for each ladder.
func NewMermaid(w io.Writer, o report.Options) *Report {
	out := bufio.NewWriterSize(w, bufferSize)
	return &Report{out: out, options: o, format: mermaid{out}}
}

// Begin starts a capture that is read from paths.
func (r *Report) Begin(paths []string) model.Sink {
	r.builder, r.paths = &Builder{Names: r.options.Names, Memory: r.options.Memory, Emit: r.enqueue}, paths
	return r.builder.Sink()
}

func (r *Report) enqueue(l *Ladder) {
	i, _ := slices.BinarySearchFunc(r.queue, l, func(x, y *Ladder) int { return byFrame(x.Arrows[0], y.Arrows[0]) })
	r.queue, r.queued = slices.Insert(r.queue, i, l), r.queued+len(l.Arrows)
	if r.options.Live {
		r.drain(0)
		_ = r.out.Flush() // the writer keeps its error for Close
	}
	r.drain(maxQueued)
}

// drain writes the earliest ladders until no more than keep arrows wait.
func (r *Report) drain(keep int) {
	for r.queued > keep {
		l := r.queue[0]
		r.queue[0], r.queue, r.queued = nil, r.queue[1:], r.queued-len(l.Arrows)
		r.write(l)
	}
}

func (r *Report) write(l *Ladder) {
	n, counts := l.numbering(r.paths), l.Tally()
	var found []string
	for s := model.Error; s >= model.Note; s-- {
		if counts[s] > 0 {
			found = append(found, phrase.Count(counts[s], s.String()))
		}
	}
	if !r.options.Notes && l.dropNotes() {
		found[len(found)-1] += " (--notes shows them)"
	}
	facts := append(l.Facts(), n.files)
	if len(found) > 0 {
		facts = append(facts, Fact{"Findings", strings.Join(found, ", ")})
	}
	r.format.ladder(l, n, facts)
	r.drawn = true
}

// dropNotes reports whether there were any. An arrow that stands for a gap keeps
// its note, which says why.
func (l *Ladder) dropNotes() (dropped bool) {
	for _, a := range l.Arrows {
		if a.Kind != Absent {
			before := len(a.Findings)
			a.Findings = slices.DeleteFunc(a.Findings, func(f model.Finding) bool { return f.Severity == model.Note })
			dropped = dropped || len(a.Findings) < before
		}
	}
	return dropped
}

// End writes the capture's remaining ladders, and says what was not read.
func (r *Report) End(inputs []model.Input) {
	r.builder.Flush()
	r.drain(0)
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
	for _, sentence := range Excluded(&r.options) {
		r.format.remark(sentence)
	}
	return r.out.Flush()
}
