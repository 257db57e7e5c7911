package engine

import (
	"sync"

	"github.com/pocwire/pocwire/internal/traffic"
)

// A batch is small enough to stay in a core's cache through both stages.
const (
	batchMessages = 64
	batchBytes    = 64 << 10
)

// Pipeline spreads an engine's work over several goroutines. The results and
// their order are those of Engine.Check; the sink is called from one goroutine
// at a time.
//
// A worker takes a batch, runs the first stage on it, and then waits for the
// batch before it to finish, so that decoded messages never change cores.
type Pipeline struct {
	filling    *batch
	full, free chan *batch
	// previous is closed when the latest batch has been through both stages.
	previous chan struct{}
	workers  sync.WaitGroup
}

type batch struct {
	messages   []traffic.Message
	data       []byte
	lines      []traffic.Line
	turn, done chan struct{}
}

// Start begins a pipeline. The engine must be left alone until Wait returns.
func (e *Engine) Start(workers int) *Pipeline {
	batches := 2*workers + 2
	p := &Pipeline{full: make(chan *batch, batches), free: make(chan *batch, batches), previous: make(chan struct{})}
	close(p.previous)
	for range batches {
		p.free <- new(batch)
	}
	for range workers {
		p.workers.Go(func() { p.work(e) })
	}
	return p
}

// Add queues a copy of m.
func (p *Pipeline) Add(m *traffic.Message) {
	if p.filling != nil && len(p.filling.data)+len(m.Data) > batchBytes {
		p.Flush()
	}
	if p.filling == nil {
		p.filling = <-p.free
	}
	b := p.filling
	b.data, b.messages = append(b.data, m.Data...), append(b.messages, *m)
	added := &b.messages[len(b.messages)-1]
	added.Data = b.data[len(b.data)-len(m.Data):]
	if m.Lines != nil {
		b.lines = append(b.lines, m.Lines...)
		added.Lines = b.lines[len(b.lines)-len(m.Lines):]
	}
	if len(b.messages) == batchMessages {
		p.Flush()
	}
}

// Flush passes on what is queued. Call it before waiting for more input.
func (p *Pipeline) Flush() {
	if b := p.filling; b != nil {
		b.turn, b.done = p.previous, make(chan struct{})
		p.previous, p.filling = b.done, nil
		p.full <- b
	}
}

// Wait returns when all messages have been checked. The pipeline is then spent.
func (p *Pipeline) Wait() {
	p.Flush()
	close(p.full)
	p.workers.Wait()
}

func (p *Pipeline) work(e *Engine) {
	j := e.newJudge()
	var items []item
	for b := range p.full {
		if items == nil {
			items = make([]item, batchMessages)
		}
		j.memo.Recycle()
		for i := range b.messages {
			j.examine(&items[i], &b.messages[i])
		}
		<-b.turn
		for i := range b.messages {
			e.follow(&items[i])
		}
		close(b.done)
		b.messages, b.data, b.lines = b.messages[:0], b.data[:0], b.lines[:0]
		p.free <- b
	}
}
