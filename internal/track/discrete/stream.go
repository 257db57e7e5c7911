package discrete

import (
	"bytes"
	"net/netip"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/msrp"
	"github.com/pocwire/pocwire/sdpx"
)

const (
	maxStreams  = 16
	overStreams = "more than 16 MSRP streams in one dialog"
)

// Owner is the dialog that negotiated a stream.
type Owner interface {
	// ListTransfer is given each new message. The tracker goes on updating it.
	ListTransfer(*model.Transfer)
}

// Streams are the MSRP streams of one dialog, whose owner must Drop them.
type Streams []*Stream

// Stream is one m= line of MSRP.
type Stream struct {
	Media *media.Leg
	Ends  [2]End

	owner Owner
	line  int
}

// End is what one side's SDP says of a stream.
type End struct {
	// Described is nil until that SDP is seen, and while it gives no path.
	Described *sip.Record
	// URI is the last of its path, and Host that URI's host if it is an address.
	URI                 msrp.Text
	Host                netip.Addr
	Types, WrappedTypes sdpx.MediaTypes
	// MaxSize is 0 if it states none.
	MaxSize uint64

	key decode.Hash
}

// Describe takes one side's SDP.
func (t *Tracker) Describe(streams *Streams, owner Owner, leg *media.Leg, side media.Side, sdp []decode.Stream) {
	for i := range sdp {
		if !sdp[i].MSRP || !sdp[i].Live {
			continue
		}
		s := streams.at(i)
		if s == nil && len(*streams) == maxStreams {
			t.Excess.Refuse(overStreams)
			return
		}
		if s == nil {
			s = &Stream{Media: leg, owner: owner, line: i}
			*streams = append(*streams, s)
		}
		end := &s.Ends[side]
		t.unlist(s, end)
		if end.read(leg.Described[side], sdp[i].Media) {
			t.byURI[end.key] = s
		}
	}
}

func (streams Streams) at(line int) *Stream {
	for _, s := range streams {
		if s.line == line {
			return s
		}
	}
	return nil
}

// read reports whether the section has a path.
func (e *End) read(r *sip.Record, section *sdpx.Media) bool {
	*e = End{}
	path, sound := section.Path()
	if !sound {
		return false
	}
	e.Described, e.URI = r, msrp.Path(path).Endpoint().Clone()
	e.key, e.Host = decode.MSRPEndpoint(e.URI)
	types, hasTypes := section.AcceptTypes()
	wrapped, _ := section.AcceptWrappedTypes()
	if hasTypes {
		e.Types, e.WrappedTypes = bytes.Clone(types), bytes.Clone(wrapped)
	}
	if size, stated := section.MaxSize(); stated {
		e.MaxSize = uint64(size)
	}
	return true
}

// Drop forgets the streams of a dialog.
func (t *Tracker) Drop(streams *Streams) {
	for _, s := range *streams {
		t.unlist(s, &s.Ends[media.Caller])
		t.unlist(s, &s.Ends[media.Callee])
	}
	*streams = nil
}

func (t *Tracker) unlist(s *Stream, e *End) {
	if t.byURI[e.key] == s {
		delete(t.byURI, e.key)
	}
}

// locateStream ties a frame to the stream that has most of its two URIs. One of
// them alone may be shared by the dialogs of a forked offer.
func (t *Tracker) locateStream(step *Step) {
	best := 0
	for _, s := range [...]*Stream{t.byURI[step.to], t.byURI[step.from]} {
		for side := media.Caller; s != nil && side <= media.Callee; side++ {
			sender, receiver := &s.Ends[side], &s.Ends[side.Other()]
			knowsFrom, knowsTo := sender.has(step.from), receiver.has(step.to)
			if score := 2*count(knowsTo) + count(knowsFrom); score > best {
				best = score
				step.Stream, step.Sender, step.Receiver, step.side = s, sender, receiver, side
				step.FromAgrees, step.ToAgrees = knowsFrom, knowsTo
			}
		}
	}
}

func (e *End) has(uri decode.Hash) bool { return e.Described != nil && e.key == uri }

func count(is bool) int {
	if is {
		return 1
	}
	return 0
}
