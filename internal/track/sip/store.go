package sip

import (
	"slices"
	"time"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

// settle is how long after its 2xx a transaction's bytes are kept: long enough
// for that response to be retransmitted and passed up the other hops.
const settle = 4 * time.Second

const (
	bufferStep  = 256
	bufferSizes = 16
	// maxSpare bounds the spare buffers of one size, which a burst would otherwise
	// leave behind for good.
	maxSpare = 2048
)

// store holds the bytes of messages. State must last for Timeout, but the bytes
// of a transaction that succeeded are of no use for most of that time, and they
// are most of the memory. So they are taken back early and used again, except
// those that a dialog or subscription has pinned.
type store struct {
	spare [bufferSizes][]*stored
	// settling is a queue of the transactions that are complete, oldest first.
	settling []*Transaction
}

// stored is a copy of a message.
type stored struct {
	data  []byte
	lines []model.Line
}

func (st *store) clone(m *model.Message) (copied *stored) {
	switch size := len(m.Data) / bufferStep; {
	case size >= bufferSizes:
		copied = new(stored)
	case len(st.spare[size]) == 0:
		copied = &stored{data: make([]byte, 0, (size+1)*bufferStep)}
	default:
		last := len(st.spare[size]) - 1
		copied, st.spare[size] = st.spare[size][last], st.spare[size][:last]
	}
	copied.data, copied.lines = append(copied.data[:0], m.Data...), slices.Clone(m.Lines)
	return copied
}

func (st *store) release(r *Record) {
	if r == nil || r.stored == nil || r.pinned || r.permanent {
		return
	}
	if size := r.size() / bufferStep; size < bufferSizes && len(st.spare[size]) < maxSpare {
		st.spare[size] = append(st.spare[size], r.stored)
	}
	r.stored, r.released = nil, true
}

// releaseSettled takes back the bytes of the transactions that have settled.
func (t *Tracker) releaseSettled() {
	st := &t.store
	for len(st.settling) > 0 && t.Now-st.settling[0].finalAt >= settle {
		tx := st.settling[0]
		st.settling[0], st.settling = nil, st.settling[1:]
		st.release(tx.Request)
		st.release(tx.Final)
		tx.Response = tx.Final
		t.bytes, tx.bytes = t.bytes-tx.bytes, 0
		if d := tx.Exchange.Dialog; d != nil && tx.Exchange.Method == sipmsg.MethodBye && len(d.Call.Dialogs) == 1 {
			for _, r := range d.pinned {
				r.pinned = false
				st.release(r)
			}
			d.pinned = nil
		}
	}
}

// complete queues a transaction for release. Without times nothing would settle.
func (t *Tracker) complete(s *Step) {
	if st := &t.store; !s.Time.IsZero() && len(st.settling) < t.capacity.Transactions {
		s.Tx.finalAt = t.Now
		st.settling = append(st.settling, s.Tx)
	}
}

// weigh charges a dialog for the bytes that outlast their transactions.
func (t *Tracker) weigh(d *Dialog) {
	if d.dropped {
		return
	}
	n := 0
	if !d.Created.pinned {
		n = d.Created.size()
	}
	for _, r := range d.pinned {
		n += r.size()
	}
	t.charge(d, n)
}

func (t *Tracker) charge(d *Dialog, n int) {
	t.dialogBytes += n - d.bytes
	t.hold(&d.bytes, n-d.bytes)
}

// discard lets go of the bytes of evicted state, which a PoC session may point to
// for some time yet. They are not used again, since its views may be alive too.
func (r *Record) discard() {
	if r != nil && r.stored != nil && !r.pinned && !r.permanent {
		r.stored, r.released = nil, true
	}
}

func (d *Dialog) discard() {
	for _, r := range d.pinned {
		r.pinned = false
		r.discard()
	}
	d.pinned = nil
}

// pin keeps the bytes of r for as long as the dialog's session lasts.
func (d *Dialog) pin(r *Record) {
	if r != nil && !r.pinned {
		r.pinned = true
		d.pinned = remember(d.pinned, r)
	}
}
