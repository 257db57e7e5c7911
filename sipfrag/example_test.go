package sipfrag_test

import (
	"fmt"
	"log"

	"github.com/pocwire/pocwire/sipfrag"
	"github.com/pocwire/pocwire/sipmsg"
)

func Example() {
	body := []byte("SIP/2.0 200 OK\r\nP-Asserted-Identity: <sip:bob@b.example>\r\nP-Answer-State: Unconfirmed\r\n")
	var f sipfrag.Fragment
	if err := f.Parse(body); err != nil {
		log.Fatal(err)
	}
	who, _ := f.AssertedIdentity()
	state, _ := f.AnswerState()
	fmt.Println(f.StatusCode, who.URI, state.IsUnconfirmed(), f.Validate())
	// Output: 200 sip:bob@b.example true <nil>
}

func ExampleFragment_Append() {
	var f sipfrag.Fragment
	f.StartResponse(nil, 180)
	f.Add(sipmsg.HeaderTo, "<sip:bob@b.example>")
	body, err := f.Append(nil)
	fmt.Printf("%q %v\n", body, err)
	// Output: "SIP/2.0 180 Ringing\r\nTo: <sip:bob@b.example>\r\n" <nil>
}
