package sipmsg_test

import (
	"bufio"
	"errors"
	"fmt"
	"log"
	"strings"

	"github.com/pocwire/pocwire/sipmsg"
)

const invite = "INVITE sip:bob@b.example SIP/2.0\r\n" +
	"Via: SIP/2.0/UDP 192.0.2.1:5060;branch=z9hG4bK74b\r\n" +
	"From: \"Alice\" <sip:alice@a.example>;tag=9fx\r\n" +
	"To: <sip:bob@b.example>\r\n" +
	"Call-ID: 3848@a.example\r\n" +
	"CSeq: 1 INVITE\r\n" +
	"P-Preferred-Identity: <sip:alice@a.example>\r\n" +
	"Contact: <sip:s1@poc.a.example;session=1-1>;+g.poc.talkburst;isfocus\r\n" +
	"Content-Length: 0\r\n\r\n"

func show(m *sipmsg.Message) {
	out, err := m.Append(nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(strings.ReplaceAll(string(out), "\r\n", "\n"))
}

func Example() {
	var m sipmsg.Message
	if err := m.Parse([]byte(invite)); err != nil {
		log.Fatal(err)
	}
	contact, err := m.Contact()
	if err != nil {
		log.Fatal(err)
	}
	session, _ := contact.URI.Session()
	fmt.Println(m.Method, contact.URI.Host, session)
	for tag := range contact.Features() {
		fmt.Println(tag.Name)
	}
	// Output:
	// INVITE poc.a.example 1-1
	// +g.poc.talkburst
	// isfocus
}

func ExampleMessage_StartRequest() {
	var m sipmsg.Message
	m.StartRequest(sipmsg.MethodRefer, "sip:s1@poc.a.example")
	m.Add(sipmsg.HeaderVia, "SIP/2.0/UDP 192.0.2.1;branch=z9hG4bK75c")
	m.Add(sipmsg.HeaderFrom, "<sip:alice@a.example>;tag=9fx")
	m.Add(sipmsg.HeaderTo, "<sip:s1@poc.a.example>;tag=71a")
	m.Add(sipmsg.HeaderCallID, "3848@a.example")
	m.AddValue(sipmsg.HeaderCSeq, &sipmsg.CSeq{Number: 2, Method: sipmsg.MethodRefer})
	m.Add(sipmsg.HeaderReferTo, "<sip:carol@c.example>")
	show(&m)
	// Output:
	// REFER sip:s1@poc.a.example SIP/2.0
	// Via: SIP/2.0/UDP 192.0.2.1;branch=z9hG4bK75c
	// From: <sip:alice@a.example>;tag=9fx
	// To: <sip:s1@poc.a.example>;tag=71a
	// Call-ID: 3848@a.example
	// CSeq: 2 REFER
	// Refer-To: <sip:carol@c.example>
	// Content-Length: 0
}

func ExampleEncoder() {
	bob := sipmsg.URI{Scheme: sipmsg.Text("sip"), User: sipmsg.Text("bob"), Host: sipmsg.Text("b.example")}
	var e sipmsg.Encoder // reuse it for the next message
	e.StartRequest(sipmsg.MethodMessage, &bob)
	e.AddValue(sipmsg.HeaderTo, &sipmsg.Address{URI: bob}) // and Via, From, Call-ID...
	e.AddValue(sipmsg.HeaderCSeq, &sipmsg.CSeq{Number: 1, Method: sipmsg.MethodMessage})
	e.Add(sipmsg.HeaderContentType, "text/plain")
	e.Body = []byte("Call me")
	out, err := e.Append(nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.ReplaceAll(string(out), "\r\n", "\n"))
	// Output:
	// MESSAGE sip:bob@b.example SIP/2.0
	// To: <sip:bob@b.example>
	// CSeq: 1 MESSAGE
	// Content-Type: text/plain
	// Content-Length: 7
	//
	// Call me
}

func ExampleMessage_StartResponse() {
	var request, response sipmsg.Message
	if err := request.Parse([]byte(invite)); err != nil {
		log.Fatal(err)
	}
	response.StartResponse(&request, 200)
	response.SetTag(sipmsg.HeaderTo, "b0b")
	response.SetBody("application/sdp", []byte("v=0\r\n"))
	show(&response)
	// Output:
	// SIP/2.0 200 OK
	// Via: SIP/2.0/UDP 192.0.2.1:5060;branch=z9hG4bK74b
	// From: "Alice" <sip:alice@a.example>;tag=9fx
	// To: <sip:bob@b.example>;tag=b0b
	// Call-ID: 3848@a.example
	// CSeq: 1 INVITE
	// Content-Type: application/sdp
	// Content-Length: 5
	//
	// v=0
}

func ExampleMessage_Prepend() {
	var m sipmsg.Message
	if err := m.Parse([]byte(invite)); err != nil {
		log.Fatal(err)
	}
	m.Prepend(sipmsg.HeaderVia, "SIP/2.0/TCP core.a.example;branch=z9hG4bKc1")
	m.Del(sipmsg.HeaderPPreferredIdentity)
	for via, err := range m.Vias() {
		fmt.Println(via.Host, via.Branch, err)
	}
	// Output:
	// core.a.example z9hG4bKc1 <nil>
	// 192.0.2.1 z9hG4bK74b <nil>
}

func ExampleMessage_Append_refusal() {
	var m sipmsg.Message
	m.StartRequest(sipmsg.MethodMessage, "sip:bob@b.example")
	m.Add(sipmsg.HeaderSubject, "hello\r\nPriority: emergency")
	_, err := m.Append(nil)
	fmt.Println(errors.Is(err, sipmsg.ErrLineBreak), err)
	// Output: true sipmsg: Subject: expected a value without CR or LF
}

func ExampleMessage_Errors() {
	data := []byte("BYE sip:bob@b_1.example SIP/2.0\r\nMax-Forwards: 300\r\n\r\n")
	var m sipmsg.Message
	if err := m.Parse(data); err != nil {
		log.Fatal(err)
	}
	for e := range m.Errors() {
		fmt.Printf("%s: %v\n", data[e.Offset:e.Offset+e.Length], e)
	}
	// Output:
	// b_1.example: sipmsg: byte 12: expected a host name, an IPv4 address, or an IPv6 address in []
	// 300: sipmsg: Max-Forwards: byte 47: expected a number within the range of this field
}

func ExampleURI_Equal() {
	var a, b sipmsg.URI
	err := errors.Join(a.Parse([]byte("sip:%62ob@B.example;lr")), b.Parse([]byte("sip:bob@b.example")))
	fmt.Println(a.Equal(&b), err)
	// Output: true <nil>
}

func ExampleFramer_Split() {
	var framer sipmsg.Framer
	stream := bufio.NewScanner(strings.NewReader(invite + "\r\n\r\nSIP/2.0 100 Trying\r\nl: 0\r\n\r\n"))
	stream.Split(framer.Split)
	var m sipmsg.Message
	for stream.Scan() && m.Parse(stream.Bytes()) == nil {
		fmt.Println(m.StartLine())
	}
	fmt.Println(stream.Err())
	// Output:
	// INVITE sip:bob@b.example SIP/2.0
	// SIP/2.0 100 Trying
	// <nil>
}

func ExampleMultipart() {
	var m sipmsg.Message
	m.StartRequest(sipmsg.MethodInvite, "sip:factory@poc.a.example")
	m.SetMultipart("next",
		sipmsg.Content{Type: "application/sdp", Body: []byte("v=0\r\n")},
		sipmsg.Content{Type: "text/plain", Disposition: "render", Body: []byte("hello")})

	var body sipmsg.Multipart
	if err := body.Parse(&m); err != nil {
		log.Fatal(err)
	}
	for _, part := range body.Parts {
		fmt.Printf("%s %q\n", part.Get(sipmsg.HeaderContentType), part.Body)
	}
	// Output:
	// application/sdp "v=0\r\n"
	// text/plain "hello"
}

func ExampleMultipart_FindBody() {
	var alone, mixed sipmsg.Message
	alone.SetBody("application/sdp", []byte("v=0\r\n"))
	mixed.SetMultipart("next",
		sipmsg.Content{Type: "text/plain", Body: []byte("hello")},
		sipmsg.Content{Type: "application/sdp", Body: []byte("v=0\r\n")})

	var parts sipmsg.Multipart
	for _, m := range []*sipmsg.Message{&alone, &mixed} {
		offer, err := parts.FindBody(m, "application/sdp")
		text, _ := parts.FindBody(m, "text/plain")
		fmt.Printf("%q %q %v\n", offer, text, err)
	}
	// Output:
	// "v=0\r\n" "" <nil>
	// "v=0\r\n" "hello" <nil>
}
