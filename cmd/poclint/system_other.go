//go:build !windows

package main

import (
	"errors"
	"syscall"
)

func takesColor(uintptr) bool { return true }

func isClosedPipe(err error) bool { return errors.Is(err, syscall.EPIPE) }
