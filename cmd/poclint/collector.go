package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

const (
	// heapFloor is how far the heap may grow before it is worth collecting. Each
	// collection scans megabytes of gopacket's tables, however small the heap is.
	heapFloor = 52 << 20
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
	// limit is the size of the heap at which to collect.
	limit uint64
}

// newCollector returns a function to call after each read. It does nothing if the
// user has set GOGC.
func newCollector() func(int) {
	if os.Getenv("GOGC") != "" {
		return func(int) {}
	}
	c := &collector{samples: [...]metrics.Sample{
		{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/globals:bytes"},
	}}
	return c.afterRead
}

func (c *collector) afterRead(int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	metrics.Read(c.samples[:])
	heap, live, globals := c.samples[0].Value.Uint64(), c.samples[1].Value.Uint64(), c.samples[2].Value.Uint64()
	if limit := max(heapFloor, live+live*leastGrowth/100); limit != c.limit {
		// The runtime's own collector stays on for a burst between two reads. It may
		// start at 70 percent of the growth that it is allowed.
		const runtimeFloor = 4 << 20
		c.limit = limit
		debug.SetGCPercent(int(160 * (limit - live) / max(live+globals, runtimeFloor)))
	}
	if heap >= c.limit {
		runtime.GC()
	}
}
