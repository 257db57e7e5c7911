package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"sync"

	"github.com/pocwire/pocwire/internal/engine/run"
)

const (
	// heapFloor is how far the heap may grow before it is worth collecting. Each
	// collection scans megabytes of gopacket's tables, however small the heap is.
	heapFloor = 48 << 20
	// leastGrowth is in percent. Most of a large heap is state that lasts, so the
	// usual 100 would cost more memory than it saves time.
	leastGrowth = 50
)

// collector collects garbage between two reads, while the workers stand still.
// Parsers write views all the time, and beside a running collection each of those
// writes pays a barrier, which doubles what the collection costs.
type collector struct {
	mu      sync.Mutex
	samples [3]metrics.Sample
	// live is what the last collection left, and limit the heap at which to collect again.
	live, limit uint64
}

// newCollector returns a function to call after each read. It does nothing if the
// user has set GOGC.
func newCollector(sources []run.Source) func(int) {
	if os.Getenv("GOGC") != "" {
		return func(int) {}
	}
	c := &collector{samples: [...]metrics.Sample{
		{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/globals:bytes"},
	}}
	c.afterRead(0)
	// An input of this size is likely to fill the heap.
	if slices.ContainsFunc(sources, func(s run.Source) bool { return s.Size > heapFloor/2 }) {
		preferLargePages()
	}
	return c.afterRead
}

func (c *collector) afterRead(int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	metrics.Read(c.samples[:])
	heap, live, globals := c.samples[0].Value.Uint64(), c.samples[1].Value.Uint64(), c.samples[2].Value.Uint64()
	if live != c.live || c.limit == 0 {
		// The runtime's own collector stays on for a burst between two reads. It may
		// start at 70 percent of the growth that it is allowed.
		const runtimeFloor = 4 << 20
		c.live, c.limit = live, max(heapFloor, live+live*leastGrowth/100)
		debug.SetGCPercent(int(160 * (c.limit - live) / max(live+globals, runtimeFloor)))
	}
	if heap >= c.limit {
		runtime.GC()
	}
}
