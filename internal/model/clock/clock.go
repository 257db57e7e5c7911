// Package clock measures capture time and keeps the timers that run on it.
package clock

import "time"

// Time is how long the capture has run. It never goes back. It is Start at the first
// timestamp, and stays 0 for an input without times, in which no timer ever expires.
type Time = time.Duration

// Start is the Time of a capture's first timestamp.
const Start Time = 1

// UntimedSpan stands in for a lifetime in an input without times: what is over is
// forgotten once this many others of its kind have come.
const UntimedSpan = 4096

// TransactionTimeout is 64*T1, for which a SIP transaction may go on (RFC 3261 17).
const TransactionTimeout = 32 * time.Second

// Skew is how far a capture of several interfaces may put a reply before its cause.
const Skew = 50 * time.Millisecond

// MaxDisorder is how far timestamps may go back where a capture has merely stored
// its interfaces out of order.
const MaxDisorder = 30 * time.Second

// Clock turns timestamps into Time. The zero value is ready to use.
type Clock struct {
	now Time
	// The latest timestamp is kept in parts, since time.Time.Sub is slow for a call per packet.
	seconds int64
	nanos   int
	started bool
}

// Now returns the time of the latest message.
func (c *Clock) Now() Time { return c.now }

// Step says that no time passes until the next timestamp, whatever that is.
func (c *Clock) Step() { c.started = false }

// Set advances to t. It reports whether the timestamps jumped back, as they do
// where two captures were joined; time then runs on from where it was.
func (c *Clock) Set(t time.Time) (jumped bool) {
	if t.IsZero() {
		return false
	}
	seconds, nanos := t.Unix(), t.Nanosecond()
	if !c.started {
		c.seconds, c.nanos, c.started = seconds, nanos, true
		c.now = max(c.now, Start)
	}
	const farApart = 1 << 30 // seconds that still fit a Duration
	step := Time(min(max(seconds-c.seconds, -farApart), farApart))*time.Second + Time(nanos-c.nanos)
	if step >= 0 || step < -MaxDisorder {
		// The cap keeps forged timestamps from overflowing the sum.
		c.now += min(max(step, 0), 24*time.Hour)
		c.seconds, c.nanos = seconds, nanos
	}
	return step < -MaxDisorder
}
