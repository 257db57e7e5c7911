package decode

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func TestSumSeesEveryByteAndTheLength(t *testing.T) {
	seen := map[Hash]bool{0: true}
	for size := 1; size < 200; size++ {
		for changed := -1; changed < size; changed++ {
			text := bytes.Repeat([]byte("a"), size)
			if changed >= 0 {
				text[changed] = 'A'
			}
			if seen[Sum(text)] {
				t.Fatalf("%q has the hash of another text", text)
			}
			seen[Sum(text)] = true
			if SumFold(text) != SumFold(bytes.ToUpper(text)) {
				t.Fatalf("SumFold heeds the case of %q", text)
			}
		}
	}
}

func TestIndexAgreesWithAMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var index Index[int]
	want := map[Hash]*int{}
	for step := range 50_000 {
		// The keys crowd around the end of the table, so that searches wrap.
		key := Hash(random.IntN(8))<<32 + Hash(random.IntN(24)) - 12
		switch random.IntN(3) {
		case 0:
			index.Put(key, &step)
			want[key] = &step
		case 1:
			index.Delete(key)
			delete(want, key)
		}
		if index.Get(key) != want[key] || index.Len() != len(want) {
			t.Fatalf("step %d: key %x or the length differs", step, key)
		}
	}
}
