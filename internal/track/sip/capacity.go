package sip

import "math"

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

// reserve is how many MiB are left to the readers, the reports and the collector.
const reserve = 512

// CapacityOf returns the caps at which the state, with all of them reached at
// once, fills a memory given in MiB but for the reserve. It gets at least a third.
func CapacityOf(memory int) Capacity {
	state := int64(max(memory/3, memory-reserve))
	scale := func(perGiB int64) int { return int(min(perGiB*min(state, 1<<20)>>10, math.MaxInt32)) }
	return Capacity{Transactions: scale(100_000), Dialogs: scale(50_000), Bytes: scale(128 << 20)}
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
