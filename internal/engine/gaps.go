package engine

import (
	"slices"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/sip"
)

// maxGapNotes is how many gaps of one cause get a note in each input. All are counted.
const maxGapNotes = 100

// The limits that Counts.Exceeded names.
const (
	overMessage = "a message above 1 MiB or 1,024 headers"
	overBody    = "a body that is nested too deep, has too many items or has a DTD"
	overState   = "more transactions, dialogs or media streams at once than --max-memory or the memory limit allows"
)

func (c *Counts) exceed(limit string, n int) {
	if n == 0 {
		return
	}
	c.OverLimit += n
	if !slices.Contains(c.Exceeded, limit) {
		c.Exceeded = append(c.Exceeded, limit)
	}
}

// countExcess takes over what the trackers could not follow.
func (e *Engine) countExcess(counts *Counts) {
	for _, excess := range [...]*sip.Excess{&e.tracker.Excess, &e.network.Excess, &e.user.media.Excess, &e.user.floors.Excess, &e.user.sessions.Excess, &e.user.discrete.Excess, &e.registrations.Excess} {
		if excess.Evicted == 0 && excess.Refused == nil {
			continue
		}
		counts.exceed(overState, excess.Evicted)
		for _, limit := range excess.Refused {
			counts.exceed(limit, 1)
		}
		*excess = sip.Excess{}
	}
}

// followGap moves no clock, since a gap may be noticed late and carry its old time.
func (e *Engine) followGap(it *item, place model.Place, counts *Counts) {
	if it.Skip == model.SkipClockStep {
		e.clock.Step()
	}
	// A wrong time hides no traffic, unless the hosts did not carry on across it.
	if aboutTime := it.Skip == model.SkipClockStep || it.Skip == model.SkipStrayTime; !aboutTime || !place.Src.IsValid() {
		e.tracker.NoteGap(place)
	}
	if it.tooLarge {
		counts.exceed(overMessage, 1)
	}
	counts.Gaps[it.Skip]++
	if counts.Gaps[it.Skip] > maxGapNotes || len(it.drafts) == 0 {
		return
	}
	if counts.Gaps[it.Skip] == maxGapNotes {
		it.drafts[0].Message += " (further gaps of this kind are counted, but not listed)"
	}
	e.publish(&subject{message: &it.Message, place: place}, it.drafts)
}
