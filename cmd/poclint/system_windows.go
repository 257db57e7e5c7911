package main

import (
	"errors"

	"golang.org/x/sys/windows"
)

// takesColor asks a console to act on escape sequences, and reports whether it will.
func takesColor(terminal uintptr) bool {
	var mode uint32
	console := windows.Handle(terminal)
	return windows.GetConsoleMode(console, &mode) == nil &&
		windows.SetConsoleMode(console, mode|windows.ENABLE_VIRTUAL_TERMINAL_PROCESSING) == nil
}

func isClosedPipe(err error) bool {
	return errors.Is(err, windows.ERROR_BROKEN_PIPE) || errors.Is(err, windows.ERROR_NO_DATA)
}
