package ruledoc

import (
	"slices"
	"strings"

	"github.com/pocwire/pocwire/internal/base/inert"
	"github.com/pocwire/pocwire/internal/rules/example"
)

// side says which forms of an example hold a line.
type side byte

const (
	both    side = ' '
	failing side = '-'
	passing side = '+'
)

// context is how many unchanged lines are kept around a change.
const context = 1

// row is a line of an example.
type row struct {
	side side
	text string
	// heading is set for the line that gives a message's hop, and keep for those
	// that an abridged example cannot do without.
	heading, keep bool
}

// compare merges the two forms of an example, message by message.
func compare(before, after []example.Step, full bool) (rows []row) {
	sameStep := func(a, b example.Step) bool { return a.Name == b.Name }
	align(before, after, sameStep, func(bad, good *example.Step) {
		step := compareLines(lines(bad), lines(good))
		if !full {
			step = abridge(step, bad != nil && good != nil)
		}
		rows = append(rows, step...)
	})
	return rows
}

// compareException shows what turns ordinary traffic into an exception. Unless
// full is set, it leaves out the messages that stay the same, if any other does not.
func compareException(e example.Exception, full bool) []row {
	rows := compare(e.Plain, e.Steps, full)
	var changed []row
	for rest := rows; len(rest) > 0; {
		n := 1
		for n < len(rest) && !rest[n].heading {
			n++
		}
		if slices.ContainsFunc(rest[:n], func(r row) bool { return r.side != both }) {
			changed = append(changed, rest[:n]...)
		}
		rest = rest[n:]
	}
	if full || changed == nil {
		return rows
	}
	return changed
}

// diff lays rows out behind the marks of a unified diff.
func diff(rows []row) []string {
	out := format(rows, func(s side) string { return string(s) })
	for i, line := range out {
		out[i] = inert.String(line)
	}
	return out
}

var hopWords = strings.NewReplacer(" > ", " -> ", " tcp", ", over TCP", " sctp", ", over SCTP", " ws", ", over WebSocket", " pasted", ", as pasted text")

func lines(s *example.Step) []row {
	if s == nil {
		return nil
	}
	hop := hopWords.Replace(s.Hop)
	if s.Pause > 0 {
		hop += ", " + s.Pause.String() + " later"
	}
	rows := []row{{text: hop, heading: true, keep: true}}
	for i, line := range s.Lines {
		rows = append(rows, row{text: line, keep: i == 0})
	}
	return rows
}

func compareLines(bad, good []row) (rows []row) {
	align(bad, good, func(a, b row) bool { return a == b }, func(a, b *row) {
		switch {
		case b == nil:
			a.side = failing
		case a == nil:
			a, b.side = b, passing
		default:
			a.side = both
		}
		rows = append(rows, *a)
	})
	return rows
}

// abridge keeps a message's start, and the lines that differ with their
// neighbours. Of a message that only one form has, a short one is kept whole.
func abridge(rows []row, inBoth bool) (kept []row) {
	const short = 12
	if !inBoth && len(rows) <= short {
		return rows
	}
	differs := func(r row) bool { return r.side != both && !r.heading }
	showsGaps := !inBoth || slices.ContainsFunc(rows, differs)
	for i, r := range rows {
		switch {
		case r.keep || inBoth && slices.ContainsFunc(rows[max(i-context, 0):min(i+context+1, len(rows))], differs):
			kept = append(kept, r)
		case showsGaps && kept[len(kept)-1].text != "…":
			kept = append(kept, row{side: r.side, text: "…"})
		}
	}
	return kept
}

// align calls pair for the longest common subsequence of a and b, and between
// those, with nil for the side that lacks an item.
func align[T any](a, b []T, equal func(T, T) bool, pair func(*T, *T)) {
	common := make([][]int, len(a)+1)
	for i := len(a); i >= 0; i-- {
		common[i] = make([]int, len(b)+1)
		for j := len(b) - 1; j >= 0 && i < len(a); j-- {
			common[i][j] = max(common[i+1][j], common[i][j+1])
			if equal(a[i], b[j]) {
				common[i][j] = common[i+1][j+1] + 1
			}
		}
	}
	for i, j := 0, 0; i < len(a) || j < len(b); {
		switch {
		case i < len(a) && j < len(b) && equal(a[i], b[j]):
			pair(&a[i], &b[j])
			i, j = i+1, j+1
		case j == len(b) || i < len(a) && common[i+1][j] >= common[i][j+1]:
			pair(&a[i], nil)
			i++
		default:
			pair(nil, &b[j])
			j++
		}
	}
}

// format lays rows out behind their marks. A message of one line shares it with
// its hop.
func format(rows []row, mark func(side) string) (out []string) {
	for i := 0; i < len(rows); i++ {
		r := rows[i]
		switch alone := i+1 < len(rows) && !rows[i+1].heading && (i+2 == len(rows) || rows[i+2].heading); {
		case !r.heading:
			r.text = "    " + r.text
		case alone && rows[i+1].side == r.side:
			i++
			r.text += ": " + rows[i].text
		default:
			r.text += ":"
		}
		out = append(out, strings.TrimRight(mark(r.side)+" "+r.text, " "))
	}
	return out
}
