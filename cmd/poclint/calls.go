package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/pocwire/pocwire/internal/base/inert"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/report"
)

func newCallsCommand(s streams) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "calls [flags] FILE...",
		Short: "List the calls and registrations, and how each one went",
		Long: `List every call and registration, push-to-talk or not, in the order in which
they end: who called whom, the final response and who sent it, the set-up time,
the duration, who hung up and the codec. A failed one has its likely cause.

A call has failed if it was rejected or left unanswered. That does not change the
exit status, which is 0 unless a FILE is unreadable or the call is mistaken.`,
		Example: `  poclint calls day.pcap
  poclint calls --failed --user alice day.pcap
  poclint calls --format csv --merge rotated/ > calls.csv`,
		Args: needFiles,
	}
	format := addOneOf(cmd, "format", "the list's format", "text", "json", "csv")
	failed := cmd.Flags().Bool("failed", false, "list only those that were rejected or left unanswered")
	color := addColor(cmd)
	choices := addChoices(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		j, err := choices.job(s, args)
		if err != nil {
			return err
		}
		options := j.reportOptions()
		options.OnlyFailed, options.Color = *failed, color(s.out)
		var list report.Report
		switch format.value {
		case "json":
			list = report.NewCallsJSON(s.out, options)
		case "csv":
			list = gapWatch{report.NewCallsCSV(s.out, options), s}
		default:
			list = report.NewCallsText(s.out, options)
		}
		return j.run(cmd.Context(), report.Through(list, wantClues))
	}
	return cmd
}

// wantClues asks for findings, which the engine would otherwise not make, since they explain failures.
func wantClues(sink model.Sink) model.Sink {
	sink.Finding, sink.BareNotes = func(model.Finding) {}, true
	return sink
}

// gapWatch tells on standard error of unread traffic, for a format that has no place for it.
type gapWatch struct {
	report.Report
	streams streams
}

func (w gapWatch) End(inputs []model.Input) {
	for i := range inputs {
		in := &inputs[i]
		for skip := range model.SkipCount {
			if n := in.Skipped[skip]; n > 0 && in.Err == nil {
				w.streams.complain(fmt.Errorf("%s: skipped %d: %s", inert.String(in.Path), n, inert.String(in.Cause(skip))))
			}
		}
	}
	w.Report.End(inputs)
}
