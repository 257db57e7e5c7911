package main

import (
	"context"
	"errors"
	"log"
	"net/netip"

	"github.com/emiago/sipgo"
	"github.com/emiago/sipgo/sip"

	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipmsg"
	"github.com/pocwire/pocwire/tbcp"
)

const methods = "INVITE, ACK, CANCEL, BYE"

func talk(ctx context.Context, a *agent, server netip.AddrPort, logger *log.Logger) error {
	session, err := invite(ctx, a, server)
	if err != nil {
		return err
	}
	if err := session.WaitAnswer(ctx, sipgo.AnswerOptions{}); err != nil {
		return err
	}
	ok, err := view(session.InviteResponse)
	if err != nil {
		return err
	}
	var answer sdpx.Session
	floor, err := floorOf(ok, &answer)
	if err := errors.Join(err, session.Ack(ctx)); err != nil {
		return err
	}
	focus, _ := ok.Contact() // sipgo has just sent the ACK there
	kind, _ := focus.URI.Session()
	logger.Printf("alice joined a %s session", kind)

	// The server first says that the floor is idle, and then answers each message.
	var p tbcp.Packet
	for _, next := range []tbcp.Type{tbcp.Request, tbcp.Release} {
		if _, err := a.receiveFloor(&p); err != nil {
			return err
		}
		logger.Printf("alice got %v, and sends %v", p.Type, next)
		if err := a.sendFloor(floor, tbcp.Packet{Type: next, IgnoreSequence: true}); err != nil {
			return err
		}
	}
	if _, err := a.receiveFloor(&p); err != nil {
		return err
	}
	logger.Printf("alice got %v, and leaves", p.Type)
	bye := sip.NewRequest(sip.BYE, session.InviteResponse.Contact().Address)
	bye.AppendHeader(sip.NewHeader("Supported", "timer")) // RFC 4028 7.1
	return session.WriteBye(ctx, bye)
}

func invite(ctx context.Context, a *agent, server netip.AddrPort) (*sipgo.DialogClientSession, error) {
	var offer sdpx.Session
	offer.Start(a.floorAddr.Addr(), uint64(a.ssrc), 1)
	offer.AddMedia("audio", a.speechPort(), "RTP/AVP").AddCodec(97, "AMR/8000", "")
	offer.AddFloor(a.floorAddr.Port(), sdpx.TBCPParams{})
	body, err := offer.Append(nil)
	if err != nil {
		return nil, err
	}
	group := sip.Uri{Scheme: "sip", User: "lounge", Host: server.Addr().String(), Port: int(server.Port())}
	group.UriParams.Add("session", "chat")
	return sipgo.NewDialogClientCache(a.client, a.contact).Invite(ctx, group, body,
		header(sipmsg.HeaderAcceptContact, &sipmsg.Preference{Params: sipmsg.Params(";" + sipmsg.FeatureTalkBurst), Require: true, Explicit: true}),
		header(sipmsg.HeaderSessionExpires, &sipmsg.SessionExpires{Seconds: 1800}),
		sip.NewHeader("User-Agent", sipmsg.Release{Major: 1}.String()),
		sip.NewHeader("Supported", "timer"),
		sip.NewHeader("Allow", methods),
		sip.NewHeader("Content-Type", sdpx.ContentType))
}
