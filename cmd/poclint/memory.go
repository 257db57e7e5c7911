package main

import (
	"fmt"
	"math"
	"runtime/debug"
)

// minMemory, in MiB, holds the buffers of the readers and reports, which do not shrink.
const minMemory = 512

// limitMemory keeps the collector within the given MiB, or within what the
// system's limit leaves if that is less. It returns the result, or 0 for no limit.
func limitMemory(memory int, warn func(error)) (int, error) {
	if memory != 0 && (memory < minMemory || memory > math.MaxInt32) {
		return 0, fmt.Errorf("--max-memory %d is out of range: give a number of MiB, at least %d", memory, minMemory)
	}
	if room, limited := heapRoom(); limited && (memory == 0 || room < memory) {
		if room < minMemory {
			warn(fmt.Errorf("ulimit -v leaves under %d MiB to work in, so poclint may run out of memory; 2097152 is enough", minMemory))
		} else if memory != 0 {
			warn(fmt.Errorf("--max-memory %d is lowered to the %d MiB that ulimit -v leaves", memory, room))
		}
		memory = room
	}
	if memory != 0 {
		// A lower limit from GOMEMLIMIT stays.
		debug.SetMemoryLimit(min(int64(memory)<<20, debug.SetMemoryLimit(-1)))
	}
	return memory, nil
}
