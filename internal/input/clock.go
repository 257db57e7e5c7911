package input

import (
	"time"

	"github.com/pocwire/pocwire/internal/input/internal/limit"
)

const (
	second = int64(time.Second)
	// longestStep ends every wait for bytes, but forgets no connection.
	longestStep = limit.ResendPatience + second
)

// waitClock is the time by which streams and fragments wait. It never goes back,
// and a wrong timestamp neither stops it nor makes it forget the connections.
type waitClock struct {
	now int64
	// latest is the timestamp that now stands for.
	latest int64
	// behindSince is the first of a run of timestamps far before latest, or 0.
	behindSince int64
}

func (c *waitClock) advance(stamp int64) int64 {
	switch step := stamp - c.latest; {
	case c.latest == 0:
		c.now, c.latest = max(c.now, stamp), stamp
	case step >= 0:
		c.now, c.latest, c.behindSince = c.now+min(step, longestStep), stamp, 0
	case step >= -second:
		c.behindSince = 0
	case c.behindSince == 0 || stamp < c.behindSince-second:
		c.behindSince = stamp
	case stamp-c.behindSince > second:
		// The capture carries on from the earlier time, so latest was a stray or the clock stepped.
		c.now, c.latest, c.behindSince = c.now+min(stamp-c.behindSince, longestStep), stamp, 0
	}
	return c.now
}
