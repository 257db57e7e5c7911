package main

import (
	"os"
	"runtime"
	"strconv"
	"syscall"
)

const (
	// reserved is the address space, in MiB, that the Go runtime, the program and
	// the stacks of its threads take beside the heap.
	reserved = 1440
	// tight is the address space, in MiB, below which it has to be shared out.
	tight = 16 << 10
	// tightThreads bounds the threads that run at once. Each has a stack of 8 MiB.
	tightThreads = 4
)

// heapRoom returns how many MiB of heap ulimit -v leaves, if it is tight.
func heapRoom() (room int, limited bool) {
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &limit) != nil || limit.Cur>>20 >= tight {
		return 0, false
	}
	return max(int(limit.Cur>>20)-reserved, 128), true
}

// saveAddressSpace starts the program afresh under a tight ulimit -v. In a build
// with cgo, glibc sets 64 MiB aside for each thread, which can leave the heap
// nothing, and only the environment at the start of a process tells it not to.
func saveAddressSpace() {
	const arenas = "MALLOC_ARENA_MAX"
	if _, limited := heapRoom(); !limited || os.Getenv(arenas) != "" {
		return
	}
	threads := strconv.Itoa(min(runtime.GOMAXPROCS(0), tightThreads))
	if self, err := os.Executable(); err == nil && os.Setenv(arenas, "1") == nil && os.Setenv("GOMAXPROCS", threads) == nil {
		_ = syscall.Exec(self, os.Args, os.Environ()) // If it fails, this process carries on.
	}
}

// preferLargePages asks for the first stretch of the heap in pages of 2 MiB. In a
// virtual machine, touching it in pages of 4 KiB takes a tenth of a run.
func preferLargePages() {
	// The next collection gives the heap this range back, untouched.
	_ = syscall.Madvise(make([]byte, heapFloor), syscall.MADV_HUGEPAGE) // it is only advice
}
