package main

import (
	"cmp"
	"fmt"
	"math"
	"runtime/debug"
	"slices"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// These are in MiB.
const (
	// minMemory holds the buffers of the readers and reports at their largest.
	minMemory = 512
	// scarceMemory is the least that is assumed, whatever a limit says. It holds
	// those buffers for usual traffic.
	scarceMemory = 96
	// ampleMemory holds the default caps of all the files that are checked side by side.
	ampleMemory = 16 << 10
	// outsideHeap is what the program's own code and data take of a container's memory.
	outsideHeap = 32
)

// memoryLimit is a bound that the process's surroundings set.
type memoryLimit struct {
	name string
	// room is how many MiB it leaves to the Go runtime, and enough how many are
	// needed for there to be no warning.
	room, enough int
}

func mebibytes(bytes uint64) int { return int(min(bytes>>20, math.MaxInt32)) }

// memoryLimits returns the bounds that are set. Those that are not may appear as huge ones.
func memoryLimits() []memoryLimit {
	goLimit := memoryLimit{"GOMEMLIMIT", mebibytes(uint64(debug.SetMemoryLimit(-1))), scarceMemory}
	return slices.Concat(resourceLimits(), containerLimit(memlimit.FromCgroup), []memoryLimit{goLimit})
}

// containerLimit takes a limit that cannot be read for none, as outside Linux.
func containerLimit(read memlimit.Provider) []memoryLimit {
	bytes, err := read()
	if err != nil {
		return nil
	}
	// The kernel ends a process at the limit, which the collector may briefly overshoot.
	size := mebibytes(bytes)
	return []memoryLimit{{"the container's memory limit", size - size/10 - outsideHeap, scarceMemory}}
}

// chooseMemory returns the MiB to size the caps for: those asked for, or what the
// tightest limit leaves if that is less. Both use 0 for the default.
func chooseMemory(asked int, limits []memoryLimit, warn func(error)) (int, error) {
	if asked != 0 && (asked < minMemory || asked > math.MaxInt32) {
		return 0, fmt.Errorf("--max-memory %d is out of range: give a number of MiB, at least %d", asked, minMemory)
	}
	tightest := slices.MinFunc(limits, func(a, b memoryLimit) int { return cmp.Compare(a.room, b.room) })
	if tightest.room >= cmp.Or(asked, ampleMemory) {
		return asked, nil
	}
	if tightest.room < tightest.enough {
		warn(fmt.Errorf("%s leaves under %d MiB to work in, so poclint may run out of memory", tightest.name, tightest.enough))
	} else if asked != 0 {
		warn(fmt.Errorf("--max-memory %d is lowered to the %d MiB that %s leaves", asked, tightest.room, tightest.name))
	}
	return max(tightest.room, scarceMemory), nil
}

// limitMemory is chooseMemory for this process. It keeps the collector within the result.
func limitMemory(asked int, warn func(error)) (int, error) {
	memory, err := chooseMemory(asked, memoryLimits(), warn)
	if memory != 0 {
		// A lower limit from GOMEMLIMIT stays.
		debug.SetMemoryLimit(min(int64(memory)<<20, debug.SetMemoryLimit(-1)))
	}
	return memory, err
}
