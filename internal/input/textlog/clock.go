package textlog

import (
	"bytes"
	"time"
)

// firstYear stands in for a year that the log leaves out. It is a leap year.
const firstYear = 2000

// stamp is a time as a log wrote it. Year and month are zero if left out.
type stamp struct {
	year, month, day int
	sinceMidnight    time.Duration // less the zone's offset, if it was given
}

// cursor reads a stamp from left to right.
type cursor []byte

func (c *cursor) number(digits int, into *int) bool {
	if len(*c) < digits {
		return false
	}
	n := 0
	for _, d := range (*c)[:digits] {
		if !isDigit(d) {
			return false
		}
		n = n*10 + int(d-'0')
	}
	*c, *into = (*c)[digits:], n
	return true
}

func (c *cursor) oneOf(set string) bool {
	if len(*c) == 0 || bytes.IndexByte([]byte(set), (*c)[0]) < 0 {
		return false
	}
	*c = (*c)[1:]
	return true
}

func (c *cursor) date(s *stamp) bool {
	if c.number(4, &s.year) {
		return c.oneOf("-/") && c.number(2, &s.month) && c.oneOf("-/") && c.number(2, &s.day) && c.oneOf(" T\t")
	}
	if len(*c) < 4 || (*c)[3] != ' ' {
		return false
	}
	i := bytes.Index([]byte("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec "), (*c)[:4])
	s.month, *c = i/4+1, bytes.TrimLeft((*c)[3:], " ")
	return i >= 0 && i%4 == 0 && (c.number(2, &s.day) || c.number(1, &s.day)) && c.oneOf(" ")
}

func (c *cursor) fraction() (d time.Duration) {
	var digit int
	for unit := time.Second / 10; c.number(1, &digit); unit /= 10 {
		d += time.Duration(digit) * unit
	}
	return d
}

func (c *cursor) zoneOffset() time.Duration {
	var hours, minutes int
	west := hasPrefix(*c, "-")
	if !c.oneOf("+-") || !c.number(2, &hours) {
		return 0
	}
	c.oneOf(":")
	c.number(2, &minutes)
	offset := time.Duration(hours*60+minutes) * time.Minute
	if west {
		return -offset
	}
	return offset
}

// parseStamp reads the time with which b starts, perhaps in brackets.
func parseStamp(b []byte) (s stamp, ok bool) {
	c := cursor(b)
	c.oneOf("[")
	if dated := c; dated.date(&s) {
		c = dated
	} else {
		s = stamp{}
	}
	var h, m, sec int
	ok = c.number(2, &h) && c.oneOf(":") && c.number(2, &m) && c.oneOf(":") && c.number(2, &sec)
	if !ok || h > 23 || m > 59 || sec > 60 {
		return s, false
	}
	s.sinceMidnight = time.Duration(h*3600+m*60+sec) * time.Second
	if c.oneOf(".,:") {
		s.sinceMidnight += c.fraction()
		if c.oneOf(".") { // Old SIPp writes 12:00:00:123.456.
			s.sinceMidnight += c.fraction() / 1000
		}
	}
	s.sinceMidnight -= c.zoneOffset()
	return s, true
}

// clock completes stamps, so that time runs on across midnight and New Year.
type clock struct {
	last time.Time
	// above is the stamp of the line before, for a banner that has none.
	above    stamp
	hasAbove bool
}

// notice remembers the stamp of a line that only introduces the next one, as
// SIPp's row of dashes and chan_sip's empty log entry do.
func (c *clock) notice(b []byte) {
	b = bytes.TrimSpace(b[marginLength(b):])
	c.hasAbove = false
	if hasPrefix(b, "-----") || hasSuffix(b, ":") || hasSuffix(b, "]") {
		c.above, c.hasAbove = parseStamp(bytes.TrimLeft(b, "- "))
	}
}

// read returns the time with which b starts, or else that of the line above.
func (c *clock) read(b []byte) time.Time {
	s, ok := parseStamp(b)
	if !ok {
		s, ok = c.above, c.hasAbove
	}
	c.hasAbove = false
	if !ok {
		return time.Time{}
	}
	c.start()
	c.last = c.complete(s)
	return c.last
}

// advance returns the time that lies d after the last one.
func (c *clock) advance(d time.Duration) time.Time {
	c.start()
	c.last = c.last.Add(d)
	return c.last
}

func (c *clock) start() {
	if c.last.IsZero() {
		c.last = time.Date(firstYear, 1, 1, 0, 0, 0, 0, time.UTC)
	}
}

func (c *clock) complete(s stamp) time.Time {
	const day = 24 * time.Hour
	on := func(year int) time.Time {
		return time.Date(year, time.Month(s.month), s.day, 0, 0, 0, 0, time.UTC).Add(s.sinceMidnight)
	}
	if s.year != 0 {
		return on(s.year)
	}
	if s.month != 0 {
		if t := on(c.last.Year()); c.last.Sub(t) < 30*day {
			return t
		}
		return on(c.last.Year() + 1)
	}
	// Threads log slightly out of order, so a small step back is not a new day.
	t := c.last.Truncate(day).Add(s.sinceMidnight)
	switch step := t.Sub(c.last); {
	case step < -time.Hour:
		return t.Add(day)
	case step > day-time.Minute && c.last.YearDay() > 1:
		return t.Add(-day)
	}
	return t
}
