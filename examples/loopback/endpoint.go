package main

import (
	"errors"
	"log"
	"math/rand/v2"
	"net"
	"net/netip"
	"time"

	"github.com/pocwire/pocwire/sdpx"
)

// network says where messages are logged, and lets a test tap each socket.
type network struct {
	log *log.Logger
	tap func(net.PacketConn) net.PacketConn
}

// endpoint is what the server and a client have in common.
type endpoint struct {
	sip, floor socket
	ssrc       uint32
}

func (e *endpoint) open(n network, owner string) error {
	e.ssrc = rand.Uint32()
	for _, s := range []*socket{&e.sip, &e.floor} {
		conn, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
		if err != nil {
			return err
		}
		*s = socket{conn: n.tap(conn), addr: conn.LocalAddr().(*net.UDPAddr).AddrPort(), owner: owner, log: n.log}
	}
	return nil
}

func (e *endpoint) close() {
	for _, s := range []*socket{&e.sip, &e.floor} {
		if s.conn != nil {
			s.conn.Close()
		}
	}
}

// speechPort is an even port beside the floor's. Nobody speaks, so nobody opens it.
func (e *endpoint) speechPort() uint16 { return e.floor.addr.Port()&^1 - 2 }

// floorIn parses a description into s, and returns where it wants floor messages.
func floorIn(s *sdpx.Session, body []byte) (netip.AddrPort, error) {
	if s.Parse(body) == nil && s.Floor() != nil {
		if addr, ok := s.Floor().AddrPort(); ok && addr.Addr().IsLoopback() {
			return addr, nil
		}
	}
	return netip.AddrPort{}, errors.New("the SDP has no floor stream on loopback")
}

type socket struct {
	conn   net.PacketConn
	addr   netip.AddrPort
	owner  string
	log    *log.Logger
	buffer [4096]byte
}

// send takes a value of any of the codecs.
func (s *socket) send(to netip.AddrPort, summary string, message interface{ Append([]byte) ([]byte, error) }) error {
	data, err := message.Append(nil)
	if err == nil {
		s.log.Printf("%-6s  %s", s.owner, summary)
		_, err = s.conn.WriteTo(data, net.UDPAddrFromAddrPort(to))
	}
	return err
}

// receive parses the next datagram, if one comes soon. Its views last until the next call.
func (s *socket) receive(parse func([]byte) error) (netip.AddrPort, error) {
	_ = s.conn.SetReadDeadline(time.Now().Add(20 * time.Second)) // if the socket is closed, the read says so
	n, from, err := s.conn.ReadFrom(s.buffer[:])
	if err != nil {
		return netip.AddrPort{}, err
	}
	return from.(*net.UDPAddr).AddrPort(), parse(s.buffer[:n])
}
