package engine

import (
	"fmt"
	"path"
	"runtime"
	"strings"

	"github.com/pocwire/pocwire/internal/model"
)

// maxPanicsAtEnd bounds the attempts to end a capture, in case a panic lets no state go.
const maxPanicsAtEnd = 100

func (it *item) recoverFirstStage() {
	if value := recover(); value != nil {
		it.panicked = describePanic(value)
	}
}

func (e *Engine) recoverSecondStage(it *item) {
	if value := recover(); value != nil {
		e.lose(it, describePanic(value))
	}
}

// lose counts a message as unread, so that no peer is blamed for what is missing.
func (e *Engine) lose(it *item, cause error) {
	e.tracker.NoteGap(model.Place{Src: it.Src, Dst: it.Dst})
	e.countsOf(it.Input).notePanic(fmt.Sprint("frame ", it.Frame), cause)
}

// finish runs a step that ends the capture. After a panic it goes on with the state that is left.
func (e *Engine) finish(step func()) {
	attempt := func() (done bool) {
		if e.options.Recover {
			defer func() {
				if value := recover(); value != nil {
					e.countsOf(e.input).notePanic("the end of the capture", describePanic(value))
				}
			}()
		}
		step()
		return true
	}
	for range maxPanicsAtEnd {
		if attempt() {
			return
		}
	}
}

func (c *Counts) notePanic(where string, cause error) {
	c.Panics++
	if c.Err == nil {
		c.Err = fmt.Errorf("%s was not checked, because of a bug in poclint: %w", where, cause)
	}
}

// describePanic must be called while the panic is being recovered, since it reads
// from the stack where that arose.
func describePanic(value any) error {
	var callers [32]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(0, callers[:])])
	for belowPanic, more := false, true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		if belowPanic && !strings.HasPrefix(frame.Function, "runtime.") {
			return fmt.Errorf("%v (%s/%s:%d)", value, path.Base(path.Dir(frame.File)), path.Base(frame.File), frame.Line)
		}
		belowPanic = belowPanic || frame.Function == "runtime.gopanic"
	}
	return fmt.Errorf("%v", value)
}
