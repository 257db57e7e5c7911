// Package html writes the results of a run as one page that needs nothing else.
//
// The summary is plain markup. Findings and ladders are JSON, which the page's
// script puts on display a part at a time, and only ever as text nodes.
package html

import (
	"encoding/json"
	"io"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/report"
	"github.com/pocwire/pocwire/internal/report/ladder"
)

// limits bound the page, and with it the report's memory. What has an error has
// an allowance of its own, and so has what has a warning: clean traffic early in
// a capture cannot crowd out a fault late in it.
type limits struct {
	// findings is how many of each severity are listed. Past that, each rule can
	// still list perRule.
	findings, perRule int
	// ladderBytes is for ladders, rows for the sessions and calls that are listed
	// without one, and messageBytes for the messages of their findings.
	ladderBytes, rows, messageBytes bySeverity
	// arrows is the length of one ladder.
	arrows int
}

var defaultLimits = limits{
	findings: 10_000, perRule: 20, arrows: 2_000,
	ladderBytes:  bySeverity{1 << 20, 2 << 20, 3 << 20, 4 << 20},
	rows:         bySeverity{500, 500, 1_000, 1_000},
	messageBytes: bySeverity{0, 1 << 19, 2 << 20, 4 << 20},
}

// bySeverity has a number for no finding, for notes, for warnings and for errors.
type bySeverity = ladder.Counts

// Report collects the results, and writes the page on Close.
type Report struct {
	w       io.Writer
	options report.Options
	// left is what remains of the limits.
	left    limits
	builder *ladder.Builder

	inputs []model.Input
	totals totals
	rules  map[string]*ruleJSON
	data   pageJSON

	calls, registrations report.Tally
	senders              *report.Senders
}

// totals counts all results, whether the page has room for them or not.
type totals struct {
	findings, listed           bySeverity
	sessions, calls            int
	withoutLadder, withoutText int
}

// New returns a report that writes to w.
func New(w io.Writer, o report.Options) *Report {
	r := &Report{w: w, options: o, left: defaultLimits, rules: map[string]*ruleJSON{}}
	r.calls, r.registrations = report.NewTallies()
	r.senders = report.NewSenders(&r.options)
	return r
}

// Begin starts a capture that is read from paths.
func (r *Report) Begin([]string) model.Sink {
	r.builder = &ladder.Builder{Names: r.options.Names, Memory: r.options.Memory, KeepData: true, Emit: r.add}
	return r.watchOutcomes(r.builder.Sink())
}

// End finishes the capture.
func (r *Report) End(inputs []model.Input) {
	r.builder.Flush()
	r.inputs = append(r.inputs, inputs...)
}

// add takes as much of a ladder and its findings as the limits allow.
func (r *Report) add(l *ladder.Ladder) {
	counts := l.Tally()
	worst := counts.Worst()
	if l.Session != nil {
		r.totals.sessions++
		// Clean registrations and pings must not crowd out the PoC sessions.
		worst = max(worst, model.Note)
	} else {
		r.totals.calls++
	}
	row, drawn := -1, 0
	if hasRoom := r.left.ladderBytes[worst] > 0; hasRoom || r.left.rows[worst] > 0 {
		summary := summarize(l, len(r.inputs), counts)
		if hasRoom {
			drawn = min(len(l.Arrows), r.left.arrows)
			summary.Diagram = encode(draw(l, len(r.inputs), drawn))
			r.left.ladderBytes[worst] -= len(summary.Diagram)
		} else {
			r.left.rows[worst]--
		}
		row, r.data.Ladders = len(r.data.Ladders), append(r.data.Ladders, summary)
	}
	if drawn == 0 {
		r.totals.withoutLadder++
	}
	for i, a := range l.Arrows {
		at := position{row, i}
		if i >= drawn {
			at.Arrow = -1
		}
		r.addFindings(l, a, at)
	}
}

func (r *Report) addFindings(l *ladder.Ladder, a *ladder.Arrow, at position) {
	var shown *display
	message := -1
	for i := range a.Findings {
		f := &a.Findings[i]
		if !r.count(f, at.Arrow >= 0) {
			continue
		}
		j := describeFinding(f, l, a, len(r.inputs))
		j.position, j.Text = at, -1
		if holds(a, f) {
			if shown == nil {
				shown = new(show(a))
				message = r.keepMessage(shown, at, a.Worst())
			}
			j.Text, j.Span = message, shown.span(f.Offset, f.Length)
			if at.Arrow < 0 && message < 0 {
				r.totals.withoutText++
			}
		}
		r.data.Findings = append(r.data.Findings, j)
	}
}

// holds reports whether the arrow's data is the message that f is about.
func holds(a *ladder.Arrow, f *model.Finding) bool {
	return a.Data != nil && (a.Kind != ladder.Media || a.Seq == f.Seq)
}

// count adds f to the totals, and reports whether to list it.
func (r *Report) count(f *model.Finding, drawn bool) bool {
	rule := r.rules[f.Rule]
	if rule == nil {
		rule = describeRule(f)
		r.rules[f.Rule] = rule
	}
	rule.Count++
	rule.worst = max(rule.worst, f.Severity)
	r.totals.findings[f.Severity]++
	limit := r.left.findings
	if drawn {
		// An arrow without its mark would look clean, so these have more room.
		limit *= 2
	}
	if r.totals.listed[f.Severity] >= limit && rule.listed >= r.left.perRule {
		return false
	}
	rule.listed++
	r.totals.listed[f.Severity]++
	return true
}

// keepMessage stores a message that no ladder holds, and returns its index or -1.
func (r *Report) keepMessage(d *display, at position, worst model.Severity) int {
	if at.Arrow >= 0 || r.left.messageBytes[worst] <= 0 {
		return -1
	}
	r.left.messageBytes[worst] -= len(d.Text)
	r.data.Messages = append(r.data.Messages, d.messageJSON)
	return len(r.data.Messages) - 1
}

// encode escapes <, > and &, so that its result is safe inside a script element.
func encode(v any) json.RawMessage {
	data, _ := json.Marshal(v) // the page's types always encode
	return data
}
