package decode

import (
	"bytes"
	"slices"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/decode/confinfo"
	"github.com/pocwire/pocwire/internal/decode/pidf"
	"github.com/pocwire/pocwire/internal/decode/pocsettings"
	"github.com/pocwire/pocwire/internal/decode/xmldoc"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/resourcelists"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipfrag"
	"github.com/pocwire/pocwire/sipmsg"
)

// PartKind is a kind of content that rules look into. Kinds combine as a set.
type PartKind uint32

// The kinds of content.
const (
	// OtherPart is any other type, and any content that is compressed.
	OtherPart PartKind = 1 << iota
	SDP
	Sipfrag
	ResourceList
	PoCSettings
	PIDF
	Conference
	Multipart

	AnyPart = 1<<iota - 1
)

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
	// Hash covers Body. It is set for SDP.
	Hash Hash

	// Cut is set if the content may stop early, because Content-Length is wrong
	// or no delimiter follows. What its end lacks is then no further fault.
	Cut bool
	// Encoded is set for content of a known kind that is compressed or has a transfer encoding.
	Encoded bool
	// Plain is set for content of any kind in a message that has neither.
	Plain bool

	// Faulty is set if the part is Cut, or the codec of its kind found a fault.
	// The lists of faults leave out what pasting or the cut explains.
	Faulty bool

	SDP          *sdpx.Session
	SDPFaults    []sdpx.Error
	SessionAttrs Attrs
	Streams      []Stream

	Fragment       *sipfrag.Fragment
	FragmentFaults []sipmsg.Error

	List       *resourcelists.Document
	ListFaults []resourcelists.Error

	Settings   *pocsettings.Document
	Presence   *pidf.Document
	Conference *confinfo.Document
	// XMLFaults are those of Settings or Conference.
	XMLFaults []xmldoc.Fault

	// parsed is the text that SDP points into: Body, or a copy of it.
	parsed []byte
	// start is where Body begins in message.
	message []byte
	start   int
}

// Span returns the bytes of Body that a fault's offset and length stand for.
func (p *Part) Span(offset, length int) view.Text {
	offset = min(offset, len(p.Body))
	// Cut from the message, since the empty tail of a capped Body has no place.
	return p.message[p.start+offset : p.start+min(offset+length, len(p.Body))]
}

// LineAt returns the line of Body that holds offset, or the nearest stretch of a
// very long one.
func (p *Part) LineAt(offset int) view.Text {
	const reach = 256
	offset = min(offset, len(p.Body))
	from := max(offset-reach, 0)
	from += bytes.LastIndexByte(p.Body[from:offset], '\n') + 1
	line, _, _ := bytes.Cut(p.Span(from, 2*reach), []byte("\n"))
	return bytes.TrimSuffix(line, []byte("\r"))
}

// IsHistory reports whether the part tells a recipient who else was addressed.
func (p *Part) IsHistory() bool { return p.Disposition.Type.EqualFold("recipient-list-history") }

// cutsLineAt reports whether offset lies in a last line that was cut short.
func (p *Part) cutsLineAt(offset int) bool {
	return p.Cut && bytes.IndexByte(p.Body[min(offset, len(p.Body)):], '\n') < 0
}

// bodies keeps the codecs' values from one message to the next.
type bodies struct {
	multipart    sipmsg.Multipart
	descriptions pool[description]
	fragments    pool[sipfrag.Fragment]
	lists        pool[resourcelists.Document]
	settings     pool[pocsettings.Document]
	presences    pool[pidf.Document]
	conferences  pool[confinfo.Document]
	// mediaType is what the message's first Content-Type says, or nil.
	mediaType *sipmsg.MediaType
	// hash covers the whole body.
	hash Hash
	// cutAt is where in the message content stops early, or -1.
	cutAt int
}

func (b *bodies) reset() {
	b.descriptions.used, b.fragments.used, b.lists.used, b.settings.used, b.presences.used = 0, 0, 0, 0, 0
	b.conferences.used = 0
	b.mediaType, b.hash, b.cutAt = nil, 0, -1
}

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
	kind := map[model.Protocol]PartKind{model.SDP: SDP, model.Sipfrag: Sipfrag, model.ResourceList: ResourceList}[m.Protocol]
	m.SIP.Reset()
	m.Values = noValues
	m.Parts = append(m.Parts, Part{Kind: kind, Body: m.Data, message: m.Data})
	m.decodePart(&m.Parts[0])
}

func (m *Message) decodeBody() {
	if m.Pasted {
		at, _ := m.HeadersEnd()
		m.SIP.Body = m.Data[at:]
	}
	if len(m.SIP.Body) == 0 {
		return
	}
	m.bodies.hash = Sum(m.SIP.Body)
	m.Hash.Body = m.bodies.hash.Short()
	if m.lengthCutsBody() {
		at, _ := view.Offset(m.Data, m.SIP.Body)
		m.bodies.cutAt = at + len(m.SIP.Body)
	}
	if m.addPart(m.SIP.Headers, m.SIP.Body, 0) != Multipart {
		return
	}
	mp := &m.bodies.multipart
	if mp.Parse(&m.SIP) != nil {
		for e := range mp.Errors() {
			m.addMultipartFault(e)
		}
	}
	for i := range mp.Parts {
		p := &mp.Parts[i]
		m.addPart(p.Headers, p.Body, p.Depth)
	}
}

// lengthCutsBody reports whether Content-Length shows that the body is not whole:
// it promises more bytes, or it leaves text behind.
func (m *Message) lengthCutsBody() bool {
	return m.LeavesBodyBehind() || slices.ContainsFunc(m.Faults, func(e sipmsg.Error) bool { return e.Kind == sipmsg.ErrShortBody })
}

// LeavesBodyBehind reports whether text that is not another message follows the
// bytes that Content-Length counts.
func (m *Message) LeavesBodyBehind() bool {
	if m.Pasted || len(m.SIP.Surplus()) == 0 {
		return false
	}
	surplus := bytes.TrimLeft(m.SIP.Surplus(), "\r\n \t\x00")
	return len(surplus) > 0 && !sipmsg.Recognize(surplus)
}

func (m *Message) addMultipartFault(e sipmsg.Error) {
	if e.Kind == sipmsg.ErrNoCloseDelimiter {
		m.bodies.cutAt = e.Offset
		if m.Parts[0].Cut {
			return
		}
	}
	m.Faults, m.Parts[0].Faulty = append(m.Faults, e), true
}

func (m *Message) addPart(headers sipmsg.Headers, body []byte, depth int) PartKind {
	at, _ := view.Offset(m.Data, body)
	m.Parts = extend(m.Parts)
	p := &m.Parts[len(m.Parts)-1]
	*p = Part{}
	p.Depth, p.Headers, p.Body, p.message, p.start = depth, headers, body, m.Data, at
	plain := true
	if depth == 0 && m.Valid(sipmsg.HeaderContentType) && !m.Has.Meets(bodyModifiers) {
		p.Type = *m.bodies.mediaType
	} else {
		plain = p.readHeaders()
	}
	p.Kind, p.Plain = kindOf(&p.Type), plain
	if !plain && p.Kind != OtherPart {
		p.Kind, p.Encoded = OtherPart, true
	}
	p.Cut = at+len(body) == m.bodies.cutAt
	if p.Cut && depth > 0 && !m.Parts[0].Cut {
		p.Body = withoutLastDelimiter(body)
	}
	m.decodePart(p)
	m.noteSession(p)
	return p.Kind
}

// noteSession records the part's share in offer and answer.
func (m *Message) noteSession(p *Part) {
	switch {
	case p.Kind == OtherPart:
		m.SDPHidden = m.SDPHidden || p.mayHideSDP()
	case p.Kind != SDP || !p.describesSession():
	case m.HasSDP():
		m.SDPHidden = true // the peer may have chosen either
	default:
		m.SDPStart, m.SDPEnd, m.Hash.SDP = int32(p.start), int32(p.start+len(p.Body)), p.Hash.Short()
		m.SDPGarbled = p.Cut || slices.ContainsFunc(p.SDPFaults, func(e sdpx.Error) bool {
			return e.Kind <= sdpx.ErrLineType || StartsSecondSDP(p.Body, e)
		})
	}
}

// describesSession is false for SDP with another job, such as an early session (RFC 3959).
func (p *Part) describesSession() bool {
	return len(p.Disposition.Type) == 0 || p.Disposition.Type.EqualFold("session")
}

func (p *Part) mayHideSDP() bool {
	if p.Encoded {
		return p.Type.IsMultipart() || p.Type.Is("application/sdp") && p.describesSession()
	}
	return p.refersToSDP() || p.Type.Is("application/pkcs7-mime") || p.Type.Is("application/x-pkcs7-mime")
}

// refersToSDP reports whether the part points to content elsewhere (RFC 4483) that
// may hold SDP. Its body has the headers of that content, which may name no type.
func (p *Part) refersToSDP() bool {
	if !p.Type.Is("message/external-body") {
		return false
	}
	headers := bytes.ToLower(p.Body)
	return !bytes.Contains(headers, []byte("content-type")) || bytes.Contains(headers, []byte("application/sdp")) || bytes.Contains(headers, []byte("multipart/"))
}

// bodyModifiers are the headers, beside Content-Type, that readHeaders looks at.
var bodyModifiers = Headers(sipmsg.HeaderContentDisposition, sipmsg.HeaderContentEncoding, sipmsg.HeaderOther)

// readHeaders sets Type and Disposition, and reports whether the content is unencoded.
func (p *Part) readHeaders() (plain bool) {
	plain = true
	for i := range p.Headers {
		// Faults in these values are already recorded.
		switch h := &p.Headers[i]; h.ID {
		case sipmsg.HeaderContentType:
			_ = h.Decode(&p.Type)
		case sipmsg.HeaderContentDisposition:
			_ = h.Decode(&p.Disposition)
		case sipmsg.HeaderContentEncoding:
			plain = plain && h.Value.EqualFold("identity")
		case sipmsg.HeaderOther:
			if h.Name.EqualFold("Content-Transfer-Encoding") {
				plain = plain && keepsBytes(h.Value)
			}
		}
	}
	return plain
}

// keepsBytes reports whether a transfer encoding leaves the content as it is
// (RFC 2045 6.2). Comments may stand around its name.
func keepsBytes(encoding []byte) bool {
	depth := 0
	for i, c := range encoding {
		switch {
		case c == '(':
			depth++
		case c == ')':
			depth--
		case depth == 0 && c > ' ':
			name, _, _ := bytes.Cut(encoding[i:], []byte("("))
			word := view.Text(bytes.TrimSpace(name))
			return word.EqualFold("7bit") || word.EqualFold("8bit") || word.EqualFold("binary")
		}
	}
	return true
}

// withoutLastDelimiter drops a last line that is a failed closing delimiter.
func withoutLastDelimiter(body []byte) []byte {
	text := bytes.TrimRight(body, "\r\n")
	if last := bytes.LastIndexByte(text, '\n'); last > 0 && bytes.HasPrefix(text[last+1:], []byte("-")) {
		return bytes.TrimSuffix(body[:last], []byte("\r"))
	}
	return body
}

func kindOf(t *sipmsg.MediaType) PartKind {
	switch {
	case t.Is("application/sdp"):
		return SDP
	case t.Is(sipfrag.ContentType):
		return Sipfrag
	case t.IsMultipart():
		return Multipart
	case t.Is(resourcelists.ContentType):
		return ResourceList
	case t.Is("application/poc-settings+xml"):
		return PoCSettings
	case t.Is(pidf.ContentType):
		return PIDF
	case t.Is(confinfo.ContentType):
		return Conference
	}
	return OtherPart
}

func (m *Message) decodePart(p *Part) {
	switch p.Kind {
	case SDP:
		m.decodeSDP(p)
	case Sipfrag:
		m.decodeFragment(p)
	case ResourceList:
		m.decodeList(p)
	case PoCSettings:
		m.Profiles |= model.PoC
		p.Settings = m.bodies.settings.get()
		p.Settings.Parse(p.Body)
		p.XMLFaults = p.Settings.Faults
	case Conference:
		p.Conference = m.bodies.conferences.get()
		p.Conference.Parse(p.Body)
		p.XMLFaults = p.Conference.Faults
	case PIDF:
		p.Presence = m.bodies.presences.get()
		p.Presence.Parse(p.Body)
		p.Faulty = p.Presence.Err.Kind != 0
	}
	p.Faulty = p.Faulty || p.Cut || p.Encoded || len(p.SDPFaults)+len(p.FragmentFaults)+len(p.ListFaults)+len(p.XMLFaults) > 0
}

func (m *Message) decodeFragment(p *Part) {
	p.Fragment = m.bodies.fragments.get()
	_ = p.Fragment.Parse(p.Body) // Errors yields it too
	for e := range p.Fragment.Errors() {
		switch {
		case e.Kind == sipmsg.ErrNoFinalLineEnd && (m.Pasted || p.Depth > 0), p.cutsLineAt(e.Offset):
		case e.Kind == sipmsg.ErrStartLine && m.Pasted && p.Fragment.StatusCode != 0 && len(p.Fragment.StartLine()) == len("SIP/2.0 200"):
		default:
			p.FragmentFaults = append(p.FragmentFaults, e)
		}
	}
}

func (m *Message) decodeList(p *Part) {
	p.List = m.bodies.lists.get()
	_ = p.List.Parse(p.Body) // Errors yields it too
	for e := range p.List.Errors() {
		// Each anonymous entry of a history stands for other people (RFC 5364 4).
		anonymous := e.Kind == resourcelists.ErrDuplicate && p.Span(e.Offset, e.Length).Equal(resourcelists.AnonymousURI)
		if !anonymous && (e.Kind != resourcelists.ErrSyntax || !p.cutsLineAt(e.Offset)) {
			p.ListFaults = append(p.ListFaults, e)
		}
	}
	if p.IsHistory() {
		for entry := range p.List.Entries() {
			m.NamesHidden = m.NamesHidden || IsHidden(entry)
		}
	}
}

// IsHidden reports whether an entry names someone whom others must not learn of.
func IsHidden(entry *resourcelists.Item) bool {
	return (entry.Anonymize || entry.CopyControl == resourcelists.Bcc) && !entry.URI.EqualFold(resourcelists.AnonymousURI)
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
		if m.Parts[i].Kind == SDP && m.Parts[i].start == int(m.SDPStart) {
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
