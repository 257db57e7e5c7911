package html

import (
	"cmp"
	"strings"

	"github.com/pocwire/pocwire/internal/base/phrase"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/report"
)

// maxRows is how many kinds of failure, and how many senders, the summary lists.
const maxRows = 50

// outcomes is what happened to the calls and registrations.
type outcomes struct {
	Summaries []string
	Failures  []failureRow
	// Unlisted counts the failures that have no row, or is "".
	Unlisted string
}

type failureRow struct {
	Count, Noun, Who, Where, Answer, Cause string
	Clues                                  []model.Clue
}

type senderRow struct{ Host, Agent, Errors, Warnings, Notes, Rule string }

// watchOutcomes makes a sink count calls, registrations and the senders of findings too.
func (r *Report) watchOutcomes(sink model.Sink) model.Sink {
	next := sink.Finding
	sink.Finding = func(f model.Finding) {
		r.senders.Add(&f)
		next(f)
	}
	sink.Call = func(c model.CallRecord) { r.addAttempt(&r.calls, &c.Attempt) }
	sink.Registration = func(binding model.Registration) { r.addAttempt(&r.registrations, &binding.Attempt) }
	return sink
}

func (r *Report) addAttempt(tally *report.Tally, a *model.Attempt) {
	a.First.Input += len(r.inputs) // the page numbers the inputs of all captures
	tally.Add(a)
	r.senders.Learn(a)
}

func (r *Report) outcomes() (o outcomes) {
	unlisted := 0
	for _, tally := range [...]*report.Tally{&r.calls, &r.registrations} {
		if tally.Total > 0 {
			o.Summaries = append(o.Summaries, tally.Summary())
		}
		failures, others := tally.Commonest(maxRows)
		unlisted += others
		for _, f := range failures {
			o.Failures = append(o.Failures, r.describeFailure(tally, f))
		}
	}
	if unlisted > 0 {
		o.Unlisted = phrase.Count(unlisted, "more failure")
	}
	return o
}

func (r *Report) describeFailure(tally *report.Tally, f *report.Failure) failureRow {
	who, where := f.To, f.Position()
	if tally == &r.calls {
		who = f.From + " to " + f.To
	}
	if len(r.inputs) > 1 {
		where = r.inputs[f.First.Input].Path + ", " + where
	}
	if len(f.Calls) > 0 {
		where += " · Call-ID " + f.Calls[0].ID
	}
	if f.Count > 1 {
		who = "First: " + who
	}
	row := failureRow{
		Who: line(who), Where: line(where), Cause: line(phrase.Capitalized(f.LikelyCause())),
		Answer: line(cmp.Or(r.options.Answer(&f.Final), "No final response")),
	}
	row.Count, row.Noun, _ = strings.Cut(phrase.Count(f.Count, tally.Noun), " ")
	for _, clue := range f.Clues {
		clue.Message = line(clue.Message)
		row.Clues = append(row.Clues, clue)
	}
	return row
}

// failed is the part of the headline about failed calls and registrations, and its tone.
func (r *Report) failed() (text, tone string) {
	var parts []string
	for _, tally := range [...]*report.Tally{&r.calls, &r.registrations} {
		if tally.Failed > 0 {
			parts, tone = append(parts, report.FailedOf(tally.Failed, tally.Total, tally.Noun)), "warning"
		}
	}
	if r.calls.Failed > 0 && r.calls.Failed == r.calls.Total {
		tone = "error"
	}
	return phrase.Capitalized(strings.Join(parts, ", ")), tone
}

func (r *Report) senderRows() (rows []senderRow, unlisted string) {
	senders := r.senders.Rows(model.Note)
	for _, s := range senders[:min(len(senders), maxRows)] {
		n := &s.Findings
		rows = append(rows, senderRow{
			Host: line(s.Host), Agent: line(s.Agent), Rule: s.MainRule(),
			Errors: phrase.Number(n[model.Error]), Warnings: phrase.Number(n[model.Warning]), Notes: phrase.Number(n[model.Note]),
		})
	}
	if len(senders) > maxRows {
		unlisted = phrase.Count(len(senders)-maxRows, "more sender")
	}
	return rows, unlisted
}
