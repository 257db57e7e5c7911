package media

import (
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
)

// remembered is how long after a BYE the ports of a control line and its speech are known.
const remembered = 2 * time.Minute

// Hangup is all that is kept of a dialog that ended by BYE.
type Hangup struct {
	model.Place
	At clock.Time
}

// closedPath is one of the paths that a hangup closed.
type closedPath struct {
	key    decode.Hash
	hangup *Hangup
	// stream stands in for the line of any RTP that takes the path.
	stream *Line
}

// closedPorts tells traffic that outlives its dialog from that of a session
// whose SIP was not captured.
type closedPorts struct {
	byPath decode.Index[closedPath]
	timers clock.Timers[*closedPath]
	most   int
	// wakes is the time before which advance has nothing to do.
	wakes clock.Time
}

func (c *closedPorts) add(closed *closedPath) {
	c.byPath.Put(closed.key, closed)
	c.timers.Set(closed.hangup.At+remembered, closed)
	c.wakes = 0
}

// streamAt returns a line for RTP between ports that a BYE has closed, or nil.
func (c *closedPorts) streamAt(place *model.Place) *Line {
	if c.byPath.Len() == 0 {
		return nil
	}
	closed := c.byPath.Get(pathKey(place, Stream))
	if closed == nil {
		return nil
	}
	if closed.stream == nil {
		closed.stream = &Line{Leg: &Leg{Hangup: closed.hangup}}
	}
	return closed.stream
}

// advance returns how many paths were forgotten before their time.
func (c *closedPorts) advance(now clock.Time) (evicted int) {
	for c.timers.Due(now) || c.timers.Len() > c.most {
		early := !c.timers.Due(now)
		if closed := c.timers.Pop(); c.byPath.Get(closed.key) == closed {
			c.byPath.Delete(closed.key)
			if early {
				evicted++
			}
		}
	}
	c.wakes = c.timers.Next()
	return evicted
}

// worthRemembering is true after a BYE for a control line, and for the speech under
// it unless that has already been seen to outlive the BYE.
func (l *Line) worthRemembering() bool {
	d := l.Leg.Dialog
	if d == nil || d.Bye == nil {
		return false
	}
	return l.Kind == Control || l.Speech && l.Leg.Active-d.Bye.At <= InFlight
}

// HasBye reports whether the capture shows a BYE for the leg's ports, or the answer to one.
func (l *Leg) HasBye() bool {
	d := l.Dialog
	return l.Hangup != nil || d != nil && (d.Bye != nil || d.ByeAnswered != nil)
}

// closedFor reports whether a side knew that the dialog is over when it sent a
// packet.
func (l *Leg) closedFor(side Side, now clock.Time, startsAnew bool) bool {
	d := l.Dialog
	switch {
	case d == nil:
		return l.Hangup != nil && now-l.Hangup.At <= remembered
	case d.ByeAnswered != nil && startsAnew:
		return true
	}
	end := d.ByeAnswered
	if d.Bye != nil && (d.Bye.Hash.FromTag == d.Caller.Tag) == (side == Caller) {
		end = d.Bye
	}
	return end != nil && now-end.At > InFlight
}

// Over reports whether the leg or its dialog has ended.
func (l *Leg) Over() bool { return l.ended || l.Dialog != nil && l.Dialog.Over() }

// EndedBy reports whether the dialog had ended by a time.
func (l *Leg) EndedBy(at clock.Time) bool {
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
