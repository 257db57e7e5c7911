package rules

import (
	"time"

	"github.com/pocwire/pocwire/internal/track/sip"
)

// EffectsWithin is how long a cause waits for its effects: until the timers that
// it left running have been looked at.
const EffectsWithin = sip.Timeout + 8*time.Second

// Cause refines how one draft of a rule with Effects takes them over.
type Cause struct {
	// Covers, if set, says whether an effect on this SIP message is owed to the cause.
	Covers func(*sip.Record) bool
	// Lasts, if set, is asked for each effect, and says whether the fault still holds.
	Lasts func() bool
	// Harmless, if set, is asked when the wait has ended without an effect. If it
	// returns true, the finding is dropped.
	Harmless func() bool
	// Arrived, if set, says whether the message that should have come first has come since.
	Arrived func() bool
}

// Covering takes over only those effects on SIP messages for which covers is true.
func (d *Draft) Covering(covers func(*sip.Record) bool) *Draft {
	d.Cause.Covers = covers
	return d
}

// CoveringCSeq takes over only the effects on one request, its responses and its ACK.
func (d *Draft) CoveringCSeq(r *sip.Record) *Draft {
	cseq, from := r.CSeq, r.Hash.FromTag
	return d.Covering(func(effect *sip.Record) bool { return effect.CSeq == cseq && effect.Hash.FromTag == from })
}

// While takes over only the effects that come while lasts is true.
func (d *Draft) While(lasts func() bool) *Draft {
	d.Cause.Lasts = lasts
	return d
}

// Unless drops the finding if no effect follows and the fault has proved harmless
// by then. The function outlives the check, and so must not use its context or Step.
func (d *Draft) Unless(harmless func() bool) *Draft {
	d.Cause.Harmless = harmless
	return d
}

// OnlyWithEffects drops the finding unless an effect follows.
func (d *Draft) OnlyWithEffects() *Draft { return d.Unless(func() bool { return true }) }

// UnlessOvertaken drops the finding from a capture that shows disorder, if the message
// that should have come first arrives within clock.Skew. The function outlives the
// check, as that of Unless does.
func (d *Draft) UnlessOvertaken(arrived func() bool) *Draft {
	d.Cause.Arrived = arrived
	return d
}
