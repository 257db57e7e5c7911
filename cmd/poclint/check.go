package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/pocwire/pocwire/internal/base/inert"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/report"
	"github.com/pocwire/pocwire/internal/report/baseline"
	"github.com/pocwire/pocwire/internal/report/html"
)

// checking holds the flags of the check command.
type checking struct {
	streams
	choices        *choices
	format, failOn *oneOf
	color          func(io.Writer) bool
	all, notes     bool
	newBaseline    string
}

func newCheckCommand(s streams) *cobra.Command {
	c := &checking{streams: s}
	cmd := &cobra.Command{
		Use:   "check [flags] FILE...",
		Short: "Check captures, logs and pasted messages",
		Long: `Check captures, logs and pasted messages, and say how their calls went.

A FILE is told by its content. It may be a folder, or - for standard input.

Exit status: 0 if nothing is at or above --fail-on, 1 if something is, and 2 for
a mistake in the call, or a FILE that is unreadable or without messages. Faults
in the PoC profile and on the floor are warnings: --fail-on warning counts them.
So are breaches that receivers tolerate, which --strict makes errors.`,
		Example: `  poclint check call.pcap
  poclint check --format html call.pcap > report.html
  poclint check --select floor,refer --user alice captures/
  tcpdump -U -w - host 192.0.2.30 | poclint check -
  poclint check --write-baseline known.json today.pcap
  poclint check --baseline known.json --fail-on warning tomorrow.pcap`,
		Args: needFiles,
		RunE: c.run,
	}
	c.format = addOneOf(cmd, "format", "the report's format", "text", "json", "sarif", "junit", "html")
	c.failOn = addOneOf(cmd, "fail-on", "the least severity that fails", "error", "warning", "note", "never")
	cmd.Flags().BoolVar(&c.all, "all", false, "leave nothing out: every repeat and session in text, every result in SARIF")
	cmd.Flags().BoolVar(&c.notes, "notes", false, "in text, list notes instead of counting them")
	c.color = addColor(cmd)
	c.choices = addChoices(cmd)
	cmd.Flags().StringVar(&c.newBaseline, "write-baseline", "", "record the findings in this `FILE` as known faults, and do not fail")
	cmd.MarkFlagsMutuallyExclusive("baseline", "write-baseline")
	return cmd
}

func (c *checking) run(cmd *cobra.Command, args []string) error {
	if cmd.Flags().Changed("write-baseline") && (c.newBaseline == "" || c.newBaseline == "-") {
		return errors.New("--write-baseline needs the name of a file; standard output is for the report")
	}
	c.choices.noBaseline = c.choices.noBaseline || c.newBaseline != ""
	j, err := c.choices.job(c.streams, args)
	if err != nil {
		return err
	}
	if !cmd.Flags().Changed("fail-on") {
		c.failOn.value = cmp.Or(j.config.FailOn, c.failOn.value)
	}
	options := c.options(j)
	r := c.newReport(options)
	if c.newBaseline != "" {
		return c.record(cmd, j, r)
	}
	failed := false
	err = j.run(cmd.Context(), report.Through(r, func(sink model.Sink) model.Sink {
		next := sink.Finding
		sink.Finding = func(f model.Finding) {
			failed = failed || options.FailOn != 0 && f.Severity >= options.FailOn
			next(f)
		}
		return sink
	}))
	if err == nil && failed {
		return errFindings
	}
	return err
}

func (c *checking) options(j *job) report.Options {
	failOn, _ := model.ParseSeverity(c.failOn.value) // "never" is 0.
	o := j.reportOptions()
	o.FailOn, o.All, o.Color = failOn, c.all, c.color(c.out)
	o.Notes = o.Notes || c.notes || failOn == model.Note
	if c.newBaseline != "" {
		o.FailOn = 0
	}
	return o
}

func (c *checking) newReport(o report.Options) report.Report {
	switch c.format.value {
	case "json":
		return report.NewJSON(c.out, o)
	case "sarif":
		return report.NewSARIF(c.out, o)
	case "junit":
		return report.NewJUnit(c.out, o)
	case "html":
		return html.New(c.out, o)
	}
	return report.NewText(c.out, o)
}

// record writes a baseline, unless an input failed and would leave it incomplete.
func (c *checking) record(cmd *cobra.Command, j *job, r report.Report) error {
	recorded := baseline.New(j.name)
	if err := j.run(cmd.Context(), report.Through(r, recorded.Record)); err != nil {
		c.complain(fmt.Errorf("%s was not written", c.newBaseline))
		return err
	}
	if err := recorded.Write(c.newBaseline); err != nil {
		return err
	}
	fmt.Fprintf(c.err, "poclint: wrote %s; known faults: %d\n", inert.String(c.newBaseline), recorded.Len())
	return nil
}
