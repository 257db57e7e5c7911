package ladder

import (
	"cmp"
	"strings"

	"github.com/rivo/uniseg"

	"github.com/pocwire/pocwire/internal/base/inert"
)

const (
	// Columns at least minRoomy apart have room for labels between them.
	minRoomy, maxRoomy = 17, 40
	// Closer ones have their labels to the right, in at least minLabel columns.
	minTight, maxTight = 3, 8
	minLabel           = 16
)

var strokes = [...]string{Request: "-", Response: "-", Floor: "=", Media: "~", Discrete: "+", Absent: "."}

// lanes lays the columns of a ladder out on a line. With little room the labels
// move to the right of them, and with less the arrows become a list.
type lanes struct {
	*text
	room int
	// step is the distance between columns, and 0 for a list.
	step, margin int
	// lines is a row without an arrow.
	lines string
}

func newLanes(t *text, l *Ladder, room int) *lanes {
	n := len(l.Columns)
	ln := &lanes{text: t, room: room}
	gaps := max(n-1, 1)
	if step := (room - 1) / gaps; step >= minRoomy {
		// A margin lets the outer headings stand centred, if the labels can spare it.
		ln.step = min(max(room/n, min(step, minRoomy+5)), maxRoomy)
		ln.margin = min((room-1-gaps*ln.step)/2, 6)
	} else if step := (room - minLabel - 3) / gaps; step >= minTight {
		ln.step = min(max((room-2*minLabel-3)/gaps, minTight), maxTight)
	} else {
		return ln
	}
	ln.lines = spaces(ln.margin) + strings.Repeat("|"+spaces(ln.step-1), n-1) + "|"
	return ln
}

func (ln *lanes) x(column int) int { return ln.margin + column*ln.step }

// heading returns the rows above the columns, and whether they say all there is.
func (ln *lanes) heading(columns []Column) (rows []string, complete bool) {
	if ln.step == 0 {
		return []string{""}, false
	}
	if ln.step >= minRoomy {
		if rows, ok := ln.stack(columns, func(i int) []string { return columns[i].Lines() }); ok {
			return rows, true
		}
		if rows, ok := ln.stack(columns, func(i int) []string {
			return nonEmpty(cmp.Or(columns[i].Name, columns[i].User, columns[i].Role), letter(i))
		}); ok {
			return rows, false
		}
	}
	rows, _ = ln.stack(columns, func(i int) []string { return []string{letter(i)} })
	return rows, false
}

// stack centres each column's lines above it, and reports whether they fit.
func (ln *lanes) stack(columns []Column, linesOf func(int) []string) (rows []string, fits bool) {
	height := 0
	for i := range columns {
		height = max(height, len(linesOf(i)))
	}
	rows, fits = make([]string, height), true
	used := make([]int, height)
	for i := range columns {
		lines := linesOf(i)
		for j, line := range lines {
			line = inert.String(line)
			row, width := height-len(lines)+j, inert.Width(line)
			at := max(min(ln.x(i)-(width-1)/2, ln.room-width), 0)
			fits = fits && at+width <= ln.room && (used[row] == 0 || at > used[row]+1 || ln.step < minRoomy)
			rows[row] += spaces(at-used[row]) + line
			used[row] = at + width
		}
	}
	return rows, fits
}

// arrow returns the rows that show a, and which of them has the arrow itself.
func (ln *lanes) arrow(a *Arrow) (rows []string, main int) {
	caption, style := inert.String(a.Caption()), cmp.Or(severityStyles[a.Worst()], kindStyles[a.Kind])
	left, right := ln.x(min(a.From, a.To)), ln.x(max(a.From, a.To))
	switch {
	case ln.step == 0:
		hop := letter(a.From) + " " + strokes[a.Kind] + "> " + letter(a.To)
		return ln.beside(ln.paint(style, hop)+spaces(8-len(hop)), spaces(max(len(hop), 8)), caption, style), 0
	case a.From == a.To && ln.step >= minRoomy:
		return ln.above(left, left, caption+" (to itself)", style, ln.draw(a, "", style))
	case ln.step < minRoomy:
		return ln.beside(ln.draw(a, "", style), ln.lines, caption, style), 0
	case inert.Width(caption)+len("|-  >|")-1 <= right-left:
		return []string{ln.draw(a, " "+caption+" ", style)}, 0
	}
	// What does not fit into the arrow goes below it, or all of it above.
	if label := inert.String(a.Label); inert.Width(label)+len("|-  >|")-1 <= right-left {
		below := ln.over(left, right, "("+inert.String(a.Remark())+")", style)
		return append([]string{ln.draw(a, " "+label+" ", style)}, below...), 0
	}
	return ln.above(left, right, caption, style, ln.draw(a, "", style))
}

// draw returns the row with the arrow, and a label in its middle.
func (ln *lanes) draw(a *Arrow, label, style string) string {
	left, right := ln.x(min(a.From, a.To)), ln.x(max(a.From, a.To))
	if left == right {
		return ln.lines[:left] + ln.paint(style, "o") + ln.lines[left+1:]
	}
	stroke, length := strokes[a.Kind], right-left-2-inert.Width(label)
	shaft := strings.Repeat(stroke, (length+1)/2) + label + strings.Repeat(stroke, length/2) + ">"
	if a.From > a.To {
		shaft = "<" + strings.Repeat(stroke, length/2) + label + strings.Repeat(stroke, (length+1)/2)
	}
	return ln.lines[:left+1] + ln.paint(style, shaft) + ln.lines[right:]
}

func (ln *lanes) beside(first, next, caption, style string) (rows []string) {
	for _, line := range wrap(caption, ln.room-len(next)-2) {
		rows, first = append(rows, first+"  "+ln.paint(style, line)), next
	}
	return rows
}

func (ln *lanes) above(left, right int, caption, style, arrow string) (rows []string, main int) {
	rows = ln.over(left, right, caption, style)
	return append(rows, arrow), len(rows)
}

// over writes s across the columns' lines, centred between left and right.
func (ln *lanes) over(left, right int, s, style string) (rows []string) {
	for _, line := range wrap(s, ln.room) {
		width := inert.Width(line)
		at := max(min(max((left+right+1-width)/2, left+1), ln.room-width), 0)
		lines := ln.lines + spaces(at+width-len(ln.lines))
		rows = append(rows, lines[:at]+ln.paint(style, line)+lines[at+width:])
	}
	return rows
}

// letter names a column as a spreadsheet does.
func letter(i int) string {
	if i < 26 {
		return string(rune('A' + i))
	}
	return letter(i/26-1) + letter(i%26)
}

func spaces(n int) string { return strings.Repeat(" ", max(n, 0)) }

// wrap breaks inert text into lines of at most width columns, at spaces if it can.
func wrap(s string, width int) (lines []string) {
	if len(s) <= width {
		return []string{s}
	}
	for s != "" {
		end, space, used := 0, 0, 0
		for state := -1; end < len(s); {
			cluster, _, w, next := uniseg.FirstGraphemeClusterInString(s[end:], state)
			if cluster == " " {
				space = end
			}
			used += w
			if used > width && end > 0 {
				end = cmp.Or(space, end)
				break
			}
			end, state = end+len(cluster), next
		}
		lines, s = append(lines, s[:end]), strings.TrimLeft(s[end:], " ")
	}
	return lines
}
