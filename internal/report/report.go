// Package report writes the results of a run as text, JSON, SARIF, JUnit or CSV.
// None of them keeps more in memory as its input grows.
package report

import (
	"bufio"
	"io"
	"net/netip"

	"github.com/pocwire/pocwire/internal/model"
)

// Report receives the results of a run, one capture after the other.
type Report interface {
	// Begin starts a capture. A Place's Input indexes paths.
	Begin(paths []string) model.Sink
	// End finishes the capture, with what was read of each path.
	End(inputs []model.Input)
	// Close writes what remains, and returns the first error in writing.
	Close() error
}

// Options are the user's choices. Each format takes those that apply to it.
type Options struct {
	// Version is that of poclint.
	Version string
	// Names returns what the user calls a host, or "". It may be nil.
	Names func(netip.AddrPort) string
	// Memory is how many MiB the run may take, or 0 if nothing limits it.
	Memory int
	// FailOn is the least severity that fails the run, or 0 if none does.
	FailOn model.Severity
	// Baselined returns how many findings a baseline has kept from the report. It
	// may be nil.
	Baselined func() int
	// Unmatched returns, at the end, an error if the filters let no message
	// through. It may be nil.
	Unmatched func() error
	// Config is the path of the config in force, or "".
	Config string
	// Narrowed is set if filters or a choice of rules leave something out.
	Narrowed bool
	// Live writes each finding at once, for input that arrives slowly.
	Live bool

	// All lists every finding in text and SARIF, and every session in text. Notes
	// lists notes in text.
	All, Notes bool
	Color      bool
	// OnlyFailed leaves the calls and registrations that did not fail out of a list of them.
	OnlyFailed bool
	// Width is the number of columns of a terminal, or 0.
	Width int
}

func (o *Options) name(host netip.AddrPort) string {
	if o.Names == nil {
		return ""
	}
	return o.Names(host)
}

func (o *Options) lists(a *model.Attempt) bool { return !o.OnlyFailed || a.Failed() }

func (o *Options) baselined() int {
	if o.Baselined == nil {
		return 0
	}
	return o.Baselined()
}

func (o *Options) unmatched() error {
	if o.Unmatched == nil {
		return nil
	}
	return o.Unmatched()
}

// Through returns r with wrap applied to each of its sinks.
func Through(r Report, wrap func(model.Sink) model.Sink) Report { return wrapped{r, wrap} }

type wrapped struct {
	Report
	wrap func(model.Sink) model.Sink
}

func (w wrapped) Begin(paths []string) model.Sink { return w.wrap(w.Report.Begin(paths)) }

// counts holds a number for each severity.
type counts [model.Error + 1]int

// buffered remembers the first error in writing, which Flush returns.
func buffered(w io.Writer) *bufio.Writer { return bufio.NewWriterSize(w, 64<<10) }

// write leaves its error to Flush.
func write(w *bufio.Writer, p []byte) { _, _ = w.Write(p) }
