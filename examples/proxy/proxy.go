package main

import (
	"errors"
	"net/netip"
	"strings"

	"github.com/pocwire/pocwire/sipmsg"
)

var (
	receiver = sipmsg.Receiver{Proxy: true}

	errNoWayBack = errors.New("the response does not have this proxy's Via above one with an IP address")
)

// proxy keeps nothing from one message to the next but its buffers.
type proxy struct {
	self, server netip.AddrPort
	via          sipmsg.Via
	route        string

	m, rejection sipmsg.Message
	out          []byte
}

func newProxy(self, server netip.AddrPort) *proxy {
	hostPort := self.String()
	host := hostPort[:strings.LastIndexByte(hostPort, ':')] // with the brackets of IPv6
	return &proxy{
		self: self, server: server, route: "<sip:" + hostPort + ";lr>",
		via: sipmsg.Via{Transport: sipmsg.Text("UDP"), Host: sipmsg.Text(host), Port: self.Port()},
	}
}

// handle returns what to send for a datagram, which lasts until the next call.
func (p *proxy) handle(data []byte, from netip.AddrPort) (out []byte, to netip.AddrPort, err error) {
	m := &p.m
	_ = m.Parse(data) // Check or Append reports the error
	if m.IsResponse() {
		to, err = p.routeResponse(m)
	} else {
		m.SetReceived(from)
		var status int
		if to, status = p.routeRequest(m); status != 0 {
			receiver.Reject(&p.rejection, m, status) // Append refuses the answer to an ACK
			m, to = &p.rejection, wayBack(m, from)
		}
	}
	if err == nil {
		p.out, err = m.Append(p.out[:0])
	}
	return p.out, to, err
}

// wayBack returns the address in the topmost Via, or fallback if that is faulty.
func wayBack(m *sipmsg.Message, fallback netip.AddrPort) netip.AddrPort {
	via, err := m.Via()
	if to, ok := via.ResponseAddr(); ok && err == nil {
		return to
	}
	return fallback
}

func (p *proxy) routeResponse(m *sipmsg.Message) (netip.AddrPort, error) {
	if via, _ := m.Via(); via.Port == p.via.Port && string(via.Host) == string(p.via.Host) {
		m.DelFirst(sipmsg.HeaderVia)
		if to := wayBack(m, netip.AddrPort{}); to.IsValid() {
			return to, nil
		}
	}
	return netip.AddrPort{}, errNoWayBack
}

// routeRequest prepares m for its next hop, or returns the status to answer with.
// It takes every router to be a loose one.
func (p *proxy) routeRequest(m *sipmsg.Message) (to netip.AddrPort, status int) {
	if status, _ = receiver.Check(m); status != 0 {
		return to, status
	}
	to, routed := p.server, false
	if hop, ok := nextHop(m); ok && hop == p.self && m.Has(sipmsg.HeaderRoute) {
		m.DelFirst(sipmsg.HeaderRoute)
		routed = true
	}
	callee, _ := m.To()
	if callee.Tag == nil && m.Method != sipmsg.MethodCancel && m.Method != sipmsg.MethodRegister {
		m.Prepend(sipmsg.HeaderRecordRoute, p.route)
	} else if callee.Tag != nil && routed {
		// A name, or this proxy's own address, stands for the server. So the ACK of a
		// failure, which also has a To tag, follows its INVITE.
		if hop, ok := nextHop(m); ok && hop != p.self {
			to = hop
		}
	}

	hops, err := m.MaxForwards()
	if err != nil {
		hops = 71 // it is absent, since Check found no fault
	}
	m.SetValue(sipmsg.HeaderMaxForwards, new(hops-1))
	via := p.via
	via.Branch = m.StatelessBranch()
	m.PrependValue(sipmsg.HeaderVia, &via)
	return to, 0
}

// nextHop returns the IP address in the first Route, or else in the Request-URI.
func nextHop(m *sipmsg.Message) (netip.AddrPort, bool) {
	var route sipmsg.Address
	if m.Decode(sipmsg.HeaderRoute, &route) != nil {
		route.URI, _ = m.URI()
	}
	return route.URI.AddrPort()
}
