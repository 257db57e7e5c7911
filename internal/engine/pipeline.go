package engine

import (
	"sync"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
)

// A batch is small enough to stay in a core's cache.
const (
	batchMessages = 32
	batchBytes    = 64 << 10
)

// Pipeline spreads an engine's work over several goroutines. The results and
// their order are those of Engine.Check; the sink is called from one goroutine.
//
// Workers run the first stage on batches of messages. The second stage, which
// sets the pace, has a goroutine of its own that they keep supplied.
type Pipeline struct {
	filling *batch
	// A full batch goes both to the workers and, in order, to the second stage.
	free, toExamine, toFollow chan *batch
	spareMemos                chan *decode.Memo
	running                   sync.WaitGroup
}

type batch struct {
	messages []model.Message
	data     []byte
	lines    []model.Line
	items    []item
	// examined is signalled when the first stage is done.
	examined chan struct{}
	// retired is a Memo that only earlier batches refer to.
	retired *decode.Memo
}

// Start begins a pipeline with this many workers. The engine must be left alone
// until Wait returns.
func (e *Engine) Start(workers int) *Pipeline {
	batches := workers + 4
	p := &Pipeline{
		free: make(chan *batch, batches), toExamine: make(chan *batch, batches), toFollow: make(chan *batch, batches),
		spareMemos: make(chan *decode.Memo, batches+workers),
	}
	for range batches {
		p.free <- &batch{messages: make([]model.Message, 0, batchMessages), examined: make(chan struct{}, 1)}
	}
	for range workers {
		p.running.Go(func() { p.examine(e.newJudge()) })
	}
	p.running.Go(func() { p.follow(e) })
	return p
}

// Add queues a copy of m.
func (p *Pipeline) Add(m *model.Message) {
	if p.filling != nil && len(p.filling.data)+len(m.Data) > batchBytes {
		p.Flush()
	}
	if p.filling == nil {
		p.filling = <-p.free
	}
	b := p.filling
	b.data, b.messages = append(b.data, m.Data...), b.messages[:len(b.messages)+1]
	added := &b.messages[len(b.messages)-1]
	*added = *m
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
		p.filling = nil
		p.toFollow <- b
		p.toExamine <- b
	}
}

// Wait returns when all messages have been checked. The pipeline is then spent.
func (p *Pipeline) Wait() {
	p.Flush()
	close(p.toExamine)
	close(p.toFollow)
	p.running.Wait()
}

func (p *Pipeline) examine(j *judge) {
	for b := range p.toExamine {
		if j.memo.Full() {
			b.retired, j.memo = j.memo, p.emptyMemo()
		}
		if b.items == nil {
			b.items = make([]item, batchMessages)
		}
		for i := range b.messages {
			j.examine(&b.items[i], &b.messages[i])
		}
		b.examined <- struct{}{}
	}
}

func (p *Pipeline) emptyMemo() *decode.Memo {
	select {
	case memo := <-p.spareMemos:
		memo.Reset()
		return memo
	default:
		return new(decode.Memo)
	}
}

func (p *Pipeline) follow(e *Engine) {
	for b := range p.toFollow {
		<-b.examined
		if b.retired != nil {
			p.spareMemos <- b.retired
		}
		for i := range b.messages {
			e.follow(&b.items[i])
		}
		b.messages, b.data, b.lines, b.retired = b.messages[:0], b.data[:0], b.lines[:0], nil
		p.free <- b
	}
}
