package main

import (
	"github.com/spf13/cobra"

	"github.com/pocwire/pocwire/internal/report"
	"github.com/pocwire/pocwire/internal/result"
)

func newCheckCommand(s streams) *cobra.Command {
	cmd := &cobra.Command{Use: "check [flags] FILE...", Short: "Check captures, logs and pasted messages", Args: needFiles}
	format := addOneOf(cmd, "format", "the report's format", "text", "json")
	choices := addChoices(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		j, err := choices.job(s, args)
		if err != nil {
			return err
		}
		r := &gate{Report: &report.Plain{W: s.out, JSON: format.value == "json"}}
		if err := j.run(cmd.Context(), r); err != nil || !r.failed {
			return err
		}
		return errFindings
	}
	return cmd
}

type gate struct {
	report.Report
	failed bool
}

func (g *gate) Begin(paths []string) result.Sink {
	sink := g.Report.Begin(paths)
	next := sink.Finding
	sink.Finding = func(f result.Finding) {
		g.failed = g.failed || f.Severity == result.Error
		next(f)
	}
	return sink
}
