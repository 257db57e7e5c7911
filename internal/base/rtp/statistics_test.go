package rtp

import (
	"testing"
	"time"
)

func TestCount(t *testing.T) {
	for name, c := range map[string]struct {
		sequence                    []uint16
		lost, reordered, duplicates int
		last                        Order
	}{
		"wraps":             {[]uint16{65534, 65535, 0, 1}, 0, 0, 0, Next},
		"loses at the wrap": {[]uint16{65534, 2}, 3, 0, 0, AfterLoss},
		"late":              {[]uint16{1, 3, 2}, 0, 1, 0, Late},
		"very late":         {[]uint16{1, 3, 40, 80, 2}, 75, 1, 0, Late},
		"before the first":  {[]uint16{5, 4}, 0, 1, 0, Late},
		"duplicate":         {[]uint16{1, 3, 3}, 1, 0, 1, Duplicate},
		"old duplicate":     {[]uint16{1, 90, 1}, 88, 0, 1, Duplicate},
		"one stray":         {[]uint16{1, 9000, 2}, 0, 0, 0, Next},
		"renumbered":        {[]uint16{500, 9000, 9001}, 0, 0, 0, Renumbered},
		"renumbered back":   {[]uint16{500, 1, 2, 3}, 0, 0, 0, Next},
	} {
		var s Statistics
		var last Order
		for _, n := range c.sequence {
			last = s.Count(n)
		}
		if s.Packets != len(c.sequence) || s.Lost != c.lost || s.Reordered != c.reordered || s.Duplicates != c.duplicates || last != c.last {
			t.Errorf("%s: %+v, last %d", name, s, last)
		}
	}
}

func TestJitter(t *testing.T) {
	var s Statistics
	s.Time(36*time.Millisecond, 20*time.Millisecond)
	s.Time(20*time.Millisecond, 20*time.Millisecond)
	if last, highest := s.Jitter(); last != 937500*time.Nanosecond || highest != time.Millisecond {
		t.Errorf("jitter %v, at most %v", last, highest)
	}
}
