package sip

import (
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/sipmsg"
)

// Record is what is remembered of one SIP message on one hop.
type Record struct {
	// stored is nil if the bytes are not kept. It comes first, since the garbage
	// collector scans a value up to its last pointer.
	stored *stored
	decode.Facts
	stamp
	At        clock.Time
	Transport model.Transport
	Pasted    bool

	pinned, permanent, released bool
}

func newRecord(m *decode.Message, place *model.Place, now clock.Time) *Record {
	r := new(Record)
	r.Facts, r.stamp, r.At, r.Transport, r.Pasted = m.Facts, stampOf(place), now, m.Transport, m.Pasted
	return r
}

// keep copies the message, unless it is a response that says no more than its
// Facts do. Most responses are such.
func (r *Record) keep(m *decode.Message, st *store) {
	if r.IsRequest() || r.Has.Has(sipmsg.HeaderContact) || r.Hash.Body != 0 || r.IsFailure() {
		r.stored = st.clone(&m.Message)
	}
}

// size returns how many bytes are kept.
func (r *Record) size() int {
	if r.stored == nil {
		return 0
	}
	return len(r.stored.data)
}

// Released reports whether the message's bytes are gone, because its transaction
// succeeded some seconds ago and no live dialog or subscription needs them.
func (r *Record) Released() bool { return r.released }

// Message returns the message as it was read, valid until the next message. Its
// Data is nil once Released, and for a 1xx or 2xx without Contact or body.
func (r *Record) Message() model.Message {
	p := r.Where()
	m := model.Message{Transport: r.Transport, Pasted: r.Pasted, Input: p.Input, Frame: p.Frame, Time: p.Time, Src: p.Src, Dst: p.Dst}
	if r.stored != nil {
		m.Data, m.Lines = r.stored.data, r.stored.lines
	}
	return m
}

// SDP returns the message's offer or answer, or nil.
func (r *Record) SDP() []byte {
	if !r.HasSDP() || r.stored == nil {
		return nil
	}
	return r.stored.data[r.SDPStart:r.SDPEnd]
}

// FromOriginator reports whether this hop touches the user agent that made the
// request: a request as it sent it, or a response as it received it.
func (r *Record) FromOriginator() bool { return r.ViaCount == 1 }

// SameHop reports whether both messages went from the same host to the same
// host. Ports are left out, since a new connection has new ones.
func (r *Record) SameHop(other *Record) bool {
	return r.source.host == other.source.host && r.destination.host == other.destination.host
}

func (r *Record) oppositeHop(other *Record) bool {
	return r.source.host == other.destination.host && r.destination.host == other.source.host
}
