package stream

import (
	"bytes"
	"cmp"

	"github.com/pocwire/pocwire/internal/input/internal/limit"
	"github.com/pocwire/pocwire/internal/input/internal/sink"
	"github.com/pocwire/pocwire/internal/input/internal/sniff"
	"github.com/pocwire/pocwire/internal/model"
)

// losses is what a flow knows of the bytes that it could not read.
type losses struct {
	// tooShortToTell is set if the snap length left too little of a segment to tell anything.
	tooShortToTell bool
	// stalled is set while the flow has stood still in the middle of a message.
	stalled bool
	// lost is set from a gap until the next message, so that one loss counts once.
	lost bool
	// pendingGap counts only if the flow turns out to carry SIP.
	pendingGap   model.Skip
	pendingGapAt sink.Stamp
	lostAt       int64
}

// lose notes that bytes are missing after those fed. What was unfinished is a
// gap and never a message.
func (f *flow) lose(cause model.Skip, at sink.Stamp) {
	if f.protocol.skipped {
		return
	}
	f.settle(senderSilent)
	for top := f; top != nil; top = top.inner {
		if top.analyser.gap(top) || showsMessage(top.buffer) {
			f.lost = false
			top.confirm(cmp.Or(top.conversation.carries, sipStream))
		}
	}
	f.noteGap(cause, at)
	f.keep(nil)
	f.restart()
}

// loseRun is lose for segments that were never captured. Long after the last
// loss it is a new one, though no message has been read in between.
func (f *flow) loseRun(cause model.Skip, at sink.Stamp) {
	f.lost = f.lost && f.out.Clock-f.lostAt <= limit.ResendPatience
	f.lose(cause, at)
}

// showsMessage reports whether the start of a message has been seen. A whole line
// alone may be a sipfrag body.
func showsMessage(data []byte) bool {
	return len(data) >= 8 && sniff.StartsLikeSIP(data) && (data[0] != 'S' || bytes.IndexByte(data, '\n') != len(data)-1)
}

// reject starts a search for the next message, and returns the one byte to pass over.
func (f *flow) reject() int {
	f.noteGap(model.SkipUnframed, f.at)
	f.restart()
	return 1
}

// refuseLarge gives up on a message that is above the limit.
func (f *flow) refuseLarge() {
	f.out.Explain(model.SkipOverLimit, limit.OverMessage)
	f.noteGap(model.SkipOverLimit, f.at)
	f.restart()
}

// noteGap counts a gap, at once if the connection carries SIP, and else if it turns out to.
func (f *flow) noteGap(cause model.Skip, at sink.Stamp) {
	switch {
	case f.lost:
	case f.conversation.carries != nil:
		f.lost, f.lostAt = true, f.out.Clock
		f.pendingGap = model.SkipNone
		f.out.Gap(cause, f.route(), at)
	case f.pendingGap == model.SkipNone:
		f.pendingGap, f.pendingGapAt = cause, at
	}
}

// confirm notes that the connection carries SIP in p, as do the flows beneath in
// their protocols, and counts what that makes a gap.
func (f *flow) confirm(p *protocol) {
	if f.outer != nil {
		f.outer.confirm(f.outer.protocol)
	}
	f.conversation.carries = p
	if f.pendingGap != model.SkipNone {
		f.out.Gap(f.pendingGap, f.route(), f.pendingGapAt)
	}
	f.pendingGap, f.lost = model.SkipNone, false
	f.searched = 0
	peer := f.peer
	if peer == nil {
		return
	}
	if peer.pendingGap == model.SkipStreamHole {
		peer.noteGap(peer.pendingGap, peer.pendingGapAt)
	}
	if f.outer == nil {
		peer.sender.announceHole()
		f.sender.announceHole()
	}
}

// countOnce marks the connection as counted, and reports whether it was not before.
func (c *conversation) countOnce() bool {
	first := !c.counted
	c.counted = true
	return first
}

// maySpeakSIP falls back on the ports where the content has not told.
func (f *flow) maySpeakSIP() bool {
	return f.conversation.carries != nil || f.via.HasSIPPort() || f.tooShortToTell && !f.protocol.skipped && !f.via.IsWellKnown()
}

// end counts what is unfinished when the connection is forgotten.
func (f *flow) end(cause model.Skip) {
	if f.isInMessage() {
		f.lose(cause, f.at)
	}
	if f.pendingGap != model.SkipNone && f.maySpeakSIP() && !f.conversation.counted {
		f.out.Gap(f.pendingGap, f.route(), f.pendingGapAt)
	}
	f.keep(nil)
}
