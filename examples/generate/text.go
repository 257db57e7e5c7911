package main

import (
	"fmt"
	"net/netip"
	"strings"
	"time"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/msrp"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipmsg"
)

// textStory is a PoC 2 session of the same group. Alice calls it and talks to Bob.
// She then sends a text, which the server passes on, and both hang up.
func (n *network) textStory() {
	alice, bob := n.newLeg("Alice", 11).withPoC2(), n.newLeg("Bob", 12).withPoC2()
	call := n.request(alice.client, alice.invite(alice.client))
	n.trying(call)
	n.bringIn(bob, alice, func(*sipmsg.Message) {})
	n.accept(alice, call, func(*sipmsg.Message) {})
	// Whoever made the offer connects, and binds the connection with an empty SEND.
	n.exchange(bob.focus, bob.focus.newSend())
	n.exchange(alice.client, alice.client.newSend())

	n.grant(alice, bob)
	n.talk(alice, bob)
	n.release(alice, bob)

	n.wait(6 * time.Second)
	var text msrp.CPIM
	text.Add("From", alice.client.address)
	text.Add("To", alice.focus.address)
	text.Add("DateTime", n.now.Format(time.RFC3339))
	text.SetBody("text/plain;charset=utf-8", []byte("The code for gate 4 is on the whiteboard."))
	message := must(text.Append(nil))
	fromAlice, toBob := n.sendText(alice.client, message), n.sendText(bob.focus, message)
	n.report(bob.client, toBob)
	n.report(alice.focus, fromAlice)

	n.wait(3 * time.Second)
	n.transact(alice.client, alice.client.request(sipmsg.MethodBye))
	n.transact(bob.focus, bob.focus.request(sipmsg.MethodBye))
}

func (l *leg) withPoC2() *leg {
	for _, e := range []*end{l.client, l.focus} {
		e.product = strings.Replace(e.product, "OMA1.0", "OMA2.0", 1)
		e.features += ";+g.poc.discretemedia"
		e.path = fmt.Sprintf("msrp://%s/%08x%08x;tcp", e.msrp(), e.net.unique(), e.net.unique())
	}
	return l
}

func (e *end) msrp() netip.AddrPort { return netip.AddrPortFrom(e.sip.Addr(), e.rtpPort+4) }

func (e *end) describeText(s *sdpx.Session) {
	text := s.AddMedia("message", e.msrp().Port(), "TCP/MSRP", "*")
	text.SetAttribute("accept-types", msrp.ContentTypeCPIM)
	text.SetAttribute("accept-wrapped-types", "text/plain")
	text.SetAttribute("path", e.path)
	text.SetAttribute("max-size", "20000")
}

func (n *network) newID() string { return fmt.Sprintf("%08x%08x", n.unique(), n.unique()) }

func (e *end) newSend() *msrp.Frame {
	send := new(msrp.Frame)
	send.SetRequest(msrp.Send, e.net.newID(), e.peer.path, e.path)
	send.Set(msrp.HeaderMessageID, e.net.newID())
	return send
}

func (n *network) sendText(from *end, message []byte) *msrp.Frame {
	send := from.newSend()
	send.Set(msrp.HeaderSuccessReport, "yes")
	send.SetBody(msrp.ContentTypeCPIM, message)
	n.exchange(from, send)
	return send
}

// exchange is a SEND and its success.
func (n *network) exchange(from *end, send *msrp.Frame) {
	var ok msrp.Frame
	ok.SetResponse(send, 200, "OK")
	n.sendMSRP(from, send)
	n.sendMSRP(from.peer, &ok)
}

func (n *network) report(from *end, send *msrp.Frame) {
	var report msrp.Frame
	report.SetReport(send, n.newID(), must(send.ByteRange()), 200, "OK")
	n.sendMSRP(from, &report)
}

func (n *network) sendMSRP(from *end, f *msrp.Frame) {
	n.wait(from.delay)
	check(n.file.Write(&model.Message{
		Protocol: model.MSRP, Transport: model.TCP, Time: n.now, Src: from.msrp(), Dst: from.peer.msrp(), Data: must(f.Append(nil)),
	}))
}
