// Package phrase writes counts and times for people, alike in every report.
package phrase

import (
	"fmt"
	"strconv"
	"time"
)

// Count returns "1 packet" or "2,000 packets".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Number(n) + " " + noun
}

// Number writes a count with its thousands apart.
func Number(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", Number(n/1000), n%1000)
}

// Duration returns "80 ms", "2.5 s" or "3 min 20 s", and "" for a time that is not known.
func Duration(d time.Duration) string {
	switch {
	case d <= 0:
		return ""
	case d < time.Millisecond:
		return fmt.Sprintf("%.2f ms", d.Seconds()*1000)
	case d.Round(time.Millisecond) < time.Second:
		return fmt.Sprintf("%d ms", d.Round(time.Millisecond).Milliseconds())
	case d < 2*time.Minute:
		return fmt.Sprintf("%.1f s", d.Seconds())
	case d < 2*time.Hour:
		return fmt.Sprintf("%d min %d s", d/time.Minute, d%time.Minute/time.Second)
	}
	return fmt.Sprintf("%d h %d min", d/time.Hour, d%time.Hour/time.Minute)
}

// Timestamp writes t in UTC, so that a report is the same wherever it is made.
// The year 2000 stands for a log that gives no date, so none is claimed.
func Timestamp(t time.Time) string {
	if t = t.UTC(); t.Year() == 2000 {
		return t.Format("15:04:05.000")
	}
	return t.Format("2006-01-02 15:04:05.000 UTC")
}
