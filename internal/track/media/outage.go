package media

import (
	"net/netip"
	"slices"

	"github.com/pocwire/pocwire/internal/model/clock"
)

const (
	// leastSilence is the shortest time without any packet that can be an outage.
	leastSilence = pause / 2
	// manySenders are more than the talker and the servers that pass its speech on.
	manySenders = 4
)

// silence is the latest time in which the capture holds nothing at all. It was an
// outage of the capture if senders that owe nothing to each other lose packets over it.
type silence struct {
	from, until clock.Time
	// senders has the hosts whose RTP skips it, and lines their streams.
	senders []netip.Addr
	lines   []*Line
}

// spans reports whether the silence is most of the time between two packets.
func (s *silence) spans(before, now clock.Time) bool {
	return before <= s.from && 4*(s.until-s.from) > 3*(now-before)
}

// noteSkip takes a packet whose sequence number skips the silence.
func (t *Tracker[O]) noteSkip(p *RTP) {
	s, sender := &t.silence, p.Place.Src.Addr()
	if t.outageEnd == s.until || slices.Contains(s.senders, sender) {
		return
	}
	bothWays := slices.Contains(s.lines, p.Line)
	s.senders, s.lines = append(s.senders, sender), append(s.lines, p.Line)
	if bothWays || len(s.senders) == manySenders {
		t.outageEnd, s.senders, s.lines = s.until, nil, nil
	}
}

// OutageSince reports whether the capture has evidently stopped for a while since a time.
func (t *Tracker[O]) OutageSince(at clock.Time) bool { return t.outageEnd > at }
