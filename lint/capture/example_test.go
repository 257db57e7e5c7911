package capture_test

import (
	"errors"
	"fmt"
	"log"
	"strings"

	"github.com/pocwire/pocwire/lint"
	"github.com/pocwire/pocwire/lint/capture"
)

func ExampleCheckFile() {
	result, err := capture.CheckFile("../../examples/faulty.pcap", lint.Options{Select: []string{"refer"}})
	if err != nil {
		log.Fatal(err)
	}
	for _, f := range result.Findings {
		fmt.Println(f.Frame, f.Severity, f.Rule)
	}
	for _, s := range result.Sessions {
		fmt.Println(s.Type, s.Outcome == lint.OutcomeCompleted)
	}
	for _, skip := range result.Skipped {
		fmt.Println("not checked:", skip.Count, skip.Cause)
	}
	fmt.Println(result.SIPMessages, "SIP and", result.FloorMessages, "floor messages")
	// Output:
	// 59 error refer/notify-without-event
	// prearranged true
	// 46 SIP and 25 floor messages
}

func ExampleCheck() {
	_, err := capture.Check(strings.NewReader("The server has started.\n"), lint.Options{})
	fmt.Println(errors.Is(err, capture.ErrNothingRead))
	// Output: true
}
