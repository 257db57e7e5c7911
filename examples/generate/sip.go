package main

import (
	"fmt"
	"net/netip"
	"strings"
	"time"

	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipmsg"
)

const (
	groupURI = "sip:night-shift@example.com;session=prearranged"
	methods  = "INVITE, ACK, CANCEL, BYE, UPDATE, REFER, NOTIFY"
	// The delays of a radio link and of a link in the core network.
	radio = 38 * time.Millisecond
	wire  = 2 * time.Millisecond
)

var (
	core      = netip.MustParseAddrPort("192.0.2.1:5060")
	server    = netip.MustParseAddrPort("192.0.2.2:5060")
	coreRoute = fmt.Sprintf("<sip:%s;lr>", core.Addr())
)

// leg is the dialog between one user's client and the server, through the core.
type leg struct {
	name          string
	client, focus *end
}

// end is one side of a leg.
type end struct {
	net  *network
	peer *end
	sip  netip.AddrPort
	// delay is how long its messages take to reach the core.
	delay time.Duration

	uri, address, tag, callID string
	target, features, product string
	cseq                      uint32
	inDialog                  bool
	// path is its MSRP URI, which only PoC 2 has.
	path string

	rtpPort, sequence uint16
	ssrc              uint32
}

func (n *network) newLeg(name string, host byte) *leg {
	user, addr := strings.ToLower(name), netip.AddrFrom4([4]byte{198, 51, 100, host})
	client := &end{sip: netip.AddrPortFrom(addr, 5060), delay: radio, rtpPort: 41000, ssrc: n.unique(),
		uri: "sip:" + user + "@example.com", address: fmt.Sprintf(`"%s" <sip:%s@example.com>`, name, user),
		target: fmt.Sprintf("sip:%s@%s", user, addr), features: ";+g.poc.talkburst", product: "PoC-client/OMA1.0"}
	focus := &end{sip: server, delay: wire, rtpPort: 50000 + 10*uint16(host), ssrc: 0x5e55107,
		uri: groupURI, address: `"Night shift" <` + groupURI + ">",
		target: fmt.Sprintf("sip:s-17@%s;session=prearranged", server.Addr()), features: ";+g.poc.talkburst;isfocus", product: "PoC-serv/OMA1.0"}
	client.peer, focus.peer = focus, client
	callID := fmt.Sprintf("%08x@example.com", n.unique())
	for _, e := range []*end{client, focus} {
		e.net, e.callID, e.tag, e.sequence = n, callID, fmt.Sprintf("%06x", n.unique()>>8), uint16(n.unique()>>20)
	}
	return &leg{name, client, focus}
}

func (n *network) via(sender netip.AddrPort) string {
	return fmt.Sprintf("SIP/2.0/UDP %s;branch=z9hG4bK%08x", sender, n.unique())
}

func (e *end) contact() string { return "<" + e.target + ">" + e.features }

func (e *end) request(method sipmsg.Method) *sipmsg.Message {
	m, uri, to := new(sipmsg.Message), e.peer.uri, e.peer.address
	if e.inDialog {
		uri, to = e.peer.target, to+";tag="+e.peer.tag
	}
	if method != sipmsg.MethodAck {
		e.cseq++
	}
	m.StartRequest(method, uri)
	m.Add(sipmsg.HeaderVia, e.net.via(e.sip))
	m.Add(sipmsg.HeaderMaxForwards, "70")
	m.Add(sipmsg.HeaderRoute, coreRoute)
	m.Add(sipmsg.HeaderFrom, e.address+";tag="+e.tag)
	m.Add(sipmsg.HeaderTo, to)
	m.Add(sipmsg.HeaderCallID, e.callID)
	m.AddValue(sipmsg.HeaderCSeq, &sipmsg.CSeq{Number: e.cseq, Method: method})
	if method != sipmsg.MethodAck && method != sipmsg.MethodBye {
		m.Add(sipmsg.HeaderContact, e.contact())
	}
	if method != sipmsg.MethodAck {
		m.Add(sipmsg.HeaderSupported, "timer")
	}
	return m
}

func (l *leg) invite(from *end) *sipmsg.Message {
	m := from.request(sipmsg.MethodInvite)
	if from == l.client {
		m.Add(sipmsg.HeaderPPreferredIdentity, from.address)
	} else {
		m.Add(sipmsg.HeaderPAssertedIdentity, from.address)
	}
	m.Add(sipmsg.HeaderAcceptContact, "*;+g.poc.talkburst;require;explicit")
	m.Add(sipmsg.HeaderUserAgent, from.product)
	m.Add(sipmsg.HeaderSessionExpires, "1800")
	m.Add(sipmsg.HeaderAllow, methods)
	m.SetBody(sdpx.ContentType, from.description())
	return m
}

func (e *end) description() []byte {
	var s sdpx.Session
	s.Start(e.sip.Addr(), uint64(e.net.unique()>>4), 1)
	audio := s.AddMedia("audio", e.rtp().Port(), "RTP/AVP")
	audio.AddCodec(amrPayloadType, "AMR/8000", "octet-align=1")
	audio.SetAttribute("ptime", fmt.Sprint(packetTime.Milliseconds()))
	if e.path != "" {
		audio.Set('i', "speech")
		e.describeText(&s)
	}
	s.AddFloor(e.floor().Port(), sdpx.TBCPParams{Queuing: true, Priority: 2})
	return must(s.Append(nil))
}

// transaction is a request as the core passed it on.
type transaction struct {
	from      *end
	forwarded *sipmsg.Message
}

func (n *network) sendSIP(after time.Duration, src, dst netip.AddrPort, m *sipmsg.Message) {
	n.send(after, src, dst, must(m.Append(nil)))
}

// request sends m to the core, which forwards it.
func (n *network) request(from *end, m *sipmsg.Message) transaction {
	n.sendSIP(from.delay, from.sip, core, m)
	next := m.Clone()
	next.RequestURI = sipmsg.Text(from.peer.target)
	next.Prepend(sipmsg.HeaderVia, n.via(core))
	next.Set(sipmsg.HeaderMaxForwards, "69")
	next.DelFirst(sipmsg.HeaderRoute)
	if m.Method == sipmsg.MethodInvite {
		var trying sipmsg.Message
		trying.StartResponse(m, 100)
		n.sendSIP(wire/4, core, from.sip, &trying)
		next.Add(sipmsg.HeaderRecordRoute, coreRoute)
		if from.peer.sip == server {
			next.RequestURI = m.RequestURI
			next.Del(sipmsg.HeaderPPreferredIdentity)
			next.Add(sipmsg.HeaderPAssertedIdentity, from.address)
		}
	}
	n.sendSIP(wire/2, core, from.peer.sip, next)
	return transaction{from, next}
}

func (n *network) trying(t transaction) {
	var m sipmsg.Message
	m.StartResponse(t.forwarded, 100)
	n.sendSIP(wire, t.from.peer.sip, core, &m)
}

// respond sends m back through the core.
func (n *network) respond(t transaction, m *sipmsg.Message) {
	n.sendSIP(t.from.peer.delay, t.from.peer.sip, core, m)
	m.DelFirst(sipmsg.HeaderVia)
	n.sendSIP(wire/2, core, t.from.sip, m)
}

// transact is a request within a dialog, and its success.
func (n *network) transact(from *end, request *sipmsg.Message) {
	t := n.request(from, request)
	var ok sipmsg.Message
	ok.StartResponse(t.forwarded, 200)
	if request.Has(sipmsg.HeaderContact) {
		ok.Add(sipmsg.HeaderContact, from.peer.contact())
	}
	n.respond(t, &ok)
}

// accept answers and acknowledges an INVITE. In the faulty capture, fault
// changes the answer first.
func (n *network) accept(l *leg, call transaction, fault func(*sipmsg.Message)) {
	callee, refresher := call.from.peer, "uac"
	if callee == l.client {
		refresher = "uas"
	}
	var ok sipmsg.Message
	ok.StartResponse(call.forwarded, 200)
	ok.SetTag(sipmsg.HeaderTo, callee.tag)
	ok.Add(sipmsg.HeaderContact, callee.contact())
	ok.Add(sipmsg.HeaderServer, callee.product)
	ok.Add(sipmsg.HeaderRequire, "timer")
	ok.Add(sipmsg.HeaderSupported, "timer")
	ok.Add(sipmsg.HeaderSessionExpires, "1800;refresher="+refresher)
	ok.Add(sipmsg.HeaderAllow, methods)
	ok.SetBody(sdpx.ContentType, callee.description())
	if n.faulty {
		fault(&ok)
	}
	n.respond(call, &ok)
	l.client.inDialog, l.focus.inDialog = true, true
	n.request(call.from, call.from.request(sipmsg.MethodAck))
}
