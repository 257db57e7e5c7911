package main

// The size of a corpus, unless its seeds alone are larger.
const (
	maxFiles = 60
	maxBytes = 60_000
)

type input struct {
	name   string
	data   []byte
	seed   bool
	blocks []block // that the target runs for it
}

// block is a run of statements that has one coverage counter.
type block struct{ pkg, function, index uint32 }

// choose keeps the seeds, and then again and again the input that adds the most
// blocks for its cost. Of two that add the same, that is the smaller.
func choose(inputs []*input, files, bytes int) (kept []*input) {
	covered := map[block]bool{}
	keep := func(in *input) {
		kept = append(kept, in)
		for _, b := range in.blocks {
			covered[b] = true
		}
	}
	for _, in := range inputs {
		if in.seed {
			keep(in)
		}
	}
	for len(kept) < files {
		var best *input
		bestWorth, room := 0.0, bytes-size(kept)
		for _, in := range inputs {
			// An input uses up one of the files as well as its bytes.
			worth := float64(in.adds(covered)) / float64(len(in.data)+bytes/files)
			if worth > bestWorth && len(in.data) <= room {
				best, bestWorth = in, worth
			}
		}
		if best == nil {
			break
		}
		keep(best)
	}
	return kept
}

func (in *input) adds(covered map[block]bool) (n int) {
	for _, b := range in.blocks {
		if !covered[b] {
			n++
		}
	}
	return n
}

func size(inputs []*input) (n int) {
	for _, in := range inputs {
		n += len(in.data)
	}
	return n
}

func blocks(inputs []*input) int {
	covered := map[block]bool{}
	for _, in := range inputs {
		for _, b := range in.blocks {
			covered[b] = true
		}
	}
	return len(covered)
}
