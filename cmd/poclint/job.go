package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/netip"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"github.com/pocwire/pocwire/internal/base/inert"
	"github.com/pocwire/pocwire/internal/config"
	"github.com/pocwire/pocwire/internal/engine/run"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/report"
	"github.com/pocwire/pocwire/internal/report/baseline"
	"github.com/pocwire/pocwire/internal/report/filter"
	"github.com/pocwire/pocwire/internal/report/mask"
	"github.com/pocwire/pocwire/internal/rules/catalog"
)

// job is a run over some files, with the flags and the config applied.
type job struct {
	streams streams
	choices *choices
	config  *config.Config
	names   config.Names
	filter  *filter.Filter
	known   *baseline.Baseline
	sources []run.Source
	// memory is in MiB, or 0 if nothing limits it.
	memory int
}

// job loads the config and the baseline, and finds the files.
func (c *choices) job(s streams, args []string) (_ *job, err error) {
	j := &job{streams: s, choices: c}
	if j.config, err = c.config(); err != nil {
		return nil, err
	}
	if j.memory, err = limitMemory(c.memory, s.complain); err != nil {
		return nil, err
	}
	j.names = j.config.Names()
	if j.filter, err = j.config.Filter(); err != nil {
		return nil, err
	}
	if j.config.Baseline != "" {
		j.known, err = baseline.Load(j.config.Baseline, j.name)
		if errors.Is(err, fs.ErrNotExist) {
			err = fmt.Errorf("%w; 'poclint check --write-baseline' makes one", err)
		}
		if err != nil {
			return nil, err
		}
	}
	j.sources = s.sources(args)
	return j, nil
}

// name returns what the config calls a host, or "".
func (j *job) name(host netip.AddrPort) string { return j.names.Of(host) }

func (j *job) live() bool {
	return slices.ContainsFunc(j.sources, func(s run.Source) bool { return s.Live })
}

// reportOptions returns what every report is told of the job. A note that was
// asked for by name is listed.
func (j *job) reportOptions() report.Options {
	o := report.Options{
		Version: version(), Names: j.name, Live: j.live(), Config: j.config.Path, Unmatched: j.filter.Err, Width: terminalWidth(j.streams.out),
		Memory:   j.memory,
		Narrowed: j.filter.Active() || len(j.config.Select)+len(j.config.Ignore) > 0,
		Notes:    slices.ContainsFunc(j.choices.given.Select, func(name string) bool { return catalog.Find(name) != nil }),
	}
	if j.known != nil {
		o.Baselined = func() int { return j.known.Matched }
	}
	return o
}

// run checks the files into r, filtered and masked, and closes r. It explains
// each input that could not be read, and then returns errBadInput.
func (j *job) run(ctx context.Context, r report.Report) error {
	// The first interrupt ends the reading, and the second one the program.
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop)

	captures := run.Separately(j.sources)
	if j.choices.merge {
		captures = run.Together(j.sources)
	}
	options := j.config.Engine()
	options.Memory = j.memory
	if !j.choices.noMask {
		options.Mask = mask.Finding
	}
	watched := &inputWatch{Report: j.narrow(r), streams: j.streams}
	finish := j.streams.showProgress(captures)
	run.Run(ctx, captures, options, watched)
	finish()
	switch err := r.Close(); {
	case err != nil:
		return fmt.Errorf("cannot write the report: %w", err)
	case watched.failed:
		return errBadInput
	}
	return j.filter.Err()
}

// narrow puts before r, in this order: the assumed release, the filter, masking
// and the baseline.
func (j *job) narrow(r report.Report) report.Report {
	if j.known != nil {
		r = report.Through(r, j.known.Exclude)
	}
	if !j.choices.noMask {
		r = report.Through(r, mask.Sink)
	}
	if j.filter.Active() {
		r = report.Through(r, j.filter.Sink)
	}
	return report.Through(r, j.config.AssumeRelease)
}

// inputWatch explains on standard error why an input failed.
type inputWatch struct {
	report.Report
	streams streams
	failed  bool
}

func (w *inputWatch) End(inputs []model.Input) {
	for _, in := range inputs {
		if in.Err != nil {
			w.failed = true
			w.streams.complain(fmt.Errorf("%s: %w", inert.String(in.Path), in.Err))
		}
	}
	w.Report.End(inputs)
}
