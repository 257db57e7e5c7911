package run_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/model"
)

// These inputs have broken other SIP parsers and capture tools. Where a misreading
// would be silent, a planted fault shows that the part was read.

type pitfall struct {
	file []byte
	want expected
}

func checkAll(t *testing.T, pitfalls map[string]pitfall) {
	t.Helper()
	for name, p := range pitfalls {
		t.Run(name, func(t *testing.T) { p.want.compare(t, check(p.file, engine.Options{})) })
	}
}

func one(faults ...string) expected { return expected{sip: 1, faults: faults} }

var ping = sipMessage(options, "OPTIONS", "")

// edited is a capture of ping with one piece replaced.
func edited(old, replacement string) []byte {
	if !strings.Contains(ping, old) {
		panic("no " + old + " in the message")
	}
	return pcap(udp(alice, bob, strings.Replace(ping, old, replacement, 1)))
}

func withHeader(header string) []byte { return edited("Max-Forwards", header+"\r\nMax-Forwards") }

func withBody(contentType, body string) []byte {
	return pcap(udp(alice, bob, sipMessage(invite, "INVITE", body, contact, "Content-Type: "+contentType)))
}

func TestCapturePitfalls(t *testing.T) {
	packet := udp(alice, bob, ping)
	onLink := func(link uint32, parts ...any) []byte {
		return pack(fileHeader(link, 1<<16), record(0, pack(parts...)))
	}
	block := func(kind uint32, parts ...any) []byte {
		body := pack(parts...)
		body = append(body, make([]byte, -len(body)&3)...)
		return pack(kind, uint32(len(body)+12), body, uint32(len(body)+12))
	}
	onInterface := func(index uint32, frame []byte) []byte {
		return block(6, index, uint64(1), uint32(len(frame)), uint32(len(frame)), frame)
	}
	faulty := udp(alice, bob, strings.Replace(ping, "Forwards: 70", "Forwards: many", 1))
	routed := slices.Clone(faulty)
	routed[8]--
	session := floorCall()
	checkAll(t, map[string]pitfall{
		"Linux cooked 2":          {onLink(276, "\x08\x00", make([]byte, 18), packet), one()},
		"unknown link type":       {onLink(147, packet), expected{skipped: skips{model.SkipUnknownLinkType: 1}, detail: "link type 147"}},
		"VLAN after Linux cooked": {onLink(113, make([]byte, 14), "\x81\x00\x00\x64\x08\x00", packet), one()},
		"ERSPAN III":              {pcap(ip(bob, alice, 47, pack("\x10\x00\x22\xeb", uint32(1), uint64(2<<60), uint32(0), ethernet(packet)))), one()},
		"unknown type in GRE": {
			pcap(ip(bob, alice, 47, pack("\x00\x00\x82\x00", packet))),
			expected{skipped: skips{model.SkipUnknownEncapsulation: 1}, detail: "EtherType"},
		},
		"interfaces of different link types": {pack(
			block(0x0a0d0d0a, "\x1a\x2b\x3c\x4d\x00\x01\x00\x00", int64(-1)),
			block(1, uint16(linkEthernet), make([]byte, 6)), block(1, uint16(linkRaw), make([]byte, 6)),
			onInterface(1, packet), onInterface(0, ethernet(udp(alice, bob, inCall(2, ping)))),
		), expected{sip: 2}},
		"records above the snap length": {pack(fileHeader(linkRaw, 64), record(0, packet), record(0, udp(alice, bob, inCall(2, ping)))), expected{sip: 2}},
		"only the first fragment":       {pcap(firstFragment(session[0]), session[1], session[2]), expected{sip: 2, skipped: skips{model.SkipMissingFragments: 1}}},
		"captured twice": {
			pack(fileHeader(linkRaw, 1<<16), record(0, faulty), record(time.Millisecond, routed)),
			expected{sip: 2, faults: []string{"syntax/bad-number"}},
		},
	})
}

func TestStreamPitfalls(t *testing.T) {
	first := strings.Replace(ping, "/UDP", "/TCP", 1)
	second, n := inCall(2, first), len(first)
	checkAll(t, map[string]pitfall{
		"a message and a part of the next": {pcap(tcp(0, first+second[:50]), tcp(n+50, second[50:])), expected{sip: 2}},
		"keep-alive, and PSH in a message": {pcap(tcp(0, first), tcp(n, "\r\n\r\n"), tcp(n+4, second[:99]), tcp(n+103, second[99:])), expected{sip: 2}},
		"retransmitted segment":            {pcap(tcp(0, first), tcp(0, first), tcp(n, second)), expected{sip: 2}},
		"missed boundary": {
			pcap(tcp(0, first[:n-30]), tcp(n+30, second[30:]+inCall(3, first))),
			expected{sip: 1, skipped: skips{model.SkipStreamHole: 1}},
		},
		"no Content-Length": {
			pcap(tcp(0, strings.Replace(first, "Content-Length: 0\r\n", "", 1)+second)),
			expected{sip: 2, faults: []string{"syntax/missing-content-length"}},
		},
	})
}

func TestSIPPitfalls(t *testing.T) {
	compact := strings.NewReplacer("Via:", "v:", "From:", "F:", "To:", "to:", "Call-ID:", "i:", "CSeq:", "cseq:", "Content-Length:", "l:")
	challenge := strings.Replace(sipMessage(ok, "OPTIONS", "", "WWW-Authenticate: Digest\r\n realm=\"b.example\",\r\n\tnonce=\"1\", qop=\"auth\""), "200 OK", "401 Unauthorized", 1)
	answered := func(request, response string) []byte {
		return pcap(udp(alice, bob, request), udp(bob, alice, response))
	}
	bare := strings.Replace(ping, "<sip:alice@a.example>", "sip:alice@a.example", 1)
	checkAll(t, map[string]pitfall{
		"datagram without Content-Length": {
			pcap(udp(alice, bob, strings.Replace(sipMessage(invite, "INVITE", "", contact, sdpType), "Content-Length: 0\r\n", "", 1)+sdp(alice, "m=audio 70000 RTP/AVP 0"))),
			one("sdp/port-out-of-range"),
		},
		"surplus bytes":            {pcap(udp(alice, bob, ping+"surplus, which would need a Content-Type")), one()},
		"too few bytes":            {edited("Content-Length: 0", "Content-Type: text/plain\r\nContent-Length: 9"), one("syntax/content-length-too-large")},
		"compact and lower case":   {answered(compact.Replace(ping), sipMessage(ok, "OPTIONS", "")), expected{sip: 2}},
		"folded challenge":         {answered(ping, challenge), expected{sip: 2}},
		"tag after a bare URI":     {answered(bare, sipMessage(ok, "OPTIONS", "")), expected{sip: 2}},
		"IPv6 host and port":       {withHeader("Contact: <sip:alice@[2001:db8::1]:5060>"), one()},
		"IPv6 host and wrong port": {withHeader("Contact: <sip:alice@[2001:db8::1]:70000>"), one("syntax/bad-port")},
		"comma in a quoted feature parameter": {
			pcap(udp(alice, bob, sipMessage(invite, "INVITE", "", `Contact: <sip:alice@a.example>;methods="INVITE,BYE"`))), one(),
		},
		"empty reason phrase":         {answered(ping, strings.Replace(sipMessage(ok, "OPTIONS", ""), "OK", "", 1)), expected{sip: 2}},
		"LF line ends":                {pcap(udp(alice, bob, strings.ReplaceAll(ping, "\r", ""))), one("syntax/bare-line-feed")},
		"twelve digits in CSeq":       {edited("CSeq: 1", "CSeq: 429496729601"), one("syntax/number-out-of-range")},
		"stops in a header":           {pcap(udp(alice, bob, ping[:strings.Index(ping, "Content-Length")+5])), one("syntax/unfinished-headers")},
		"no version in a status line": {answered(ping, strings.TrimPrefix(sipMessage(ok, "OPTIONS", ""), "SIP/2.0 ")), expected{sip: 2, faults: []string{"syntax/bad-start-line"}}},
	})
}

func TestBodyPitfalls(t *testing.T) {
	const mixed = "multipart/mixed;boundary=b"
	planted := "--b\r\n" + sdpType + "\r\n\r\n" + sdp(alice, "m=audio 70000 RTP/AVP 0") + "\r\n"
	vendor := "--b\r\nContent-Type: application/vnd.3gpp2.x-1.0\r\nContent-Disposition: signal;handling=optional\r\n\r\n\x01\x02\r\n"
	const list = `<x:resource-lists xmlns:x="urn:ietf:params:xml:ns:resource-lists"><x:list><x:entry/></x:list></x:resource-lists>`
	lateAddress := strings.NewReplacer("c=IN IP4 192.0.2.10\r\nt=0 0", "t=0 0\r\nc=IN IP4 192.0.2.10")
	session := floorCall()
	checkAll(t, map[string]pitfall{
		"quoted boundary":           {withBody(`multipart/mixed;boundary="b"`, planted+"--b--\r\n"), one("sdp/port-out-of-range")},
		"SDP after a vendor's part": {withBody(mixed, vendor+planted+"--b--\r\n"), one("sdp/port-out-of-range")},
		"ends in a part's headers":  {withBody(mixed, vendor+"--b\r\nContent-Ty"), one("body/no-closing-delimiter")},
		"XML with a prefix":         {[]byte(list), expected{faults: []string{"list/entry-without-uri"}}},
		"c= after t=": {
			pcap([]byte(lateAddress.Replace(string(session[0]))), session[1], session[2], udp(port(bob, 9), port(alice, 6000), "planted")),
			expected{sip: 3, faults: []string{"sdp/line-out-of-order", "tbcp/not-floor-control"}},
		},
		"unfamiliar transport":     {withBody("application/sdp", sdp(alice, "m=audio 4000 TCP/DTLS/RTP/SAVPF 0")), one()},
		"format that is no number": {withBody("application/sdp", sdp(alice, "m=application 4000 UDP/BFCP *")), one()},
		"the same for RTP":         {withBody("application/sdp", sdp(alice, "m=audio 4000 RTP/AVP PCMU")), one("sdp/invalid-payload-type")},
	})
}

func TestMediaPitfalls(t *testing.T) {
	again := strings.NewReplacer("CSeq: 1", "CSeq: 2", "bK-c1", "bK-c2", "o=- 1 1", "o=- 1 2", "example>\r\nCall", "example>;tag=2\r\nCall")
	moved := append(floorCall(),
		udp(alice, bob, again.Replace(sipMessage(invite, "INVITE", sdp(alice, "m=audio 4000 RTP/AVP 0\r\nm=application 6100 udp TBCP"), contact, sdpType))),
		udp(bob, alice, again.Replace(sipMessage(ok, "INVITE", sdp(bob, "m=audio 5000 RTP/AVP 0\r\nm=application 7100 udp TBCP"), contact, sdpType))),
		udp(alice, bob, again.Replace(sipMessage("ACK sip:bob@b.example SIP/2.0", "ACK", ""))),
		udp(port(alice, 6000), port(bob, 7000), request), // in flight
		udp(port(alice, 6100), port(bob, 7100), "planted"))
	floor := func(datagram string) []byte { return pcap(udp(port(alice, 6000), port(bob, 7000), datagram)) }
	const padded = "\xa0\xcc\x00\x03\x00\x00\x00\x01PoC1\x00\x00\x00"
	checkAll(t, map[string]pitfall{
		"re-INVITE moves the port":         {pcap(moved...), expected{sip: 6, floor: 1, faults: []string{"tbcp/not-floor-control"}}},
		"padding":                          {floor(padded + "\x04"), expected{floor: 1}},
		"padding beyond the packet":        {floor(padded + "\x40"), expected{floor: 1, faults: []string{"tbcp/invalid-padding"}}},
		"several packets without a report": {floor(request + "\x88" + request[1:]), expected{floor: 2}},
		"zeros that fill the last word": {
			floor("\x82\xcc\x00\x06\x00\x00\x00\x01PoC1\x00\x00\x00\x02\x01\x07sip:a@b\x00\x00\x00"), expected{floor: 1},
		},
	})
}
