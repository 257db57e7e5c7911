//go:build !linux && !darwin

package main

import "time"

const clockName = "the wall clock"

var started = time.Now()

func clock() time.Duration { return time.Since(started) }
