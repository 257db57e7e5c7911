package offer_test

import (
	"testing"

	"github.com/pocwire/pocwire/internal/rules/ruletest"
)

// An offer that bad framing hides does not turn the answer into an offer.
func TestHiddenOffer(t *testing.T) {
	ruletest.Run(t, "use call invite ok ack\n@ invite", []ruletest.Case{
		{Name: "Content-Length of 0", Script: "~ Content-Length: auto => Content-Length: 0", Want: "body/cut-by-content-length"},
		{Name: "no blank line", Script: "~ Content-Length: auto => X-Length: 0\n- ", Want: "syntax/unfinished-headers"},
	})
}
