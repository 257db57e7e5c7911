package track

// DefaultMemory is how many MiB a capture may take, unless the user says otherwise.
const DefaultMemory = 3072

// Capacity caps the tracked state. Past a cap, the entries nearest their end are
// dropped. The caps are counts, so that results do not depend on the collector.
type Capacity struct {
	// Transactions also caps the floor messages that await an answer.
	Transactions int
	// Dialogs also caps the legs that have no dialog, and the sessions that are ending.
	Dialogs int
	// Bytes caps the stored messages.
	Bytes int
}

// CapacityOf returns the caps at which the state fills about a third of a memory
// given in MiB. The rest is for the readers, the reports and the collector.
func CapacityOf(memory int) Capacity {
	scale := func(n int64) int { return int(min(n*int64(memory)/DefaultMemory, 1<<30)) }
	return Capacity{Transactions: scale(100_000), Dialogs: scale(50_000), Bytes: scale(128 << 20)}
}
