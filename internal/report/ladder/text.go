package ladder

import (
	"bufio"
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/pocwire/pocwire/internal/base/inert"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/report"
)

const (
	// DefaultWidth is the length of a line where no terminal says otherwise.
	DefaultWidth = 100
	// MinWidth is the shortest line that text can be drawn in.
	MinWidth = 40

	factIndent = len("  Findings  ")
)

// The styles, as parameters of the terminal's SGR sequence.
const (
	plain = ""
	bold  = "1"
	faint = "2"
)

var (
	kindStyles     = [...]string{Floor: "35", Media: "32", Discrete: "34", Absent: faint}
	severityStyles = [...]string{model.Note: "36", model.Warning: "33", model.Error: "1;31"}
	severityMarks  = [...]string{0: " ", model.Note: "N", model.Warning: "W", model.Error: "E"}
)

// text draws ladders in ASCII, which survives mail and ticket systems.
type text struct {
	out   *bufio.Writer
	width int
	color bool
}

func newText(out *bufio.Writer, o *report.Options) *text {
	return &text{out, max(cmp.Or(o.Width, DefaultWidth), MinWidth), o.Color}
}

func (t *text) paint(style, s string) string {
	if !t.color || style == plain || s == "" {
		return s
	}
	return "\x1b[" + style + "m" + s + "\x1b[0m"
}

// line leaves any error in the writer, for Close.
func (t *text) line(prefix, s string) {
	_, _ = t.out.WriteString(prefix)
	_, _ = t.out.WriteString(s)
	_ = t.out.WriteByte('\n')
}

// paragraph writes s after a prefix, and indents the lines that follow alike.
func (t *text) paragraph(prefix, style, s string) {
	for _, line := range wrap(inert.String(s), t.width-len(prefix)) {
		t.line(prefix, t.paint(style, line))
		prefix = spaces(len(prefix))
	}
}

func (t *text) remark(s string) {
	t.paragraph("", severityStyles[model.Warning], s)
	fmt.Fprintln(t.out)
}

func (t *text) ladder(l *Ladder, n numbering, facts []Fact) {
	g := newGutter(l, n, t.width)
	t.paragraph("", bold, l.Title())
	for _, fact := range facts {
		t.paragraph(fmt.Sprintf("  %-*s", factIndent-2, fact.Name), plain, fact.Value)
	}
	for _, note := range l.Notes {
		t.paragraph(fmt.Sprintf("  %-*s", factIndent-2, "Note"), plain, note)
	}
	fmt.Fprintln(t.out)

	blank := spaces(g.width())
	lanes := newLanes(t, l, t.width-len(blank))
	t.heading(l, g, lanes)
	for _, a := range l.Arrows {
		rows, main := lanes.arrow(a)
		for i, row := range rows {
			prefix := blank
			if i == main {
				prefix = t.paint(faint, g.of(a)) + t.paint(severityStyles[a.Worst()], severityMarks[a.Worst()]) + " "
			}
			t.line(prefix, strings.TrimRight(row, " "))
		}
		for _, f := range n.findings(a) {
			t.paragraph(blank+"^ ", severityStyles[f.severity], f.String())
		}
	}
	fmt.Fprintln(t.out)
}

// heading names the columns above their lines, or else in a key.
func (t *text) heading(l *Ladder, g *gutter, lanes *lanes) {
	rows, complete := lanes.heading(l.Columns)
	if !complete {
		for i, c := range l.Columns {
			t.paragraph(fmt.Sprintf("  %-3s", letter(i)), plain, c.String())
		}
		fmt.Fprintln(t.out)
	}
	for i, row := range rows {
		prefix := spaces(g.width())
		labels := strings.TrimRight(g.row(g.unit, "time"), " ")
		if i == len(rows)-1 {
			prefix = t.paint(faint, labels) + prefix[len(labels):]
		}
		fmt.Fprintln(t.out, strings.TrimRight(prefix+t.paint(bold, strings.TrimRight(row, " ")), " "))
	}
}

// gutter is the left margin: a message's number, its time, and a finding's mark.
type gutter struct {
	numbering
	start time.Time
	// timeWidth is 0 if there are no times, or no room for them.
	numberWidth, timeWidth int
}

func newGutter(l *Ladder, n numbering, width int) *gutter {
	g := &gutter{numbering: n, start: l.Start()}
	g.numberWidth = len(g.unit)
	for _, a := range l.Arrows {
		g.numberWidth = max(g.numberWidth, len(g.numbering.of(&a.Place)))
		g.timeWidth = max(g.timeWidth, len(g.seconds(a)))
	}
	if g.width() > width/2 {
		g.timeWidth = 0
	}
	return g
}

func (g *gutter) seconds(a *Arrow) string {
	if a.Time.IsZero() {
		return ""
	}
	return strconv.FormatFloat(a.Time.Sub(g.start).Round(time.Millisecond).Seconds(), 'f', 3, 64)
}

func (g *gutter) row(number, seconds string) string {
	if g.timeWidth == 0 {
		return spaces(g.numberWidth-len(number)) + number + " "
	}
	return spaces(g.numberWidth-len(number)) + number + " " + spaces(g.timeWidth+1-len(seconds)) + seconds + " "
}

func (g *gutter) of(a *Arrow) string { return g.row(g.numbering.of(&a.Place), g.seconds(a)) }

func (g *gutter) width() int { return len(g.row("", "")) + len("E ") }
