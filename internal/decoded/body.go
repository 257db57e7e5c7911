package decoded

import (
	"github.com/pocwire/pocwire/internal/traffic"
	"github.com/pocwire/pocwire/internal/view"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipfrag"
	"github.com/pocwire/pocwire/sipmsg"
)

// PartKind is a kind of content that rules look into. Kinds combine as a set.
type PartKind uint8

// The kinds of content.
const (
	// OtherPart is any other type, and any content that is compressed.
	OtherPart PartKind = 1 << iota
	SDP
	Sipfrag
	ResourceList
	PoCSettings
	Multipart

	AnyPart = 1<<iota - 1
)

func (k PartKind) String() string {
	return map[PartKind]string{SDP: "SDP", Sipfrag: "sipfrag", ResourceList: "resource list"}[k]
}

// Part is a message's body, or one part of a multipart body.
type Part struct {
	Kind PartKind
	// Depth is 0 for the body itself, whose Headers are those of the message.
	Depth       int
	Headers     sipmsg.Headers
	Type        sipmsg.MediaType
	Disposition sipmsg.Disposition
	// Body is a view into the message. Offsets in the faults count from its start.
	Body []byte

	// Faulty is set if the codec of this kind found any fault.
	Faulty         bool
	SDP            *sdpx.Session
	SDPFaults      []sdpx.Error
	Fragment       *sipfrag.Fragment
	FragmentFaults []sipmsg.Error
}

// bodies keeps the codecs' values from one message to the next.
type bodies struct {
	multipart sipmsg.Multipart
	sessions  pool[sdpx.Session]
	fragments pool[sipfrag.Fragment]
}

func (b *bodies) reset() { b.sessions.used, b.fragments.used = 0, 0 }

type pool[T any] struct {
	items []*T
	used  int
}

func (p *pool[T]) get() *T {
	if p.used == len(p.items) {
		p.items = append(p.items, new(T))
	}
	p.used++
	return p.items[p.used-1]
}

func (m *Message) decodeLoneBody() {
	kind := map[traffic.Kind]PartKind{traffic.SDP: SDP, traffic.Sipfrag: Sipfrag, traffic.ResourceList: ResourceList}[m.Kind]
	m.SIP.Reset()
	m.Values = Values{}
	m.Parts = append(m.Parts, Part{Kind: kind, Body: m.Data})
	m.decodePart(&m.Parts[0])
}

func (m *Message) decodeBody() {
	if m.Pasted {
		m.SIP.Body = m.SIP.Rest()
	}
	if len(m.SIP.Body) == 0 {
		return
	}
	m.Hash.Body = Sum(m.SIP.Body)
	if m.addPart(m.SIP.Headers, m.SIP.Body, 0) != Multipart {
		return
	}
	mp := &m.bodies.multipart
	if mp.Parse(&m.SIP) != nil {
		for e := range mp.Errors() {
			m.Faults = append(m.Faults, e)
		}
	}
	for i := range mp.Parts {
		p := &mp.Parts[i]
		m.addPart(p.Headers, p.Body, p.Depth)
	}
}

func (m *Message) addPart(headers sipmsg.Headers, body []byte, depth int) PartKind {
	m.Parts = append(m.Parts, Part{Kind: OtherPart, Depth: depth, Headers: headers, Body: body})
	p := &m.Parts[len(m.Parts)-1]
	plain := true
	for i := range headers {
		// Faults in these values are already recorded.
		switch h := &headers[i]; h.ID {
		case sipmsg.HeaderContentType:
			_ = h.Decode(&p.Type)
		case sipmsg.HeaderContentDisposition:
			_ = h.Decode(&p.Disposition)
		case sipmsg.HeaderContentEncoding:
			plain = plain && h.Value.EqualFold("identity")
		case sipmsg.HeaderOther:
			if h.Name.EqualFold("Content-Transfer-Encoding") {
				plain = plain && !h.Value.EqualFold("base64") && !h.Value.EqualFold("quoted-printable")
			}
		}
	}
	if plain {
		p.Kind = kindOf(&p.Type)
	}
	m.decodePart(p)
	if p.Kind == SDP && !m.HasSDP() && (len(p.Disposition.Type) == 0 || p.Disposition.Type.EqualFold("session")) {
		at, _ := view.Offset(m.Data, body)
		m.SDPStart, m.SDPEnd, m.Hash.SDP = int32(at), int32(at+len(body)), Sum(body)
	}
	return p.Kind
}

func kindOf(t *sipmsg.MediaType) PartKind {
	switch {
	case t.Is("application/sdp"):
		return SDP
	case t.Is(sipfrag.MediaType):
		return Sipfrag
	case t.IsMultipart():
		return Multipart
	case t.Is("application/resource-lists+xml"):
		return ResourceList
	case t.Is("application/poc-settings+xml"):
		return PoCSettings
	}
	return OtherPart
}

// decodePart ignores what each Parse returns, since Errors yields it too.
func (m *Message) decodePart(p *Part) {
	switch p.Kind {
	case SDP:
		p.SDP = m.bodies.sessions.get()
		_ = p.SDP.Parse(p.Body)
		for e := range p.SDP.Errors() {
			p.SDPFaults = append(p.SDPFaults, e)
		}
		m.PoC = m.PoC || p.SDP.Floor() != nil
	case Sipfrag:
		p.Fragment = m.bodies.fragments.get()
		_ = p.Fragment.Parse(p.Body)
		for e := range p.Fragment.Errors() {
			p.FragmentFaults = append(p.FragmentFaults, e)
		}
	case PoCSettings:
		m.PoC = true
	}
	p.Faulty = len(p.SDPFaults)+len(p.FragmentFaults) > 0
}

// Find returns the first part of a kind, or nil.
func (m *Message) Find(kind PartKind) *Part {
	for i := range m.Parts {
		if m.Parts[i].Kind == kind {
			return &m.Parts[i]
		}
	}
	return nil
}

// Session returns the description that counts as an offer or answer, or nil.
func (m *Message) Session() *sdpx.Session {
	for i := range m.Parts {
		if at, _ := view.Offset(m.Data, m.Parts[i].Body); m.Parts[i].Kind == SDP && at == int(m.SDPStart) {
			return m.Parts[i].SDP
		}
	}
	return nil
}

// FragmentStatus returns the status code in the message's sipfrag, or 0.
func (m *Message) FragmentStatus() int {
	if p := m.Find(Sipfrag); p != nil {
		return p.Fragment.StatusCode
	}
	return 0
}
