package sdpx

import (
	"bytes"
	"cmp"
	"math"
	"net/netip"
	"slices"
)

// Answerer is what one party has to answer an offer with. Session.Answer only
// reads it.
type Answerer struct {
	// Addr is the unicast address at which all streams are received.
	Addr netip.Addr
	// SessionID goes into the o= line of the first answer. Use another for each
	// session. Its top bit is dropped, as it must fit an int64 (RFC 3264 5).
	SessionID uint64
	// Each of Streams and Floors serves at most one offered stream: the first
	// that it fits.
	Streams []Stream
	Floors  []Floor
	// Attributes are added at session level, each as it stands after "a=", such
	// as "poc-qoe:premium".
	Attributes []string
}

// Stream is an RTP stream that an Answerer can take.
type Stream struct {
	Type   string // such as "audio"
	Proto  string // "RTP/AVP" if empty
	Port   uint16 // an even one, as RTCP takes the next; 0 takes no stream
	Codecs []Codec
	// Direction is the most that the answerer will do. The offer may narrow it.
	Direction Direction
	// Attributes are added to the stream, each as it stands after "a=", such as
	// "ptime:160" or "rtcp:52005".
	Attributes []string
}

// Floor is a floor control stream that an Answerer can take.
type Floor struct {
	Port uint16 // 0 takes no stream
	// Params holds the options that the answerer supports. The answer has those
	// that were also offered (see TBCPParams.Agree), and timestamp only with
	// queuing. Set Granted only to grant the floor with this answer.
	Params TBCPParams
}

// Answer empties s and writes the answer to offer, by RFC 3264 6. It allocates
// nothing once s is warm, and s keeps no view into the offer.
//
// The answer has the offer's times, and one stream for each offered one:
//
//   - An RTP stream is accepted if one of own.Streams has its type, its proto and
//     one of its codecs. It lists the common codecs in the offer's order and under
//     the offer's payload types, and it repeats the offer's a=label and
//     i=speech.
//   - A floor is accepted unless every stream under it is refused. Its a=floorid
//     lists the accepted streams.
//   - Any other stream is refused with port 0. So is one that was offered with
//     port 0, with several ports, or at an address that is unreadable, multicast
//     or of another family than own.Addr.
//
// For the first answer in a session, previous is nil. After that it is the last
// description that this party sent, be it an offer or an answer, and may be s
// itself. The answer then keeps its origin, and raises the version by one if
// anything else differs (RFC 3264 8).
//
// If streams were on offer and none is accepted, s refuses them all and the error
// is ErrNotAcceptable. Any other error is a fault that leaves s unfit to send: in
// own, or in the offer's m= lines or times.
func (s *Session) Answer(offer, previous *Session, own *Answerer) error {
	if e := s.answer(offer, previous, own); e.Kind != 0 {
		return e
	}
	return nil
}

func (s *Session) answer(offer, previous *Session, own *Answerer) Error {
	if offer == s {
		offer = s.Clone()
	}
	last := s.remember(previous)
	s.Start(own.Addr, own.SessionID&math.MaxInt64, 1)
	if e := offer.refusal(); e.Kind != 0 {
		s.refused = e
	} else if len(offer.Lines) == 0 && len(offer.Media) == 0 {
		s.refuse(ErrEmpty)
	}
	s.copyTimes(offer)
	s.addAttributes(own.Attributes)
	for _, offered := range offer.Media {
		s.RejectMedia(offered)
		s.acceptStream(s.Media[len(s.Media)-1], offered, own)
	}
	// A floor may stand before the streams that it governs.
	for i, offered := range offer.Media {
		s.acceptFloor(s.Media[i], offered, own)
	}
	s.follow(last)
	e := s.refusal()
	if e.Kind == 0 && slices.ContainsFunc(offer.Media, isLive) && !slices.ContainsFunc(s.Media, isLive) {
		e.Kind = ErrNotAcceptable
	}
	return e
}

func isLive(m *Media) bool { return !m.Rejected() }

// sentBefore is a copy, in Session.scratch, of the previous description.
type sentBefore struct{ text, origin []byte }

func (s *Session) remember(previous *Session) sentBefore {
	s.scratch = s.scratch[:0]
	if previous == nil || previous.find('o') == nil {
		return sentBefore{}
	}
	s.scratch = previous.appendLines(s.scratch)
	size := len(s.scratch)
	s.scratch = append(s.scratch, previous.find('o').text...)
	return sentBefore{text: s.scratch[:size], origin: s.scratch[size:]}
}

// follow gives s the origin of the previous description, in the right version.
func (s *Session) follow(last sentBefore) {
	if last.origin == nil {
		return
	}
	s.put(append(s.buf, last.origin...), func(l Line) bool { return l.typ == 'o' })
	start := len(s.scratch)
	s.scratch = s.appendLines(s.scratch)
	if !bytes.Equal(s.scratch[start:], last.text) {
		s.IncrementVersion()
	}
}

// copyTimes replaces t=0 0 with the offer's t=, r= and z= lines, if it has a t=.
func (s *Session) copyTimes(offer *Session) {
	if offer.find('t') == nil {
		return
	}
	s.Del('t')
	for _, line := range offer.Lines {
		if sessionRanks[line.typ] != sessionRanks['t'] {
			continue
		}
		buf := append(s.buf, line.typ, '=')
		for word := range List(line.Value()).All() {
			buf = append(append(buf, word...), ' ')
		}
		s.add(trimSpace(buf))
	}
}

func (s *Section) addAttributes(attributes []string) {
	for _, attribute := range attributes {
		s.add(append(s.begin("a="), attribute...))
	}
}

// reaches reports whether the offered stream is a unicast one that own can send to.
func (own *Answerer) reaches(offered *Media) bool {
	head, hasHead := offered.MediaLine()
	c, hasConnection := offered.Connection()
	addr, _ := c.Addr()
	return hasHead && head.Port != 0 && head.PortCount <= 1 &&
		hasConnection && !addr.IsMulticast() && !c.HasTTL &&
		c.addressKind() != 0 && (c.addressKind() == ErrIP4Address) == own.Addr.Unmap().Is4()
}

// portIsFree reports whether no stream of s has the port yet. 0 is never free.
func (s *Session) portIsFree(port uint16) bool {
	return port != 0 && !slices.ContainsFunc(s.Media, func(m *Media) bool {
		taken, _ := m.Port()
		return taken == port
	})
}

// acceptStream turns m, the refusal of an offered stream, into its acceptance if
// one of own.Streams fits.
func (s *Session) acceptStream(m, offered *Media, own *Answerer) {
	if !offered.IsRTP() || !own.reaches(offered) {
		return
	}
	for i := range own.Streams {
		stream := &own.Streams[i]
		proto := cmp.Or(stream.Proto, "RTP/AVP")
		if !offered.Type().EqualFold(stream.Type) || !offered.Proto().EqualFold(proto) ||
			!s.portIsFree(stream.Port) || !s.sharesCodec(offered, stream.Codecs) {
			continue
		}
		m.start(stream.Type, stream.Port, proto) // as sound as the offer's m= line, which it equals
		if title, ok := offered.Find('i'); ok && title.Value().Equal("speech") {
			m.add(m.begin("i=speech"))
		}
		for common := range s.commonCodecs(offered, stream.Codecs) {
			addCodec(m, common.payloadType, common.encoding, common.params)
		}
		m.answerDirection(offered, stream.Direction)
		if label, ok := offered.Label(); ok {
			m.add(append(m.begin("a=label:"), label...))
		}
		m.addAttributes(stream.Attributes)
		return
	}
}

// answerDirection states what both the offer and the answerer allow (RFC 3264 6.1).
func (m *Media) answerDirection(offered *Media, most Direction) {
	allowed := offered.Direction().Reverse()
	if d := directionOf(allowed.Sends() && most.Sends(), allowed.Receives() && most.Receives()); d != SendRecv {
		m.SetDirection(d)
	}
}

// acceptFloor is acceptStream for a floor. The other streams are answered by now.
func (s *Session) acceptFloor(m, offered *Media, own *Answerer) {
	if !offered.IsFloor() || !own.reaches(offered) {
		return
	}
	i := slices.IndexFunc(own.Floors, func(f Floor) bool { return s.portIsFree(f.Port) })
	if i < 0 || s.refusesAllUnder(offered) {
		return
	}
	m.start("application", own.Floors[i].Port, "udp", formatTBCP)
	params, _ := offered.TBCP()
	params = params.Agree(own.Floors[i].Params)
	params.Timestamp = params.Timestamp && params.Queuing
	m.SetTBCP(params)
	m.answerDirection(offered, SendRecv)
	for line := range offered.Attrs(AttrFloorID) {
		var f FloorID
		if f.parse(line.AttrValue()).readable() {
			s.answerFloorID(m, f)
		}
	}
}

// refusesAllUnder reports whether the offered floor governs streams, and s
// accepts none of them.
func (s *Session) refusesAllUnder(floor *Media) (refused bool) {
	for stream := range floor.Governed() {
		if i := slices.Index(floor.session.Media, stream); i < len(s.Media) && isLive(s.Media[i]) {
			return false
		}
		refused = true
	}
	return refused
}

// answerFloorID adds the offered a=floorid to m, less the labels of refused streams.
func (s *Session) answerFloorID(m *Media, offered FloorID) {
	buf, separator := append(m.begin("a=floorid:"), offered.ID...), " mstrm:"
	for _, stream := range s.Media {
		if label, ok := stream.Label(); ok && contains(offered.Labels, label) {
			buf, separator = append(append(buf, separator...), label...), " "
		}
	}
	m.add(buf)
}
