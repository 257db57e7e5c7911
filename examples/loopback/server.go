package main

import (
	"crypto/rand"
	"errors"
	"fmt"
	mathrand "math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"sync"

	"github.com/pocwire/pocwire/sipmsg"
	"github.com/pocwire/pocwire/tbcp"
)

// server hosts one chat group and controls its floor.
type server struct {
	sip, floor socket
	ssrc       uint32
	done       chan error

	mutex   sync.Mutex
	members []*member
	talker  *member
}

type member struct {
	callID, uri string
	floor       netip.AddrPort
	ssrc        uint32
}

func startServer(t *tap) (*server, error) {
	s := &server{ssrc: mathrand.Uint32(), done: make(chan error, 2)}
	if err := t.listen("server", &s.sip, &s.floor); err != nil {
		return nil, err
	}
	var request sipmsg.Message
	var packet tbcp.Packet
	go s.serve(&s.sip, request.Parse, func(from netip.AddrPort) error { return s.onRequest(&request, from) })
	go s.serve(&s.floor, packet.Parse, func(from netip.AddrPort) error { return s.onFloor(&packet, from) })
	return s, nil
}

// serve handles the datagrams of a socket until it is closed or one is bad.
func (s *server) serve(socket *socket, parse func([]byte) error, handle func(from netip.AddrPort) error) {
	for {
		from, err := socket.receive(parse)
		if err == nil {
			s.mutex.Lock()
			err = handle(from)
			s.mutex.Unlock()
		}
		if errors.Is(err, net.ErrClosed) {
			s.done <- nil
			return
		} else if err != nil {
			s.done <- err
			return
		}
	}
}

func (s *server) stop() error {
	closeAll(&s.sip, &s.floor)
	return errors.Join(<-s.done, <-s.done)
}

func (s *server) onRequest(request *sipmsg.Message, from netip.AddrPort) error {
	if err := request.Validate(); err != nil {
		return err
	}
	callID := request.Get(sipmsg.HeaderCallID)
	at := slices.IndexFunc(s.members, func(m *member) bool { return callID.Equal(m.callID) })
	var ok sipmsg.Message
	ok.StartResponse(request, 200)
	switch {
	case request.Method == sipmsg.MethodInvite && at < 0:
		if err := s.admit(request, &ok); err != nil {
			return err
		}
	case request.Method == sipmsg.MethodAck && at >= 0:
		return s.announce(s.members[at])
	case request.Method == sipmsg.MethodBye && at >= 0:
		s.members = slices.Delete(s.members, at, at+1)
	default:
		return fmt.Errorf("the server did not expect %q", request.StartLine())
	}
	return s.sip.send(from, "200 to "+request.Method.String(), &ok)
}

func (s *server) admit(invite, ok *sipmsg.Message) error {
	caller, err := invite.From()
	if err != nil {
		return err
	}
	floor, err := floorOf(invite)
	if err != nil {
		return err
	}
	// String copies: the views into invite end with the next datagram.
	s.members = append(s.members, &member{callID: invite.Get(sipmsg.HeaderCallID).String(), uri: caller.URI.String(), floor: floor})

	ok.SetTag(sipmsg.HeaderTo, rand.Text())
	ok.Add(sipmsg.HeaderContact, fmt.Sprintf("<sip:lounge@%s;session=chat>;+g.poc.talkburst;isfocus", s.sip.addr))
	ok.Add(sipmsg.HeaderServer, "PoC-serv/OMA1.0")
	ok.Add(sipmsg.HeaderRequire, "timer")
	ok.Add(sipmsg.HeaderSessionExpires, "1800;refresher=uac")
	ok.Add(sipmsg.HeaderAllow, methods)
	return describe(ok, s.floor.addr)
}

func (s *server) onFloor(p *tbcp.Packet, from netip.AddrPort) error {
	at := slices.IndexFunc(s.members, func(m *member) bool { return m.floor == from })
	if at < 0 {
		return nil
	}
	switch sender := s.members[at]; {
	case p.Type == tbcp.Request && s.talker == nil:
		sender.ssrc, s.talker = p.SSRC, sender
	case p.Type == tbcp.Request && s.talker != sender:
		return s.tell(sender, tbcp.Packet{Type: tbcp.Deny, DenyReason: tbcp.DenyFloorTaken})
	case p.Type == tbcp.Release && s.talker == sender:
		s.talker = nil
	}
	return s.announce(s.members...)
}

// announce tells members who has the floor.
func (s *server) announce(members ...*member) (err error) {
	for _, m := range members {
		switch s.talker {
		case nil:
			err = errors.Join(err, s.tell(m, tbcp.Packet{Type: tbcp.Idle}))
		case m:
			err = errors.Join(err, s.tell(m, tbcp.Packet{Type: tbcp.Granted, StopTalking: 30}))
		default:
			err = errors.Join(err, s.tell(m, tbcp.Packet{Type: tbcp.Taken, TalkerSSRC: s.talker.ssrc, TalkerURI: tbcp.Text(s.talker.uri)}))
		}
	}
	return err
}

func (s *server) tell(m *member, p tbcp.Packet) error {
	p.SSRC = s.ssrc
	return s.floor.send(m.floor, fmt.Sprintf("%v to %s", p.Type, m.uri), &p)
}
