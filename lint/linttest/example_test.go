package linttest_test

import (
	"fmt"
	"io"
	"net"

	"github.com/pocwire/pocwire/lint/linttest"
)

// exampleT stands in for the *testing.T of a real test.
type exampleT struct{ cleanup func() }

func (t *exampleT) Cleanup(f func())                { t.cleanup = f }
func (*exampleT) Errorf(format string, args ...any) { fmt.Printf("FAIL"+format, args...) }
func (*exampleT) Logf(format string, args ...any)   { fmt.Printf("PASS"+format, args...) }
func (*exampleT) Helper()                           {}

const headers = "Via: SIP/2.0/TCP 127.0.0.1;branch=z9hG4bK74bf9\r\n" +
	"From: <sip:alice@example.com>;tag=9fxced76sl\r\n" +
	"Call-ID: 3848276298@127.0.0.1\r\n" +
	"CSeq: 1 OPTIONS\r\n" +
	"Content-Length: 0\r\n\r\n"

const (
	request  = "OPTIONS sip:poc.example.com SIP/2.0\r\nMax-Forwards: 70\r\nTo: <sip:poc.example.com>\r\n" + headers
	response = "SIP/2.0 486 Busy Here\r\nTo: <sip:poc.example.com>;tag=8321234356\r\n" + headers
)

// A server that reads a request and never answers fails the test.
func Example() {
	t := new(exampleT)
	defer func() { t.cleanup() }()

	tap := linttest.New(t, linttest.Options{})
	client, server := net.Pipe()
	server = tap.Conn(server)
	go func() {
		defer client.Close()
		_, _ = io.WriteString(client, request)
	}()
	_, _ = io.ReadAll(server)
	// Output:
	// FAIL
	// tap: frame 1: warning: the OPTIONS got no final response on this hop within 32 s [transaction/no-final-response]
	//   OPTIONS
	//     1 | OPTIONS sip:poc.example.com SIP/2.0
	//   = source: RFC 3261 17.1.1.2, 17.1.2.2
	//
	// tap: read 1 SIP message and 0 floor messages (sockets)
	// Found no errors, 1 warning and no notes.
	// For a rule's reason and examples: poclint explain transaction/no-final-response
}

func ExampleTap_Listener() {
	t := new(exampleT)
	defer func() { t.cleanup() }()

	tap := linttest.New(t, linttest.Options{})
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		panic(err)
	}
	defer listener.Close()
	go func() {
		if server, err := tap.Listener(listener).Accept(); err == nil {
			defer server.Close()
			_, _ = io.ReadFull(server, make([]byte, len(request)))
			_, _ = io.WriteString(server, response)
		}
	}()
	client, err := net.Dial("tcp", listener.Addr().String())
	if err != nil {
		panic(err)
	}
	defer client.Close()
	_, _ = io.WriteString(client, request)
	_, _ = io.ReadAll(client)
	// Output:
	// PASS
	// tap: read 2 SIP messages and 0 floor messages (sockets)
	// Found no errors, no warnings and no notes.
}

func ExampleTap_PacketConn() {
	t := new(exampleT)
	defer func() { t.cleanup() }()

	tap := linttest.New(t, linttest.Options{})
	socket, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		panic(err)
	}
	socket = tap.PacketConn(socket)
	defer socket.Close()
	// The stack under test would use the socket here. This test forgets to start it.

	// Output:
	// FAIL
	// tap: no SIP or floor-control message passed the tap: use the connections that it returns in place of those that it is given
	// tap: not checked
	// Nothing was checked.
}
