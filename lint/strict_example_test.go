package lint_test

import (
	"fmt"

	"github.com/pocwire/pocwire/lint"
)

// A second slash in User-Agent breaks the grammar, but no receiver minds.
func ExampleOptions_strict() {
	const request = "OPTIONS sip:example.com SIP/2.0\r\n" +
		"Via: SIP/2.0/UDP 192.0.2.10;branch=z9hG4bK1\r\nMax-Forwards: 70\r\n" +
		"From: <sip:alice@example.com>;tag=a\r\nTo: <sip:example.com>\r\n" +
		"Call-ID: 1\r\nCSeq: 1 OPTIONS\r\nUser-Agent: Talker/2.1/arm\r\n\r\n"
	for _, strict := range []bool{false, true} {
		linter, err := lint.New(lint.Options{Strict: strict})
		if err != nil {
			panic(err)
		}
		for _, f := range linter.Check(lint.Message{Data: []byte(request)}) {
			fmt.Println(f.Severity, f.Rule)
		}
		linter.Finish()
	}
	// Output:
	// note syntax/bad-product
	// error syntax/bad-product
}
