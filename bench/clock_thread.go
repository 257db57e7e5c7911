//go:build linux || darwin

package main

import (
	"time"

	"golang.org/x/sys/unix"
)

const clockName = "the thread's CPU time"

// clock stands still while other programs have the processor. It leaves out the
// garbage collector's own threads, as the wall clock of an idle machine does.
func clock() time.Duration {
	var now unix.Timespec
	if err := unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &now); err != nil {
		panic(err) // both systems always have this clock
	}
	return time.Duration(now.Nano())
}
