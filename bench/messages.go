package main

import (
	"fmt"
	"math/rand/v2"
	"net/netip"

	"github.com/pocwire/pocwire/resourcelists"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipmsg"
	"github.com/pocwire/pocwire/tbcp"
)

const (
	acceptTalkBurst = "*;+g.poc.talkburst;require;explicit"
	allowedMethods  = "INVITE,ACK,CANCEL,BYE,PRACK,UPDATE,REFER,MESSAGE, SUBSCRIBE, NOTIFY, PUBLISH,OPTIONS"
)

// dice makes the choices that vary between messages, the same in every run.
type dice struct{ *rand.Rand }

func newDice() dice { return dice{rand.New(rand.NewPCG(1, 2))} }

func (d dice) pick(choices ...string) string { return choices[d.IntN(len(choices))] }

func (d dice) hex(least, most int) string {
	return fmt.Sprintf("%016x%016x", d.Uint64(), d.Uint64())[:least+d.IntN(most-least+1)]
}

func (d dice) domain() string {
	return d.pick("networka", "networkb", "north", "fleet-radio", "ims.metro") + ".example"
}

func (d dice) uri() string {
	return fmt.Sprintf("sip:%s%d@%s", d.pick("PoC-User", "driver", "dispatch.", "unit-"), d.IntN(2000), d.domain())
}

func (d dice) name() string {
	return fmt.Sprint(d.pick("PoC User ", "Driver ", "Dispatch desk "), d.IntN(200))
}

// addr returns an IPv6 address three times in four.
func (d dice) addr() netip.Addr {
	if d.IntN(4) == 0 {
		return netip.AddrFrom4([4]byte{192, 0, 2, byte(1 + d.IntN(250))})
	}
	return netip.MustParseAddr(fmt.Sprintf("2001:db8::%x", 1+d.IntN(0x1400)))
}

func (d dice) port() uint16 { return uint16(2000 + 8*d.IntN(7000)) }

func (d dice) via(transport string, from netip.Addr) string {
	return fmt.Sprintf("SIP/2.0/%s %s;branch=z9hG4bK%s", transport, netip.AddrPortFrom(from, 5060), d.hex(10, 14))
}

// invite returns the INVITE of a PoC server as it arrives after some proxies.
// The number of those, the length of each field and the optional headers vary.
func invite(d dice) []byte {
	var m sipmsg.Message
	callee, caller := d.uri(), fmt.Sprintf("%q <%s>", d.name(), d.uri())
	server, proxies := "poc-server."+d.domain(), 1+d.IntN(3)
	m.StartRequest(sipmsg.MethodInvite, callee)
	for range proxies + 1 {
		m.Add(sipmsg.HeaderVia, d.via(d.pick("UDP", "UDP", "TCP"), d.addr()))
	}
	m.Add(sipmsg.HeaderMaxForwards, fmt.Sprint(70-proxies))
	for range proxies {
		m.Add(sipmsg.HeaderRecordRoute, fmt.Sprintf("<sip:%s.%s;lr>", d.pick("poc-core", "scscf1", "edge"), d.domain()))
	}
	m.Add(sipmsg.HeaderFrom, caller+";tag="+d.hex(6, 10))
	m.Add(sipmsg.HeaderTo, "<"+callee+">")
	m.Add(sipmsg.HeaderCallID, d.hex(12, 20)+"@"+server)
	m.Add(sipmsg.HeaderCSeq, fmt.Sprint(1+d.IntN(300), " INVITE"))
	m.Add(sipmsg.HeaderPAssertedIdentity, caller)
	m.Add(sipmsg.HeaderAcceptContact, acceptTalkBurst)
	m.Add(sipmsg.HeaderUserAgent, d.pick("PoC-serv/OMA1.0", "PoC-serv/OMA2.0"))
	if d.IntN(4) > 0 {
		m.Add(sipmsg.HeaderPrivacy, "id")
	}
	m.Add(sipmsg.HeaderContact, fmt.Sprintf("<sip:PoC-Session%s@%s;session=%s>;+g.poc.talkburst;isfocus",
		d.hex(4, 8), server, d.pick("1-1", "adhoc", "prearranged")))
	m.Add(sipmsg.HeaderSupported, d.pick("100rel,timer", "timer", "100rel,norefersub,timer"))
	m.Add(sipmsg.HeaderSessionExpires, d.pick("1800;refresher=uas", "1800", "900"))
	if d.IntN(4) == 0 {
		m.Add(sipmsg.HeaderAnswerMode, d.pick("Auto", "Manual;require"))
	}
	m.Add(sipmsg.HeaderAllow, allowedMethods)
	m.Add(sipmsg.HeaderReferredBy, caller)
	m.SetBody("application/sdp", must(poc1Session(d, d.addr(), d.port()).Append(nil)))
	return must(m.Append(nil))
}

// poc1Session describes speech on port, and floor control two ports above it.
func poc1Session(d dice, addr netip.Addr, port uint16) *sdpx.Session {
	var s sdpx.Session
	s.Start(addr, uint64(d.Uint32()), 1)
	audio := s.AddMedia("audio", port, "RTP/AVP")
	audio.AddCodec(97, "AMR/8000", "")
	audio.AddCodec(98, "EVRC/8000", "")
	audio.SetRTCPPort(port + 1)
	s.AddFloor(port+2, sdpx.TBCPParams{Queuing: true, Priority: 2, Timestamp: true})
	return &s
}

// poc2SDP describes speech, floor control, video and MSRP. Its floor's proto is
// in capitals, because pion/sdp refuses "udp".
func poc2SDP(d dice) []byte {
	var s sdpx.Session
	addr, port, label := d.addr(), d.port(), d.hex(1, 4)
	s.Start(addr, uint64(d.Uint32()), uint64(1+d.IntN(12)))
	s.AddAttribute("poc-qoe", d.pick("basic", "premium", "professional"))
	audio := s.AddMedia("audio", port, "RTP/AVP")
	audio.Add('i', "speech")
	audio.SetBandwidth("AS", uint64(8+d.IntN(30)))
	for i := range 1 + d.IntN(2) {
		audio.AddCodec(uint8(97+i), d.pick("AMR/8000", "EVRC/8000", "AMR-WB/16000"), "")
	}
	audio.SetRTCPPort(port + 1)
	audio.AddAttribute("label", label+"1")
	audio.AddAttribute("upcc", "0")
	floor := s.AddMedia("application", port+2, "UDP", "TBCP")
	floor.SetTBCP(sdpx.TBCPParams{Queuing: true, Priority: 2, Timestamp: d.IntN(4) > 0, Multimedia: true, LocalGrant: d.IntN(4) > 0})
	floor.AddAttribute("floorid", fmt.Sprintf("0 mstrm:%s1 %[1]s2", label))
	video := s.AddMedia("video", port+4, "RTP/AVP")
	video.SetBandwidth("AS", uint64(50+d.IntN(100)))
	video.AddCodec(99, d.pick("MP4V-ES/90000", "H264/90000"), "")
	video.AddAttribute("label", label+"2")
	video.AddAttribute("upcc", "0")
	text := s.AddMedia("message", port+6, "TCP/MSRP", "*")
	text.AddAttribute("accept-types", "message/cpim application/vnd.oma.poc.final-report+xml")
	text.AddAttribute("accept-wrapped-types", d.pick("text/plain", "text/plain image/jpeg"))
	text.AddAttribute("path", fmt.Sprintf("msrp://%s/s%s;tcp", netip.AddrPortFrom(addr, port+6), d.hex(12, 20)))
	text.AddAttribute("max-size", fmt.Sprint(1000*(1+d.IntN(40))))
	return must(s.Append(nil))
}

func taken(d dice) []byte {
	p := tbcp.Packet{
		Type: tbcp.Taken, AckExpected: d.IntN(4) == 0, SSRC: d.Uint32(),
		TalkerSSRC: d.Uint32(), TalkerURI: tbcp.Text(d.uri()), TalkerName: tbcp.Text(d.name()),
		Participants: uint16(2 + d.IntN(30)), HasParticipants: d.IntN(2) == 0,
	}
	return must(p.Append(nil))
}

func tenRecipients(d dice) []byte { return recipients(d, 10) }

func recipients(d dice, n int) []byte {
	var list resourcelists.Document
	for seen := map[string]bool{}; len(seen) < n; {
		if uri := d.uri(); !seen[uri] {
			seen[uri] = true
			list.Add(uri, resourcelists.To+resourcelists.CopyControl(d.IntN(3)))
		}
	}
	return must(list.Append(nil))
}
