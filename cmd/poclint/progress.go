package main

import (
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/pocwire/pocwire/internal/engine/run"
)

// redraw is also how long a run takes before it gets a progress bar.
const redraw = 500 * time.Millisecond

// screen is a terminal that shows a progress bar below a command's output.
type screen struct {
	mu      sync.Mutex
	file    *os.File
	bar     *progressbar.ProgressBar
	shown   bool
	midLine bool
}

// screenWriter takes the bar away before it writes.
type screenWriter struct {
	file   *os.File
	screen *screen
}

func standardStreams() streams {
	s := streams{os.Stdin, os.Stdout, os.Stderr}
	if terminalWidth(os.Stderr) > 0 && os.Getenv("TERM") != "dumb" {
		shared := &screen{file: os.Stderr}
		s.err = (screenWriter{os.Stderr, shared})
		if terminalWidth(os.Stdout) > 0 {
			s.out = screenWriter{os.Stdout, shared}
		}
	}
	return s
}

func (w screenWriter) Fd() uintptr { return w.file.Fd() }

func (w screenWriter) Write(p []byte) (int, error) {
	w.screen.mu.Lock()
	defer w.screen.mu.Unlock()
	w.screen.clear()
	if len(p) > 0 {
		w.screen.midLine = p[len(p)-1] != '\n'
	}
	return w.file.Write(p)
}

func (s *screen) clear() {
	if s.shown {
		_ = s.bar.Clear()
		s.shown = false
	}
}

func (s *screen) draw(read, total int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.midLine {
		return
	}
	if s.bar == nil {
		s.bar = progressbar.NewOptions64(total, progressbar.OptionSetWriter(s.file), progressbar.OptionSetDescription("checking"),
			progressbar.OptionSetWidth(30), progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false))
	}
	// A full bar would take itself for finished, and stay.
	s.shown = s.bar.Set64(min(read, total-1)) == nil
}

// showProgress makes the sources count what is read of them, and draws a bar until
// finish is called. It does nothing without a terminal, or for input of unknown size.
func (s streams) showProgress(captures [][]run.Source) (finish func()) {
	w, onTerminal := s.err.(screenWriter)
	var total int64
	for _, sources := range captures {
		for _, source := range sources {
			total, onTerminal = total+source.Size, onTerminal && !source.Live
		}
	}
	if !onTerminal || total == 0 {
		return func() {}
	}
	var read atomic.Int64
	watchReads(captures, func(n int) { read.Add(int64(n)) })
	done := make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() {
		for ticks := time.Tick(redraw); ; {
			select {
			case <-ticks:
				w.screen.draw(read.Load(), total)
			case <-done:
				_, _ = w.Write(nil)
				return
			}
		}
	})
	return func() {
		close(done)
		drawing.Wait()
	}
}

// watchReads makes the sources call after with the size of each read.
func watchReads(captures [][]run.Source, after func(n int)) {
	for _, sources := range captures {
		for i, source := range sources {
			sources[i].Open = func() (io.ReadCloser, error) {
				file, err := source.Open()
				return watchedFile{file, after}, err
			}
		}
	}
}

type watchedFile struct {
	io.ReadCloser
	after func(n int)
}

func (f watchedFile) Read(p []byte) (int, error) {
	n, err := f.ReadCloser.Read(p)
	f.after(n)
	return n, err
}
