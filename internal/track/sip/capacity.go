package sip

import (
	"math"

	"github.com/pocwire/pocwire/internal/model"
)

// Capacity caps the tracked state. Past a cap, the entries nearest their end are
// dropped. The caps are counts, so that results do not depend on the collector.
type Capacity struct {
	// Transactions also caps the floor messages that await an answer, and the m=
	// lines beyond the usual few of each leg.
	Transactions int
	// Dialogs also caps the legs that have no dialog, and the sessions that are ending.
	Dialogs int
	// Bytes caps the stored messages.
	Bytes int
}

// These are in MiB.
const (
	// reserve is left to the readers, the reports and the collector.
	reserve = 64
	// fullState holds the default caps, with all of them reached at once.
	fullState = 1280
	// roomyReserve takes the place of reserve beyond the default memory.
	roomyReserve = 512
)

// CapacityOf returns the caps for a memory given in MiB. The default caps need
// far less than the default memory, which spares the collector work. So they
// shrink only once they no longer fit, and grow only beyond the default.
func CapacityOf(memory int) Capacity {
	share, whole := min(max(memory/3, memory-reserve), fullState), fullState
	if memory > model.DefaultMemory {
		share, whole = min(memory-roomyReserve, 1<<20), model.DefaultMemory-roomyReserve
	}
	scale := func(usual int64) int { return int(min(usual*int64(share)/int64(whole), math.MaxInt32)) }
	return Capacity{Transactions: scale(250_000), Dialogs: scale(125_000), Bytes: scale(320 << 20)}
}

// Excess is what a tracker could not follow.
type Excess struct {
	// Evicted counts the state that did not fit into the Capacity.
	Evicted int
	// Refused names a fixed limit for each item that exceeded one.
	Refused []string
}

// Refuse counts an item beyond a limit that more memory would not raise.
func (e *Excess) Refuse(limit string) { e.Refused = append(e.Refused, limit) }
