package discrete

import (
	"fmt"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/msrp"
)

const statusOK = 200

// Message is what is remembered of the chunks that share a Message-ID.
type Message struct {
	// Latest is its latest chunk on the first hop that the capture shows, and Next
	// the byte that follows that chunk.
	Latest model.Place
	Next   int64
	// Success and Failure are what its first chunk asked for.
	Success, Failure msrp.ReportOption

	transfer model.Transfer
	reported bool
}

// First returns the place of the first chunk.
func (m *Message) First() model.Place { return m.transfer.First }

// ContinuesAt reports whether the message is unfinished, and place is on the hop where it is followed.
func (m *Message) ContinuesAt(place *model.Place) bool {
	return m.transfer.State == model.TransferUnfinished && m.isFollowedAt(place)
}

func (m *Message) isFollowedAt(place *model.Place) bool {
	return m.Latest.Src == place.Src && m.Latest.Dst == place.Dst
}

func (t *Tracker) applyChunk(step *Step, f *decode.MSRP, r *Request) {
	m := step.Message
	if len(f.ID) == 0 {
		return
	}
	if m == nil {
		m = newMessage(step, f)
	}
	t.evict(t.messages.Put(step.Topic, m, t.now))
	r.message = m
	if !m.ContinuesAt(&step.Place) {
		return
	}
	m.Latest, m.Next = step.Place, f.LastByte()+1
	if f.Range.Start == 0 || f.Range.End != msrp.Unknown && f.Range.End != f.LastByte() {
		m.Next = 0 // It is not known where the sender means to go on.
	}
	m.transfer.Size = max(m.transfer.Size, f.LastByte(), f.Size)
	switch f.Flag {
	case msrp.Complete:
		m.transfer.State, r.endsMessage = model.TransferSent, m.transfer.Size > 0
	case msrp.Aborted:
		m.transfer.State = model.TransferAborted
	}
}

func newMessage(step *Step, f *decode.MSRP) *Message {
	m := &Message{Latest: step.Place, Success: f.Success, Failure: f.Failure}
	m.transfer = model.Transfer{First: step.Place, State: model.TransferUnfinished}
	// A SEND without content only opens the connection, or keeps it open.
	if step.Stream != nil && f.Size > 0 {
		m.transfer.From, m.transfer.To = step.Call.From, step.Call.To
		if step.side == media.Callee {
			m.transfer.From, m.transfer.To = step.Call.To, step.Call.From
		}
		m.transfer.ContentType = fmt.Sprintf("%.128s", f.InnerType())
		step.Stream.owner.ListTransfer(&m.transfer)
	}
	return m
}

func (r *Request) answer(code int) {
	r.answered = true
	switch m := r.message; {
	case m == nil:
	case code != statusOK:
		m.fail(code)
	case r.endsMessage && m.transfer.State == model.TransferSent:
		m.transfer.State = model.TransferAccepted
	}
}

func (m *Message) report(f *decode.MSRP) {
	m.reported = true
	isSent := m.transfer.State == model.TransferSent || m.transfer.State == model.TransferAccepted
	switch {
	case f.Code == 0:
	case f.Code != statusOK:
		m.fail(f.Code)
	case isSent && (f.Range.End == msrp.Unknown || f.Range.End >= m.transfer.Size):
		m.transfer.State = model.TransferDelivered
	}
}

func (m *Message) fail(code int) { m.transfer.State, m.transfer.Status = model.TransferFailed, code }
