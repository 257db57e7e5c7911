package report

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/pocwire/pocwire/internal/inert"
	"github.com/pocwire/pocwire/internal/result"
	"github.com/pocwire/pocwire/internal/spool"
)

// style is the parameters of an ANSI colour sequence.
type style string

const (
	bold  style = "1"
	faint style = "2"
	green style = "1;32"
)

var severityStyles = [...]style{result.Note: "1;36", result.Warning: "1;33", result.Error: "1;31"}

// text is the report for people.
type text struct {
	Options
	w   *bufio.Writer
	err error

	total counts
	// worst is the first rule of the highest severity listed, to suggest explaining.
	worst         string
	worstSeverity result.Severity
	read, failed  int
	hasGaps       bool

	paths    []string
	groups   groups
	sessions int
	listing  spool.Buffer
}

// NewText returns the report for people. It groups repeated findings and lists
// only the first sessions, unless o.All is set.
func NewText(w io.Writer, o Options) Report { return &text{Options: o, w: buffered(w)} }

func (t *text) Begin(paths []string) result.Sink {
	t.paths, t.groups, t.sessions = paths, groups{}, 0
	return result.Sink{Session: t.session, Finding: func(f result.Finding) {
		if t.total[f.Severity]++; f.Severity > result.Note || t.Notes {
			t.finding(f)
		}
	}}
}

func (t *text) finding(f result.Finding) {
	if f.Severity > t.worstSeverity {
		t.worst, t.worstSeverity = f.Rule, f.Severity
	}
	// Live, what has no room in a group is shown as well: nothing new is held back.
	if t.All || t.groups.add(&f, t.Live) && t.Live {
		if t.show(&f, ""); t.Live {
			t.flush()
		}
	}
}

func (t *text) End(inputs []result.Input) {
	t.showGroups()
	t.showSessions()
	for i := range inputs {
		t.showInput(&inputs[i])
	}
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
				plural(r.leftOut, "more finding"), t.paint(bold, r.id))
			repeats = true
		}
	}
	if repeats {
		t.printf("\n")
	}
}

// where is in the form that editors open, for a text file.
func (t *text) where(f *result.Finding) string {
	path := inert.String(t.paths[f.Input])
	if f.FileLine > 0 {
		return fmt.Sprintf("%s:%d:%d", path, f.Line, f.Column)
	}
	return path + ": " + position(&f.Place)
}

func (t *text) show(f *result.Finding, repeats string) {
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

func (t *text) showExcerpt(f *result.Finding) {
	if f.Excerpt.Text == "" {
		return
	}
	gutter := fmt.Sprintf("%5s | ", strconv.Itoa(f.Line))
	before, fault, after := split(&f.Excerpt)
	if t.Width > 0 {
		before, fault, after = fit(before, fault, after, max(t.Width-len(gutter)-1, 30))
	}
	t.printf("%s%s%s%s\n", t.paint(faint, gutter), before, t.paint(severityStyles[f.Severity], fault), after)
	if f.Length > 0 || f.Offset > 0 {
		t.printf("%s%*s%s\n", t.paint(faint, fmt.Sprintf("%*s", len(gutter), "| ")), inert.Width(before), "",
			t.paint(severityStyles[f.Severity], strings.Repeat("^", max(inert.Width(fault), 1))))
	}
}

// fit shortens a line around its fault, since a wrapped line loses its underline.
func fit(before, fault, after string, width int) (string, string, string) {
	if inert.Width(before+fault+after) <= width {
		return before, fault, after
	}
	room := max(width-inert.Width(fault)-min(inert.Width(after), width/4), width/4)
	if runes := []rune(before); inert.Width(before) > room {
		for inert.Width(string(runes)) >= room {
			runes = runes[1:]
		}
		before = "…" + string(runes)
	}
	fault = clip(fault, width-inert.Width(before))
	return before, fault, clip(after, width-inert.Width(before+fault))
}

func clip(s string, width int) string {
	if inert.Width(s) <= width {
		return s
	}
	if width < 1 {
		return ""
	}
	runes := []rune(s)
	for inert.Width(string(runes)) >= width {
		runes = runes[:len(runes)-1]
	}
	return string(runes) + "…"
}

func (t *text) showInput(in *result.Input) {
	if in.Err != nil {
		t.failed++
		if in.SIPMessages+in.FloorMessages+in.Bodies == 0 {
			t.printf("%s: %s\n", inert.String(in.Path), t.paint(severityStyles[result.Error], "not checked"))
			return
		}
	}
	t.read++
	t.printf("%s: read %s\n", inert.String(in.Path), inert.String(contents(in)))
	for _, g := range gaps(in) {
		t.hasGaps = true
		t.printf("  %s\n    %s\n", t.paint(severityStyles[result.Warning], inert.String(g.cause)), g.skip.Advice())
	}
}

func (t *text) Close() error {
	if t.read == 0 {
		t.printf("Nothing was checked.\n")
	} else {
		t.showVerdict()
	}
	return cmp.Or(t.err, t.w.Flush())
}

func (t *text) showVerdict() {
	count := func(s result.Severity) string {
		if t.total[s] == 0 {
			return "no " + s.String() + "s"
		}
		return t.paint(severityStyles[s], plural(t.total[s], s.String()))
	}
	verdict := "Found " + count(result.Error) + ", " + count(result.Warning) + " and " + count(result.Note)
	complete := !t.hasGaps && t.failed == 0
	switch {
	case !complete:
		verdict += " in what was read"
	case t.total == counts{}:
		verdict = t.paint(green, verdict)
	}
	if t.total[result.Note] > 0 && !t.Notes {
		verdict += " (--notes lists them)"
	}
	t.printf("%s.\n", verdict)
	if t.Narrowed {
		t.printf("Only the chosen rules and traffic are counted.\n")
	}
	if n := t.baselined(); n > 0 {
		t.printf("The baseline accounts for %s.\n", plural(n, "more finding"))
	}
	if t.hasGaps {
		t.printf("Some traffic was not checked: see above.\n")
	}
	if t.failed > 0 {
		t.printf("%s could not be checked.\n", plural(t.failed, "input"))
	}
	if t.worst != "" {
		t.printf("For a rule's reason and examples: poclint explain %s\n", t.worst)
	}
}

func (t *text) paint(s style, words string) string {
	if !t.Color || words == "" {
		return words
	}
	return "\x1b[" + string(s) + "m" + words + "\x1b[0m"
}

func (t *text) printf(format string, args ...any) { fmt.Fprintf(t.w, format, args...) }

func (t *text) flush() { t.err = cmp.Or(t.err, t.w.Flush()) }
