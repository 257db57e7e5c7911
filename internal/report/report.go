// Package report writes the results of a run as text, JSON, SARIF or JUnit.
package report

import "github.com/pocwire/pocwire/internal/result"

// Report receives the results of a run, one capture after the other.
type Report interface {
	// Begin starts a capture. A Place's Input indexes paths.
	Begin(paths []string) result.Sink
	// End finishes the capture, with what was read of each path.
	End(inputs []result.Input)
	// Close writes what remains, and returns the first error in writing.
	Close() error
}
