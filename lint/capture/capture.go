// Package capture checks a capture file as "poclint check" does, and gives the
// results in the types of package lint.
//
// It reads whatever poclint reads: pcap and pcapng, plain or compressed, the logs
// of SIP servers, and pasted messages. The kind is told by the content. No config
// file is read. Unlike package lint, this one links gopacket.
package capture

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/pocwire/pocwire/internal/engine/run"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/lint"
	"github.com/pocwire/pocwire/lint/internal/bridge"
)

// ErrNothingRead is wrapped by the error for an input in which no message was
// checked, be it empty, encrypted or of an unknown kind.
var ErrNothingRead = errors.New("nothing was checked")

// Result is what was read of one capture, and what was found in it.
type Result struct {
	// Findings are in the order in which they arose, notes included. Their Frame is
	// Wireshark's frame number. In a text file it is the number of the message, and
	// Line and Column count within the file.
	Findings []lint.Finding
	// Sessions, Calls and Registrations are in the order in which they ended. Sessions
	// has only push-to-talk, and Calls has every call.
	Sessions      []lint.Session
	Calls         []lint.Call
	Registrations []lint.Registration

	// Format names what the input turned out to be, such as "pcapng, gzip".
	Format string
	// Frames counts the captured frames, or the messages of a text file.
	Frames int
	// SIPMessages and FloorMessages count every copy of a message. Bodies counts
	// the SDP, sipfrag and resource-list documents that stood alone.
	SIPMessages, FloorMessages, Bodies int
	// MSRPFrames counts the requests and responses of MSRP.
	MSRPFrames int
	// Skipped has an item for each reason for which traffic was not checked. Unless
	// it is empty, a lack of findings does not show that the capture is clean.
	Skipped []Skip
}

// Skip is the traffic that was not checked for one reason.
type Skip struct {
	// Reason is the key under "skipped" in poclint's JSON report, such as
	// "snap_length" or "encrypted". It never changes.
	Reason string
	Count  int
	// Cause says why in words, and Advice how to get a capture without this gap.
	// Their wording may change.
	Cause, Advice string
}

// CheckFile is [Check] for the file at path. Its errors name the file.
func CheckFile(path string, options lint.Options) (Result, error) {
	file, err := os.Open(path)
	if err != nil {
		return Result{}, fmt.Errorf("capture: %w", err)
	}
	defer file.Close()
	return check(file, "capture: "+path, options)
}

// Check reads r to its end and checks it as one capture. As with [lint.Linter.Close],
// an answer that could still have come when the capture stopped is not reported.
// The OnSession, OnCall and OnRegistration of options are called before Check returns.
//
// Findings are no error. The error is for options that [lint.New] refuses, for a
// read that failed, or wraps [ErrNothingRead]. The result then holds what was read
// and skipped so far. A file that is cut short is read up to the cut, which is
// listed in Result.Skipped.
func Check(r io.Reader, options lint.Options) (Result, error) {
	return check(r, "capture", options)
}

func check(r io.Reader, name string, options lint.Options) (Result, error) {
	if _, err := lint.New(options); err != nil {
		return Result{}, err
	}
	var result Result
	// The engine has goroutines of its own, so the caller's functions are called later.
	callers := options
	options.OnCall = func(c lint.Call) { result.Calls = append(result.Calls, c) }
	options.OnRegistration = func(r lint.Registration) { result.Registrations = append(result.Registrations, r) }
	options.OnSession = func(s lint.Session) { result.Sessions = append(result.Sessions, s) }
	settings, sink := bridge.Connect(options, func(f lint.Finding) { result.Findings = append(result.Findings, f) })
	source := run.Source{Open: func() (io.ReadCloser, error) { return io.NopCloser(r), nil }}
	got := receiver{sink: sink}
	run.Run(context.Background(), [][]run.Source{{source}}, settings, &got)
	result.count(&got.input)
	deliver(result.Sessions, callers.OnSession)
	deliver(result.Calls, callers.OnCall)
	deliver(result.Registrations, callers.OnRegistration)
	switch err := got.input.Err; {
	case err == nil:
		return result, nil
	case result.SIPMessages+result.FloorMessages+result.MSRPFrames+result.Bodies == 0:
		return result, fmt.Errorf("%s: %w: %w", name, ErrNothingRead, err)
	default:
		return result, fmt.Errorf("%s: not checked to its end: %w", name, err)
	}
}

func deliver[T any](results []T, to func(T)) {
	if to == nil {
		return
	}
	for _, result := range results {
		to(result)
	}
}

func (r *Result) count(in *model.Input) {
	r.Format, r.Frames = in.Format, in.Frames
	r.SIPMessages, r.FloorMessages, r.Bodies = in.SIPMessages, in.FloorMessages, in.Bodies
	r.MSRPFrames = in.MSRPFrames
	for skip := range model.SkipCount {
		if n := in.Skipped[skip]; n > 0 {
			r.Skipped = append(r.Skipped, Skip{Reason: skip.String(), Count: n, Cause: in.Cause(skip), Advice: skip.Advice()})
		}
	}
}

// receiver takes the results of a run over one file.
type receiver struct {
	sink  model.Sink
	input model.Input
}

func (r *receiver) Begin([]string) model.Sink { return r.sink }
func (r *receiver) End(inputs []model.Input)  { r.input = inputs[0] }
