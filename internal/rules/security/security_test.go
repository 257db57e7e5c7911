package security_test

import (
	"testing"

	"github.com/pocwire/pocwire/internal/rules/ruletest"
)

func TestAgreement(t *testing.T) {
	ruletest.Run(t, "", []ruletest.Case{
		{Name: "answer on the unprotected port", Want: "security/unprotected-message", Script: `use sec-agree register challenge answer
@ answer
= client:6001 > server:6100 => client > server`},
		{Name: "response on the unprotected port", Want: "security/unprotected-message", Script: `use sec-agree register challenge answer registered
@ registered
= server:5100 > => server >`},
		{Name: "answer without the list", Want: "security/verify-missing", Script: `use sec-agree register challenge answer
@ answer
< Security-Verify`},
		{Name: "another list in a later request", Want: "security/verify-differs", Script: `use sec-agree
@ message
= spi-c=21 => spi-c=29`},
		{Name: "after the binding is removed", Script: `use sec-agree
@ registered
< Contact
@ message
= client:6001 > server:6100 => client > server
< Security-Verify`},
	})
}
