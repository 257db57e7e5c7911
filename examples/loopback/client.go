package main

import (
	"errors"
	"fmt"
	"net/netip"

	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipmsg"
	"github.com/pocwire/pocwire/tbcp"
)

const groupURI, methods = "sip:lounge@example.com;session=chat", "INVITE, ACK, BYE"

// client is one user's handset, with its one dialog.
type client struct {
	endpoint
	name                string
	server, serverFloor netip.AddrPort
	dialog              sipmsg.Dialog
	request, response   sipmsg.Message
}

func (c *client) join() error {
	var offer sdpx.Session
	offer.Start(c.floor.addr.Addr(), uint64(c.ssrc), 1)
	offer.AddMedia("audio", c.speechPort(), "RTP/AVP").AddCodec(97, "AMR/8000", "")
	offer.AddFloor(c.floor.addr.Port(), sdpx.TBCPParams{})
	body, err := offer.Append(nil)

	invite := &c.request
	invite.StartRequest(sipmsg.MethodInvite, groupURI)
	invite.Add(sipmsg.HeaderMaxForwards, "70")
	invite.Add(sipmsg.HeaderFrom, "<sip:"+c.name+"@example.com>;tag="+sipmsg.NewTag())
	invite.Add(sipmsg.HeaderTo, "<"+groupURI+">")
	invite.Add(sipmsg.HeaderCallID, sipmsg.NewTag())
	invite.Add(sipmsg.HeaderCSeq, "1 INVITE")
	invite.Add(sipmsg.HeaderContact, fmt.Sprintf("<sip:%s@%s>;+g.poc.talkburst", c.name, c.sip.addr))
	invite.Add(sipmsg.HeaderAcceptContact, "*;+g.poc.talkburst;require;explicit")
	invite.Add(sipmsg.HeaderUserAgent, "PoC-client/OMA1.0")
	invite.Add(sipmsg.HeaderSessionExpires, "1800")
	invite.Add(sipmsg.HeaderAllow, methods)
	invite.SetBody(sdpx.ContentType, body)
	if err := errors.Join(err, c.transact()); err != nil {
		return err
	}
	c.serverFloor, err = floorIn(new(sdpx.Session), c.response.Body)
	if err := errors.Join(err, c.dialog.StartUAC(invite, &c.response)); err != nil {
		return err
	}
	c.request.StartInDialog(&c.dialog, sipmsg.MethodAck)
	return c.transact()
}

func (c *client) leave() error {
	c.request.StartInDialog(&c.dialog, sipmsg.MethodBye)
	return c.transact()
}

// transact sends the request and, unless that is an ACK, waits for its success.
func (c *client) transact() error {
	c.request.Prepend(sipmsg.HeaderVia, fmt.Sprintf("SIP/2.0/UDP %s;branch=%s", c.sip.addr, sipmsg.NewBranch()))
	c.request.Add(sipmsg.HeaderSupported, "timer")
	c.response.Reset()
	err := c.sip.send(c.server, c.request.Method.String(), &c.request)
	for err == nil && c.request.Method != sipmsg.MethodAck && c.response.StatusCode < 200 {
		_, err = c.sip.receive(c.response.Parse)
	}
	if c.response.StatusCode >= 300 {
		return fmt.Errorf("%s got %q", c.name, c.response.StartLine())
	}
	return err
}

// send returns a step that sends a Request, or a Release that names no last packet.
func (c *client) send(t tbcp.Type) func() error {
	return func() error {
		return c.floor.send(c.serverFloor, t.String(), &tbcp.Packet{Type: t, SSRC: c.ssrc, IgnoreSequence: true})
	}
}

// expect returns a step that waits for a floor message.
func (c *client) expect(t tbcp.Type) func() error {
	return func() error {
		var p tbcp.Packet
		_, err := c.floor.receive(p.Parse)
		if err == nil && p.Type != t {
			return fmt.Errorf("%s expected %v, and got %v", c.name, t, &p)
		}
		return err
	}
}
