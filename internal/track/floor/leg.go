package floor

import (
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/internal/track/party"
	"github.com/pocwire/pocwire/internal/track/sip"
)

// convincing is how many messages must agree on which end is the server before
// one that disagrees is held to be at fault.
const convincing = 2

// Leg is the floor control of one leg. In a plain call it has no channels.
type Leg struct {
	*media.Leg
	// Agents are who signalling shows at each side.
	Agents [2]*party.Agent
	// Setup tells how the leg relates to push-to-talk sessions.
	Setup model.Setup
	// Arbiter is shared by the legs that one server is known to serve in one session.
	Arbiter *Arbiter
	// ServerShown is the SIP message that says which side is the Server, or nil if
	// only its floor messages do.
	ServerShown *sip.Record
	Server      media.Side
	// Chat is set for a chat group, which one can join without asking for the floor.
	Chat bool

	hasServer bool
	agreeing  int
	// channels has one for each control line, in their order.
	channels []*Channel
	// firstChannel is the memory of channels, unless there are more.
	firstChannel [1]*Channel
	// lapses is when the implicit request ends, or 0.
	lapses clock.Time
}

// Client returns the user agent that asks for the floor.
func (l *Leg) Client() *party.Agent { return l.Agents[l.Server.Other()] }

// ChannelOf returns the channel of a control line.
func (l *Leg) ChannelOf(line *media.Line) *Channel { return l.channels[line.Ordinal] }

// Open starts the channel of the leg's next control line.
func (l *Leg) Open(line *media.Line, d dialect.Dialect) {
	c := &Channel{Leg: l, Line: line, Dialect: d, Timers: d.Timers(), Known: l.Whole}
	c.implicit[media.Caller] = l.Whole
	if l.channels == nil {
		l.channels = l.firstChannel[:0]
	}
	l.channels = append(l.channels, c)
}

// Describe takes the floor options of the SDP that package media has just been given.
func (l *Leg) Describe(side media.Side, streams []decode.Stream) {
	for i, line := range l.Lines[:min(len(l.Lines), len(streams))] {
		if line == nil || line.Kind != media.Control {
			continue
		}
		stream := &streams[i]
		if line.Ordinal == len(l.channels) {
			l.Open(line, stream.Dialect)
		}
		switch c := l.ChannelOf(line); {
		case stream.Dialect != c.Dialect:
			c.described = [2]dialect.Options{}
		case !line.Ends[side].Refuses:
			c.described[side] = c.Dialect.Options(stream.Media)
		}
	}
}

// Commit puts the options into force, once package media has done so with the lines.
func (l *Leg) Commit() {
	answerer := media.Caller
	if l.Answer == l.Described[media.Callee] {
		answerer = media.Callee
	}
	for _, c := range l.channels {
		c.Options = c.described[answerer.Other()].Agree(c.described[answerer])
		if c.Options.Granted && c.State != Holding {
			c.State, c.Since = Unknown, nil
		}
	}
}

// HasServer reports whether Server is known.
func (l *Leg) HasServer() bool { return l.hasServer }

// IsClient reports whether a side is known to be the one that asks for the floor.
func (l *Leg) IsClient(side media.Side) bool { return l.hasServer && side != l.Server }

// SetServer records that a SIP message shows which side controls the floor.
func (l *Leg) SetServer(side media.Side, shown *sip.Record) {
	if l.hasServer && l.Server != side {
		l.Restart()
	}
	l.Server, l.ServerShown, l.hasServer = side, shown, true
}

// admit reports whether a side may send a message. Where SIP does not name the
// server, the messages do.
func (l *Leg) admit(from media.Side, sender dialect.Role, repeat bool) bool {
	server := from
	switch sender {
	case dialect.Either:
		return true
	case dialect.Client:
		server = from.Other()
	}
	if !l.hasServer || server != l.Server {
		if l.ServerShown != nil || l.agreeing >= convincing {
			return false
		}
		l.SetServer(server, nil)
		l.agreeing = 0
	}
	if !repeat {
		l.agreeing++
	}
	return true
}

// Ask records an implicit request for the floor: a side's INVITE or REFER.
func (l *Leg) Ask(side media.Side) {
	l.lapses = 0
	for _, c := range l.channels {
		c.implicit[side] = true
	}
}

// AskUntil puts an end to the implicit request that is open.
func (l *Leg) AskUntil(end clock.Time) { l.lapses = end }

// Withdraw ends the implicit request at once.
func (l *Leg) Withdraw() {
	l.lapses = 0
	for _, c := range l.channels {
		c.implicit = [2]bool{}
	}
}

func (l *Leg) lapse(now clock.Time) {
	if l.lapses != 0 && now > l.lapses {
		l.Withdraw()
	}
}

// Restart forgets what the floor messages so far have shown. What SDP agreed stays.
func (l *Leg) Restart() {
	for _, c := range l.channels {
		*c = Channel{Leg: l, Line: c.Line, Dialect: c.Dialect, Timers: c.Timers, Options: c.Options, described: c.described, implicit: c.implicit}
	}
}

// Claims implements media.Owner. A server may have latched onto a port, or use its
// own for an unseen session too, so its message must be one that is due.
func (l *Leg) Claims(line *media.Line, from media.Side) bool {
	if !l.hasServer {
		return false
	}
	c := l.ChannelOf(line)
	answerDue := c.Asked() || c.State == Released
	return from != l.Server || l.Heard[from.Other()] && answerDue
}
