package jsonl

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

// The default ends of a message, from the ranges for documentation.
var (
	client = party{netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("2001:db8::1"), 40002}
	server = party{netip.MustParseAddr("192.0.2.2"), netip.MustParseAddr("2001:db8::2"), 50002}
)

const sipPort = 5060

type party struct {
	v4, v6    netip.Addr
	floorPort uint16
}

// Encoder turns the lines of one input into messages. The defaults of a line
// depend on those before it. The zero value is ready for use.
type Encoder struct {
	// requests counts those that got defaults, to give each its own branch.
	requests int
	latest   request
	call     call
}

// request is what a response takes its defaults from.
type request struct {
	headers   []Header
	src, dst  netip.AddrPort
	transport model.Transport
}

// Encode returns the message, and notes on any raw field that it did not use.
// Its error is a *Remark. The message has addresses, but no time unless l has.
func (e *Encoder) Encode(l *Line) (*model.Message, []Remark, error) {
	w := writer{exact: l.Exact}
	m := e.envelope(&w, l)
	w.sender = m.Src
	var forms []string
	if l.SIP != nil {
		s := e.completed(l, m)
		m.Protocol, forms = model.SIP, append(forms, w.sip("sip", s, 0))
		if s.Method != nil && *s.Method != "ACK" {
			e.latest = request{s.Headers, m.Src, m.Dst, m.Transport}
		}
		e.call.follow(s, &e.latest)
	}
	if l.Floor != nil {
		m.Protocol, forms = model.Datagram, append(forms, w.floor(l.Floor))
	}
	if l.MSRP != nil {
		w.msrpTransport(l, m)
		m.Protocol, forms = model.MSRP, append(forms, w.msrp(l.MSRP))
	}
	if l.Body != nil {
		m.Protocol, forms = loneKind(l.Body), append(forms, w.body("body", l.Body, content{}, 0))
	}
	if l.Data != nil {
		m.Protocol, forms = model.Datagram, append(forms, string(*l.Data))
	}
	if len(forms) != 1 {
		return nil, nil, &Remark{Text: "expected exactly one of sip, floor, msrp, body and data"}
	}
	if w.mistake != nil {
		return nil, nil, w.mistake
	}
	m.Data = []byte(forms[0])
	return m, w.notes, nil
}

func loneKind(b *Body) model.Protocol {
	switch {
	case b.Sipfrag != nil:
		return model.Sipfrag
	case b.Lists != nil:
		return model.ResourceList
	}
	return model.SDP
}

// envelope returns a message with the line's time, addresses and transport.
func (e *Encoder) envelope(w *writer, l *Line) *model.Message {
	m := new(model.Message)
	for t := model.UDP; t <= model.WebSocket; t++ {
		if strings.EqualFold(l.Transport, t.String()) {
			m.Transport = t
		}
	}
	if l.Time != "" {
		var err error
		if m.Time, err = time.Parse(time.RFC3339Nano, l.Time); err != nil {
			w.refuse("time", "expected a time such as 2024-05-06T07:08:09.25Z, not %q", l.Time)
		}
	}
	if !l.Exact && l.SIP != nil && l.SIP.Status != 0 && l.Src == "" && l.Dst == "" && e.latest.src.IsValid() {
		m.Src, m.Dst, m.Transport = e.latest.dst, e.latest.src, cmp.Or(m.Transport, e.latest.transport)
		return m
	}
	if !l.Exact && e.call.takes(l.SIP) && l.Src == "" && l.Dst == "" {
		m.Src, m.Dst, m.Transport = e.call.src, e.call.dst, cmp.Or(m.Transport, e.call.transport)
		return m
	}
	from, to := client, server
	if l.sentByServer() {
		from, to = server, client
	}
	m.Src, m.Dst = w.address("src", l.Src, l.usualPort(from)), w.address("dst", l.Dst, l.usualPort(to))
	v6 := m.Src.Addr().Is6() || m.Dst.Addr().Is6()
	m.Src, m.Dst = from.unlessGiven(m.Src, v6), to.unlessGiven(m.Dst, v6)
	m.Transport = cmp.Or(m.Transport, model.UDP)
	return m
}

func (l *Line) sentByServer() bool {
	for i := range l.Floor {
		if t, isFloor := l.Floor[i].subtype(); isFloor {
			return !sentByClient(t)
		}
	}
	return l.SIP != nil && l.SIP.Status != 0 || l.MSRP != nil && (l.MSRP.Status != 0 || l.MSRP.Method == "REPORT")
}

func (l *Line) usualPort(p party) uint16 {
	if l.SIP != nil {
		return sipPort
	}
	if l.MSRP != nil {
		return msrpPort
	}
	return p.floorPort
}

// address gives only the port for an empty text.
func (w *writer) address(field, text string, usualPort uint16) netip.AddrPort {
	if a, err := netip.ParseAddrPort(text); err == nil {
		return a
	}
	addr, err := netip.ParseAddr(text)
	if err != nil && text != "" {
		w.refuse(field, "expected an IP address with or without a port, such as 192.0.2.1:5060 or [2001:db8::1]:5060, not %q", text)
	}
	return netip.AddrPortFrom(addr, usualPort)
}

func (p party) unlessGiven(a netip.AddrPort, v6 bool) netip.AddrPort {
	switch {
	case a.IsValid():
		return a
	case v6:
		return netip.AddrPortFrom(p.v6, a.Port())
	}
	return netip.AddrPortFrom(p.v4, a.Port())
}

// completed returns the line's SIP message with the headers that every message
// needs. They go last, so that a mistake's index counts the headers as typed.
func (e *Encoder) completed(l *Line, m *model.Message) *SIP {
	if l.Exact {
		return l.SIP
	}
	s, usual := *l.SIP, e.responseHeaders(l.SIP.Status)
	if s.Method != nil {
		usual = e.requestHeaders(string(*s.Method), s.URI.or(""), m)
		if e.call.takes(&s) {
			e.call.adopt(usual, string(*s.Method), m.Src)
		}
	}
	s.Headers = slices.Clip(s.Headers)
	for _, h := range usual {
		if find(l.SIP.Headers, h.id()) == nil {
			s.Headers = append(s.Headers, h)
		}
	}
	return &s
}

func (e *Encoder) requestHeaders(method, uri string, m *model.Message) []Header {
	e.requests++
	headers := []Header{
		newHeader(sipmsg.HeaderVia, fmt.Sprintf("SIP/2.0/%s %s;branch=z9hG4bK-%d", m.Transport, m.Src, e.requests)),
		newHeader(sipmsg.HeaderMaxForwards, "70"),
		newHeader(sipmsg.HeaderFrom, "<sip:alice@example.com>;tag=a"),
		newHeader(sipmsg.HeaderTo, "<"+uri+">"),
		newHeader(sipmsg.HeaderCallID, fmt.Sprintf("call-%d@example.com", e.requests)),
		newHeader(sipmsg.HeaderCSeq, "1 "+method),
	}
	if slices.Contains([]string{"INVITE", "SUBSCRIBE", "NOTIFY", "REFER", "UPDATE"}, method) {
		headers = append(headers, newHeader(sipmsg.HeaderContact, fmt.Sprintf("<sip:alice@%s>", m.Src)))
	}
	return headers
}

// responseHeaders copies from the latest request what RFC 3261 8.2.6.2 asks for.
func (e *Encoder) responseHeaders(status int) (headers []Header) {
	for _, h := range e.latest.headers {
		switch h.id() {
		case sipmsg.HeaderTo:
			var to sipmsg.Address
			if status > 100 && h.Value != nil && to.Parse([]byte(h.Value.Text)) == nil && len(to.Tag) == 0 {
				h = newHeader(sipmsg.HeaderTo, h.Value.String()+";tag=b")
			}
			headers = append(headers, h)
		case sipmsg.HeaderVia, sipmsg.HeaderFrom, sipmsg.HeaderCallID, sipmsg.HeaderCSeq:
			headers = append(headers, h)
		case sipmsg.HeaderContact:
			if status > 100 && status < 300 && find(headers, sipmsg.HeaderContact) == nil {
				headers = append(headers, newHeader(sipmsg.HeaderContact, fmt.Sprintf("<sip:%s>", e.latest.dst)))
			}
		}
	}
	return headers
}
