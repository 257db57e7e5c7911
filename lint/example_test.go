package lint_test

import (
	"fmt"
	"log"

	"github.com/pocwire/pocwire/lint"
	"github.com/pocwire/pocwire/sipmsg"
)

func Example() {
	var request, response sipmsg.Message
	request.StartRequest(sipmsg.MethodOptions, "sip:poc.example.com")
	request.Add(sipmsg.HeaderVia, "SIP/2.0/UDP 192.0.2.10;branch=z9hG4bK74bf9")
	request.Add(sipmsg.HeaderMaxForwards, "70")
	request.Add(sipmsg.HeaderFrom, "<sip:alice@example.com>;tag=9fxced76sl")
	request.Add(sipmsg.HeaderTo, "<sip:poc.example.com>")
	request.Add(sipmsg.HeaderCallID, "3848276298@192.0.2.10")
	request.Add(sipmsg.HeaderCSeq, "1 OPTIONS")

	response.StartResponse(&request, 200)
	response.SetTag(sipmsg.HeaderTo, "8321234356")
	response.Set(sipmsg.HeaderCSeq, "2 OPTIONS") // the fault

	var linter lint.Linter
	var findings []lint.Finding
	for _, m := range []*sipmsg.Message{&request, &response} {
		data, err := m.Append(nil)
		if err != nil {
			log.Fatal(err)
		}
		findings = append(findings, linter.Check(lint.Message{Data: data})...)
	}
	for _, f := range append(findings, linter.Finish()...) {
		fmt.Println(f)
		fmt.Printf("see frame %d: %s\n", f.Related[0].Frame, f.Related[0].Note)
	}
	// Output:
	// frame 2: error transaction/response-changes-request-fields: CSeq of the response is 2 OPTIONS, but must match the request's, 1 OPTIONS (RFC 3261 8.2.6.2)
	// see frame 1: the request
}

func ExampleNew() {
	_, err := lint.New(lint.Options{Select: []string{"dialog"}, Ignore: []string{"dialog/wrong-rout"}})
	fmt.Println(err)
	// Output: lint: no rule or area is named "dialog/wrong-rout"
}

func ExampleRules() {
	for _, rule := range lint.Rules() {
		if rule.ID == "dialog/ack-missing" {
			fmt.Println(rule.Severity, rule.Source, rule.Basis == lint.BasisRFC)
		}
	}
	// Output: warning RFC 3261 13.2.2.4, 13.3.1.4 true
}

const invite = "INVITE sip:team@example.com;session=chat SIP/2.0\r\n" +
	"Via: SIP/2.0/UDP 192.0.2.10;branch=z9hG4bK74bf9\r\n" +
	"Max-Forwards: 70\r\n" +
	"From: <sip:alice@example.com>;tag=9fxced76sl\r\n" +
	"To: <sip:team@example.com;session=chat>\r\n" +
	"Call-ID: 3848276298@192.0.2.10\r\n" +
	"CSeq: 1 INVITE\r\n" +
	"Contact: <sip:alice@192.0.2.10>;+g.poc.talkburst\r\n" +
	"Accept-Contact: *;+g.poc.talkburst;require;explicit\r\n" +
	"Content-Length: 0\r\n\r\n"

func ExampleLinter_Finish() {
	var linter lint.Linter
	linter.Check(lint.Message{Data: []byte(invite)})
	for _, f := range linter.Finish() {
		fmt.Println(f.Frame, f.Rule)
	}
	// Output: 1 transaction/no-final-response
}

func ExampleSession() {
	linter, err := lint.New(lint.Options{OnSession: func(s lint.Session) {
		if s.Type == lint.TypeChat && s.Outcome == lint.OutcomeUnanswered {
			fmt.Println("the chat group did not answer", s.Parties[0].URI)
		}
	}})
	if err != nil {
		log.Fatal(err)
	}
	linter.Check(lint.Message{Data: []byte(invite)})
	linter.Finish()
	// Output: the chat group did not answer sip:alice@example.com
}
