package main

import (
	"context"
	"errors"
	"math/rand/v2"
	"net"
	"net/netip"
	"sync"

	"github.com/emiago/sipgo"
	"github.com/emiago/sipgo/sip"

	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipmsg"
	"github.com/pocwire/pocwire/tbcp"
)

// agent is a sipgo user agent with a socket for floor control beside it.
type agent struct {
	client             *sipgo.Client
	server             *sipgo.Server
	contact            sip.ContactHeader
	sip, floor         net.PacketConn
	sipAddr, floorAddr netip.AddrPort
	ssrc               uint32
}

// newAgent opens the sockets, which close with ctx.
func newAgent(ctx context.Context, user string, tap func(net.PacketConn) net.PacketConn) (*agent, error) {
	a := &agent{ssrc: rand.Uint32()}
	for conn, addr := range map[*net.PacketConn]*netip.AddrPort{&a.sip: &a.sipAddr, &a.floor: &a.floorAddr} {
		udp, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
		if err != nil {
			return nil, err
		}
		context.AfterFunc(ctx, func() { udp.Close() })
		*conn, *addr = tap(udp), udp.LocalAddr().(*net.UDPAddr).AddrPort()
	}
	ua, err := sipgo.NewUA(sipgo.WithUserAgent(user), sipgo.WithUserAgentHostname("example.com"))
	if err != nil {
		return nil, err
	}
	context.AfterFunc(ctx, func() { ua.Close() })
	if a.server, err = sipgo.NewServer(ua); err != nil {
		return nil, err
	}
	a.client, err = sipgo.NewClient(ua, sipgo.WithClientConnectionAddr(a.sipAddr.String()))
	a.contact.Address = sip.Uri{Scheme: "sip", User: user, Host: "127.0.0.1", Port: int(a.sipAddr.Port())}
	a.contact.Params.Add(sipmsg.FeatureTalkBurst, "")
	return a, err
}

// serve returns once sipgo reads the SIP socket. Only then does it also send from it.
func (a *agent) serve() {
	reading := make(chan struct{})
	go func() { _ = a.server.ServeUDP(watched{a.sip, sync.OnceFunc(func() { close(reading) })}) }() // it always returns nil
	<-reading
}

type watched struct {
	net.PacketConn
	onRead func()
}

func (c watched) ReadFrom(b []byte) (int, net.Addr, error) {
	c.onRead()
	return c.PacketConn.ReadFrom(b)
}

// speechPort is an even port beside the floor's. Nobody speaks, so nobody opens it.
func (a *agent) speechPort() uint16 { return a.floorAddr.Port()&^1 - 2 }

func (a *agent) sendFloor(to netip.AddrPort, p tbcp.Packet) error {
	p.SSRC = a.ssrc
	data, err := p.Append(nil)
	if err == nil {
		_, err = a.floor.WriteTo(data, net.UDPAddrFromAddrPort(to))
	}
	return err
}

func (a *agent) receiveFloor(p *tbcp.Packet) (netip.AddrPort, error) {
	buffer := make([]byte, 1500)
	n, from, err := a.floor.ReadFrom(buffer)
	if err != nil {
		return netip.AddrPort{}, err
	}
	return from.(*net.UDPAddr).AddrPort(), p.Parse(buffer[:n])
}

// view hands a message from sipgo to pocwire.
func view(message sip.Message) (*sipmsg.Message, error) {
	m := new(sipmsg.Message)
	return m, m.Parse([]byte(message.String()))
}

// header hands a typed value from pocwire to sipgo.
func header(id sipmsg.HeaderID, value sipmsg.Value) sip.Header {
	return sip.NewHeader(id.String(), value.String())
}

// floorOf parses m's description into s, and returns where it wants floor messages.
func floorOf(m *sipmsg.Message, s *sdpx.Session) (netip.AddrPort, error) {
	body, err := new(sipmsg.Multipart).FindBody(m, sdpx.ContentType)
	if err == nil && s.Parse(body) == nil && s.Floor() != nil {
		if addr, ok := s.Floor().AddrPort(); ok && addr.Addr().IsLoopback() {
			return addr, nil
		}
	}
	return netip.AddrPort{}, errors.Join(err, errors.New("the SDP has no floor stream on loopback"))
}
