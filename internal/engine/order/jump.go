package order

import (
	"slices"
	"time"

	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
)

const (
	// jump is the least change of the timestamps whose cause is looked for. That
	// much capture time after it is read first, and more than maxStrays messages.
	jump = time.Second
	// maxStrays is how many wrong timestamps in a row are still no step.
	maxStrays = 3
	// maxWitnesses is how many messages on each side of a jump are compared.
	maxWitnesses = 64
)

// take inserts e, unless it has to wait for the cause of a jump to show.
func (w *Window) take(e *entry) {
	if len(w.jumped) == 0 {
		step := time.Duration(e.at - w.latest)
		if w.latest == 0 || step.Abs() <= jump || e.late {
			w.insert(e)
			return
		}
	} else if e.late {
		e.at = w.jumped[len(w.jumped)-1].at
	} else if w.returns(e) {
		w.settleExcursion()
		w.take(e)
		return
	}
	w.jumped = append(w.jumped, e)
	n := len(w.jumped)
	if n > maxStrays && time.Duration(e.at-w.jumped[0].at).Abs() > jump || n > maxHeld || w.bytes > maxHeldBytes {
		w.settleJump()
	}
}

// returns reports whether e goes on from the time before the jump.
func (w *Window) returns(e *entry) bool {
	first, last := w.jumped[0].at, w.jumped[len(w.jumped)-1].at
	resumes := time.Duration(e.at - w.latest)
	if resumes < -clock.Skew {
		return false
	}
	if first < w.latest {
		return time.Duration(e.at-last) > jump && resumes < max(time.Duration(w.latest-first), jump)
	}
	ahead := time.Duration(first - e.at)
	return len(w.jumped) <= maxStrays && ahead > jump && resumes < ahead
}

// settleExcursion handles timestamps that jumped and came back.
func (w *Window) settleExcursion() {
	for _, e := range w.jumped {
		// A small step back is another interface, whose frames were stored late.
		if off := time.Duration(e.at - w.latest); !e.late && (off > jump || off < -clock.MaxDisorder) {
			w.correctStray(e)
		}
		w.insert(e)
	}
	w.jumped = w.jumped[:0]
}

func (w *Window) correctStray(e *entry) {
	e.at, e.Time = w.latest, time.Unix(0, w.latest).UTC()
	w.insert(w.copyOf(gapAt(e, model.SkipStrayTime)))
}

func gapAt(e *entry, cause model.Skip) *model.Message {
	return &model.Message{Protocol: model.Gap, Skip: cause, Input: e.Input, Frame: e.Frame, Time: e.Time, Src: e.Src, Dst: e.Dst}
}

// settleJump handles timestamps that stayed away. Going back is always a step.
// Going forward is a quiet link, unless the traffic carries on as if no time had passed.
func (w *Window) settleJump() {
	after := w.jumped
	w.jumped = nil
	size := time.Duration(after[0].at - w.latest)
	witness := w.continuation(after, size)
	// Between the two ends of an exchange, frames with yet other times are strays.
	for witness != nil && time.Duration(witness.at-after[0].at).Abs() > max(size.Abs()/100, 2*jump) {
		if !after[0].late {
			w.correctStray(after[0])
		}
		w.insert(after[0])
		after = after[1:]
	}
	first := after[0]
	if witness != nil || size < 0 {
		w.releaseAll()
		step := gapAt(first, model.SkipClockStep)
		if witness == nil {
			// Two captures may have been joined here, so any traffic may be missing.
			step = &model.Message{Protocol: model.Gap, Skip: step.Skip, Input: step.Input, Frame: step.Frame, Time: step.Time}
		}
		w.emit(step)
		w.latest = 0
	}
	w.insert(first)
	for _, e := range after[1:] {
		w.take(e)
	}
}

// continuation returns the first message after a jump that directly continues one
// before it, if enough do so to rule out a slow peer or a stalled network.
func (w *Window) continuation(after []*entry, size time.Duration) *entry {
	held := w.held.items()
	before := slices.Clone(held[max(len(held)-maxWitnesses, 0):])
	var first *entry
	var streams, answers int
	for _, e := range after[:min(len(after), maxWitnesses)] {
		i := slices.IndexFunc(before, func(earlier *entry) bool { return w.continues(e, earlier, size) })
		if i < 0 {
			continue
		}
		if first == nil {
			first = e
		}
		if e.call == 0 && rtp.IsMedia(e.Data) {
			streams++
		} else {
			answers++
		}
		before = slices.DeleteFunc(before, func(o *entry) bool { return o.call == e.call && (e.call != 0 || o.Src == e.Src || o.Src == e.Dst) })
	}
	switch {
	case size < 0, size > 5*time.Minute,
		size > 2*time.Second && streams > 1, size > 10*time.Second && streams > 0,
		size > clock.TransactionTimeout && answers > 1:
		return first
	}
	return nil
}

// continues reports whether e is what follows earlier at once.
func (w *Window) continues(e, earlier *entry, size time.Duration) bool {
	switch {
	case e.late || e.call != earlier.call || e.Protocol != earlier.Protocol:
		return false
	case e.call != 0:
		return w.causes(earlier, e) || size > 5*time.Minute && e.response && earlier.response && w.endsRinging(e, earlier)
	case rtp.IsMedia(e.Data) && rtp.IsMedia(earlier.Data):
		const halfSecond = 4000 // at the slowest usual clock rate
		a, b := rtp.HeaderOf(earlier.Data), rtp.HeaderOf(e.Data)
		isNext := b.Sequence == a.Sequence+1 && !b.Marker && b.Timestamp-a.Timestamp-1 < halfSecond
		return isNext && a.SSRC == b.SSRC && e.Src == earlier.Src && e.Dst == earlier.Dst && len(e.Data) > rtp.HeaderSize
	case e.Src != earlier.Dst || e.Dst != earlier.Src:
		return false
	}
	return answersFloor(w.decode(earlier, e))
}

func (w *Window) endsRinging(e, earlier *entry) bool {
	a, b := w.decode(earlier, e)
	return a.Trackable && a.Status < 200 && b.Status > a.Status && b.Status < 300 && a.Hash.TopVia == b.Hash.TopVia && a.Method == b.Method
}

func answersFloor(earlier, later *decode.Message) bool {
	return len(earlier.FloorMessages) > 0 && len(later.FloorMessages) > 0 && later.FloorMessages[0].Act.Answers(earlier.FloorMessages[0].Act)
}
