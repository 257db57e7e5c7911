package lint_test

import (
	"fmt"
	"log"
	"time"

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
	for _, f := range append(findings, linter.Close(time.Time{})...) {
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
			fmt.Println(rule.Severity, rule.Source)
		}
	}
	// Output: warning RFC 3261 13.2.2.4, 13.3.1.4
}
