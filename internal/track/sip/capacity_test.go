package sip_test

import (
	"testing"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/sip"
)

// The default holds 10,000 sessions at once, of 20 transactions each. What 2 GiB of
// address space leaves has been tried against floods, and must not grow with it.
func TestCapacity(t *testing.T) {
	for memory, want := range map[int]sip.Capacity{
		model.DefaultMemory: {Transactions: 250_000, Dialogs: 125_000, Bytes: 320 << 20},
		1344:                {Transactions: 250_000, Dialogs: 125_000, Bytes: 320 << 20},
		5632:                {Transactions: 500_000, Dialogs: 250_000, Bytes: 640 << 20},
		608:                 {Transactions: 106_250, Dialogs: 53_125, Bytes: 136 << 20},
	} {
		if got := sip.CapacityOf(memory); got != want {
			t.Errorf("%d MiB give %+v, want %+v", memory, got, want)
		}
	}
}
