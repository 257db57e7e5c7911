package sip

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/sipmsg"
)

// Record is what is remembered of one SIP message on one hop.
type Record struct {
	// data is nil if the bytes are not kept, and lines for all but a text input. They
	// come first, since the garbage collector scans a value up to its last pointer.
	data  []byte
	lines *[]model.Line
	// origin is the copy on an earlier hop, if the message ends with the same shared
	// bytes. Those are then not in data.
	origin *Record
	decode.Facts
	stamp
	At        clock.Time
	Transport model.Transport
	Pasted    bool
	shared    int32
	// heldByDialog is set once a dialog is charged for the bytes.
	heldByDialog bool
}

func newRecord(m *decode.Message, place *model.Place, now clock.Time) *Record {
	r := new(Record)
	r.Facts, r.stamp, r.At, r.Transport, r.Pasted = m.Facts, stampOf(place), now, m.Transport, m.Pasted
	return r
}

// keep copies the message, unless it is a response that says no more than its
// Facts do. Most responses are such.
func (r *Record) keep(m *decode.Message, earlier *Record, c *Call, b *buffers) {
	if !r.IsRequest() && !r.Has.Has(sipmsg.HeaderContact) && r.Hash.Body == 0 && !r.IsFailure() {
		return
	}
	if earlier != nil {
		r.shareEnd(m.Data, cmp.Or(earlier.origin, earlier))
	}
	b.store(c, r, m.Data[:len(m.Data)-int(r.shared)])
	if m.Lines != nil {
		lines := slices.Clone(m.Lines)
		r.lines = &lines
	}
}

// shareEnd spares storing what a proxy left as it was. That is most of a message,
// since a proxy works on the first few headers.
func (r *Record) shareEnd(data []byte, origin *Record) {
	const block = 64
	n, theirs := 0, origin.data
	for n+block < min(len(data), len(theirs)) && bytes.Equal(data[len(data)-n-block:][:block], theirs[len(theirs)-n-block:][:block]) {
		n += block
	}
	if n > 0 {
		r.origin, r.shared = origin, int32(n)
	}
}

// size returns the length of the message, if its bytes are kept.
func (r *Record) size() int {
	if r.origin != nil {
		return len(r.data) + int(r.shared)
	}
	return len(r.data)
}

func (r *Record) sharedEnd() []byte { return r.origin.data[len(r.origin.data)-int(r.shared):] }

// whole returns all the bytes, and gives the record its own copy of any that it shared.
func (r *Record) whole() []byte {
	switch {
	case r.origin == nil:
	case r.origin.data == nil:
		r.discard() // its call has ended
	default:
		r.data, r.origin = slices.Concat(r.data, r.sharedEnd()), nil
	}
	return r.data
}

// discard lets go of the bytes of a call that has ended, whose session may point to its
// records for some time yet.
func (r *Record) discard() {
	if r != nil {
		r.data, r.lines, r.origin = nil, nil, nil
	}
}

// Message returns the message as it was read. Its Data lasts as long as its call,
// and is nil for a 1xx or 2xx without Contact or body.
func (r *Record) Message() model.Message {
	p := r.Where()
	m := model.Message{Transport: r.Transport, Pasted: r.Pasted, Input: p.Input, Frame: p.Frame, Time: p.Time, Src: p.Src, Dst: p.Dst}
	m.Data = r.whole()
	if r.lines != nil {
		m.Lines = *r.lines
	}
	return m
}

// SDP returns the message's offer or answer, or nil.
func (r *Record) SDP() []byte {
	if !r.HasSDP() {
		return nil
	}
	if own := int32(len(r.data)); r.origin != nil && r.origin.data != nil && r.SDPStart >= own {
		return r.sharedEnd()[r.SDPStart-own : r.SDPEnd-own]
	}
	if data := r.whole(); data != nil {
		return data[r.SDPStart:r.SDPEnd]
	}
	return nil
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
