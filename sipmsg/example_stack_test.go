package sipmsg_test

import (
	"fmt"
	"log"
	"net/netip"
	"strings"

	"github.com/pocwire/pocwire/sipmsg"
)

func parse(text string) *sipmsg.Message {
	m := new(sipmsg.Message)
	if err := m.Parse([]byte(text)); err != nil {
		log.Fatal(err)
	}
	return m
}

func ExampleReceiver() {
	server := sipmsg.Receiver{Extensions: []string{"timer"}}
	request := parse(invite)
	request.Add(sipmsg.HeaderRequire, "timer, precondition")

	var response sipmsg.Message
	if status, cause := server.Check(request); status != 0 && server.Reject(&response, request, status) {
		fmt.Println(cause)
		fmt.Println(response.StatusCode, response.Get(sipmsg.HeaderUnsupported))
	}
	// Output:
	// sipmsg: Require: the receiver does not support this
	// 420 precondition
}

func ExampleMessage_StartCancel() {
	var cancel sipmsg.Message
	cancel.StartCancel(parse(invite))
	show(&cancel)
	// Output:
	// CANCEL sip:bob@b.example SIP/2.0
	// Via: SIP/2.0/UDP 192.0.2.1:5060;branch=z9hG4bK74b
	// Max-Forwards: 70
	// From: "Alice" <sip:alice@a.example>;tag=9fx
	// To: <sip:bob@b.example>
	// Call-ID: 3848@a.example
	// CSeq: 1 CANCEL
	// Content-Length: 0
}

func ExampleMessage_StartAck() {
	busy := parse("SIP/2.0 486 Busy Here\r\nTo: <sip:bob@b.example>;tag=b0b\r\n\r\n")
	var ack sipmsg.Message
	ack.StartAck(parse(invite), busy)
	fmt.Println(ack.Get(sipmsg.HeaderTo), ack.Get(sipmsg.HeaderCSeq))
	// Output: <sip:bob@b.example>;tag=b0b 1 ACK
}

// The side that answered an INVITE hangs up.
func ExampleDialog() {
	request := parse(invite)
	request.Add(sipmsg.HeaderRecordRoute, "<sip:192.0.2.7;lr>")
	var ok, bye sipmsg.Message
	ok.StartResponse(request, 200)
	ok.SetTag(sipmsg.HeaderTo, "b0b")
	var dialog sipmsg.Dialog
	if err := dialog.StartUAS(request, &ok); err != nil {
		log.Fatal(err)
	}

	bye.StartInDialog(&dialog, sipmsg.MethodBye)
	bye.Prepend(sipmsg.HeaderVia, "SIP/2.0/UDP 192.0.2.2;branch=z9hG4bK5e")
	hop := dialog.NextHop()
	fmt.Println(hop.AddrPort())
	show(&bye)
	// Output:
	// 192.0.2.7:5060 true
	// BYE sip:s1@poc.a.example;session=1-1 SIP/2.0
	// Via: SIP/2.0/UDP 192.0.2.2;branch=z9hG4bK5e
	// Max-Forwards: 70
	// Route: <sip:192.0.2.7;lr>
	// From: <sip:bob@b.example>;tag=b0b
	// To: "Alice" <sip:alice@a.example>;tag=9fx
	// Call-ID: 3848@a.example
	// CSeq: 1 BYE
	// Content-Length: 0
}

func ExampleDialog_StartUAC() {
	ok := parse("SIP/2.0 200 OK\r\nTo: <sip:bob@b.example>;tag=b0b\r\nContact: <sip:bob@192.0.2.2>\r\n\r\n")
	var dialog sipmsg.Dialog
	if err := dialog.StartUAC(parse(invite), ok); err != nil {
		log.Fatal(err)
	}
	var m sipmsg.Message
	for _, method := range []sipmsg.Method{sipmsg.MethodAck, sipmsg.MethodBye} {
		m.StartInDialog(&dialog, method)
		fmt.Println(m.RequestURI, m.Get(sipmsg.HeaderCSeq))
	}
	// Output:
	// sip:bob@192.0.2.2 1 ACK
	// sip:bob@192.0.2.2 2 BYE
}

// The callee moves to another address, and says so with an UPDATE.
func ExampleDialog_Refresh() {
	ok := parse("SIP/2.0 200 OK\r\nTo: <sip:bob@b.example>;tag=b0b\r\nContact: <sip:bob@192.0.2.2>\r\n\r\n")
	var dialog sipmsg.Dialog
	if err := dialog.StartUAC(parse(invite), ok); err != nil {
		log.Fatal(err)
	}
	update := parse("UPDATE sip:s1@poc.a.example SIP/2.0\r\nCall-ID: 3848@a.example\r\nCSeq: 1 UPDATE\r\n" +
		"From: <sip:bob@b.example>;tag=b0b\r\nTo: <sip:alice@a.example>;tag=9fx\r\nContact: <sip:bob@192.0.2.3>\r\n\r\n")
	if dialog.Matches(update) {
		err := dialog.Refresh(update)
		fmt.Println(dialog.NextHop(), err)
	}
	// Output: sip:bob@192.0.2.3 <nil>
}

func ExampleURI_AddrPort() {
	for _, text := range []string{"sips:bob@[2001:db8::2]", "sip:bob@b.example"} {
		var uri sipmsg.URI
		if err := uri.Parse([]byte(text)); err != nil {
			log.Fatal(err)
		}
		fmt.Println(uri.AddrPort())
	}
	// Output:
	// [2001:db8::2]:5061 true
	// invalid AddrPort false
}

func ExampleMessage_SetFirst() {
	m := parse("BYE sip:a SIP/2.0\r\nRoute: <sip:one;lr>, <sip:two;lr>, <sip:three;lr>\r\n\r\n")
	m.DelFirst(sipmsg.HeaderRoute)
	m.SetFirst(sipmsg.HeaderRoute, "<sip:other;lr>")
	m.Prepend(sipmsg.HeaderRoute, "<sip:edge;lr>")
	show(m)
	// Output:
	// BYE sip:a SIP/2.0
	// Route: <sip:edge;lr>
	// Route: <sip:other;lr>
	// Route: <sip:three;lr>
}

func ExampleMessage_SetParam() {
	m := parse(invite)
	m.SetParam(sipmsg.HeaderContact, "expires", "60")
	m.DelParam(sipmsg.HeaderContact, "isfocus")
	fmt.Println(m.Get(sipmsg.HeaderContact))
	// Output: <sip:s1@poc.a.example;session=1-1>;+g.poc.talkburst;expires=60
}

func ExampleParams_AppendWith() {
	var uri sipmsg.URI
	err := uri.Parse([]byte("sip:crew@a.example;lr;session=chat"))
	if err == nil {
		uri.Params, err = uri.Params.AppendWithout(nil, "lr").AppendWith(nil, "session", "adhoc")
	}
	fmt.Println(uri, err)
	// Output: sip:crew@a.example;session=adhoc <nil>
}

func ExampleMessage_SetReceived() {
	m := parse("OPTIONS sip:a SIP/2.0\r\nVia: SIP/2.0/UDP 10.0.0.5;rport\r\n\r\n")
	m.SetReceived(netip.MustParseAddrPort("192.0.2.1:40000"))
	fmt.Println(m.Get(sipmsg.HeaderVia))
	// Output: SIP/2.0/UDP 10.0.0.5;rport=40000;received=192.0.2.1
}

func ExampleVia_ResponseAddr() {
	var via sipmsg.Via
	if err := via.Parse([]byte("SIP/2.0/UDP phone.example:5070;received=192.0.2.1")); err != nil {
		log.Fatal(err)
	}
	fmt.Println(via.ResponseAddr())
	// Output: 192.0.2.1:5070 true
}

func ExampleNewBranch() {
	m := parse(invite)
	m.SetFirstValue(sipmsg.HeaderVia, &sipmsg.Via{
		Transport: sipmsg.Text("UDP"), Host: sipmsg.Text("192.0.2.1"), Branch: sipmsg.NewBranch(),
	})
	via, err := m.Via()
	fmt.Println(via.Branch[:7], len(via.Branch), err)
	// Output: z9hG4bK 31 <nil>
}

func ExampleNewTag() {
	var ok sipmsg.Message
	ok.StartResponse(parse(invite), 200)
	ok.SetTag(sipmsg.HeaderTo, sipmsg.NewTag())
	to, err := ok.To()
	fmt.Println(len(to.Tag), err)
	// Output: 24 <nil>
}

func ExampleMessage_StatelessBranch() {
	request := parse(invite)
	var cancel sipmsg.Message
	cancel.StartCancel(request)
	fmt.Println(request.StatelessBranch().String() == cancel.StatelessBranch().String())
	// Output: true
}

// URI and Via have the same method.
func ExampleAddress_Clone() {
	buffer := []byte("<sip:alice@a.example>;tag=9fx")
	var from sipmsg.Address
	if err := from.Parse(buffer); err != nil {
		log.Fatal(err)
	}
	kept := from.Clone()
	clear(buffer) // the next datagram arrives
	fmt.Println(kept)
	// Output: <sip:alice@a.example>;tag=9fx
}

func ExampleEncoder_SetTag() {
	var e sipmsg.Encoder
	e.StartResponse(parse(invite), 180)
	e.SetTag(sipmsg.HeaderTo, "b0b")
	out, err := e.Append(nil)
	fmt.Println(strings.Split(string(out), "\r\n")[3], err)
	// Output: To: <sip:bob@b.example>;tag=b0b <nil>
}
