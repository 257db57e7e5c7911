package stream

import (
	"bytes"
	"slices"

	"github.com/pocwire/pocwire/internal/input/internal/hep"
	"github.com/pocwire/pocwire/internal/input/internal/inflate"
	"github.com/pocwire/pocwire/internal/input/internal/sink"
	"github.com/pocwire/pocwire/internal/input/internal/store"
	"github.com/pocwire/pocwire/internal/model"
)

// services are what all flows of a capture share.
type services struct {
	out      *sink.Sink
	buffers  *store.Buffers
	mirror   *hep.Reader
	inflater inflate.Inflater
}

// sender is what a flow needs of the TCP direction beneath it.
type sender interface {
	// isAcknowledged reports whether the peer has received exactly the bytes fed.
	isAcknowledged() bool
	// holdsLaterBytes reports whether segments wait behind a hole.
	holdsLaterBytes() bool
	announceHole()
}

// conversation is what the two flows of a connection know together.
type conversation struct {
	// carries is the protocol in which SIP or MSRP was last seen, or nil.
	carries *protocol
	// counted is set once the connection has been counted as unreadable.
	counted bool
}

// A flow is the bytes of one direction, in order. It keeps what its analyser
// cannot use yet, and knows the frames in which those bytes came.
type flow struct {
	*services
	conversation *conversation
	sender       sender
	via          sink.Route
	// peer is the other direction, outer the flow that this one is stacked on, and
	// inner the one stacked on this. Each may be nil.
	peer, outer, inner *flow

	protocol *protocol
	analyser analyser
	// sip and http are room for the usual analysers, so that a connection allocates none.
	sip  sipAnalyser
	http httpAnalyser

	// buffer holds an unfinished message. Whole ones are read in place.
	buffer []byte
	// fed counts the bytes so far, and marks says in which frames those in buffer came.
	fed   int
	marks []mark
	// at, pushed and short describe the latest segment.
	at            sink.Stamp
	pushed, short bool

	// aligned is set while the next byte is known to start a message.
	aligned bool
	// settling keeps two flows from settling each other in a circle.
	settling bool
	// searched counts the bytes passed over since the last message.
	searched int

	losses
}

type mark struct {
	fed int
	at  sink.Stamp
}

func (f *flow) open(shared *services, c *conversation, below sender, via *sink.Route) {
	f.services, f.conversation, f.sender, f.via = shared, c, below, *via
	f.switchTo(searching)
}

// switchTo gives the next bytes to a new analyser.
func (f *flow) switchTo(p *protocol) {
	if f.inner != nil && f.inner.peer != nil {
		f.inner.peer.peer = nil
	}
	f.inner = nil
	f.sip, f.http = sipAnalyser{}, httpAnalyser{}
	f.protocol = p
	f.analyser = p.open(f)
}

// restart searches for the next message, which may start anywhere.
func (f *flow) restart() {
	f.switchTo(searching)
	f.aligned = false
}

// resume restarts a skipped flow, and reports true, if a segment's data is worth reading.
func (f *flow) resume(data []byte) bool {
	if f.protocol.yields == nil {
		return false
	}
	if next := identify(data); next == nil || !f.protocol.yields(f, next) {
		return false
	}
	f.searched = 0
	f.restart()
	return true
}

// A layer is room, in an analyser, for the flow of the bytes that it unwraps.
type layer struct {
	flow         flow
	conversation conversation
}

// stack puts a flow on top of f for as long as f keeps its analyser, and pairs it
// with the one on the peer. It starts with p, which may be searching.
func (f *flow) stack(l *layer, p *protocol) {
	inner, shared := &l.flow, &l.conversation
	if f.peer != nil && f.peer.inner != nil {
		inner.peer = f.peer.inner
		inner.peer.peer = inner
		shared = inner.peer.conversation
	}
	inner.services, inner.conversation, inner.sender, inner.via = f.services, shared, f.sender, f.via
	inner.outer, f.inner = f, inner
	inner.aligned = true
	inner.switchTo(p)
}

// handOn feeds the stacked flow with bytes that the frame at completed.
func (f *flow) handOn(data []byte, at sink.Stamp) {
	f.inner.at, f.inner.pushed, f.inner.short = at, f.pushed, f.short
	f.inner.feed(data, false)
}

// feed reads the next bytes. cut says that a loss follows them.
func (f *flow) feed(data []byte, cut bool) {
	f.fed += len(data)
	f.pushed = f.pushed && !cut
	if len(f.buffer) > 0 {
		f.buffer = append(f.buffer, data...)
		rest := f.consume(f.buffer)
		f.keep(rest)
	} else if rest := f.consume(data); len(rest) > 0 {
		f.buffer = f.buffers.Add(nil, rest)
	}
	if len(f.buffer) > 0 {
		f.marks = append(f.marks, mark{f.fed, f.at})
	}
}

// keep shrinks the buffer to rest, which is its end.
func (f *flow) keep(rest []byte) {
	if len(rest) == 0 {
		f.buffers.Release(&f.buffer)
		f.marks = f.marks[:0]
	} else if len(rest) < len(f.buffer) {
		f.buffer, f.marks = shrink(f.buffer, rest), shrink(f.marks, f.marksFrom(len(rest)-1))
	}
}

// shrink moves the end of a slice to its start, unless that costs more than
// what was dropped.
func shrink[T any](all, rest []T) []T {
	if len(rest) > len(all)/2 {
		return rest
	}
	return all[:copy(all, rest)]
}

// marksFrom returns the marks of the byte before the last rest bytes, and of those after.
func (f *flow) marksFrom(rest int) []mark {
	i, _ := slices.BinarySearchFunc(f.marks, f.fed-rest, func(m mark, fed int) int { return m.fed - fed })
	return f.marks[i:]
}

// stampBefore returns the frame that brought the byte before the last rest bytes.
func (f *flow) stampBefore(rest int) sink.Stamp {
	if marks := f.marksFrom(rest); len(marks) > 0 {
		return marks[0].at
	}
	return f.at
}

// consume gives data to the analysers and returns what must wait for more.
func (f *flow) consume(data []byte) []byte {
	const maxHandovers = 3
	for handovers := 0; len(data) > 0; {
		before := f.protocol
		n := f.analyser.bytes(f, data)
		if n == 0 && f.protocol == before {
			break
		}
		// The search may find a start that the protocol's analyser then rejects.
		handovers++
		if n == 0 && handovers > maxHandovers {
			n = f.reject()
		}
		if n > 0 {
			data, handovers = data[n:], 0
		}
	}
	return data
}

// settle emits the buffered messages whose end the evidence shows.
func (f *flow) settle(known evidence) {
	f.settling = true
	f.analyser.close(f, known)
	if f.inner != nil {
		f.inner.settle(known)
	}
	f.settling = false
}

// anyRoute is that of a gap which may hide any traffic.
var anyRoute sink.Route

// route is empty for a mirror, whose bytes are about other hosts than its own.
func (f *flow) route() *sink.Route {
	switch carries := f.conversation.carries; {
	case carries != nil && carries.mirror:
		return &anyRoute
	case carries != nil && carries.transport != model.UnknownTransport:
		f.via.Transport = carries.transport
	case f.outer != nil:
		f.via.Transport = f.outer.route().Transport
	default:
		f.via.Transport = model.TCP
	}
	return &f.via
}

func (f *flow) isInMessage() bool {
	_, unfinished := f.analyser.held()
	return unfinished || len(bytes.Trim(f.buffer, "\r\n")) > 0 || f.inner != nil && f.inner.isInMessage()
}

func (f *flow) weight() int {
	const markSize = 32
	n, _ := f.analyser.held()
	if f.inner != nil {
		n += f.inner.weight()
	}
	return n + cap(f.buffer) + cap(f.marks)*markSize
}
