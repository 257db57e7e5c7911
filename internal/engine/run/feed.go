package run

import (
	"context"
	"errors"
	"io"
	"sync"
	"time"

	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/engine/order"
	"github.com/pocwire/pocwire/internal/model"
)

// maxWorkers bounds the goroutines of one capture. Its second stage is serial,
// so more would only take memory.
const maxWorkers = 2

var errInterrupted = errors.New("interrupted before its end")

// livePause is how long a live input may be silent before the messages that wait
// for later ones are checked.
const livePause = 200 * time.Millisecond

// feed hands messages through a window to a pipeline, and leaves none queued there
// while it waits for input. It locks, because the text reader emits a held message
// during a read, and a timer empties the window.
type feed struct {
	mu       sync.Mutex
	window   *order.Window
	pipeline *engine.Pipeline
	waiting  bool
	// pause runs while a live input has messages in the window. fresh is set if one
	// has come since it was started.
	pause *time.Timer
	fresh bool
}

func newFeed(pipeline *engine.Pipeline) *feed {
	return &feed{pipeline: pipeline, window: order.New(pipeline.Add)}
}

func (f *feed) add(m *model.Message) {
	f.mu.Lock()
	f.window.Add(m)
	f.fresh = true
	if f.waiting {
		f.pipeline.Flush()
	}
	f.mu.Unlock()
}

func (f *feed) wait(waiting, live bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.waiting = waiting
	f.pipeline.Flush()
	if live && f.pause == nil && f.window.Holds() {
		f.fresh, f.pause = false, time.AfterFunc(livePause, f.endPause)
	}
}

func (f *feed) endPause() {
	f.mu.Lock()
	defer f.mu.Unlock()
	switch {
	case !f.window.Holds():
		f.pause = nil
	case f.fresh || !f.waiting:
		f.fresh = false
		f.pause.Reset(livePause)
	default:
		f.pause = nil
		f.window.Drain()
		f.pipeline.Flush()
	}
}

// close returns when all messages have been checked.
func (f *feed) close() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.window.Drain()
	f.pipeline.Wait()
}

func (f *feed) from(source io.Reader, live bool) io.Reader {
	return readFunc(func(p []byte) (int, error) {
		f.wait(true, live)
		defer f.wait(false, false)
		return source.Read(p)
	})
}

type readFunc func([]byte) (int, error)

func (f readFunc) Read(p []byte) (int, error) { return f(p) }

// open returns a reader that stops when ctx is done. That is how a live capture
// ends, but a file is then left unfinished, which is an error.
func (s Source) open(ctx context.Context) (io.ReadCloser, error) {
	if ctx.Err() != nil {
		return nil, errInterrupted
	}
	file, err := s.Open()
	if err != nil {
		return nil, err
	}
	read := func(p []byte) (int, error) {
		if ctx.Err() != nil {
			return 0, errInterrupted
		}
		return file.Read(p)
	}
	if s.Live {
		read = (&liveReader{source: file, done: ctx.Done()}).Read
	}
	return struct {
		io.Reader
		io.Closer
	}{readFunc(read), file}, nil
}

// liveReader gives up a read that blocks. Such a read goes on into a buffer
// that nothing else uses.
type liveReader struct {
	source io.Reader
	done   <-chan struct{}
	buffer [64 << 10]byte
}

func (r *liveReader) Read(p []byte) (int, error) {
	select {
	case <-r.done:
		return 0, io.EOF
	default:
	}
	var n int
	size, failure := min(len(p), len(r.buffer)), make(chan error, 1)
	go func() {
		var err error
		n, err = r.source.Read(r.buffer[:size])
		failure <- err
	}()
	select {
	case err := <-failure:
		return copy(p, r.buffer[:n]), err
	case <-r.done:
		return 0, io.EOF
	}
}
