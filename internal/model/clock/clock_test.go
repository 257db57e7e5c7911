package clock

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

func TestClockNeverGoesBack(t *testing.T) {
	start := time.Unix(1_700_000_000, 0)
	var c Clock
	for _, step := range []struct {
		at, want time.Duration
		jumped   bool
	}{
		{0, 0, false},
		{5 * time.Second, 5 * time.Second, false},
		{4 * time.Second, 5 * time.Second, false},
		{6 * time.Second, 6 * time.Second, false},
		{-time.Hour, 6 * time.Second, true},
		{-time.Hour + time.Second, 7 * time.Second, false},
	} {
		if jumped := c.Set(start.Add(step.at)); jumped != step.jumped || c.Now() != Start+step.want {
			t.Errorf("at %v: now %v, jumped %v", step.at, c.Now(), jumped)
		}
	}
}

func TestTimersExpireInOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var timers Timers[Time]
	var want, got []Time
	for range 500 {
		deadline := Time(random.IntN(100))
		timers.Set(deadline, deadline)
		if deadline <= 60 {
			want = append(want, deadline)
		}
	}
	for timers.Due(60) {
		got = append(got, timers.Pop())
	}
	slices.Sort(want)
	if !slices.Equal(got, want) || timers.Len() != 500-len(want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTimersKeepOrderWhileSetAndPopped(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var timers Timers[Time]
	var want []Time
	for now := range Time(5000) {
		deadline := now + 50
		if random.IntN(4) == 0 {
			deadline = now + Time(random.IntN(60))
		}
		timers.Set(deadline, deadline)
		want = append(want, deadline)
		for slices.Sort(want); timers.Due(now); want = want[1:] {
			if got := timers.Pop(); got != want[0] {
				t.Fatalf("at %d: got %d, want %d", now, got, want[0])
			}
		}
		if timers.Len() != len(want) || len(want) > 0 && want[0] <= now {
			t.Fatalf("at %d: %d timers are left, want %v", now, timers.Len(), want)
		}
	}
}
