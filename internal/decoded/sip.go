package decoded

import (
	"bytes"
	"errors"

	"github.com/pocwire/pocwire/internal/traffic"
	"github.com/pocwire/pocwire/sipmsg"
)

// BadStartLine is the Status of a message that is neither a request nor a
// response with a readable code.
const BadStartLine = 1

// BranchCookie opens every branch of RFC 3261.
const BranchCookie = "z9hG4bK"

// Values are the typed headers that many rules read. Each is that of the first
// row, and holds what could be read: Facts.Valid says whether that is all.
type Values struct {
	Via               sipmsg.Via
	From, To, Contact sipmsg.Address
	CallID            sipmsg.Text
	CSeqMethod        sipmsg.Text
	RAck              sipmsg.RAck
	Event             sipmsg.Event
	SubscriptionState sipmsg.SubscriptionState
	// NoReferSub is set by "Refer-Sub: false".
	NoReferSub bool
}

// lists gathers what the rows of a list header say together.
type lists struct{ vias, route, recordRoute sequence }

func (m *Message) decodeSIP() {
	m.Class, m.Values = SIP, Values{}
	if err := m.SIP.Parse(m.Data); errors.Is(err, sipmsg.ErrTooLarge) || errors.Is(err, sipmsg.ErrTooManyHeaders) {
		m.Class, m.Skip = Gap, traffic.SkipOverLimit
		return
	}
	m.Method, m.Status = m.SIP.Method, uint16(m.SIP.StatusCode)
	if !m.SIP.IsRequest() && (m.Status < 100 || m.Status > 699) {
		m.Status = BadStartLine
	}
	for e := range m.SIP.FrameErrors() {
		m.addFault(e)
	}
	var l lists
	for i := range m.SIP.Headers {
		h := &m.SIP.Headers[i]
		if h.ID.IsSingle() && m.Has.Has(h.ID) || m.decodeHeader(h, &l) {
			m.validate(h)
		}
		m.Has.Add(h.ID)
	}
	h := &m.Hash
	h.Whole, h.RequestURI = Sum(m.Data), Sum(m.SIP.RequestURI)
	h.Vias, h.LowerVias = l.vias.forward, l.vias.tail
	h.Route, h.RecordRoute, h.ReturnRoute = l.route.forward, l.recordRoute.forward, l.recordRoute.backward
	h.LowerRecordRoute = l.recordRoute.tail
	m.Trackable = m.Status != BadStartLine && h.TopVia != 0 && h.CallID != 0 && h.CSeqMethod != 0
	m.decodeBody()
}

// validate records the fault of a header. Decoding fails in the same place, but
// only this, the rare path, pays for an error value.
func (m *Message) validate(h *sipmsg.Header) {
	if h.Validate() == nil {
		return
	}
	var e sipmsg.Error
	errors.As(h.Validate(), &e)
	m.addFault(e)
}

func (m *Message) addFault(e sipmsg.Error) {
	if m.Pasted && (e.Header == sipmsg.HeaderContentLength && e.Kind != sipmsg.ErrRepeatedHeader || m.lostTrailingSpace(e)) {
		return
	}
	m.Faults = append(m.Faults, e)
	if e.Header != sipmsg.HeaderOther {
		m.Broken.Add(e.Header)
	}
}

// lostTrailingSpace reports whether e is about the space after a status code
// that has no reason phrase, which editors trim.
func (m *Message) lostTrailingSpace(e sipmsg.Error) bool {
	return e.Kind == sipmsg.ErrStartLine && m.Status >= 100 && len(m.SIP.StartLine()) == len("SIP/2.0 200")
}

// decodeHeader reads the headers that Facts and Values hold. It reports whether
// h still has to be validated: it is of another kind, or it has a fault.
func (m *Message) decodeHeader(h *sipmsg.Header, l *lists) (unchecked bool) {
	switch h.ID {
	case sipmsg.HeaderVia:
		return m.decodeVias(h, l)
	case sipmsg.HeaderFrom:
		return decodeParty(h, &m.From, &m.Hash.FromURI, &m.Hash.FromTag)
	case sipmsg.HeaderTo:
		return decodeParty(h, &m.To, &m.Hash.ToURI, &m.Hash.ToTag)
	case sipmsg.HeaderCallID:
		m.CallID, m.Hash.CallID = h.Value, Sum(h.Value)
	case sipmsg.HeaderCSeq:
		return m.decodeCSeq(h)
	case sipmsg.HeaderContact:
		return m.decodeContacts(h)
	case sipmsg.HeaderRoute:
		_, faulty := decodeRoutes(h, &l.route)
		return faulty
	case sipmsg.HeaderRecordRoute:
		count, faulty := decodeRoutes(h, &l.recordRoute)
		m.RecordRouteCount += count
		return faulty
	case sipmsg.HeaderMaxForwards:
		return decodeNumber(h, &m.MaxForwards)
	case sipmsg.HeaderRSeq:
		return decodeNumber(h, &m.RSeq)
	case sipmsg.HeaderExpires:
		return decodeNumber(h, &m.Expires)
	case sipmsg.HeaderSupported:
		return decodeOptions(h, &m.Supported)
	case sipmsg.HeaderRequire:
		return decodeOptions(h, &m.Require)
	case sipmsg.HeaderSessionExpires:
		return m.decodeSessionExpires(h)
	case sipmsg.HeaderMinSE:
		var v sipmsg.MinSE
		if h.Decode(&v) == nil {
			m.MinSE = v.Seconds
			return false
		}
	case sipmsg.HeaderRAck:
		return h.Decode(&m.RAck) != nil
	case sipmsg.HeaderEvent:
		return h.Decode(&m.Event) != nil
	case sipmsg.HeaderSubscriptionState:
		return h.Decode(&m.SubscriptionState) != nil
	case sipmsg.HeaderReferSub:
		var v sipmsg.ReferSub
		m.NoReferSub = h.Decode(&v) == nil && !v.Subscribe
	case sipmsg.HeaderUserAgent, sipmsg.HeaderServer:
		m.decodeRelease(h)
	case sipmsg.HeaderAcceptContact:
		m.PoC = m.PoC || hasPoCTag(h.Value)
	case sipmsg.HeaderPAlertingMode:
		m.PoC = true
	}
	return true
}

func (m *Message) decodeVias(h *sipmsg.Header, l *lists) (faulty bool) {
	var lower sipmsg.Via
	via := &lower
	if m.ViaCount == 0 {
		via = &m.Via
	}
	for list := h.List(); list.Next(via); via = &lower {
		sentBy := sumFold(via.Host).With(Hash(via.Port))
		hash := sentBy.With(sumFold(via.Branch))
		if list.Err() != nil {
			// A broken Via is still echoed, and so still matches.
			faulty, hash = true, sumFold(h.Value[:min(len(h.Value), 32)]).With(sumFold(looseParam(h.Value, ";branch=")))
		}
		switch m.ViaCount++; m.ViaCount {
		case 1:
			m.Hash.TopVia = hash
			m.Cookie = len(via.Branch) > len(BranchCookie) && via.Branch[:len(BranchCookie)].EqualFold(BranchCookie)
		case 2:
			m.Hash.NextVia = hash
		}
		l.vias.add(hash)
		m.Hash.BottomVia, m.Hash.Originator = hash, sentBy
	}
	return faulty
}

func decodeParty(h *sipmsg.Header, party *sipmsg.Address, uri, tag *Hash) (faulty bool) {
	if faulty = h.Decode(party) != nil; faulty {
		party.Tag = looseParam(h.Value, ";tag=")
	} else {
		*uri = Sum(party.URI.Text())
	}
	*tag = sumFold(party.Tag)
	return faulty
}

// looseParam finds a parameter in a value that does not parse, so that one
// broken header does not also lose its message's transaction or dialog.
func looseParam(value sipmsg.Text, prefix string) sipmsg.Text {
	_, rest, _ := bytes.Cut(value, []byte(prefix))
	if end := bytes.IndexAny(rest, ";,> \t"); end >= 0 {
		return rest[:end]
	}
	return rest
}

func (m *Message) decodeCSeq(h *sipmsg.Header) (faulty bool) {
	var v sipmsg.CSeq
	if h.Decode(&v) != nil {
		return true
	}
	m.CSeq, m.CSeqMethod, m.Hash.CSeqMethod = v.Number, v.MethodText, sumFold(v.MethodText)
	if !m.IsRequest() {
		m.Method = v.Method
	}
	return false
}

func (m *Message) decodeContacts(h *sipmsg.Header) (faulty bool) {
	var later sipmsg.Address
	contact := &later
	if m.ContactCount == 0 {
		contact = &m.Contact
	}
	for list := h.List(); list.Next(contact); contact = &later {
		faulty = faulty || list.Err() != nil
		if m.ContactCount++; m.ContactCount == 1 && !faulty {
			m.Hash.Contact = Sum(contact.URI.Text())
		}
	}
	m.PoC = m.PoC || hasPoCTag(h.Value)
	return faulty
}

// hasPoCTag goes by the prefix alone, so that a misspelt or misplaced tag still
// marks PoC traffic.
func hasPoCTag(value []byte) bool {
	const prefix = "g.poc."
	for {
		plus := bytes.IndexByte(value, '+')
		if value = value[plus+1:]; plus < 0 || len(value) < len(prefix) {
			return false
		}
		if sipmsg.Text(value[:len(prefix)]).EqualFold(prefix) {
			return true
		}
	}
}

func decodeRoutes(h *sipmsg.Header, uris *sequence) (count int32, faulty bool) {
	var route sipmsg.Address
	for list := h.List(); list.Next(&route); count++ {
		faulty = faulty || list.Err() != nil
		uris.add(Sum(route.URI.Text()))
	}
	return count, faulty
}

func decodeNumber(h *sipmsg.Header, n *uint32) (faulty bool) {
	var v sipmsg.Number
	if h.Decode(&v) != nil {
		return true
	}
	*n = uint32(v)
	return false
}

func decodeOptions(h *sipmsg.Header, options *Options) (faulty bool) {
	var tag sipmsg.Token
	for list := h.List(); list.Next(&tag); {
		switch faulty = faulty || list.Err() != nil; {
		case tag.EqualFold("timer"):
			*options |= Timer
		case tag.EqualFold("100rel"):
			*options |= Reliable
		case tag.EqualFold("norefersub"):
			*options |= NoReferSub
		case tag.EqualFold("from-change"):
			*options |= FromChange
		}
	}
	return faulty
}

func (m *Message) decodeSessionExpires(h *sipmsg.Header) (faulty bool) {
	var v sipmsg.SessionExpires
	if h.Decode(&v) != nil {
		return true
	}
	if m.SessionExpires = v.Seconds; v.Refresher.EqualFold("uac") {
		m.Refresher = UAC
	} else if v.Refresher.EqualFold("uas") {
		m.Refresher = UAS
	}
	return false
}

func (m *Message) decodeRelease(h *sipmsg.Header) {
	products := sipmsg.Products{Text: h.Value}
	if release, ok := products.Release(); ok {
		m.PoC, m.Agent, m.Release = true, Client, uint8(release.Major*10+release.Minor)
		if release.Server {
			m.Agent = Server
		}
	}
}
