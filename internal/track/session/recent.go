package session

import (
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model/clock"
)

const (
	// prompt is how soon a server acts on an invitation.
	prompt    = 8 * time.Second
	maxRecent = 1 << 16
)

// recent is a map that keeps an entry for between one and two times prompt. It
// forgets a whole generation at once, and so needs no timers.
type recent[T any] struct {
	newer, older map[decode.Hash]T
	since        clock.Time
}

func (r *recent[T]) get(key decode.Hash) T {
	if value, ok := r.newer[key]; ok {
		return value
	}
	return r.older[key]
}

func (r *recent[T]) put(key decode.Hash, value T, now clock.Time) {
	if r.newer == nil {
		r.newer, r.older, r.since = map[decode.Hash]T{}, map[decode.Hash]T{}, now
	}
	if now-r.since > prompt || len(r.newer) >= maxRecent {
		clear(r.older)
		r.newer, r.older, r.since = r.older, r.newer, now
	}
	r.newer[key] = value
}
