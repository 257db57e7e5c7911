package main

import (
	"fmt"
	"net/netip"
	"time"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipmsg"
	"github.com/pocwire/pocwire/tbcp"
)

// party is a PoC client, or the server's end of its dialog with one.
type party struct {
	addr                     netip.Addr
	port                     uint16 // of speech; floor control is two above
	ssrc                     uint32
	uri, tag, focus, release string
}

func (p *party) floor() netip.AddrPort { return netip.AddrPortFrom(p.addr, p.port+2) }

func (p *party) target() string {
	if p.focus != "" {
		return fmt.Sprintf("sip:PoC-Session%s@%s;session=adhoc", p.focus, signaling(p.addr))
	}
	return "sip:PoC-Client@" + signaling(p.addr).String()
}

func signaling(addr netip.Addr) netip.AddrPort { return netip.AddrPortFrom(addr, 5060) }

// introduce adds the headers by which p sets up a dialog.
func (p *party) introduce(m *sipmsg.Message, product sipmsg.HeaderID) {
	contact := "<" + p.target() + ">;+g.poc.talkburst"
	if p.focus != "" {
		contact += ";isfocus"
	}
	m.Add(sipmsg.HeaderContact, contact)
	m.Add(product, p.release)
	m.Add(sipmsg.HeaderPAssertedIdentity, `"PoC User" <`+p.uri+">")
	m.Add(sipmsg.HeaderSupported, "100rel,timer")
	m.Add(sipmsg.HeaderAllow, allowedMethods)
}

// leg is the dialog between the server and one client.
type leg struct {
	*session
	client, server party
	caller, callee *party
	callID         string
}

// session is a conforming PoC session: one client calls the server, which
// invites the others. They talk in turn and hang up.
type session struct {
	*network
	proxies []netip.Addr // record-routing, between each client and the server
	// describe and enlarge, if set, edit each description and each first INVITE.
	describe func(s *sdpx.Session)
	enlarge  func(invite *sipmsg.Message)
	legs     []*leg
}

func (s *session) play(v6 bool, participants, bursts int, pause time.Duration) {
	server := party{addr: s.newHost(v6), ssrc: s.Uint32(), focus: s.hex(8, 8), release: "PoC-serv/OMA1.0"}
	server.uri = "sip:PoCConferenceFactory@" + s.domain()
	s.legs = nil
	for i := range participants {
		l := &leg{session: s, server: server, callID: s.hex(16, 16) + "@poc." + s.domain()}
		l.server.port, l.server.tag = uint16(10000+4*i), s.hex(8, 8)
		l.client = party{addr: s.newHost(v6), port: s.port(), ssrc: s.Uint32(), tag: s.hex(8, 8), release: "PoC-client/OMA1.0"}
		l.client.uri = fmt.Sprintf("sip:PoC-User%d@%s", s.hosts, s.domain())
		if l.caller, l.callee = &l.server, &l.client; i == 0 {
			l.caller, l.callee = l.callee, l.caller
		}
		l.establish()
		s.legs = append(s.legs, l)
	}
	for i := range bursts {
		s.burst(s.legs[i%participants], pause)
	}
	for _, l := range s.legs {
		l.answer(l.forward(l.request(sipmsg.MethodBye, 2)), 200, nil)
	}
}

func (s *session) burst(talker *leg, length time.Duration) {
	talker.up(tbcp.Packet{Type: tbcp.Request})
	talker.down(tbcp.Packet{Type: tbcp.Granted, StopTalking: 30})
	for _, l := range s.legs {
		if l != talker {
			l.down(tbcp.Packet{Type: tbcp.Taken, TalkerSSRC: talker.client.ssrc, TalkerURI: tbcp.Text(talker.client.uri)})
		}
	}
	s.wait(length)
	talker.up(tbcp.Packet{Type: tbcp.Release, IgnoreSequence: true})
	for _, l := range s.legs {
		l.down(tbcp.Packet{Type: tbcp.Idle})
	}
}

func (l *leg) up(p tbcp.Packet)   { l.sendFloor(&l.client, &l.server, p) }
func (l *leg) down(p tbcp.Packet) { l.sendFloor(&l.server, &l.client, p) }

func (l *leg) sendFloor(from, to *party, p tbcp.Packet) {
	p.SSRC = from.ssrc
	l.send(model.Datagram, from.floor(), to.floor(), must(p.Append(nil)))
}

func (l *leg) establish() {
	m := l.request(sipmsg.MethodInvite, 1)
	l.caller.introduce(m, sipmsg.HeaderUserAgent)
	m.Add(sipmsg.HeaderAcceptContact, acceptTalkBurst)
	m.Add(sipmsg.HeaderSessionExpires, "1800")
	l.setDescription(m, l.caller)
	if l.enlarge != nil && l.caller == &l.client {
		l.enlarge(m)
	}
	m = l.forward(m)
	l.answer(m, 180, func(r *sipmsg.Message) { l.callee.introduce(r, sipmsg.HeaderServer) })
	l.answer(m, 200, func(r *sipmsg.Message) {
		l.callee.introduce(r, sipmsg.HeaderServer)
		r.Add(sipmsg.HeaderRequire, "timer")
		r.Add(sipmsg.HeaderSessionExpires, "1800;refresher=uac")
		l.setDescription(r, l.callee)
	})
	l.forward(l.request(sipmsg.MethodAck, 1))
}

func (l *leg) setDescription(m *sipmsg.Message, p *party) {
	description := poc1Session(l.dice, p.addr, p.port)
	if l.describe != nil {
		l.describe(description)
	}
	m.SetBody("application/sdp", must(description.Append(nil)))
}

func route(proxy netip.Addr) string { return "<sip:" + signaling(proxy).String() + ";lr>" }

// request returns a request of the caller, without Via and Max-Forwards.
func (l *leg) request(method sipmsg.Method, cseq uint32) *sipmsg.Message {
	m, to := new(sipmsg.Message), "<"+l.callee.uri+">"
	if method == sipmsg.MethodInvite {
		m.StartRequest(method, l.callee.uri)
	} else {
		m.StartRequest(method, l.callee.target())
		to += ";tag=" + l.callee.tag
		for _, proxy := range l.proxies {
			m.Add(sipmsg.HeaderRoute, route(proxy))
		}
	}
	m.Add(sipmsg.HeaderFrom, `"PoC User" <`+l.caller.uri+">;tag="+l.caller.tag)
	m.Add(sipmsg.HeaderTo, to)
	m.Add(sipmsg.HeaderCallID, l.callID)
	m.AddValue(sipmsg.HeaderCSeq, &sipmsg.CSeq{Number: cseq, Method: method})
	if method == sipmsg.MethodBye {
		m.Add(sipmsg.HeaderSupported, "100rel,timer")
	}
	return m
}

// path lists the hosts from the caller to the callee.
func (l *leg) path() []netip.Addr {
	return append(append([]netip.Addr{l.caller.addr}, l.proxies...), l.callee.addr)
}

func (l *leg) sendSIP(from, to netip.Addr, m *sipmsg.Message) {
	l.send(model.SIP, signaling(from), signaling(to), must(m.Append(nil)))
}

// forward sends m hop by hop, and returns it as the callee gets it.
func (l *leg) forward(m *sipmsg.Message) *sipmsg.Message {
	path := l.path()
	for hop, from := range path[:len(path)-1] {
		if hop > 0 && m.Method == sipmsg.MethodInvite {
			var trying sipmsg.Message
			trying.StartResponse(m, 100)
			l.sendSIP(from, path[hop-1], &trying)
			m.Prepend(sipmsg.HeaderRecordRoute, route(from))
		} else if hop > 0 {
			m.DelFirst(sipmsg.HeaderRoute)
		}
		m.Set(sipmsg.HeaderMaxForwards, fmt.Sprint(70-hop))
		m.Prepend(sipmsg.HeaderVia, l.via(l.transport.String(), from))
		l.sendSIP(from, path[hop+1], m)
	}
	return m
}

// answer sends the callee's response back, after any edit.
func (l *leg) answer(request *sipmsg.Message, code int, edit func(*sipmsg.Message)) {
	var m sipmsg.Message
	m.StartResponse(request, code)
	m.SetTag(sipmsg.HeaderTo, l.callee.tag)
	if edit != nil {
		edit(&m)
	}
	path := l.path()
	for hop := len(path) - 1; hop > 0; hop-- {
		l.sendSIP(path[hop], path[hop-1], &m)
		m.DelFirst(sipmsg.HeaderVia)
	}
}
