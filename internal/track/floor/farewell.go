package floor

import (
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
)

// remembered is how long after a BYE the ports of a PoC session are known.
const remembered = 2 * time.Minute

// Farewell is all that is kept of a dialog that ended by BYE.
type Farewell struct {
	model.Place
	At   clock.Time
	path decode.Hash
	// stream stands in for the line of any RTP that takes the path.
	stream *Line
}

// farewells tells traffic that outlives its dialog from that of a session
// whose SIP was not captured.
type farewells struct {
	byPath map[decode.Hash]*Farewell
	timers clock.Timers[*Farewell]
}

func (f *farewells) add(farewell *Farewell) {
	if f.byPath == nil {
		f.byPath = map[decode.Hash]*Farewell{}
	}
	f.byPath[farewell.path] = farewell
	f.timers.Set(farewell.At+remembered, farewell)
}

// streamAt returns a line for RTP between ports that a BYE has closed, or nil.
func (f *farewells) streamAt(place *model.Place) *Line {
	if len(f.byPath) == 0 {
		return nil
	}
	farewell := f.byPath[endKey(place.Src, false)+endKey(place.Dst, false)]
	if farewell == nil {
		return nil
	}
	if farewell.stream == nil {
		farewell.stream = &Line{Leg: &Leg{Farewell: farewell}}
	}
	return farewell.stream
}

func (f *farewells) advance(now clock.Time, most int) {
	for f.timers.Due(now) || f.timers.Len() > most {
		if farewell := f.timers.Pop(); f.byPath[farewell.path] == farewell {
			delete(f.byPath, farewell.path)
		}
	}
}

// worthFarewell is true for floor control, and for the speech under it unless that
// has already been seen to outlive the BYE.
func (l *Line) worthFarewell() bool {
	return l.IsFloor || l.Speech && l.Leg.Active-l.Leg.Dialog.Bye.At <= InFlight
}

// closedFor reports whether a side knew that the dialog is over when it sent a
// packet. What was under way has a moment to drain, but not what is new.
func (l *Leg) closedFor(side Side, now clock.Time, isNew bool) bool {
	d := l.Dialog
	switch {
	case d == nil:
		return l.Farewell != nil && now-l.Farewell.At <= remembered
	case d.ByeAnswered != nil && isNew:
		return true
	}
	end := d.ByeAnswered
	if d.Bye != nil && (d.Bye.Hash.FromTag == d.Caller.Tag) == (side == Caller) {
		end = d.Bye
	}
	return end != nil && now-end.At > InFlight
}

func (l *Leg) over() bool { return l.ended || l.Dialog != nil && l.Dialog.Over() }

func (l *Leg) endedBy(at clock.Time) bool {
	d := l.Dialog
	if d == nil || !d.Over() {
		return false
	}
	switch {
	case d.Bye != nil:
		return d.Bye.At <= at
	case d.ByeAnswered != nil:
		return d.ByeAnswered.At <= at
	}
	return true
}
