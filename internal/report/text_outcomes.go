package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/pocwire/pocwire/internal/base/inert"
	"github.com/pocwire/pocwire/internal/base/phrase"
	"github.com/pocwire/pocwire/internal/model"
)

const (
	// maxShownFailures is how many kinds of failed call, and of failed registration, are
	// listed by default. maxShownSenders is the same for the table of senders.
	maxShownFailures = 10
	maxShownSenders  = 10
	// maxAgentWidth is where that table cuts a User-Agent.
	maxAgentWidth = 40
)

// failedCount is a run's count of calls, or of registrations.
type failedCount struct{ failed, total int }

func (t *text) attempt(tally *Tally, a *model.Attempt) {
	tally.Add(a)
	t.senders.Learn(a)
	if t.All && a.Failed() {
		t.failures.Add([]byte(t.describeAttempt(tally.Noun, a).String() + "\n"))
	}
}

// showOutcomes counts a capture's calls and registrations, and lists those that failed.
func (t *text) showOutcomes() {
	if !t.showTallies() {
		return
	}
	t.printf("\n")
	if t.All {
		t.err = cmp.Or(t.err, t.failures.Drain(t.w))
		return
	}
	for _, tally := range [...]*Tally{&t.calls, &t.registrations} {
		failures, others := tally.Commonest(maxShownFailures)
		for _, f := range failures {
			b := t.describeAttempt(tally.Noun, &f.Attempt)
			if f.Count > 1 {
				b.row("also", phrase.Count(f.Count-1, "more "+tally.Noun)+" failed so; 'poclint calls --failed' lists them")
			}
			t.printf("%s\n", b)
		}
		if others > 0 {
			t.printf("%s not shown; 'poclint calls --failed' lists them\n\n", phrase.Count(others, "more failed "+tally.Noun))
		}
	}
}

// showTallies reports whether there was anything to count.
func (t *text) showTallies() (shown bool) {
	subject := inert.String(t.paths[0])
	if len(t.paths) > 1 {
		subject += " and " + phrase.Count(len(t.paths)-1, "more file")
	}
	for i, tally := range [...]*Tally{&t.calls, &t.registrations} {
		if tally.Total == 0 {
			continue
		}
		t.attempts[i].failed += tally.Failed
		t.attempts[i].total += tally.Total
		summary := tally.Summary()
		if tally.Failed > 0 {
			summary = t.paint(severityStyles[model.Warning], summary)
		}
		t.separate()
		t.printf("%s: %s\n", t.paint(bold, subject), summary)
		shown = true
	}
	return shown
}

// failedInAll is "2 of 3 calls failed", or "" if no call or registration did.
func (t *text) failedInAll() string {
	calls, registrations := t.attempts[0], t.attempts[1]
	return join(FailedOf(calls.failed, calls.total, t.calls.Noun), FailedOf(registrations.failed, registrations.total, t.registrations.Noun))
}

// block is a heading and its labelled rows.
type block struct {
	strings.Builder
	t *text
}

func (t *text) newBlock(first *model.Place, title string) *block {
	b := &block{t: t}
	fmt.Fprintf(b, "%s: %s\n", t.paint(bold, inert.String(t.paths[first.Input])+": "+position(first)), inert.String(title))
	return b
}

func (b *block) row(label, value string) {
	if value != "" {
		fmt.Fprintf(b, "  %s %s\n", b.t.paint(faint, fmt.Sprintf("%-8s", label)), inert.String(value))
	}
}

func (t *text) describeAttempt(noun string, a *model.Attempt) *block {
	title := noun + labelled(" from ", a.From, "") + labelled(" to ", a.To, "")
	if noun == t.registrations.Noun {
		title = noun + labelled(" of ", a.To, "")
	}
	b := t.newBlock(&a.First, join(title, cmp.Or(string(a.Outcome), "no end seen")))
	if !a.First.Time.IsZero() {
		b.row("time", phrase.Timestamp(a.First.Time))
	}
	b.row("Call-ID", list(a.Calls, 0, func(c model.Call) string { return c.ID }))
	b.row("sent", strings.TrimSpace(t.message("", &a.First)+labelled(" by ", a.Agent, "")))
	b.row("answer", t.Answer(&a.Final))
	b.row("cause", a.LikelyCause())
	for _, clue := range a.Clues {
		b.row(clue.Severity.String(), position(&clue.Place)+": "+clue.Message+" ["+clue.Rule+"]")
	}
	return b
}

// showSenders answers "who is at fault?".
func (t *text) showSenders() {
	least := model.Warning
	if t.Notes {
		least = model.Note
	}
	senders := t.senders.Rows(least)
	if len(senders) == 0 {
		return
	}
	shown := senders
	if !t.All {
		shown = senders[:min(len(senders), maxShownSenders)]
	}
	rows := [][]string{{"sender", "User-Agent or Server", "errors", "warnings", "notes", "main rule"}}
	for _, s := range shown {
		n := &s.Findings
		rows = append(rows, []string{
			inert.String(s.Host), inert.String(shorten(cmp.Or(s.Agent, "-"), maxAgentWidth)),
			phrase.Number(n[model.Error]), phrase.Number(n[model.Warning]), phrase.Number(n[model.Note]), s.MainRule(),
		})
	}
	t.printf("\n%s\n", t.paint(bold, "Who is at fault?"))
	t.showTable(rows, 2, 4)
	if n := len(senders) - len(shown); n > 0 {
		t.printf("  %s not shown; --all lists them\n", phrase.Count(n, "more sender"))
	}
	t.printf("\n")
}

// showTable aligns the columns from firstNumber to lastNumber right. The first row is the heading.
func (t *text) showTable(rows [][]string, firstNumber, lastNumber int) {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], inert.Width(cell))
		}
	}
	for n, row := range rows {
		for i, cell := range row {
			padding := strings.Repeat(" ", widths[i]-inert.Width(cell))
			row[i] = cell + padding
			if i >= firstNumber && i <= lastNumber {
				row[i] = padding + cell
			}
		}
		line := strings.TrimRight(strings.Join(row, "  "), " ")
		if n == 0 {
			line = t.paint(faint, line)
		}
		t.printf("  %s\n", line)
	}
}

func shorten(words string, most int) string {
	if runes := []rune(words); len(runes) > most {
		return string(runes[:most-1]) + "…"
	}
	return words
}
