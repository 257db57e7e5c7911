package main

import (
	"errors"
	"log"
	"net"
	"net/netip"
	"sync/atomic"

	"github.com/emiago/sipgo"
	"github.com/emiago/sipgo/sip"

	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipmsg"
	"github.com/pocwire/pocwire/tbcp"
)

// server hosts a chat group for one member at a time. The example "loopback" shows
// a floor that several share.
type server struct {
	*agent
	dialogs *sipgo.DialogServerCache
	member  atomic.Pointer[netip.AddrPort] // where its floor messages come from
}

func newServer(a *agent, logger *log.Logger) *server {
	a.contact.Address.UriParams.Add("session", "chat")
	a.contact.Params.Add("isfocus", "")
	s := &server{agent: a, dialogs: sipgo.NewDialogServerCache(a.client, a.contact)}
	for method, handle := range map[sip.RequestMethod]func(*sip.Request, sip.ServerTransaction) error{
		sip.INVITE: s.onInvite, sip.ACK: s.dialogs.ReadAck, sip.BYE: s.dialogs.ReadBye,
	} {
		a.server.OnRequest(method, func(request *sip.Request, tx sip.ServerTransaction) {
			if err := handle(request, tx); err != nil {
				logger.Printf("the server failed at %v: %v", method, err)
			}
		})
	}
	return s
}

func (s *server) onInvite(request *sip.Request, tx sip.ServerTransaction) error {
	session, err := s.dialogs.ReadInvite(request, tx)
	if err != nil {
		return err
	}
	reject := func(status int, cause error) error {
		return errors.Join(cause, session.Respond(status, sipmsg.StatusText(status), nil), session.Close())
	}
	invite, err := view(request)
	if err != nil || !asksForPoC(invite) {
		return reject(403, err)
	}
	var offer, answer sdpx.Session
	floor, err := floorOf(invite, &offer)
	err = errors.Join(err, answer.Answer(&offer, nil, &sdpx.Answerer{
		Addr: s.floorAddr.Addr(), SessionID: uint64(s.ssrc),
		Streams: []sdpx.Stream{{Type: "audio", Port: s.speechPort(), Codecs: []sdpx.Codec{{Encoding: "AMR/8000"}}}},
		Floors:  []sdpx.Floor{{Port: s.floorAddr.Port()}},
	}))
	if err != nil {
		return reject(488, err)
	}
	body, err := answer.Append(nil)
	if err != nil {
		return reject(500, err)
	}
	// sipgo repeats the 200 until the ACK comes, and only then returns.
	if err := session.Respond(200, "OK", body,
		header(sipmsg.HeaderSessionExpires, &sipmsg.SessionExpires{Seconds: 1800, Refresher: sipmsg.Text("uac")}),
		sip.NewHeader("Server", sipmsg.Release{Server: true, Major: 1}.String()),
		sip.NewHeader("Require", "timer"),
		sip.NewHeader("Allow", methods),
		sip.NewHeader("Content-Type", sdpx.ContentType),
	); err != nil {
		return err
	}
	s.member.Store(&floor)
	return s.sendFloor(floor, tbcp.Packet{Type: tbcp.Idle})
}

func asksForPoC(invite *sipmsg.Message) bool {
	for preference, err := range invite.Preferences(sipmsg.HeaderAcceptContact) {
		if err == nil && preference.Params.HasFeature(sipmsg.FeatureTalkBurst) {
			return true
		}
	}
	return false
}

// controlFloor answers the member's floor messages until the socket closes.
func (s *server) controlFloor() error {
	var p tbcp.Packet
	for {
		from, err := s.receiveFloor(&p)
		switch member := s.member.Load(); {
		case errors.Is(err, net.ErrClosed):
			return nil
		case err != nil, member == nil, *member != from:
		case p.Type == tbcp.Request:
			err = s.sendFloor(from, tbcp.Packet{Type: tbcp.Granted, StopTalking: 30})
		case p.Type == tbcp.Release:
			err = s.sendFloor(from, tbcp.Packet{Type: tbcp.Idle})
		}
		if err != nil {
			return err
		}
	}
}
