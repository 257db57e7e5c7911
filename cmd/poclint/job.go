package main

import (
	"context"
	"fmt"
	"net/netip"

	"github.com/spf13/cobra"

	"github.com/pocwire/pocwire/internal/check"
	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/report"
)

// choices are the flags that say what to check, for all commands that run rules.
type choices struct{}

func addChoices(*cobra.Command) *choices { return &choices{} }

// job is a run over some files, with the flags and the config applied.
type job struct {
	streams streams
	sources []check.Source
}

// job loads the config and finds the files.
func (c *choices) job(s streams, args []string) (*job, error) {
	return &job{streams: s, sources: check.Sources(args, s.in)}, nil
}

// name returns what the config calls a host, or "".
func (j *job) name(netip.AddrPort) string { return "" }

// run checks the files into r, filtered and masked, and closes r. It explains
// each input that could not be read, and then returns errBadInput.
func (j *job) run(_ context.Context, r report.Report) (status error) {
	for _, source := range j.sources {
		inputs := check.Capture([]check.Source{source}, engine.Options{}, r.Begin([]string{source.Path}))
		if r.End(inputs); inputs[0].Err != nil {
			j.streams.complain(fmt.Errorf("%s: %w", source.Path, inputs[0].Err))
			status = errBadInput
		}
	}
	if err := r.Close(); err != nil {
		return err
	}
	return status
}
