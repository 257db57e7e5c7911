package run

import (
	"bytes"
	"context"
	"io"
	"runtime"
	"slices"
	"time"

	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/input"
	"github.com/pocwire/pocwire/internal/model"
)

const (
	// maxSideBySide is how many captures are checked at once.
	maxSideBySide = 4
	// maxHeld is about how many bytes of results a capture holds while it waits for
	// its turn, and heldSize about what one result takes.
	maxHeld  = 8 << 20
	heldSize = 512
)

// Receiver takes the results of one capture after the other. Its sinks must all
// have the same functions set.
type Receiver interface {
	Begin(paths []string) model.Sink
	End(inputs []model.Input)
}

// Run checks captures side by side, and gives r what it would get if they were
// checked in turn. A capture with no message in it has Err set in its inputs.
// When ctx is done, Run stops reading and still ends every capture.
func Run(ctx context.Context, captures [][]Source, options engine.Options, r Receiver) {
	sideBySide := min(runtime.GOMAXPROCS(0), maxSideBySide)
	if options.Memory != 0 {
		sideBySide = 1 // Each capture may need all of it.
	}
	var started []*task
	for i, sources := range captures {
		paths := make([]string, len(sources))
		for k, source := range sources {
			paths[k] = source.Path
		}
		sink := r.Begin(paths)
		ahead := min(i+sideBySide, len(captures))
		for next := i + len(started); next < ahead; next++ {
			started = append(started, start(ctx, captures[next], options, sink))
		}
		t := started[0]
		started = slices.Delete(started, 0, 1)
		t.sink = sink
		close(t.turn)
		r.End(<-t.inputs)
	}
}

// task is a capture being checked, which holds its results until turn is closed.
type task struct {
	turn   chan struct{}
	sink   model.Sink
	inputs chan []model.Input

	direct bool
	held   []func()
	size   int
}

// start begins a task that makes the kinds of result which like takes.
func start(ctx context.Context, sources []Source, options engine.Options, like model.Sink) *task {
	t := &task{turn: make(chan struct{}), inputs: make(chan []model.Input, 1)}
	sink := model.Sink{BareNotes: like.BareNotes, BareEvents: like.BareEvents}
	if like.Finding != nil {
		sink.Finding = relay(t, &t.sink.Finding, func(f model.Finding) model.Finding { return f })
	}
	if like.Session != nil {
		sink.Session = relay(t, &t.sink.Session, func(s model.Session) model.Session { return s })
	}
	if like.Stream != nil {
		sink.Stream = relay(t, &t.sink.Stream, func(s model.Stream) model.Stream { return s })
	}
	if like.Call != nil {
		sink.Call = relay(t, &t.sink.Call, func(c model.CallRecord) model.CallRecord { return c })
	}
	if like.Registration != nil {
		sink.Registration = relay(t, &t.sink.Registration, func(r model.Registration) model.Registration { return r })
	}
	if like.Event != nil {
		sink.Event = relay(t, &t.sink.Event, func(e model.Event) model.Event {
			e.Data, t.size = bytes.Clone(e.Data), t.size+len(e.Data)
			return e
		})
	}
	go func() {
		inputs := checkCapture(ctx, sources, options, sink)
		requireMessages(inputs)
		t.awaitTurn()
		t.inputs <- inputs
	}()
	return t
}

// relay passes values to *to, which is set only once it is the task's turn.
// Until then it holds what keep makes of them.
func relay[T any](t *task, to *func(T), keep func(T) T) func(T) {
	return func(value T) {
		if t.direct || t.takeTurn() {
			(*to)(value)
			return
		}
		kept := keep(value)
		t.held, t.size = append(t.held, func() { (*to)(kept) }), t.size+heldSize
	}
}

// takeTurn reports whether the turn has come. It waits for it if much is held.
func (t *task) takeTurn() bool {
	select {
	case <-t.turn:
	default:
		if t.size < maxHeld {
			return false
		}
	}
	t.awaitTurn()
	return true
}

func (t *task) awaitTurn() {
	<-t.turn
	for _, deliver := range t.held {
		deliver()
	}
	t.held, t.direct = nil, true
}

// Separately makes a capture of each source.
func Separately(sources []Source) [][]Source { return slices.Collect(slices.Chunk(sources, 1)) }

// Together makes one capture of rotated files, in the order of their first
// frames. Pipes and files without times come last, in the order given.
func Together(sources []Source) [][]Source {
	starts := make(map[string]time.Time, len(sources))
	for _, source := range sources {
		starts[source.Path] = source.startTime()
	}
	return [][]Source{slices.SortedStableFunc(slices.Values(sources), func(a, b Source) int {
		return starts[a.Path].Compare(starts[b.Path])
	})}
}

func (s Source) startTime() time.Time {
	// Enough for a whole block of any compression.
	const head = 1 << 20
	last := time.Date(9999, time.January, 1, 0, 0, 0, 0, time.UTC)
	if s.Live || s.Path == Stdin {
		return last
	}
	file, err := s.Open()
	if err != nil {
		return last
	}
	defer file.Close()
	// An error will come again when the file is checked.
	stats, _ := input.NewReader(func(*model.Message) {}).Read(0, io.LimitReader(file, head))
	if stats.Start.IsZero() {
		return last
	}
	return stats.Start
}
