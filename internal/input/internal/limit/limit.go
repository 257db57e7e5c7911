// Package limit holds the bounds on what the readers of captures keep and wait for.
package limit

import (
	"time"

	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/sipmsg"
)

// The limits, which docs/inputs.md lists. Those of files are in pcapfile.
const (
	Message = sipmsg.DefaultMaxSize
	Tunnels = 8

	// With a zstd window these come to 160 MiB. The collector doubles that, and
	// 2 GiB of address space leaves a Go program about 500 MiB of heap.
	FragmentBytes = 16 << 20
	StreamBytes   = 64 << 20
	// Pieces caps the fragments of a datagram or of an association, and the
	// segments that wait behind a hole.
	Pieces = 2048
	// Copies is how many captured copies of a fragmented datagram are kept apart.
	Copies = 8
	// Search is how far an unknown stream is searched for SIP byte by byte.
	Search = 64 << 10
)

// Spans of capture time, in nanoseconds.
const (
	// FragmentLifetime is short, so that a gap is known before the shortest timer
	// of the rules, floor.Patience, blames a sender for what the gap hides.
	FragmentLifetime   = int64(5 * time.Second)
	ConnectionLifetime = int64(10 * time.Minute)
	// Patience is how long a stream waits for bytes that it lacks.
	Patience = int64(5 * time.Second)
	// Disorder is how late a capture may store a segment.
	Disorder = int64(clock.Skew)
	// ResendPatience replaces it while the peer lacks them too.
	ResendPatience = int64(30 * time.Second)
)

// The details of SkipOverLimit.
const (
	OverFrame   = "a frame above 256 KiB"
	OverMessage = "a message above 1 MiB"
	OverTunnels = "more than 8 tunnel layers"
	OverPieces  = "a message in more than 2,048 fragments"
	OverState   = "too many unfinished messages at once"
)
