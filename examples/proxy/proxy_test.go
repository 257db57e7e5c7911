package main

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/pocwire/pocwire/lint/linttest"
	"github.com/pocwire/pocwire/sipmsg"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// phone is a socket on 127.0.0.1 that sends everything to the proxy.
type phone struct {
	*net.UDPConn
	t           *testing.T
	addr, proxy netip.AddrPort
}

func newPhone(t *testing.T) *phone {
	conn, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	check(t, err)
	t.Cleanup(func() { conn.Close() })
	return &phone{UDPConn: conn, t: t, addr: conn.LocalAddr().(*net.UDPAddr).AddrPort()}
}

// start runs a tapped proxy between two phones.
func start(t *testing.T) (alice, bob *phone) {
	tap := linttest.New(t, linttest.Options{})
	alice, bob = newPhone(t), newPhone(t)
	socket, done := newPhone(t), make(chan error)
	alice.proxy, bob.proxy = socket.addr, socket.addr
	go func() { done <- serve(tap.PacketConn(socket.UDPConn), bob.addr) }()
	t.Cleanup(func() {
		socket.Close()
		if err := <-done; !errors.Is(err, net.ErrClosed) {
			t.Error(err)
		}
	})
	return alice, bob
}

// pass sends m, with a Via if it lacks one, and returns it as it reaches the other phone.
func (p *phone) pass(m *sipmsg.Message, to *phone) *sipmsg.Message {
	p.t.Helper()
	if !m.Has(sipmsg.HeaderVia) {
		m.Prepend(sipmsg.HeaderVia, fmt.Sprintf("SIP/2.0/UDP phone.example;rport;branch=%s", sipmsg.NewBranch()))
	}
	data, err := m.Append(nil)
	check(p.t, err)
	_, err = p.WriteToUDPAddrPort(data, p.proxy)
	check(p.t, errors.Join(err, to.SetReadDeadline(time.Now().Add(20*time.Second))))
	buffer, arrived := make([]byte, 4096), new(sipmsg.Message)
	n, err := to.Read(buffer)
	check(p.t, errors.Join(err, arrived.Parse(buffer[:n])))
	return arrived
}

func (p *phone) invite() *sipmsg.Message {
	m := new(sipmsg.Message)
	check(p.t, m.Parse([]byte("INVITE sip:bob@example.com SIP/2.0\r\nMax-Forwards: 70\r\nFrom: <sip:alice@example.com>;tag=a\r\n"+
		"To: <sip:bob@example.com>\r\nCall-ID: 1\r\nCSeq: 1 INVITE\r\nAllow: INVITE, ACK, CANCEL, BYE\r\nContent-Length: 0\r\n\r\n")))
	m.Add(sipmsg.HeaderContact, "<sip:alice@"+p.addr.String()+">")
	m.SetBody("application/sdp", []byte(description))
	return m
}

const description = "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=audio 4000 RTP/AVP 0\r\n"

func respond(request *sipmsg.Message, status int) *sipmsg.Message {
	m := new(sipmsg.Message)
	m.StartResponse(request, status)
	if to, _ := m.To(); to.Tag == nil {
		m.SetTag(sipmsg.HeaderTo, "b")
	}
	return m
}

func TestCallStaysOnTheRoute(t *testing.T) {
	alice, bob := start(t)
	invite := alice.invite()
	arrived := alice.pass(invite, bob)
	ok := respond(arrived, 200)
	ok.Add(sipmsg.HeaderContact, "<sip:bob@"+bob.addr.String()+">")
	ok.SetBody("application/sdp", []byte(strings.NewReplacer("- 1", "- 2", "4000", "4002").Replace(description)))
	var caller, callee sipmsg.Dialog
	check(t, errors.Join(callee.StartUAS(arrived, ok), caller.StartUAC(invite, bob.pass(ok, alice))))
	if hop := callee.NextHop(); hop.Port != bob.proxy.Port() || !arrived.Get(sipmsg.HeaderMaxForwards).Equal("69") {
		t.Errorf("the INVITE arrived as\n%v", arrived)
	}

	var ack, bye sipmsg.Message
	ack.StartInDialog(&caller, sipmsg.MethodAck)
	alice.pass(&ack, bob)
	bye.StartInDialog(&callee, sipmsg.MethodBye)
	arrived = bob.pass(&bye, alice)
	if arrived.Has(sipmsg.HeaderRoute) || !caller.Matches(arrived) {
		t.Errorf("the BYE arrived as\n%v", arrived)
	}
	alice.pass(respond(arrived, 200), bob)
}

func TestCancelAndAckKeepTheBranch(t *testing.T) {
	alice, bob := start(t)
	invite := alice.invite()
	arrived := alice.pass(invite, bob)
	bob.pass(respond(arrived, 100), alice)
	var cancel, ack sipmsg.Message
	cancel.StartCancel(invite)
	cancelled := alice.pass(&cancel, bob)
	bob.pass(respond(cancelled, 200), alice)
	ack.StartAck(invite, bob.pass(respond(arrived, 487), alice))
	for _, m := range []*sipmsg.Message{cancelled, alice.pass(&ack, bob)} {
		if got, want := m.Get(sipmsg.HeaderVia), arrived.Get(sipmsg.HeaderVia); !got.Equal(want.String()) {
			t.Errorf("%v has Via %s, want %s", m.Method, got, want)
		}
	}
}

// These cases open no socket.
func TestEachDatagram(t *testing.T) {
	const rows = "Via: SIP/2.0/UDP a;rport;branch=z9hG4bK1\r\nMax-Forwards: 9\r\nFrom: <sip:a@a>;tag=a\r\nTo: <sip:b@b>\r\nCall-ID: 1\r\nCSeq: 1 OPTIONS\r\n\r\n"
	const request = "OPTIONS sip:b@b SIP/2.0\r\n" + rows
	p := newProxy(netip.MustParseAddrPort("127.0.0.1:1"), netip.MustParseAddrPort("127.0.0.1:2"))
	from := netip.MustParseAddrPort("127.0.0.1:3")
	for text, want := range map[string]string{
		request: "OPTIONS sip to 2",
		strings.Replace(request, "Max-Forwards: 9\r\n", "", 1):                                             "OPTIONS sip to 2",
		strings.Replace(request, ": 9", ": 0", 1):                                                          "SIP/2.0 483 to 3",
		strings.Replace(request, "<sip:b@b>", "<sip:*21#@b>", 1):                                           "SIP/2.0 400 to 3",
		strings.Replace(request, "UDP a", "UDP my_host", 1):                                                "SIP/2.0 400 to 3",
		"SIP/2.0 200 OK\r\nVia: SIP/2.0/UDP 127.0.0.1:1, SIP/2.0/UDP a;received=127.0.0.1;rport=4\r\n\r\n": "SIP/2.0 200 to 4",
		"SIP/2.0 200 OK\r\n" + rows:                                                                        "",
		"ACK sip:b@b SIP/2.0\r\n" + rows:                                                                   "",
		"hello":                                                                                            "",
	} {
		data, got := []byte(text), ""
		if out, to, err := p.handle(data, from); err == nil {
			got = fmt.Sprintf("%.11s to %d", out, to.Port())
			if n := testing.AllocsPerRun(10, func() { _, _, _ = p.handle(data, from) }); n > 0 && testing.CoverMode() == "" {
				t.Errorf("%q: %v allocations", text, n)
			}
		}
		if got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}
