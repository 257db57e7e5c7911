// Package run finds the files to check, and joins the capture reader to the
// engine.
package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"time"

	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/input"
	"github.com/pocwire/pocwire/internal/model"
)

// Capture checks sources as one capture, and returns what was read of each.
func Capture(sources []Source, options engine.Options, sink model.Sink) []model.Input {
	return checkCapture(context.Background(), sources, options, sink)
}

func checkCapture(ctx context.Context, sources []Source, options engine.Options, sink model.Sink) []model.Input {
	e := engine.New(options, sink)
	feed := newFeed(e.Start(max(min(runtime.GOMAXPROCS(0)-1, maxWorkers), 1)))
	reader := input.NewReader(func(m *model.Message) {
		if amend := sources[m.Input].Amend; amend != nil {
			amend(m)
		}
		feed.add(m)
	})
	reader.AnnounceHoles, reader.AnnounceTrouble = true, true
	inputs := make([]model.Input, len(sources))
	var end time.Time
	for i, source := range sources {
		in := &inputs[i]
		in.Path = source.Path
		file, err := source.open(ctx)
		if err != nil {
			in.Err = err
			continue
		}
		in.Stats, err = reader.Read(i, feed.from(file, source.Live))
		in.Err = withoutPath(errors.Join(err, file.Close()))
		if !in.End.IsZero() {
			end = cmp.Or(in.Last, in.End)
		}
	}
	for skip, n := range reader.Close() {
		addSkipped(&inputs[len(inputs)-1], skip, n)
	}
	feed.close()
	e.Close(end)
	for i := range inputs {
		in, counts := &inputs[i], e.Counts(i)
		in.SIPMessages, in.FloorMessages, in.Bodies = counts.SIPMessages, counts.FloorMessages, counts.Bodies
		in.MSRPFrames = counts.MSRPFrames
		addSkipped(in, model.SkipOverLimit, counts.OverLimit)
		addDetails(in, model.SkipOverLimit, counts.Exceeded)
		addSkipped(in, model.SkipStrayTime, counts.Gaps[model.SkipStrayTime])
		addSkipped(in, model.SkipClockStep, counts.Gaps[model.SkipClockStep])
		if counts.Lost > 0 {
			addSkipped(in, model.SkipPacketLoss, counts.Lost)
			addDetails(in, model.SkipPacketLoss, []string{counts.LossEstimate})
		}
		addSkipped(in, model.SkipInternalError, counts.Panics)
		in.Err = cmp.Or(in.Err, counts.Err)
	}
	return inputs
}

func addSkipped(in *model.Input, skip model.Skip, n int) {
	if n == 0 {
		return
	}
	if in.Skipped == nil {
		in.Skipped = map[model.Skip]int{}
	}
	in.Skipped[skip] += n
}

func addDetails(in *model.Input, skip model.Skip, details []string) {
	if len(details) == 0 {
		return
	}
	if in.Details == nil {
		in.Details = map[model.Skip]string{}
	}
	if known := in.Details[skip]; known != "" {
		details = append([]string{known}, details...)
	}
	in.Details[skip] = strings.Join(details, "; ")
}

// requireMessages fails the files of a capture in which nothing was checked. One
// quiet file among rotated ones is no fault.
func requireMessages(inputs []model.Input) {
	for _, in := range inputs {
		if in.Checked() > 0 {
			return
		}
	}
	for i := range inputs {
		if in := &inputs[i]; in.Err == nil {
			in.Err = nothingToCheck(in)
		}
	}
}

func nothingToCheck(in *model.Input) error {
	var text strings.Builder
	fmt.Fprintf(&text, "no SIP or floor-control message to check (%s", in.Format)
	isCapture := strings.HasPrefix(in.Format, "pcap")
	if isCapture {
		fmt.Fprintf(&text, ", frames: %d", in.Frames)
	}
	text.WriteString(").")
	for skip := range model.SkipCount {
		if n := in.Skipped[skip]; n > 0 {
			fmt.Fprintf(&text, " Skipped %d: %s. %s", n, in.Cause(skip), skip.Advice())
		}
	}
	switch {
	case len(in.Skipped) > 0:
	case isCapture:
		text.WriteString(" Check the interface and the filter of the capture.")
	default:
		text.WriteString(" Expected SIP messages, a log of them, or one SDP, sipfrag or resource list.")
	}
	return errors.New(text.String())
}
