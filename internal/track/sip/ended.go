package sip

import (
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/sipmsg"
)

const (
	// endedFor is how long the BYE of a dialog is known after its other state has
	// gone. It covers the refresh of a usual session timer, 15 minutes later.
	endedFor = 20 * time.Minute
	// endingsPerTransaction caps the endings, which are small.
	endingsPerTransaction = 2
)

// ending is all that is kept of a dialog that ended by BYE. Its zero value stands
// for a dialog that has begun afresh.
type ending struct {
	bye            stamp
	sent, answered clock.Time
	fromTag        decode.Hash
	cseq           uint32
}

func (t *Tracker) noteEnding(d *Dialog) {
	switch bye := d.Bye; {
	case d.Initial == nil || t.closing:
	case bye != nil && d.ByeAnswered != nil && bye.HasTime():
		t.Excess.Evicted += t.ended.Put(d.key, ending{bye.stamp, bye.At, d.ByeAnswered.At, bye.Hash.FromTag, bye.CSeq}, t.Now)
	default:
		// This dialog began afresh, so an earlier one with its ID says nothing of it.
		if _, known := t.ended.Get(d.key, t.Now); known {
			t.Excess.Evicted += t.ended.Put(d.key, ending{}, t.Now)
		}
	}
}

// recallEnding gives a dialog whose start was not seen the BYE that ended one with its ID.
func (t *Tracker) recallEnding(d *Dialog) {
	e, _ := t.ended.Get(d.key, t.Now)
	if e == (ending{}) {
		return
	}
	facts := decode.Facts{Method: sipmsg.MethodBye, CSeq: e.cseq, Hash: decode.Hashes{FromTag: e.fromTag}}
	d.Bye = &Record{Facts: facts, stamp: e.bye, At: e.sent}
	// Only the time of the response is known, and only that is asked for.
	d.ByeAnswered = &Record{Facts: facts, stamp: e.bye, At: e.answered}
}
