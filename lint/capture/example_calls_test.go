package capture_test

import (
	"fmt"
	"log"

	"github.com/pocwire/pocwire/lint"
	"github.com/pocwire/pocwire/lint/capture"
)

func ExampleResult_calls() {
	result, err := capture.CheckFile("../../examples/clean.pcap", lint.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, call := range result.Calls {
		fmt.Println(call.From, call.Outcome, call.Status, call.Codec)
	}
	// Output: sip:alice@example.com completed 200 AMR/8000
}
