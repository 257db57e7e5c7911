// Package check joins the capture reader to the engine.
package check

import (
	"errors"
	"io"
	"runtime"
	"time"

	"github.com/pocwire/pocwire/internal/capture"
	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/result"
	"github.com/pocwire/pocwire/internal/traffic"
)

// Capture checks sources as one capture, and returns what was read of each.
func Capture(sources []Source, options engine.Options, sink result.Sink) []result.Input {
	e := engine.New(options, sink)
	pipeline := e.Start(runtime.GOMAXPROCS(0))
	reader := capture.NewReader(pipeline.Add)
	inputs := make([]result.Input, len(sources))
	var end time.Time
	for i, source := range sources {
		in := &inputs[i]
		in.Path = source.Path
		file, err := source.Open()
		if in.Err = err; err != nil {
			continue
		}
		in.Stats, err = reader.Read(i, flushing{file, pipeline})
		in.Err = errors.Join(err, file.Close())
		if !in.End.IsZero() {
			end = in.End
		}
	}
	for skip, n := range reader.Close() {
		addSkipped(&inputs[len(inputs)-1], skip, n)
	}
	pipeline.Wait()
	e.Close(end)
	for i := range inputs {
		in, counts := &inputs[i], e.Counts(i)
		in.SIPMessages, in.FloorMessages, in.Bodies = counts.SIPMessages, counts.FloorMessages, counts.Bodies
		addSkipped(in, traffic.SkipOverLimit, counts.OverLimit)
	}
	return inputs
}

func addSkipped(in *result.Input, skip traffic.Skip, n int) {
	if n == 0 {
		return
	}
	if in.Skipped == nil {
		in.Skipped = map[traffic.Skip]int{}
	}
	in.Skipped[skip] += n
}

// flushing lets the findings so far come out before a read, which may block.
type flushing struct {
	source   io.Reader
	pipeline *engine.Pipeline
}

func (f flushing) Read(p []byte) (int, error) {
	f.pipeline.Flush()
	return f.source.Read(p)
}
