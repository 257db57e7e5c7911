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
	if bye := d.Bye; d.Initial != nil && bye != nil && d.ByeAnswered != nil && bye.HasTime() && !t.closing {
		t.Excess.Evicted += t.ended.Put(d.key, ending{bye.stamp, bye.At, d.ByeAnswered.At, bye.Hash.FromTag, bye.CSeq}, t.Now)
	}
}

// recallEnding gives a new dialog the BYE that ended an earlier one with its ID,
// unless a request has created it afresh.
func (t *Tracker) recallEnding(d *Dialog) {
	e, _ := t.ended.Get(d.key, t.Now)
	switch {
	case e == ending{}:
	case d.Initial != nil:
		t.Excess.Evicted += t.ended.Put(d.key, ending{}, t.Now)
	default:
		facts := decode.Facts{Method: sipmsg.MethodBye, CSeq: e.cseq, Hash: decode.Hashes{FromTag: e.fromTag}}
		d.Bye = &Record{Facts: facts, stamp: e.bye, At: e.sent}
		// Only the time of the response is known, and only that is asked for.
		d.ByeAnswered = &Record{Facts: facts, stamp: e.bye, At: e.answered}
	}
}
