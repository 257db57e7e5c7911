package main

import (
	"crypto/rand"
	"fmt"
	mathrand "math/rand/v2"
	"net/netip"

	"github.com/pocwire/pocwire/sipmsg"
	"github.com/pocwire/pocwire/tbcp"
)

const methods = "INVITE, ACK, BYE"

// client is one user's handset, with its one dialog.
type client struct {
	name       string
	sip, floor socket
	ssrc       uint32

	server, serverFloor netip.AddrPort
	callID, from        string
	// target and to change when the server answers.
	target, to string
	cseq       uint32
}

func newClient(t *tap, name string, server netip.AddrPort) (*client, error) {
	c := &client{name: name, ssrc: mathrand.Uint32(), server: server, callID: rand.Text(),
		from: fmt.Sprintf("<sip:%s@example.com>;tag=%s", name, rand.Text()), target: groupURI, to: "<" + groupURI + ">"}
	return c, t.listen(name, &c.sip, &c.floor)
}

func (c *client) close() { closeAll(&c.sip, &c.floor) }

func (c *client) request(method sipmsg.Method) *sipmsg.Message {
	if method != sipmsg.MethodAck {
		c.cseq++
	}
	m := new(sipmsg.Message)
	m.StartRequest(method, c.target)
	m.Add(sipmsg.HeaderVia, fmt.Sprintf("SIP/2.0/UDP %s;branch=z9hG4bK%s", c.sip.addr, rand.Text()))
	m.Add(sipmsg.HeaderMaxForwards, "70")
	m.Add(sipmsg.HeaderFrom, c.from)
	m.Add(sipmsg.HeaderTo, c.to)
	m.Add(sipmsg.HeaderCallID, c.callID)
	m.AddValue(sipmsg.HeaderCSeq, &sipmsg.CSeq{Number: c.cseq, Method: method})
	m.Add(sipmsg.HeaderSupported, "timer")
	return m
}

// transact sends a request, and returns its final response if that is a success.
func (c *client) transact(request *sipmsg.Message) (*sipmsg.Message, error) {
	err := c.sip.send(c.server, request.Method.String(), request)
	response := new(sipmsg.Message)
	for err == nil && response.StatusCode < 200 {
		err = c.sip.await(response.Parse)
	}
	if err == nil && response.StatusCode >= 300 {
		err = fmt.Errorf("%s got %q", c.name, response.StartLine())
	}
	return response, err
}

func (c *client) join() error {
	invite := c.request(sipmsg.MethodInvite)
	invite.Add(sipmsg.HeaderContact, fmt.Sprintf("<sip:%s@%s>;+g.poc.talkburst", c.name, c.sip.addr))
	invite.Add(sipmsg.HeaderAcceptContact, "*;+g.poc.talkburst;require;explicit")
	invite.Add(sipmsg.HeaderUserAgent, "PoC-client/OMA1.0")
	invite.Add(sipmsg.HeaderSessionExpires, "1800")
	invite.Add(sipmsg.HeaderAllow, methods)
	if err := describe(invite, c.floor.addr); err != nil {
		return err
	}
	ok, err := c.transact(invite)
	if err != nil {
		return err
	}
	contact, err := ok.Contact()
	if err != nil {
		return err
	}
	c.target, c.to = contact.URI.String(), ok.Get(sipmsg.HeaderTo).String()
	if c.serverFloor, err = floorOf(ok); err != nil {
		return err
	}
	return c.sip.send(c.server, "ACK", c.request(sipmsg.MethodAck))
}

func (c *client) leave() error {
	_, err := c.transact(c.request(sipmsg.MethodBye))
	return err
}

// send sends a Request or a Release. With no speech, a Release has no last packet.
func (c *client) send(t tbcp.Type) error {
	return c.floor.send(c.serverFloor, t.String(), &tbcp.Packet{Type: t, SSRC: c.ssrc, IgnoreSequence: true})
}

func (c *client) expect(t tbcp.Type) error {
	var p tbcp.Packet
	if err := c.floor.await(p.Parse); err != nil {
		return err
	}
	if p.Type != t {
		return fmt.Errorf("%s expected %v, and got %v", c.name, t, &p)
	}
	return p.Validate()
}
