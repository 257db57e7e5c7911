package engine

import (
	"net/netip"
	"time"

	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/sip"
)

const (
	// lagSpread is how much the lag between two taps varies.
	lagSpread = 5 * time.Millisecond
	// maxLag is how late a second tap's copy of a packet may come.
	maxLag = 500*time.Millisecond + lagSpread
	// nearT1 is the lag from which a SIP message may well be a retransmission.
	nearT1 = 450 * time.Millisecond
	// maxSightings bounds the packets that are remembered of each maxLag.
	maxSightings = 1 << 17
)

// copies knows the packets that a second tap recorded later than sip.SameInstant,
// within which the trackers know them. A retransmission or a repeated press has
// the same bytes too, so nothing is a copy until the capture has shown that it
// has them: by RTP, which is never sent twice, or by SIP in both directions.
type copies struct {
	// recent has the packets since rotated, and older those of the maxLag before.
	recent, older map[decode.Hash]sighting
	rotated       clock.Time

	// lag is that of the latest repeats, and run how many in a row had it.
	lag                 clock.Time
	run                 int
	requests, responses bool
	// steady is the lag that is proven, or 0.
	steady clock.Time
	// sampled counts the packets that could have shown a copy, and repeated those
	// that did. A large share proves copies at a lag that varies.
	sampled, repeated int
}

type sighting struct {
	at      clock.Time
	repeats bool
	// before is the sighting that this one repeats, whose copy may be yet to come.
	before clock.Time
}

// has reports whether a message is the copy of an earlier one.
func (c *copies) has(it *item, now clock.Time) bool {
	varies := c.repeated >= 16 && c.repeated*4 >= c.sampled
	isRTP := it.Protocol == model.Datagram && rtp.IsMedia(it.Data)
	// One RTP packet in 32 and the first of each burst are enough to notice copies.
	isSample := it.Protocol == model.SIP || isRTP && (it.Data[3]%32 == 0 || it.Data[1]&0x80 != 0)
	if !isSample && it.Protocol != model.Floor && (!isRTP || c.steady == 0 && !varies) {
		return false
	}
	if it.Transport != model.UDP || it.Lines != nil || it.Time.IsZero() {
		return false
	}
	c.rotate(now)
	key := packetKey(it)
	first, found := c.recent[key]
	if !found {
		first, found = c.older[key]
	}
	lag := now - first.at
	if !found || lag > maxLag {
		if isSample {
			c.sampled++
		}
		c.remember(key, sighting{at: now})
		return false
	}
	if lag <= sip.SameInstant && c.steady == 0 {
		return false
	}
	if c.steady != 0 && first.repeats && (now-first.before-c.steady).Abs() <= lagSpread {
		c.remember(key, sighting{at: first.at})
		return true
	}
	mayBeResent := it.Protocol == model.SIP && lag >= nearT1
	if first.repeats {
		c.run = 0 // A third sighting is a sender that repeats itself.
	} else if isSample && !mayBeResent {
		c.learn(it, lag)
	}
	if c.steady != 0 && (lag-c.steady).Abs() <= lagSpread || varies && !mayBeResent {
		// A packet has one copy, so the next like it was really sent.
		delete(c.recent, key)
		delete(c.older, key)
		return true
	}
	c.remember(key, sighting{at: now, repeats: true, before: first.at})
	return false
}

func (c *copies) learn(it *item, lag clock.Time) {
	if c.run == 0 || (lag-c.lag).Abs() > lagSpread {
		c.lag, c.run, c.requests, c.responses = lag, 0, false, false
	}
	c.run++
	c.repeated++
	isRTP := it.Protocol != model.SIP
	c.requests, c.responses = c.requests || it.IsRequest(), c.responses || !it.IsRequest()
	if c.run >= 3 && c.requests && c.responses || isRTP && (c.run >= 2 || lag >= nearT1) {
		c.steady = lag
	}
}

func (c *copies) remember(key decode.Hash, s sighting) {
	if len(c.recent) < maxSightings {
		c.recent[key] = s
	}
}

func (c *copies) rotate(now clock.Time) {
	if c.recent == nil {
		c.recent, c.older = map[decode.Hash]sighting{}, map[decode.Hash]sighting{}
	}
	if now-c.rotated > maxLag {
		clear(c.older)
		c.recent, c.older, c.rotated = c.older, c.recent, now
	}
}

func packetKey(it *item) decode.Hash {
	content := it.Hash.Whole
	if it.Protocol != model.SIP {
		content = decode.Sum(it.Data)
	}
	return content.With(routeKey(it.Src, it.Dst))
}

func routeKey(src, dst netip.AddrPort) decode.Hash {
	ports := decode.Hash(src.Port())<<16 | decode.Hash(dst.Port())
	return decode.SumHost(src.Addr().As16()).With(decode.SumHost(dst.Addr().As16())).With(ports)
}
