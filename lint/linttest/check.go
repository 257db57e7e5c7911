package linttest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/pocwire/pocwire/internal/engine/run"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/report"
	"github.com/pocwire/pocwire/internal/report/mask"
	"github.com/pocwire/pocwire/lint"
	"github.com/pocwire/pocwire/lint/internal/bridge"
)

const (
	// inputName stands where poclint prints the name of a file.
	inputName  = "tap"
	unreadRule = "capture/unread-traffic"
)

var errNoTraffic = errors.New("no SIP or floor-control message passed the tap: use the connections that it returns in place of those that it is given")

// check returns the report on some traffic, and whether it fails the test.
func check(transfers []transfer, options Options) (text string, failed bool) {
	recorded, err := newRecording(withoutCopies(transfers))
	if err != nil {
		return fmt.Sprintf("%s: %v\n", inputName, err), true
	}
	// The engine has goroutines of its own, so the test's function is called later.
	var sessions []lint.Session
	collecting := options.Lint
	collecting.OnSession = func(s lint.Session) { sessions = append(sessions, s) }
	settings, results := bridge.Connect(collecting, func(f lint.Finding) {
		failed = failed || f.Severity >= options.FailOn || f.Rule == unreadRule
	})
	settings.Complete = true

	var out strings.Builder
	r := receiver{results: results, Report: report.NewText(&out, report.Options{
		FailOn: model.Severity(options.FailOn), Notes: options.FailOn == lint.Note,
		Narrowed: len(options.Lint.Select)+len(options.Lint.Ignore) > 0,
	})}
	if !options.Lint.ShowSecrets {
		r.Report = report.Through(r.Report, mask.Sink)
	}
	source := run.Source{Path: inputName, Amend: recorded.amend, Open: func() (io.ReadCloser, error) { return io.NopCloser(&recorded.file), nil }}
	run.Run(context.Background(), [][]run.Source{{source}}, settings, &r)
	if options.Lint.OnSession != nil {
		for _, s := range sessions {
			options.Lint.OnSession(s)
		}
	}
	if err := errors.Join(r.err, r.Close()); err != nil {
		return fmt.Sprintf("%s: %v\n%s", inputName, err, &out), true
	}
	return out.String(), failed
}

// receiver passes the results of a run both to a report and to a sink.
type receiver struct {
	report.Report
	results model.Sink
	err     error
}

func (r *receiver) Begin(paths []string) model.Sink {
	sink := r.Report.Begin(paths)
	sink.Finding, sink.Session = both(sink.Finding, r.results.Finding), both(sink.Session, r.results.Session)
	return sink
}

func (r *receiver) End(inputs []model.Input) {
	in := &inputs[0]
	in.Format, r.err = "sockets", in.Err
	if in.Err != nil && len(in.Skipped) == 0 && in.SIPMessages+in.FloorMessages+in.MSRPFrames == 0 {
		r.err = errNoTraffic
	}
	r.Report.End(inputs)
}

func both[T any](first, second func(T)) func(T) {
	return func(value T) {
		first(value)
		second(value)
	}
}
