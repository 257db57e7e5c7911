package decode

import (
	"errors"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/model"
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
	// These are never nil. Other messages may share them, so they must not be changed.
	Via               *sipmsg.Via
	From, To, Contact *sipmsg.Address

	CallID            sipmsg.Text
	CSeqMethod        sipmsg.Text
	RAck              sipmsg.RAck
	Event             sipmsg.Event
	SubscriptionState sipmsg.SubscriptionState
	// NoReferSub is set by "Refer-Sub: false".
	NoReferSub bool
	Trail      Trail
}

// noValues stands for a message without headers.
var noValues = Values{Via: new(sipmsg.Via), From: new(sipmsg.Address), To: new(sipmsg.Address), Contact: new(sipmsg.Address)}

// lists gathers what the rows of a list header say together.
type lists struct{ vias, route, recordRoute sequence }

func (m *Message) decodeSIP() {
	m.Values = noValues
	if err := m.SIP.Parse(m.Data); errors.Is(err, sipmsg.ErrTooLarge) || errors.Is(err, sipmsg.ErrTooManyHeaders) {
		m.Protocol, m.Skip = model.Gap, model.SkipOverLimit
		return
	}
	m.Method, m.Status = m.SIP.Method, uint16(m.SIP.StatusCode)
	if !m.SIP.IsRequest() && (m.Status < 100 || m.Status > 699) {
		m.Status = BadStartLine
	}
	for e := range m.SIP.FrameErrors() {
		m.addFault(e)
	}
	if at := m.strayBody(); at > 0 {
		m.recoverBody(at)
	}
	m.readRows()
	var l lists
	m.absorbRows(&l)
	h := &m.Hash
	h.RequestURI = Sum(m.SIP.RequestURI).Short()
	h.Vias, m.Trail.LowerVias = l.vias.forward.Short(), l.vias.tail.Short()
	h.Route, h.ReturnRoute = l.route.forward.Short(), l.recordRoute.backward.Short()
	h.RecordRoute, m.Trail.LowerRecordRoute = l.recordRoute.forward.Short(), l.recordRoute.tail.Short()
	m.Trackable = m.Status != BadStartLine && h.TopVia != 0 && h.CallID != 0 && h.CSeqMethod != 0
	m.decodeBody()
	h.Whole = m.sumWhole()
	m.narrowProfiles()
}

// sumWhole hashes Data, without going over the body a second time.
func (m *Message) sumWhole() Hash {
	rest, restHash := m.SIP.Rest(), m.bodies.hash
	if at, _ := view.Offset(m.Data, m.SIP.Body); len(rest) != len(m.SIP.Body) || at != len(m.Data)-len(rest) {
		restHash = Sum(rest)
	}
	return Sum(m.Data[:len(m.Data)-len(rest)]).With(restHash)
}

// narrowProfiles leaves the release that the message's token names.
func (m *Message) narrowProfiles() {
	const secondRelease = 20
	switch {
	case m.Release >= secondRelease:
		m.Profiles &^= model.PoC1
	case m.Release != 0:
		m.Profiles &^= model.PoC2
	}
}

// addFaultOf records the fault of a header. Decoding fails in the same place, but
// only this, the rare path, pays for an error value.
func (m *Message) addFaultOf(h *sipmsg.Header) {
	if e, ok := errors.AsType[sipmsg.Error](h.Validate()); ok {
		m.addFault(e)
	}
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

// absorbRows adds what the rows say to Facts and Values.
func (m *Message) absorbRows(l *lists) {
	for i, r := range m.rows {
		h := &m.SIP.Headers[i]
		if m.Has.Has(h.ID) && h.ID.IsSingle() {
			continue
		}
		m.Has.Add(h.ID)
		m.Profiles |= r.profiles
		switch h.ID {
		case sipmsg.HeaderVia:
			m.absorbVias(r, &l.vias)
		case sipmsg.HeaderFrom:
			m.From, m.Hash.FromURI, m.Hash.FromTag = r.address, r.hash.Short(), r.tag
		case sipmsg.HeaderTo:
			m.To, m.Hash.ToURI, m.Hash.ToTag = r.address, r.hash.Short(), r.tag
		case sipmsg.HeaderCallID:
			m.CallID, m.Hash.CallID = h.Value, r.hash
		case sipmsg.HeaderCSeq:
			m.CSeq, m.Hash.CSeqMethod = r.number, r.hash.Short()
			if !r.faulty {
				m.CSeqMethod = h.Value[r.methodStart:r.methodEnd]
			}
			if !m.IsRequest() {
				m.Method = r.method
			}
		case sipmsg.HeaderContact:
			if m.ContactCount == 0 && r.number > 0 {
				m.Contact, m.Hash.Contact = r.address, r.hash.Short()
			}
			m.ContactCount += int32(r.number)
			m.absorbFeatureSets(r)
		case sipmsg.HeaderAcceptContact, sipmsg.HeaderRejectContact:
			m.absorbFeatureSets(r)
		case sipmsg.HeaderPAssertedIdentity, sipmsg.HeaderPPreferredIdentity:
			for i := range r.identities {
				m.Identities = append(m.Identities, &r.identities[i])
			}
		case sipmsg.HeaderContentType:
			m.bodies.mediaType = r.mediaType
		case sipmsg.HeaderRoute:
			l.route.addAll(r.items)
		case sipmsg.HeaderRecordRoute:
			l.recordRoute.addAll(r.items)
			m.RecordRouteCount += int32(len(r.items))
		case sipmsg.HeaderMaxForwards:
			m.MaxForwards = r.number
		case sipmsg.HeaderRSeq:
			m.RSeq = r.number
		case sipmsg.HeaderExpires:
			m.Expires = r.number
		case sipmsg.HeaderSupported:
			m.Supported |= Options(r.number)
		case sipmsg.HeaderRequire:
			m.Require |= Options(r.number)
		case sipmsg.HeaderSessionExpires:
			m.SessionExpires, m.Refresher = r.number, r.refresher
		case sipmsg.HeaderMinSE:
			m.MinSE = r.number
		case sipmsg.HeaderUserAgent, sipmsg.HeaderServer:
			if r.agent != UnknownAgent {
				m.Agent, m.Release = r.agent, uint8(r.number)
			}
		case sipmsg.HeaderRAck, sipmsg.HeaderEvent, sipmsg.HeaderSubscriptionState, sipmsg.HeaderReferSub:
			m.absorbRare(h)
		}
	}
}

// absorbRare decodes the headers that are too rare for a row to make room for.
// Their faults are already recorded.
func (m *Message) absorbRare(h *sipmsg.Header) {
	switch h.ID {
	case sipmsg.HeaderRAck:
		_ = h.Decode(&m.RAck)
	case sipmsg.HeaderEvent:
		_ = h.Decode(&m.Event)
	case sipmsg.HeaderSubscriptionState:
		_ = h.Decode(&m.SubscriptionState)
	case sipmsg.HeaderReferSub:
		var v sipmsg.ReferSub
		m.NoReferSub = h.Decode(&v) == nil && !v.Subscribe
	}
}

func (m *Message) absorbFeatureSets(r *row) {
	for i := range r.featureSets {
		m.FeatureSets = append(m.FeatureSets, &r.featureSets[i])
	}
}

func (m *Message) absorbVias(r *row, vias *sequence) {
	for _, hash := range r.items {
		m.ViaCount++
		switch m.ViaCount {
		case 1:
			m.Via, m.Hash.TopVia, m.Cookie = r.via, hash, r.cookie
		case 2:
			m.Trail.NextVia = hash
		}
		vias.add(hash)
		m.Trail.BottomVia, m.Hash.Originator = hash, r.hash.Short()
	}
}
