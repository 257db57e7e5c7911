// Package dialect turns each floor-control protocol into the same messages,
// options and timers, so that one tracker and one set of rules serve them all.
package dialect

import (
	"time"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sdpx"
)

// Dialect is one floor-control protocol.
type Dialect interface {
	// Recognize reports whether a datagram holds one of its messages.
	Recognize(datagram []byte) bool
	// Decode adds the messages of a datagram to into, whatever it looks like.
	Decode(datagram []byte, into *Datagram)
	// IsForeign reports whether a datagram without messages has no business on their port.
	IsForeign(datagram []byte) bool
	// Describes reports whether a media section is one of its streams.
	Describes(section *sdpx.Media) bool
	// Options reads the parameters of such a section.
	Options(section *sdpx.Media) Options
	// Profiles are those of the traffic that uses it.
	Profiles() model.Profiles
	Timers() *Timers
	Names() *Names
}

var all = []Dialect{TBCP}

// OfDatagram returns the dialect that recognises a datagram, or nil.
func OfDatagram(datagram []byte) Dialect {
	for _, d := range all {
		if d.Recognize(datagram) {
			return d
		}
	}
	return nil
}

// OfSection returns the dialect whose stream a media section describes, or nil.
func OfSection(section *sdpx.Media) Dialect {
	for _, d := range all {
		if d.Describes(section) {
			return d
		}
	}
	return nil
}

// Datagram is one datagram of floor control. It is reused, and its views point
// into the bytes that were decoded.
type Datagram struct {
	Dialect       Dialect
	FloorMessages []Message
	// Damaged is set if the codec found a fault.
	Damaged bool

	// Each dialect keeps what its codec read, for the rules about its own layout.
	tbcpDatagram
}

// Reset empties d and keeps its memory.
func (d *Datagram) Reset() {
	d.Dialect, d.FloorMessages, d.Damaged = nil, d.FloorMessages[:0], false
	d.resetTBCP()
}

// Options are what one SDP says about a floor, or what an offer and answer agreed.
type Options struct {
	// MayTalk is false for a client that only listens.
	MayTalk bool
	// Priority is the highest that may be requested.
	Priority           uint8
	Queuing, Timestamp bool
	// LocalGrant lets a client start to talk as it asks.
	LocalGrant bool
	// Multimedia is set if either side announces the extensions of PoC 2.
	Multimedia bool
	// Granted, in an answer, grants the floor, after which no Granted need come.
	Granted bool
}

// Agree returns what is in force after an offer and its answer.
func (offer Options) Agree(answer Options) Options {
	return Options{
		MayTalk: offer.MayTalk && answer.MayTalk, Priority: min(offer.Priority, answer.Priority),
		Queuing: offer.Queuing && answer.Queuing, Timestamp: offer.Timestamp && answer.Timestamp,
		LocalGrant: offer.LocalGrant && answer.LocalGrant, Granted: answer.Granted,
		Multimedia: offer.Multimedia || answer.Multimedia,
	}
}

// Timers are a dialect's usual times.
type Timers struct {
	// EndOfMedia is the silence after which a server takes the floor back.
	EndOfMedia time.Duration
	// Grace is how long a revoked client may go on sending what it has buffered.
	Grace time.Duration
	// QuickestRepeat is the shortest time after which a message is sent again.
	QuickestRepeat time.Duration
	// Patience covers all the repeats of a message that awaits an answer.
	Patience time.Duration
}

// Names are a dialect's words for findings.
type Names struct {
	// Stream is the format of its m= line.
	Stream string
	// Priority names the SDP parameter. The others are whole settings.
	Priority, ListenOnly, Queuing, Timestamp string
}
