package main

import (
	"math"
	"os"
	"runtime"
	"slices"
	"strconv"
	"syscall"
)

const (
	// reservedAddresses is the address space, in MiB, that the Go runtime, the
	// program and the stacks of its threads take beside the heap.
	reservedAddresses = 1440
	// reservedData is the part of it that is writable, and so counts for ulimit -d.
	reservedData = 160
	// tightThreads bounds the threads that run at once. Each has a stack of 8 MiB.
	tightThreads = 4
)

// resourceLimits returns what ulimit -v and ulimit -d leave.
func resourceLimits() []memoryLimit {
	data := softLimit(syscall.RLIMIT_DATA) - reservedData
	return []memoryLimit{
		{"ulimit -v", softLimit(syscall.RLIMIT_AS) - reservedAddresses, minMemory},
		// Pages that the collector has given back still count, so the heap needs slack.
		{"ulimit -d", data - data/10, scarceMemory},
	}
}

// softLimit is in MiB.
func softLimit(resource int) int {
	limit := syscall.Rlimit{Cur: math.MaxUint64}
	_ = syscall.Getrlimit(resource, &limit) // It fails only for an unknown resource.
	return mebibytes(limit.Cur)
}

// restartWithFewThreads starts the program afresh under a tight ulimit. In a build
// with cgo, glibc sets 64 MiB aside for each thread, and only the environment at
// the start of a process tells it not to. With 16 processors, that leaves the heap
// under 80 MiB of a ulimit -v of 2 GiB.
func restartWithFewThreads() {
	const arenas = "MALLOC_ARENA_MAX"
	tight := slices.ContainsFunc(resourceLimits(), func(l memoryLimit) bool { return l.room < ampleMemory })
	if !tight || os.Getenv(arenas) != "" {
		return
	}
	self, err := os.Executable()
	if err != nil {
		return
	}
	threads := strconv.Itoa(min(runtime.GOMAXPROCS(0), tightThreads))
	if os.Setenv(arenas, "1") == nil && os.Setenv("GOMAXPROCS", threads) == nil {
		_ = syscall.Exec(self, os.Args, os.Environ()) // If it fails, this process carries on.
	}
}
