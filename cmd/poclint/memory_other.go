//go:build !linux

package main

func resourceLimits() []memoryLimit { return nil }

func restartWithFewThreads() {}
