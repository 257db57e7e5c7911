package sipmsg

import (
	"errors"
	"fmt"
	"iter"
	"strings"
	"testing"
)

const requestLine = "OPTIONS sip:a.example SIP/2.0\r\n"

// pocInvite has the size and the headers of an INVITE between two PoC servers.
var pocInvite = crlf(`INVITE sip:bob@poc.b.example SIP/2.0
Via: SIP/2.0/UDP [2001:db8::3]:5060;branch=z9hG4bK7d1e09aa31
Via: SIP/2.0/TCP core.a.example;branch=z9hG4bK55c0e2b7f4;received=192.0.2.7
Via: SIP/2.0/UDP 192.0.2.1:5062;branch=z9hG4bK0b36c8d912;rport=5062
Max-Forwards: 68
Record-Route: <sip:core.b.example;lr>, <sip:core.a.example;lr>
From: "Alice Adams" <sip:alice@poc.a.example>;tag=5e8a77c1
To: <sip:bob@poc.b.example>
Call-ID: 90f4c2d17be3a655@focus.poc.a.example
CSeq: 12 INVITE
P-Asserted-Identity: "Alice Adams" <sip:alice@poc.a.example>, <tel:+1-555-0100>
Accept-Contact: *;+g.poc.talkburst;require;explicit
User-Agent: PoC-serv/OMA2.0 relay/4.1
Privacy: id
Contact: <sip:s-4711@focus.poc.a.example;session=adhoc>;+g.poc.talkburst;isfocus
Supported: 100rel, timer
Session-Expires: 1800;refresher=uas
Answer-Mode: Auto
Allow: INVITE, ACK, CANCEL, BYE, PRACK, UPDATE, REFER, NOTIFY
Referred-By: <sip:alice@poc.a.example>
Content-Type: application/sdp
Content-Length: 5

v=0
`)

func crlf(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") }

func mustParse(t testing.TB, text string) *Message {
	t.Helper()
	m := new(Message)
	if err := m.Parse([]byte(text)); err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return m
}

func withRow(t testing.TB, row string) *Message {
	t.Helper()
	return mustParse(t, requestLine+row+"\r\n\r\n")
}

// fault is an error with its span as text.
type fault struct {
	kind ErrorKind
	span string
}

func (f fault) String() string { return fmt.Sprintf("%q: %v", f.span, f.kind) }

func faultsIn(text string, errs iter.Seq[Error]) (faults []fault) {
	for e := range errs {
		faults = append(faults, fault{e.Kind, text[e.Offset : e.Offset+e.Length]})
	}
	return faults
}

func kindOf(err error) ErrorKind {
	var e Error
	errors.As(err, &e)
	return e.Kind
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func joined(parts ...any) string {
	return strings.ReplaceAll(strings.TrimSuffix(fmt.Sprintln(parts...), "\n"), " ", "|")
}
