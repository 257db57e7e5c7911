package register_test

import (
	"testing"

	"github.com/pocwire/pocwire/internal/rules/ruletest"
)

func TestBindings(t *testing.T) {
	ruletest.Run(t, "", []ruletest.Case{
		{Name: "within the grace", Script: `use binding register registered 604s refresh`},
		{Name: "Expires header grants", Want: "message/binding-without-expires register/refresh-too-late", Script: `use binding register registered 200s refresh
@ registered
= ;expires=600 =>
> Expires: 100`},
		{Name: "own Contact among several", Script: `use binding register registered 200s refresh
@ registered
= Contact: => Contact: <sip:alice@192.0.2.11>;expires=10,`},
		{Name: "new Call-ID each time", Want: "register/refresh-too-late", Script: `use binding register registered 590s refresh
@ registered
= expires=600 => expires=100
@ refresh
= register-1 => register-2`},
		{Name: "a run is one finding", Want: "register/refresh-too-late", Script: `use binding register registered 15m refresh refreshed 15m third=refresh
@ third
= z9hG4bK-2 => z9hG4bK-3
= CSeq: 2 => CSeq: 3`},
		{Name: "removed", Script: `use binding register registered 1m refresh refreshed 20m message not-found
@ refresh
= Expires: 600 => Expires: 0
@ refreshed
< Contact`},
		{Name: "Min-Expires ignored a minute later", Want: "register/min-expires-ignored", Script: `use binding register too-brief 1m refresh
@ refresh
= register-1 => register-2`},
	})
}
