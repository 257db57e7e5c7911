package main

import (
	"fmt"
	"io"
	"strings"

	"golang.org/x/term"

	"github.com/pocwire/pocwire/internal/base/inert"
	"github.com/pocwire/pocwire/internal/engine/run"
)

// streams are a command's standard input, output and error.
type streams struct {
	in       io.Reader
	out, err io.Writer
}

// complain prints an error, which may quote a capture or a file's name.
func (s streams) complain(err error) {
	prefix := "poclint: "
	for line := range strings.SplitSeq(strings.TrimSpace(err.Error()), "\n") {
		fmt.Fprintln(s.err, prefix+inert.String(strings.ReplaceAll(line, "\t", "  ")))
		prefix = ""
	}
}

// sources returns the files that args name, and says which it passes over.
func (s streams) sources(args []string) []run.Source {
	sources, strays := run.Sources(args, s.in)
	for _, path := range strays {
		fmt.Fprintf(s.err, "poclint: %s: passed over: no message found in it\n", inert.String(path))
	}
	return sources
}

// terminal returns the descriptor of w, if it is a terminal.
func terminal(w io.Writer) (fd uintptr, ok bool) {
	f, ok := w.(interface{ Fd() uintptr })
	if !ok {
		return 0, false
	}
	return f.Fd(), term.IsTerminal(int(f.Fd()))
}

// terminalWidth returns the columns of the terminal that w is, or 0 if it is none.
func terminalWidth(w io.Writer) int {
	fd, ok := terminal(w)
	if !ok {
		return 0
	}
	if width, _, err := term.GetSize(int(fd)); err == nil && width > 0 {
		return width
	}
	return 80
}
