package sip

import (
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
)

const (
	maxGaps = 1 << 16
	// A gap this long before a call's first message may have hidden its start.
	gapShadow = time.Minute
	// heardFor is how long SIP on a hop shows that the capture covers it.
	heardFor = 7 * 24 * time.Hour
	// hopsPerTransaction caps those hops, each of which takes some 50 bytes.
	hopsPerTransaction = 8
)

// hop stands for a sending and a receiving host.
type hop struct{ from, to decode.Hash }

func hopOf(place *model.Place) hop {
	return hop{decode.SumHost(place.Src.Addr().As16()), decode.SumHost(place.Dst.Addr().As16())}
}

func (s *stamp) hop() hop {
	return hop{decode.SumHost(s.source.host.bytes), decode.SumHost(s.destination.host.bytes)}
}

func (h hop) key() decode.Hash { return h.from.With(h.to) }

// link is the same for both directions of a hop.
func (h hop) link() decode.Hash { return h.from + h.to }

// anyLink is that of a place without addresses.
var anyLink = hopOf(&model.Place{}).link()

// evidence records what the capture is able to show.
type evidence struct {
	// gaps has, by link, when traffic last went unread, plus 1 so that 0 is never.
	// anywhere is the same for gaps without addresses.
	gaps     map[decode.Hash]clock.Time
	anywhere clock.Time
	// holes counts, by link, the streams that wait for missing bytes.
	holes map[decode.Hash]int
	// heard has the hops that have lately carried SIP.
	heard *clock.Recent[decode.Hash, struct{}]
}

// NoteGap notes that traffic between two hosts, or anywhere if place has no
// addresses, went unread just now.
func (t *Tracker) NoteGap(place model.Place) {
	e := &t.evidence
	if !place.Src.IsValid() && !place.Dst.IsValid() || len(e.gaps) >= maxGaps {
		e.gaps, e.anywhere = nil, t.Now+1
		return
	}
	if e.gaps == nil {
		e.gaps = map[decode.Hash]clock.Time{}
	}
	e.gaps[hopOf(&place).link()] = t.Now + 1
}

// NoteHole notes that a stream between two hosts has begun, or ceased, to wait for
// missing bytes. For that long it counts as a gap.
func (t *Tracker) NoteHole(place *model.Place, opened bool) {
	e, link := &t.evidence, hopOf(place).link()
	switch {
	case opened && e.holes == nil:
		e.holes = map[decode.Hash]int{link: 1}
	case opened:
		e.holes[link]++
	case e.holes[link] > 1:
		e.holes[link]--
	default:
		delete(e.holes, link)
	}
}

// missed reports whether traffic on a link has gone unread since a time.
func (e *evidence) missed(link decode.Hash, since clock.Time) bool {
	return e.gaps[link] > since || e.holes[link] > 0 || e.holes[anyLink] > 0
}

// HasGaps reports whether unread traffic may have belonged to a call, or one of
// its messages could not be placed. Nothing can then be said to be missing from it.
func (t *Tracker) HasGaps(c *Call) bool {
	since := max(c.start-gapShadow, 0)
	if c.hasUnplacedMessage || t.evidence.anywhere > since {
		return true
	}
	for _, h := range c.hops {
		if t.evidence.missed(h.link(), since) {
			return true
		}
	}
	return false
}

// MissedBetween reports whether traffic between the hosts of place has lately
// gone unread.
func (t *Tracker) MissedBetween(place *model.Place) bool { return t.MissedSince(place, t.Now) }

// MissedSince is MissedBetween for all the time from shortly before start.
func (t *Tracker) MissedSince(place *model.Place, start clock.Time) bool {
	since := max(start-gapShadow, 0)
	return t.evidence.anywhere > since || t.evidence.missed(hopOf(place).link(), since)
}

// SeesReplies reports whether the capture has shown SIP going the other way
// between the hosts of r.
func (t *Tracker) SeesReplies(c *Call, r *Record) bool {
	h := r.hop()
	back := hop{h.to, h.from}
	_, heard := t.evidence.heard.Get(back.key(), t.Now)
	return t.Complete || heard || c.crossed(back)
}

// ShowsRequest tells, for the first response of a transaction, whether the capture
// holds its request or has lost it. Neither is set where the request may have
// gone another way, come before the capture or been forgotten since.
func (s *Step) ShowsRequest() (shown, lost bool) {
	if s.IsRequest() || s.Repeat || s.Tx.Response != nil || s.Exchange.Initial || s.At-s.Call.start >= Timeout {
		return false, false
	}
	if s.Tx.Request != nil {
		return true, false
	}
	h := s.hop()
	return false, s.hasAddresses() && s.HasTime() && h.from != h.to && s.Call.crossed(hop{h.to, h.from})
}
