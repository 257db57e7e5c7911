package session

import (
	"cmp"
	"slices"

	"github.com/pocwire/pocwire/internal/model"
)

const maxTransfers = 1000

// transfers are the MSRP messages of a session.
type transfers struct {
	listed  []*model.Transfer
	omitted int
}

// ListTransfer adds an MSRP message to the session that the leg serves.
func (l *Leg) ListTransfer(transfer *model.Transfer) {
	if s := cmp.Or(l.Session(), l.own.root()); s != nil && !s.done {
		s.transfers.add(transfer)
	}
}

func (t *transfers) add(transfer *model.Transfer) {
	if len(t.listed) == maxTransfers {
		t.omitted++
		return
	}
	t.listed = append(t.listed, transfer)
}

func (t *transfers) adopt(other *transfers) {
	t.omitted += other.omitted
	for _, transfer := range other.listed {
		t.add(transfer)
	}
}

func (t *transfers) summarise(out *model.Session) {
	out.TransfersOmitted = t.omitted
	for _, transfer := range t.listed {
		out.Transfers = append(out.Transfers, *transfer)
	}
	slices.SortFunc(out.Transfers, func(a, b model.Transfer) int { return cmp.Compare(a.First.Seq, b.First.Seq) })
}
