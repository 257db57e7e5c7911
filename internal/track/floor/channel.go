package floor

import (
	"time"

	"github.com/pocwire/pocwire/internal/clock"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/tbcp"
)

const (
	// endOfMedia is T1, the silence after which a server takes the floor back.
	endOfMedia = 4 * time.Second
	noLimit    = 0xffff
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
	Line *Line
	// Ordinal tells the floors of one session apart.
	Ordinal int
	// Options are those agreed in SDP. They count only if the leg is Agreed.
	Options sdpx.TBCPParams
	// GrantedInSDP is set by tb_granted in the answer, after which no Granted need come.
	GrantedInSDP bool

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
	// SSRC is the one in the client's floor messages.
	SSRC    uint32
	HasSSRC bool

	implicit  [2]bool
	sentMedia bool
	waits     [EventCount - RequestUnanswered]*Mark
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
}

// Arbiter is the floors of one session at one server.
type Arbiter struct{ granted [MaxFloors]*Channel }

// After reports whether sequence number a comes after b, modulo 65536.
func After(a, b uint16) bool { return int16(a-b) > 0 }

// Asked reports whether the client has a request open, explicit or implicit.
func (c *Channel) Asked() bool {
	return c.Request != nil || c.State == Queued || c.implicit[c.Line.Leg.Server.Other()]
}

// Rival returns the channel of another client that holds this floor, or nil.
func (c *Channel) Rival(now clock.Time) *Channel {
	a := c.Line.Leg.Arbiter
	if a == nil {
		return nil
	}
	rival := a.granted[c.Ordinal]
	if rival == nil || rival == c || rival.State != Holding || rival.Line.Leg.over() || rival.Line.Leg.Arbiter != a {
		return nil
	}
	// Silence proves something only where the capture holds media at all.
	if (rival.sentMedia || c.sentMedia) && now-max(rival.Turn.LastMedia, rival.Turn.Granted.At) >= endOfMedia {
		return nil
	}
	return rival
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

func (c *Channel) agree(calleeAnswered bool) {
	offer, answer := &c.Line.Ends[Callee].options, &c.Line.Ends[Caller].options
	if calleeAnswered {
		offer, answer = answer, offer
	}
	c.Options = offer.Agree(*answer)
	if c.GrantedInSDP = answer.Granted; c.GrantedInSDP && c.State != Holding {
		c.State, c.Since = Unknown, nil
	}
}

// doubt allows for a message that could not be followed. It may have been a
// damaged form of the one that was due.
func (c *Channel) doubt(s *Step) {
	if s.FromClient() {
		c.settle(TakenUnacknowledged, ConnectUnacknowledged, DisconnectUnacknowledged)
	} else {
		c.settle(RequestUnanswered, ReleaseUnanswered, QueueStatusUnanswered)
	}
	c.State, c.Since, c.Known = Unknown, nil, false
}

func (c *Channel) applyClient(t *Tracker, s *Step) {
	p := s.Packet
	c.SSRC, c.HasSSRC = p.SSRC, true
	switch {
	case s.Duplicate:
		// On a fast link, what looks like a copy of a denied Request can be a new one.
		c.Known = c.Known && (p.Type != tbcp.Request || c.Request != nil || c.State != Listening)
	case p.Type == tbcp.Ack:
		c.acknowledge(p.Acknowledged)
	case p.Type == tbcp.Release:
		c.applyRelease(t, s)
	case p.Type == tbcp.QueueStatusRequest:
		if c.Options.Queuing || s.Leg.Answer == nil {
			t.await(c, QueueStatusUnanswered, s.mark())
		}
	case c.State != Holding:
		m := s.mark()
		if c.Request == nil || !s.Repeat && c.State != Queued {
			c.Request = m
		}
		t.await(c, RequestUnanswered, m)
	}
}

func (c *Channel) applyRelease(t *Tracker, s *Step) {
	if c.State == Released && c.Request == nil {
		return
	}
	if contest := *c.wait(Contested); contest != nil {
		// The server granted the floor again before this Release came.
		t.expire(wait{c, Contested, contest})
	}
	m, p := s.mark(), s.Packet
	// After a burst that was too long, the server may hold its Idle back.
	if (c.State != Listening || c.Request != nil) && s.Now >= c.PenaltyEnds {
		t.await(c, ReleaseUnanswered, m)
	}
	c.withdraw(RequestUnanswered, s.Now)
	c.Turn.Release, c.Turn.Last, c.Turn.HasLast = m, p.Sequence, !p.IgnoreSequence
	c.Turn.Tail = s.Now + InFlight
	c.State, c.Since, c.Request, c.implicit, c.Known = Released, m, nil, [2]bool{}, true
}

func (c *Channel) applyServer(t *Tracker, s *Step) {
	p := s.Packet
	switch p.Type {
	case tbcp.Granted:
		c.settle(RequestUnanswered, ReleaseUnanswered, QueueStatusUnanswered, Ungranted)
		c.applyGranted(t, s)
	case tbcp.Taken:
		c.settle(RequestUnanswered, ReleaseUnanswered, Contested)
		m := c.listen(s)
		if c.implicit = [2]bool{}; p.AckExpected && !s.Duplicate {
			t.await(c, TakenUnacknowledged, m)
		}
	case tbcp.Idle:
		c.settle(ReleaseUnanswered, Contested)
		if c.listen(s); s.Leg.Chat {
			c.implicit = [2]bool{}
		}
		c.Known = true
	case tbcp.Deny:
		c.settle(RequestUnanswered, ReleaseUnanswered, QueueStatusUnanswered)
		if c.State != Holding {
			c.State, c.Since = Listening, s.mark()
		}
		c.Request, c.implicit, c.Known = nil, [2]bool{}, true
	case tbcp.QueueStatusResponse:
		c.settle(RequestUnanswered, ReleaseUnanswered, QueueStatusUnanswered)
		c.applyQueueStatus(s)
	case tbcp.Revoke:
		c.settle(RequestUnanswered, ReleaseUnanswered, Contested)
		c.applyRevoke(s)
	case tbcp.Connect:
		if !s.Duplicate {
			t.await(c, ConnectUnacknowledged, s.mark())
		}
	case tbcp.Disconnect:
		c.applyDisconnect(t, s)
	}
}

func (c *Channel) applyGranted(t *Tracker, s *Step) {
	switch {
	case c.State == Holding:
	case c.State == Revoked && s.Now-c.Since.At <= InFlight:
		return
	case c.State == Released && c.Request == nil && s.Now-c.Since.At <= InFlight:
		// It may have crossed the Release, or answer a Request that was not captured.
		c.State, c.Since, c.Known = Unknown, nil, false
		return
	default:
		m := s.mark()
		if rival := c.Rival(s.Now); rival != nil {
			t.await(rival, Contested, m)
		}
		c.State, c.Since, c.Turn, c.Known = Holding, m, Turn{Granted: m}, true
		c.Request, c.implicit, c.Line.reported = nil, [2]bool{}, nil
	}
	if s.Leg.Arbiter == nil {
		s.Leg.Arbiter = new(Arbiter)
	}
	s.Leg.Arbiter.granted[c.Ordinal] = c
	if c.Turn.Limit = 0; s.Packet.StopTalking != noLimit {
		c.Turn.Limit = time.Duration(s.Packet.StopTalking) * time.Second
	}
}

// listen applies a message that tells the client that the floor is not its own.
func (c *Channel) listen(s *Step) *Mark {
	m := s.mark()
	if c.State == Holding || c.State == Revoked || c.State == Unknown && (c.Turn.HasMedia || !c.Known) {
		c.Turn.Tail = s.Now + InFlight
	}
	if c.State != Queued {
		c.State, c.Since = Listening, m
	}
	return m
}

func (c *Channel) applyQueueStatus(s *Step) {
	switch {
	case c.State == Holding || c.State == Revoked:
	case s.Packet.Position != 0 || s.Packet.Priority != tbcp.PriorityNone:
		c.State, c.Since = Queued, s.mark()
	case c.State == Queued:
		c.State, c.Since = Listening, s.mark()
	}
}

func (c *Channel) applyRevoke(s *Step) {
	if c.State == Revoked || s.Repeat || s.Duplicate {
		return
	}
	m, p := s.mark(), s.Packet
	if p.RevokeReason == tbcp.RevokeTooLong && p.RetryAfter > 0 && s.Now >= c.PenaltyEnds {
		c.Penalty, c.PenaltyEnds = m, s.Now+time.Duration(p.RetryAfter)*time.Second
	}
	if c.State == Holding || c.State == Unknown || c.Asked() {
		c.State, c.Since, c.Turn.Revoke, c.Request = Revoked, m, m, nil
	}
}

// applyDisconnect ends one PoC session of a pre-established session.
func (c *Channel) applyDisconnect(t *Tracker, s *Step) {
	if s.Duplicate || s.Repeat {
		return
	}
	c.settle(RequestUnanswered, ReleaseUnanswered, QueueStatusUnanswered, Contested)
	c.withdraw(ConnectUnacknowledged, s.Now)
	c.withdraw(TakenUnacknowledged, s.Now)
	m := c.listen(s)
	c.State, c.Since, c.Request, c.PenaltyEnds = Listening, m, nil, 0
	t.await(c, DisconnectUnacknowledged, m)
}

func (c *Channel) applyMedia(t *Tracker, s *Step) {
	turn := &c.Turn
	c.sentMedia = true
	if c.State != Holding && c.State != Revoked && c.Asked() && !c.InTail(s) {
		if c.Rival(s.Now) != nil {
			return
		}
		// The client acts as if it had been granted the floor, so go along with it.
		if c.Known && !c.Options.LocalGrant && !c.GrantedInSDP && s.Leg.Answer != nil && (c.State != Unknown || !turn.HasMedia) {
			c.settle(RequestUnanswered)
			t.await(c, Ungranted, s.mark())
		}
		c.State, c.Since, *turn = Unknown, nil, Turn{}
	}
	if !turn.HasMedia {
		turn.FirstMedia = s.Now
	}
	turn.HasMedia, turn.LastMedia = true, s.Now
	if s.Line.Speech && (!turn.HasSpeech || After(s.Sequence, turn.Highest)) {
		turn.Highest, turn.HasSpeech = s.Sequence, true
	}
}

// InTail reports whether an RTP packet can still belong to the turn that ended.
func (c *Channel) InTail(s *Step) bool {
	if turn := &c.Turn; turn.HasLast && s.Line.Speech {
		return !After(s.Sequence, turn.Last) && s.Now <= turn.Tail+Patience
	}
	return c.Turn.Tail != 0 && s.Now <= c.Turn.Tail
}
