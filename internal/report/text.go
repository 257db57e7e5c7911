package report

import (
	"bufio"
	"cmp"
	"fmt"
	"io"

	"github.com/pocwire/pocwire/internal/base/inert"
	"github.com/pocwire/pocwire/internal/base/phrase"
	"github.com/pocwire/pocwire/internal/base/spool"
	"github.com/pocwire/pocwire/internal/model"
)

// style is the parameters of an ANSI colour sequence.
type style string

const (
	bold  style = "1"
	faint style = "2"
	green style = "1;32"
)

var severityStyles = [...]style{model.Note: "1;36", model.Warning: "1;33", model.Error: "1;31"}

// text is the report for people.
type text struct {
	Options
	w   *bufio.Writer
	err error

	total counts
	// worst is the first rule of the highest severity listed, to suggest explaining.
	worst         string
	worstSeverity model.Severity
	read, failed  int
	hasGaps       bool
	// afterInput is set while the last line written is about what was read.
	afterInput bool

	paths    []string
	groups   groups
	sessions int
	listing  spool.Buffer
	// These are for the capture at hand. failures is filled only with All.
	calls, registrations Tally
	failures             spool.Buffer

	// attempts counts the calls of all captures, and then their registrations.
	attempts [2]failedCount
	senders  *Senders
}

// NewText returns the report for people. It groups repeated findings and lists
// only the first sessions, unless o.All is set.
func NewText(w io.Writer, o Options) Report { return newText(w, o) }

func newText(w io.Writer, o Options) *text {
	t := &text{Options: o, w: buffered(w)}
	t.senders = NewSenders(&t.Options)
	return t
}

func (t *text) begin(paths []string) {
	t.paths, t.groups, t.sessions = paths, groups{}, 0
	t.calls, t.registrations = NewTallies()
}

func (t *text) Begin(paths []string) model.Sink {
	t.begin(paths)
	return model.Sink{
		Finding: t.finding, Session: t.session, BareNotes: !t.Notes,
		Call:         func(c model.CallRecord) { t.attempt(&t.calls, &c.Attempt) },
		Registration: func(r model.Registration) { t.attempt(&t.registrations, &r.Attempt) },
	}
}

func (t *text) finding(f model.Finding) {
	t.total[f.Severity]++
	t.senders.Add(&f)
	if f.Severity > model.Note || t.Notes {
		t.listFinding(f)
	}
}

func (t *text) listFinding(f model.Finding) {
	if f.Severity > t.worstSeverity {
		t.worst, t.worstSeverity = f.Rule, f.Severity
	}
	// Live, what has no room in a group is shown as well: nothing new is held back.
	if t.All || t.groups.add(&f, t.Live) && t.Live {
		t.show(&f, "")
		if t.Live {
			t.flush()
		}
	}
}

func (t *text) End(inputs []model.Input) {
	t.showOutcomes()
	t.showGroups()
	t.showSessions()
	t.showInputs(inputs)
}

func (t *text) showInputs(inputs []model.Input) {
	for i := range inputs {
		t.showInput(&inputs[i])
	}
	t.afterInput = true
	t.flush()
}

func (t *text) showGroups() {
	repeats := false
	for _, g := range t.groups.list {
		switch f := &g.first; {
		case !t.Live:
			t.show(f, g.repeats(t.paths))
		case g.count > 1:
			t.printf("%s: %s: %s\n", t.where(f), f.Rule, inert.String(g.repeats(t.paths)))
			repeats = true
		}
	}
	for _, r := range t.groups.rules {
		if r.leftOut > 0 {
			t.printf("%s of %s not shown, from other senders or worded otherwise; --all shows them\n",
				phrase.Count(r.leftOut, "more finding"), t.paint(bold, r.id))
			repeats = true
		}
	}
	if repeats {
		t.printf("\n")
	}
}

// where is in the form that editors open, for a text file.
func (t *text) where(f *model.Finding) string {
	path := inert.String(t.paths[f.Input])
	if f.FileLine > 0 {
		return fmt.Sprintf("%s:%d:%d", path, f.Line, f.Column)
	}
	return path + ": " + position(&f.Place)
}

// separate sets a capture's findings and sessions off from the one before.
func (t *text) separate() {
	if t.afterInput {
		t.printf("\n")
	}
	t.afterInput = false
}

func (t *text) show(f *model.Finding, repeats string) {
	t.separate()
	t.printf("%s: %s: %s [%s]\n", t.paint(bold, t.where(f)), t.paint(severityStyles[f.Severity], f.Severity.String()),
		t.paint(bold, inert.String(f.Message)), f.Rule)
	t.printf("  %s\n", inert.String(t.message(f.Title, &f.Place)))
	t.showExcerpt(f)
	for i := range f.Related {
		t.remark(t.related(&f.Related[i], t.paths, f.Input))
	}
	if repeats != "" {
		t.remark(repeats)
	}
	t.remark("source: " + f.Source)
	t.printf("\n")
}

func (t *text) remark(remark string) {
	t.printf("  %s %s\n", t.paint(faint, "="), inert.String(remark))
}

func (t *text) paint(s style, words string) string {
	if !t.Color || words == "" {
		return words
	}
	return "\x1b[" + string(s) + "m" + words + "\x1b[0m"
}

func (t *text) printf(format string, args ...any) { fmt.Fprintf(t.w, format, args...) }

func (t *text) flush() { t.err = cmp.Or(t.err, t.w.Flush()) }
