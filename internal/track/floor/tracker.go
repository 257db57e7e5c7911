// Package floor follows the user plane: the floor-control channels and the RTP
// streams that each dialog negotiated, and who may talk on them. Like package
// track it judges nothing, and it handles a datagram in two steps: rules see it
// beside the state as it was before, and Apply then updates that state.
//
// The state machines and timers are recalled from the OMA PoC User Plane, and
// were not verified against its text.
package floor

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/tbcp"
)

const (
	// InFlight is how long a packet may be under way, on a slow radio link.
	InFlight = time.Second
	// Patience covers all the repeats of a message that awaits an answer.
	Patience = 6 * time.Second
	// skew is how far a capture of several interfaces may put a reply before its cause.
	skew = 50 * time.Millisecond
	// quickestRepeat is the shortest timer by which a floor message is sent again.
	quickestRepeat = 500 * time.Millisecond

	rtpHeaderSize  = 12
	markedBytes    = 32
	firstRTCPType  = 192
	lastRTCPType   = 223
	stunCookie     = 0x2112a442
	rtcpHeaderSize = 4
	appHeaderSize  = 12
	typeAPP        = 204
)

// Event is what a Step is about. Below RTP it is the tbcp.Type of a floor
// message that comes from the right end of an open channel.
type Event uint8

// The events that are not such a message.
const (
	RTP Event = 16 + iota
	// Misdirected is a message that only the other end may send.
	Misdirected
	MessageAfterBye
	RTPAfterBye
	// Refused is a floor message or RTP on a stream that SDP gave port 0.
	Refused
	// Ignored is a message of an unknown type, one too short to read, or a Granted
	// that may only repeat that of a finished turn.
	Ignored

	// The rest did not happen in time. Step.Mark is the message left waiting.
	RequestUnanswered
	ReleaseUnanswered
	QueueStatusUnanswered
	TakenUnacknowledged
	ConnectUnacknowledged
	DisconnectUnacknowledged
	// Ungranted is RTP that was sent on a request before any Granted answered it.
	Ungranted
	// Unrequested is a Granted or Deny that answers no request.
	Unrequested
	// Contested is a Granted to one client while Step.Channel kept the floor.
	Contested
	// Interrupted is an Idle or Taken to a client that was talking, and had neither
	// released the floor nor been revoked.
	Interrupted

	EventCount
)

// Events is a set of events.
type Events uint64

// AnyMessage has the events of all floor messages.
const AnyMessage Events = 1<<RTP - 1

// On returns the set of the given events.
func On(events ...Event) (set Events) {
	for _, e := range events {
		set |= 1 << e
	}
	return set
}

// Messages returns the set of events that stand for the given floor messages.
func Messages(types ...tbcp.Type) (set Events) {
	for _, t := range types {
		set |= 1 << t
	}
	return set
}

// Has reports whether e is in the set.
func (set Events) Has(e Event) bool { return set&(1<<e) != 0 }

// Mark is what is remembered of a floor message or an RTP packet.
type Mark struct {
	model.Place
	At    clock.Time
	Leg   *Leg
	Type  tbcp.Type
	IsRTP bool

	size  uint8
	start [markedBytes]byte
}

// Data returns the first bytes of the packet.
func (m *Mark) Data() []byte { return m.start[:m.size] }

// Title names the packet.
func (m *Mark) Title() string {
	if m.IsRTP {
		return "RTP"
	}
	return m.Type.String()
}

// Step is one floor message or RTP packet in its context, or one expiry.
type Step struct {
	Event Event
	Now   clock.Time
	Place *model.Place
	Leg   *Leg
	Line  *Line
	// Channel is nil for RTP that no floor governs.
	Channel *Channel
	From    Side
	// Repeat is set for a datagram that says again what its sender said last, and
	// Duplicate for one that came too soon after it to be a new message.
	Repeat, Duplicate bool

	// Misaddressed is set for floor control that went to another port of its peer
	// than the one in the SDP.
	Misaddressed bool

	// Packet is set for a floor message, and Mark for an expiry. Before is then the
	// message that had last set the channel's state, or nil.
	Packet       *tbcp.Packet
	Mark, Before *Mark
	// These are set for RTP.
	PayloadType uint8
	Sequence    uint16
	SSRC        uint32

	// overtaken is set for floor control that would be a Duplicate but for its
	// sender's messages in between. On a fast link it can be a new message, so it is
	// followed, but nothing is concluded from it.
	overtaken bool
	data      []byte
}

// FromClient reports whether the end that asks for the floor sent the packet.
func (s *Step) FromClient() bool { return s.Leg.hasServer && s.From != s.Leg.Server }

// IsNew reports whether a floor message is to be judged. A repeat is not, unless
// the channel has closed since the first copy.
func (s *Step) IsNew() bool {
	return !s.Duplicate && !s.overtaken && (!s.Repeat || s.Event == MessageAfterBye || s.Event == Refused)
}

func (s *Step) mark() *Mark {
	m := &Mark{Place: *s.Place, At: s.Now, Leg: s.Leg, IsRTP: s.Packet == nil}
	if s.Packet != nil {
		m.Type = s.Packet.Type
	}
	m.size = uint8(copy(m.start[:], s.data))
	return m
}

// Tracker holds the user plane of one capture. Its legs belong to the caller,
// who must Drop each one.
type Tracker struct {
	Excess sip.Excess
	// Complete is set before Close if no answer can have been missed or still come.
	Complete bool

	maxWaits int
	// spareLines is how many more m= lines, beyond each leg's usual ones, can be followed.
	spareLines int
	now        clock.Time
	ports      ports
	waits      clock.Timers[wait]
	closed     farewells
	expired    func(*Step)
	step       Step
}

// New returns a tracker that calls expired for whatever becomes overdue.
func New(capacity sip.Capacity, expired func(*Step)) *Tracker {
	return &Tracker{
		maxWaits: capacity.Transactions, spareLines: capacity.Transactions, expired: expired,
		ports: ports{paths: map[decode.Hash]path{}, ends: map[decode.Hash]tenancy{}},
	}
}

// Advance moves to now, and reports what has become overdue.
func (t *Tracker) Advance(now clock.Time) {
	for t.now = now; t.waits.Due(now); {
		t.expire(t.waits.Pop())
	}
	t.closed.advance(now, t.maxWaits)
}

// Close reports what was held back only in case the capture is out of order,
// or with Complete all that is awaited.
func (t *Tracker) Close() {
	if t.Complete {
		t.Advance(t.now + Patience)
	}
	t.Advance(t.now + skew)
}

// Expects reports whether a datagram that is not RTP has to be floor control,
// or RTCP beside it, because of the ports that it uses.
func (t *Tracker) Expects(place *model.Place, data []byte) bool {
	if len(data) < rtcpHeaderSize || len(data) >= 8 && binary.BigEndian.Uint32(data[4:]) == stunCookie {
		return false // it only keeps a NAT binding open
	}
	line, _ := t.ports.find(place, true, t.now, false)
	return line != nil && line.live && line.Leg.Call != nil && !line.Leg.encrypted
}

// IsForeign reports whether a datagram without floor messages has no business on
// their port. Ordinary RTCP may share it, and a few bytes keep a NAT binding open.
func IsForeign(data []byte) bool {
	return len(data) > rtcpHeaderSize && (!rtp.IsControl(data) || data[1] == typeAPP ||
		len(data) >= appHeaderSize && string(data[appHeaderSize-4:appHeaderSize]) == "PoC1")
}

// LocateRTP returns the context of an RTP packet, or nil if it is on no
// negotiated stream. The result is valid until the next call.
func (t *Tracker) LocateRTP(place *model.Place, data []byte) *Step {
	line, from := t.ports.find(place, false, t.now, true)
	if line == nil {
		if line = t.closed.streamAt(place); line == nil {
			return nil
		}
	}
	s := t.begin(place, line, from, data)
	s.PayloadType, s.Sequence, s.SSRC = data[1]&0x7f, binary.BigEndian.Uint16(data[2:]), binary.BigEndian.Uint32(data[8:])
	// The sequence number, timestamp and SSRC tell a packet from all others.
	s.compare(decode.Hash(binary.BigEndian.Uint64(data[2:])) + 1)
	switch {
	case len(data) == rtpHeaderSize:
		s.Event = Ignored // a packet without a payload keeps a NAT binding open
	case s.Leg.closedFor(from, t.now, line.Channel.talksUnbidden(s)):
		s.Event = RTPAfterBye
	case line.refused(t.now):
		s.Event = Refused
	default:
		s.Event = RTP
	}
	return s
}

// LocateFloor returns the context of a datagram of floor control, valid until the
// next call. Where no SDP accounts for its ports it starts a leg without a Call.
// The result is nil only for a datagram without floor messages on unknown ports.
func (t *Tracker) LocateFloor(place *model.Place, data []byte, hasMessages bool) *Step {
	line, from := t.ports.find(place, true, t.now, hasMessages)
	if line == nil {
		if !hasMessages {
			return nil
		}
		line, from = t.unannounced(place), Caller
	}
	s := t.begin(place, line, from, data)
	if s.Event = Ignored; hasMessages {
		s.compare(decode.Sum(data))
		s.Misaddressed = place.Dst != line.Ends[from.Other()].Addr && (line.Leg.hasMediaPort(from.Other(), place.Dst) || !t.ports.knows(place))
	}
	return s
}

func (t *Tracker) begin(place *model.Place, line *Line, from Side, data []byte) *Step {
	leg := line.Leg
	leg.Active, leg.Heard[from] = t.now, true
	if leg.Dialog != nil && !leg.ended {
		leg.Dialog.Active = t.now
	}
	if leg.lapses != 0 && t.now > leg.lapses {
		leg.Unask()
	}
	t.step = Step{Now: t.now, Place: place, Leg: leg, Line: line, Channel: line.Channel, From: from, data: data}
	return &t.step
}

// compare sets Repeat, Duplicate and overtaken.
func (s *Step) compare(datagram decode.Hash) {
	line := s.Line
	sent := &line.Ends[s.From].sent
	if last := sent[0]; last.datagram == datagram {
		s.Duplicate = s.Now-last.at <= sip.SameInstant
		s.Repeat = s.Now-last.at <= sip.Timeout && (line.spoke == s.From || !line.IsFloor)
	} else {
		copied := !s.Place.Time.IsZero() && slices.ContainsFunc(sent[1:], func(earlier sighting) bool {
			return earlier.datagram == datagram && s.Now-earlier.at <= sip.SameInstant
		})
		s.overtaken, s.Duplicate, s.Repeat = copied && line.IsFloor, copied && !line.IsFloor, copied && !line.IsFloor
		copy(sent[1:], sent[:])
	}
	sent[0], line.spoke = sighting{datagram, s.Now}, s.From
}

// Select makes the step of a datagram that of one of its floor messages.
func (s *Step) Select(p *tbcp.Packet) {
	s.Packet, s.data = p, p.Raw()
	switch {
	case !p.Type.Known() || fixedBody.Has(Event(p.Type)) && len(p.Body()) < 4:
		s.Event = Ignored
	case s.Leg.closedFor(s.From, s.Now, s.opens()):
		s.Event = MessageAfterBye
	case s.Line.refused(s.Now):
		s.Event = Refused
	case !s.Leg.admits(s.From, p.Type, s.Repeat):
		s.Event = Misdirected
	case p.Type == tbcp.Granted && s.Channel.repeatsGrant(s.Now):
		s.Event = Ignored
	default:
		s.Event = Event(p.Type)
	}
}

// opens reports whether a floor message starts something new, and so is not the
// late end of what was under way.
func (s *Step) opens() bool {
	t := s.Packet.Type
	return !s.Repeat && (t == tbcp.Request || t == tbcp.Taken || t == tbcp.Connect ||
		t == tbcp.Granted && s.Channel.State != Holding && !s.Channel.Asked())
}

var (
	fixedBody  = Messages(tbcp.Release, tbcp.Revoke, tbcp.Ack, tbcp.QueueStatusResponse, tbcp.Connect)
	fromClient = Messages(tbcp.Request, tbcp.Release, tbcp.Ack, tbcp.QueueStatusRequest)
)

// SentByClient reports whether messages of a type go from client to server.
func SentByClient(t tbcp.Type) bool { return fromClient.Has(Event(t)) }

// Apply updates the state with the packet of s.
func (t *Tracker) Apply(s *Step) {
	switch c := s.Channel; {
	case c == nil:
	case s.Event == RTP:
		if s.FromClient() && !s.Repeat {
			c.applyMedia(t, s)
		}
	case s.Event < RTP:
		c.applyMessage(t, s)
	case s.Line.IsFloor && (s.Event == Ignored || s.Event == Misdirected):
		c.doubt()
	}
}

func (c *Channel) applyMessage(t *Tracker, s *Step) {
	state, asking := c.State, c.Request != nil
	awaited := s.Packet.Type == tbcp.Idle && state == Released
	if s.FromClient() {
		c.applyClient(t, s)
	} else {
		c.applyServer(t, s)
	}
	if s.overtaken && !awaited && (c.State != state || asking != (c.Request != nil)) {
		c.State, c.Since, c.Known = Unknown, nil, false
	}
}

// Held returns how many entries the tracker holds.
func (t *Tracker) Held() int {
	return len(t.ports.paths) + len(t.ports.ends) + t.waits.Len() + len(t.closed.byPath) + t.closed.timers.Len()
}
