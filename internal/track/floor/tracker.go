// Package floor follows who may talk, on each control line that package media
// has found. It reads the neutral messages of package dialect, and so serves
// every floor protocol. It judges nothing, and handles a packet in two steps:
// rules see it beside the state as it was before, and Apply then updates that state.
//
// The state machines are recalled from the OMA PoC User Plane, and were not
// verified against its text.
package floor

import (
	"time"

	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/internal/track/sip"
)

const skew = clock.Skew

// Tracker holds the timers of one capture's floors. All other state is in the legs.
type Tracker struct {
	Excess sip.Excess
	// Complete is set before Close if no answer can have been missed or still come.
	Complete bool

	maxWaits    int
	longestWait time.Duration
	now         clock.Time
	waits       clock.Timers[wait]
	// wakes is the time before which no wait runs out.
	wakes   clock.Time
	expired func(*Overdue)
	// overtaken is set while a message is applied that may be a late copy. It is
	// followed, but nothing is concluded from it.
	overtaken bool
}

// New returns a tracker that calls expired for whatever becomes overdue.
func New(capacity sip.Capacity, expired func(*Overdue)) *Tracker {
	return &Tracker{maxWaits: capacity.Transactions, expired: expired}
}

// Advance moves to now, and reports what has become overdue.
func (t *Tracker) Advance(now clock.Time) {
	t.now = now
	if now >= t.wakes {
		t.expireDue()
	}
}

func (t *Tracker) expireDue() {
	for t.waits.Due(t.now) {
		t.expire(t.waits.Pop())
	}
	t.wakes = t.waits.Next()
}

// Close reports what was held back only in case the capture is out of order,
// or with Complete all that is awaited.
func (t *Tracker) Close() {
	if t.Complete {
		t.Advance(t.now + t.longestWait)
	}
	t.Advance(t.now + skew)
}

// Held returns how many entries the tracker holds.
func (t *Tracker) Held() int { return t.waits.Len() }

// Apply updates the state with a floor message.
func (t *Tracker) Apply(s *Step) {
	switch s.Standing {
	case media.Admitted:
		t.overtaken = s.Overtaken
		s.Channel.applyMessage(t, s)
	case media.Ignored, media.Misdirected:
		s.Channel.doubt()
	}
}

func (c *Channel) applyMessage(t *Tracker, s *Step) {
	state, asking := c.State, c.Request != nil
	awaited := s.Message.Act == dialect.Idle && state == Released
	if s.Leg.IsClient(s.From) {
		c.applyClient(t, s)
	} else {
		c.applyServer(t, s)
	}
	changed := c.State != state || asking != (c.Request != nil)
	if s.Overtaken && changed && !awaited {
		c.loseTrack()
	}
}
