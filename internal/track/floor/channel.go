package floor

import (
	"time"

	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/media"
)

// State is what a client may do, as far as the capture shows.
type State uint8

// The states.
const (
	Unknown State = iota
	// Listening follows an Idle, Taken or Deny.
	Listening
	Queued
	Holding
	Revoked
	Released
)

// Channel is the floor as one client and its server see it.
type Channel struct {
	Leg     *Leg
	Line    *media.Line
	Dialect dialect.Dialect
	Timers  *dialect.Timers
	// Options are those agreed in SDP. They count only if the leg is Agreed.
	Options dialect.Options

	// Since is the message that led to State.
	State State
	Since *Mark
	// Known is set once no request from before the capture can be waiting.
	Known bool
	// Request is the first copy of a Request that has been neither granted, denied
	// nor withdrawn.
	Request *Mark
	// Turn is the client's present or latest turn at the floor.
	Turn Turn
	// Penalty is the latest Revoke with a retry time, which ends at PenaltyEnds.
	Penalty     *Mark
	PenaltyEnds clock.Time
	Numbered    Numbered
	// SSRC is the one in the client's floor messages.
	SSRC    uint32
	HasSSRC bool

	// described has the options in each side's SDP.
	described [2]dialect.Options
	// implicit says, by side, that its INVITE or REFER stands for a request.
	implicit  [2]bool
	sentMedia bool
	// joining is until when a chat's Idle may still be followed by the answer to
	// the implicit request.
	joining clock.Time
	lastAck struct {
		named dialect.Act
		at    clock.Time
	}
	waits [ExpiryCount]*Mark
}

// Turn is one client's time at the floor.
type Turn struct {
	// Any of these is nil if it was not seen.
	Granted, Revoke, Release *Mark
	// Limit is the stop-talking time, or 0 if there is none.
	Limit time.Duration
	// FirstMedia and LastMedia are valid with HasMedia. Highest is the highest
	// sequence number of speech, valid with HasSpeech.
	FirstMedia, LastMedia clock.Time
	HasMedia, HasSpeech   bool
	Highest               uint16
	// Last is the sequence number that Release names, valid with HasLast.
	Last    uint16
	HasLast bool
	// Tail is until when media of this turn may still be in flight.
	Tail clock.Time

	// tooLong is set once the turn has earned a retry time.
	tooLong bool
	// queued is set if it was granted from the queue.
	queued bool
	// lastGranted is when the latest copy of its Granted came.
	lastGranted clock.Time
}

// Arbiter is the floors of one session at one server.
type Arbiter struct {
	granted [media.MaxControlLines]*Channel
}

// Asked reports whether the client has a request open, explicit or implicit.
func (c *Channel) Asked() bool {
	return c.Request != nil || c.State == Queued || c.implicit[c.Leg.Server.Other()]
}

// Rival returns the channel of another client that holds this floor, or nil.
func (c *Channel) Rival(now clock.Time) *Channel {
	a := c.Leg.Arbiter
	if a == nil {
		return nil
	}
	rival := a.granted[c.Line.Ordinal]
	if rival == nil || rival == c {
		return nil
	}
	present := !rival.Leg.Over() && rival.Leg.Arbiter == a
	if rival.State != Holding || !present {
		return nil
	}
	// Silence proves something only where the capture holds media at all.
	if (rival.sentMedia || c.sentMedia) && now-max(rival.Turn.LastMedia, rival.Turn.Granted.At) >= c.Timers.EndOfMedia {
		return nil
	}
	return rival
}

// successor returns the channel of the client that was last granted this floor,
// if that is another, and was granted it after m.
func (c *Channel) successor(m *Mark) *Channel {
	if a := c.Leg.Arbiter; a != nil {
		if next := a.granted[c.Line.Ordinal]; next != nil && next != c && next.Turn.Granted != nil && next.Turn.Granted.Seq >= m.Seq {
			return next
		}
	}
	return nil
}

// Share puts the leg under the same arbiter as another.
func (l *Leg) Share(other *Leg) {
	if other.Arbiter == nil {
		other.Arbiter = new(Arbiter)
	}
	if l.Arbiter != nil && l.Arbiter != other.Arbiter {
		for i, c := range l.Arbiter.granted {
			if other.Arbiter.granted[i] == nil {
				other.Arbiter.granted[i] = c
			}
		}
	}
	l.Arbiter = other.Arbiter
}

// doubt allows for a message that could not be followed. It may have been a
// damaged form of the one that was due.
func (c *Channel) doubt() {
	c.settle(RequestUnanswered, ReleaseUnanswered, QueueStatusUnanswered, TakenUnacknowledged, ConnectUnacknowledged, DisconnectUnacknowledged, Ungranted)
	c.loseTrack()
}

func (c *Channel) loseTrack() { c.State, c.Since, c.Known = Unknown, nil, false }

// HasTurn reports whether the client was granted the floor and has not given it up.
func (c *Channel) HasTurn() bool { return c.State == Holding || c.State == Revoked }
