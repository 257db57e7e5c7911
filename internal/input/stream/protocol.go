package stream

import "github.com/pocwire/pocwire/internal/model"

// protocols lists what a stream may carry. Where two find a message at the same
// place, the later one wins.
var protocols = [...]*protocol{sipStream, msrpStream, hepStream, webSocket, proxyHeader, httpHead, httpBody, tlsStream, sigCompStream}

// A protocol says how to recognise its bytes, and makes the analyser that reads
// them. Only open is required.
type protocol struct {
	// recognise reports whether data, the start of any segment, starts a message.
	// A stream that was joined late or given up on is read from there.
	recognise func(data []byte) bool
	// claims reports whether the flow is this protocol's from data on. It is asked
	// only while the connection is not known to carry SIP.
	claims func(f *flow, data []byte) bool
	// find looks for a message that starts anywhere before end. If it finds none,
	// it returns how many bytes, up to end, are certain to start none.
	find func(data []byte, end int) (at int, found bool)
	open func(f *flow) analyser

	// transport is what the messages inside are sent by, if not that of the flow.
	transport model.Transport
	// mirror is set if the messages are about other hosts than the connection's.
	mirror bool
	// preamble is set for a header that says nothing of the protocol that follows.
	preamble bool
	// skipped is set if segments are not put in order and lost bytes do not count.
	skipped bool
	// yields reports whether a skipped flow is read again from a segment that
	// starts with next. Without it, the flow is skipped for good.
	yields func(f *flow, next *protocol) bool
}

// An analyser reads one protocol in one direction. It finds the analyser of the
// other direction through f.peer.
type analyser interface {
	// bytes reads from the start of data and returns how much it has used, which
	// need not be a whole message. With 0 it waits for more, unless it has switched
	// the flow to another protocol. The flow keeps the rest and offers it again.
	bytes(f *flow, data []byte) int
	// gap says that bytes are lost after those in f.buffer. It reports whether they
	// were surely part of a message. The flow then searches for the next one.
	gap(f *flow) (cutsMessage bool)
	// close says that the sender has stopped, so that what is whole can be emitted.
	// More bytes may follow all the same.
	close(f *flow, known evidence)
	// held returns the memory that the analyser holds, and whether some of it is
	// an unfinished message.
	held() (size int, unfinished bool)
}

// holdsNothing is embedded by an analyser that needs only bytes.
type holdsNothing struct{}

func (holdsNothing) gap(*flow) bool        { return false }
func (holdsNothing) close(*flow, evidence) {}
func (holdsNothing) held() (int, bool)     { return 0, false }

// evidence is what is known of a sender whose message seems unfinished.
type evidence uint8

const (
	// senderSilent is no evidence at all.
	senderSilent evidence = iota
	// senderPaused has sent nothing for a while, or until the capture ended.
	senderPaused
	// senderFinished has closed the stream, or has been answered.
	senderFinished
)

// identify tells a protocol from bytes that may or may not start a message, or returns nil.
func identify(data []byte) *protocol {
	for _, p := range &protocols {
		if p.recognise != nil && p.recognise(data) {
			return p
		}
	}
	return nil
}
