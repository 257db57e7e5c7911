package track

import (
	"github.com/pocwire/pocwire/internal/clock"
	"github.com/pocwire/pocwire/internal/decoded"
	"github.com/pocwire/pocwire/internal/result"
	"github.com/pocwire/pocwire/internal/traffic"
	"github.com/pocwire/pocwire/sipmsg"
)

// Record is what is remembered of one SIP message on one hop.
type Record struct {
	result.Place
	decoded.Facts
	At        clock.Time
	Transport traffic.Transport
	Pasted    bool

	pinned, permanent, released bool
	data                        []byte
	// lines is behind a pointer to keep the records of a capture small.
	lines *[]traffic.Line
}

func newRecord(m *decoded.Message, place result.Place, now clock.Time) *Record {
	return &Record{Place: place, Facts: m.Facts, At: now, Transport: m.Transport, Pasted: m.Pasted}
}

// keep copies the message, unless it is a response that says no more than its
// Facts do. Most responses are such.
func (r *Record) keep(m *decoded.Message, st *store) {
	if r.IsRequest() || r.Has.Has(sipmsg.HeaderContact) || r.Hash.Body != 0 || r.IsFailure() {
		r.data = st.clone(m.Data)
		if m.Lines != nil {
			lines := append([]traffic.Line(nil), m.Lines...)
			r.lines = &lines
		}
	}
}

// Released reports whether the message's bytes are gone, because its transaction
// succeeded some seconds ago and no live dialog or subscription needs them.
func (r *Record) Released() bool { return r.released }

// Message returns the message as it was read, valid until the next message. Its
// Data is nil once Released, and for a 1xx or 2xx without Contact or body.
func (r *Record) Message() traffic.Message {
	m := traffic.Message{
		Transport: r.Transport, Pasted: r.Pasted, Input: r.Input, Frame: r.Frame,
		Time: r.Time, Src: r.Src, Dst: r.Dst, Data: r.data,
	}
	if r.lines != nil {
		m.Lines = *r.lines
	}
	return m
}

// SDP returns the message's offer or answer, or nil.
func (r *Record) SDP() []byte {
	if !r.HasSDP() || r.released {
		return nil
	}
	return r.data[r.SDPStart:r.SDPEnd]
}

// FromOriginator reports whether this hop touches the user agent that made the
// request: a request as it sent it, or a response as it received it.
func (r *Record) FromOriginator() bool { return r.ViaCount == 1 }

// SameHop reports whether both messages went from the same host to the same
// host. Ports are left out, since a new connection has new ones.
func (r *Record) SameHop(other *Record) bool {
	return r.Src.Addr() == other.Src.Addr() && r.Dst.Addr() == other.Dst.Addr()
}

func (r *Record) oppositeHop(other *Record) bool {
	return r.Src.Addr() == other.Dst.Addr() && r.Dst.Addr() == other.Src.Addr()
}
