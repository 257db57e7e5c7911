package clock

import (
	"math/rand/v2"
	"testing"
)

func TestRecentKeepsEachEntryForExactlyItsLifetime(t *testing.T) {
	const lifetime, keys = 50, 40
	recent, putAt := NewRecent[int, Time](lifetime, keys), map[int]Time{}
	random := rand.New(rand.NewPCG(1, 2))
	for now := Time(0); now < 5000; now += Time(random.IntN(3)) {
		key := random.IntN(keys)
		at, wasPut := putAt[key]
		if got, found := recent.Get(key, now); found != (wasPut && now-at <= lifetime) || found && got != at {
			t.Fatalf("at %d, key %d that was put at %d gives %d, %t", now, key, at, got, found)
		}
		if recent.Put(key, now, now) != 0 {
			t.Fatal("an entry was dropped below the limit")
		}
		putAt[key] = now
	}
	recent.Put(0, 0, 6000)
	if recent.Len() != 1 {
		t.Errorf("%d entries outlive their time", recent.Len()-1)
	}
}

func TestRecentCountsWhatItsLimitDrops(t *testing.T) {
	recent, dropped := NewRecent[int, bool](100, 3), 0
	for key := range 5 {
		dropped += recent.Put(key, true, Time(key))
	}
	_, hasOldest := recent.Get(1, 5)
	_, hasNewer := recent.Get(2, 5)
	if dropped != 2 || hasOldest || !hasNewer {
		t.Errorf("dropped %d; key 1 is held: %t; key 2 is held: %t", dropped, hasOldest, hasNewer)
	}
}
