package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// heapFloor is how far the heap may grow before it is worth collecting. Each
// collection scans megabytes of gopacket's tables, however small the heap is.
const heapFloor = 52 << 20

// leastGrowth is in percent. Most of a large heap is state that lasts, so the usual
// 100 would cost more memory than it saves time.
const leastGrowth = 50

// paceCollector lets the heap reach heapFloor, or grow by leastGrowth if that is
// more. It leaves a GOGC of the user's alone.
func paceCollector() {
	if os.Getenv("GOGC") != "" {
		return
	}
	// The runtime's own floor is 4 MiB at 100 percent.
	const runtimeFloor = 4 << 20
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/globals:bytes"}}
	metrics.Read(samples)
	live, globals := int64(samples[0].Value.Uint64()), int64(samples[1].Value.Uint64())
	debug.SetGCPercent(int(max(100*(heapFloor-live)/max(live+globals, runtimeFloor), leastGrowth)))
	// Nothing refers to this object, so the next collection runs its cleanup.
	runtime.AddCleanup(new(*byte), func(struct{}) { paceCollector() }, struct{}{})
}
