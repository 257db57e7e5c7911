package auth_test

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/example"
	"github.com/pocwire/pocwire/internal/rules/ruletest"
)

func TestRefusals(t *testing.T) {
	ruletest.Run(t, "", []ruletest.Case{
		{Name: "a run is one finding", Want: "auth/credentials-refused", Script: `use digest register challenge answer refused refresh refresh-refused
@ refresh
= nonce="7c1e" => nonce="93b4"`},
		{Name: "stale twice", Want: "auth/credentials-refused", Script: `use digest register challenge answer refused refresh refresh-refused
@ refresh
= nonce="7c1e" => nonce="93b4"
@ refused refresh-refused
= qop="auth" => qop="auth", stale=true`},
		{Name: "403 to REGISTER", Want: "auth/credentials-refused", Script: `use digest register challenge answer refused
@ refused
= 401 Unauthorized => 403 Forbidden
< WWW-Authenticate`},
		{Name: "another failure is no refusal", Script: `use digest register challenge answer refused
@ refused
= 401 Unauthorized => 404 Not Found
< WWW-Authenticate`},
		{Name: "answer under a new Call-ID", Want: "auth/opaque-not-returned", Script: `use digest register challenge answer refused
@ answer refused
= register-1 => register-2
@ answer
= opaque="5d02" => opaque="5d03"`},
		{Name: "second of two challenges", Want: "auth/credentials-refused", Script: `use digest register challenge answer refused
@ challenge
. CSeq
> WWW-Authenticate: Digest realm="example.com", nonce="11", algorithm=SHA-256, qop="auth"`},
		{Name: "malformed credentials are the cause", Want: "message/digest-qop-inconsistent", Script: `use digest register challenge answer refused
@ answer
= cnonce="52ab", =>`},
		{Name: "a challenge that was not captured", Script: `use digest answer refused`},
		{Name: "stale nonce with a repeated count", Script: `use digest register challenge answer registered 5m refresh refresh-refused
@ refresh
= nc=00000002 => nc=00000001
@ refresh-refused
= qop="auth" => qop="auth", stale=true`},
	})
}

func TestRefusalAfterSuccessDoesNotBlameThePassword(t *testing.T) {
	flows, _ := rules.Examples.ReadFile("auth/examples.txt")
	lib, err := example.Load(fstest.MapFS{"auth/examples.txt": {Data: append(flows, `
rule test
use digest register challenge answer registered 1m second=register challenged=challenge refresh refresh-refused
@ second challenged
= z9hG4bK-1 => z9hG4bK-4
= register-1 => register-2
`...)}})
	if err != nil {
		t.Fatal(err)
	}
	messages, err := example.Traffic(lib.Examples["test"].Failing)
	if err != nil {
		t.Fatal(err)
	}
	if f := ruletest.Check(messages); len(f) != 1 || !strings.Contains(f[0].Message, "earlier ones were accepted") {
		t.Errorf("got %+v", f)
	}
}
