package rtp

import (
	"math"
	"time"
)

// The bounds within which a sequence number belongs to the run before it (RFC 3550 A.1).
const (
	maxDropout  = 3000
	maxMisorder = 100
)

// Order is where a packet falls among those before it.
type Order uint8

// The orders.
const (
	// Next follows the highest number so far, and AfterLoss skips some.
	Next Order = iota
	AfterLoss
	// Late fills a gap, and Duplicate has been counted before.
	Late
	Duplicate
	// Stray is far from the run. If the packet after it follows it, that one is Renumbered.
	Stray
	Renumbered
	// First begins a run.
	First
)

// Statistics counts the packets of one source by RFC 3550 6.4.1. The zero value is ready to use.
type Statistics struct {
	// Packets includes Reordered and Duplicates. Lost counts the numbers that never
	// came, so unlike in a receiver report a duplicate does not make up for one.
	Packets, Lost, Reordered, Duplicates int

	// seen has a bit for each of the numbers up to highest, the lowest bit for highest itself.
	seen [2]uint64
	// run is how many numbers the present run spans.
	run               int
	highest, stray    uint16
	hasStray          bool
	jitter, maxJitter float64
}

// Count adds a packet.
func (s *Statistics) Count(sequence uint16) Order {
	s.Packets++
	ahead, behind := sequence-s.highest, s.highest-sequence
	followsStray := s.hasStray && sequence == s.stray+1
	s.hasStray = false
	switch {
	case s.run == 0:
		s.highest, s.run, s.seen = sequence, 1, [2]uint64{1}
		return First
	case ahead == 1:
		s.advance(1)
		return Next
	case behind < maxMisorder:
		return s.fill(behind)
	case ahead < maxDropout:
		s.advance(ahead)
		s.Lost += int(ahead) - 1
		return AfterLoss
	case followsStray:
		s.highest, s.run, s.seen = sequence, 2, [2]uint64{0b11}
		return Renumbered
	}
	s.stray, s.hasStray = sequence, true
	return Stray
}

func (s *Statistics) advance(by uint16) {
	s.highest, s.run = s.highest+by, s.run+int(by)
	if by < 64 {
		s.seen = [2]uint64{s.seen[0]<<by | 1, s.seen[1]<<by | s.seen[0]>>(64-by)}
	} else {
		s.seen = [2]uint64{1, s.seen[0] << (by - 64)}
	}
}

func (s *Statistics) fill(behind uint16) Order {
	word, bit := &s.seen[behind/64], uint64(1)<<(behind%64)
	if *word&bit != 0 {
		s.Duplicates++
		return Duplicate
	}
	*word |= bit
	s.Reordered++
	if int(behind) < s.run {
		s.Lost--
	}
	return Late
}

// Highest returns the highest sequence number of the present run.
func (s *Statistics) Highest() uint16 { return s.highest }

// Restart makes the next packet begin a run, whatever its number.
func (s *Statistics) Restart() { s.run = 0 }

// Time updates the jitter (RFC 3550 A.8) with how much later than the one before it a
// packet arrived, and how much later it was sampled.
func (s *Statistics) Time(arrived, sampled time.Duration) {
	s.jitter += (math.Abs(float64(arrived-sampled)) - s.jitter) / 16
	s.maxJitter = max(s.maxJitter, s.jitter)
}

// Jitter returns the latest estimate, and the highest.
func (s *Statistics) Jitter() (last, highest time.Duration) {
	return time.Duration(s.jitter), time.Duration(s.maxJitter)
}
