package run_test

import (
	"io"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/engine/run"
	"github.com/pocwire/pocwire/internal/model"
)

// No later message comes to push these out of the window, whether they wait there
// for their turn or for the cause of a jump in time.
func TestSilentPipeIsChecked(t *testing.T) {
	reader, writer := io.Pipe()
	frames, done := make(chan int, 16), make(chan struct{})
	go func() {
		defer close(done)
		source := run.Source{Live: true, Open: func() (io.ReadCloser, error) { return reader, nil }}
		only := engine.Options{Enabled: func(id string) bool { return id == "message/request-without-contact" }}
		run.Capture([]run.Source{source}, only, model.Sink{Finding: func(f model.Finding) { frames <- f.Frame }})
	}()
	pending := fileHeader(linkRaw, 1<<16)
	for i, at := range []time.Duration{0, time.Millisecond, time.Hour} {
		pending = append(pending, record(at, udp(alice, bob, inCall(i, sipMessage(invite, "INVITE", ""))))...)
		if _, err := writer.Write(pending); err != nil {
			t.Fatal(err)
		}
		pending = nil
		select {
		case frame := <-frames:
			if frame != i+1 {
				t.Fatalf("got a finding on frame %d, want %d", frame, i+1)
			}
		case <-time.After(time.Minute):
			t.Fatalf("frame %d was not checked while the pipe was open", i+1)
		}
	}
	writer.Close()
	<-done
}
