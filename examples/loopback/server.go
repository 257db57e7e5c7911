package main

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"sync"

	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipmsg"
	"github.com/pocwire/pocwire/tbcp"
)

var receiver = sipmsg.Receiver{
	Methods:    []sipmsg.Method{sipmsg.MethodInvite, sipmsg.MethodAck, sipmsg.MethodBye},
	Extensions: []string{"timer"},
	BodyTypes:  []string{sdpx.ContentType},
}

// server hosts one chat group and controls its floor.
type server struct {
	endpoint
	mutex             sync.Mutex
	request, response sipmsg.Message
	members           []*member
	talker            *member
}

type member struct {
	dialog sipmsg.Dialog
	uri    sipmsg.Text
	floor  netip.AddrPort
	ssrc   uint32
}

// start serves both sockets until stop is called or a datagram is bad.
func (s *server) start() (stop func() error) {
	done := make(chan error, 2)
	serve := func(socket *socket, parse func([]byte) error, handle func(from netip.AddrPort) error) {
		var err error
		for err == nil {
			var from netip.AddrPort
			if from, err = socket.receive(parse); err == nil {
				s.mutex.Lock()
				err = handle(from)
				s.mutex.Unlock()
			}
		}
		if errors.Is(err, net.ErrClosed) {
			err = nil
		}
		done <- err
	}
	var packet tbcp.Packet
	go serve(&s.sip, s.request.Parse, s.onRequest)
	go serve(&s.floor, packet.Parse, func(from netip.AddrPort) error { return s.onFloor(&packet, from) })
	return func() error {
		s.close()
		return errors.Join(<-done, <-done)
	}
}

func (s *server) onRequest(from netip.AddrPort) error {
	request := &s.request
	request.SetReceived(from)
	s.response.StartResponse(request, 200)
	at := slices.IndexFunc(s.members, func(m *member) bool { return m.dialog.Matches(request) })
	status, _ := receiver.Check(request)
	switch to, _ := request.To(); {
	case status != 0:
	case request.Method == sipmsg.MethodInvite && to.Tag == nil:
		if s.admit(request, &s.response) != nil {
			status = 488
		}
	case at < 0:
		status = 481
	case request.Method == sipmsg.MethodAck:
		return s.announce(s.members[at])
	case request.Method == sipmsg.MethodBye:
		s.members = slices.Delete(s.members, at, at+1)
	default:
		status = 488 // this server changes no session
	}
	if status != 0 && !receiver.Reject(&s.response, request, status) {
		return nil
	}
	return s.sip.send(from, fmt.Sprint(s.response.StatusCode, " to ", request.Method), &s.response)
}

func (s *server) admit(invite, ok *sipmsg.Message) error {
	var offer, answer sdpx.Session
	floor, err := floorIn(&offer, invite.Body)
	if err := errors.Join(err, answer.Answer(&offer, nil, &sdpx.Answerer{
		Addr: s.floor.addr.Addr(), SessionID: uint64(floor.Port()),
		Streams: []sdpx.Stream{{Type: "audio", Port: s.speechPort(), Codecs: []sdpx.Codec{{Encoding: "AMR/8000"}}}},
		Floors:  []sdpx.Floor{{Port: s.floor.addr.Port()}},
	})); err != nil {
		return err
	}
	body, err := answer.Append(nil)
	ok.SetTag(sipmsg.HeaderTo, sipmsg.NewTag())
	ok.Add(sipmsg.HeaderContact, fmt.Sprintf("<sip:lounge@%s;session=chat>;+g.poc.talkburst;isfocus", s.sip.addr))
	ok.Add(sipmsg.HeaderServer, "PoC-serv/OMA1.0")
	ok.Add(sipmsg.HeaderRequire, "timer")
	ok.Add(sipmsg.HeaderSessionExpires, "1800;refresher=uac")
	ok.Add(sipmsg.HeaderAllow, methods)
	ok.SetBody(sdpx.ContentType, body)

	caller, _ := invite.From()                                 // Check found it sound
	m := &member{uri: caller.URI.Text().Clone(), floor: floor} // the views into invite end with the next datagram
	if err = errors.Join(err, m.dialog.StartUAS(invite, ok)); err == nil {
		s.members = append(s.members, m)
	}
	return err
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
			err = errors.Join(err, s.tell(m, tbcp.Packet{Type: tbcp.Taken, TalkerSSRC: s.talker.ssrc, TalkerURI: s.talker.uri}))
		}
	}
	return err
}

func (s *server) tell(m *member, p tbcp.Packet) error {
	p.SSRC = s.ssrc
	return s.floor.send(m.floor, fmt.Sprintf("%v to %s", p.Type, m.uri), &p)
}
