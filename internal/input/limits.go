package input

import (
	"math"
	"time"

	"github.com/pocwire/pocwire/sipmsg"
)

// The limits, which docs/inputs.md lists. Those of files are in pcapfile.
const (
	maxMessage = sipmsg.DefaultMaxSize
	maxTunnels = 8

	// With a zstd window these come to 160 MiB. The collector doubles that, and
	// 2 GiB of address space leaves a Go program about 500 MiB of heap.
	maxFragmentBytes = 16 << 20
	maxStreamBytes   = 64 << 20
	// maxPieces caps the fragments of a datagram or of an association, and the
	// segments that wait behind a hole.
	maxPieces = 2048
	// maxCopies is how many captured copies of a fragmented datagram are kept apart.
	maxCopies = 8
	// maxSearch is how far an unknown stream is searched for SIP byte by byte.
	maxSearch = 64 << 10
)

// Spans of capture time, in nanoseconds.
const (
	// fragmentLifetime is short, so that a gap is known before the shortest timer
	// of the rules, floor.Patience, blames a sender for what the gap hides.
	fragmentLifetime   = int64(5 * time.Second)
	connectionLifetime = int64(10 * time.Minute)
	// patience is how long a stream waits for bytes that it lacks.
	patience = int64(5 * time.Second)
	// resendPatience replaces it while the peer lacks them too.
	resendPatience = int64(30 * time.Second)

	never = math.MaxInt64
)

// The details of SkipOverLimit.
const (
	overFrame   = "a frame above 256 KiB"
	overMessage = "a message above 1 MiB"
	overTunnels = "more than 8 tunnel layers"
	overPieces  = "a message in more than 2,048 fragments"
	overState   = "too many unfinished messages at once"
)
