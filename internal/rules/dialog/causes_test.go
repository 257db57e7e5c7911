package dialog_test

import (
	"testing"

	"github.com/pocwire/pocwire/internal/rules/ruletest"
)

func TestCauses(t *testing.T) {
	ruletest.Run(t, "", []ruletest.Case{
		{Name: "second INVITE while ringing", Want: "dialog/overlapping-invite", Script: `use call invite ringing retry busy failure-ack ok 40s later
@ busy failure-ack
= z9hG4bK-invite => z9hG4bK-retry
= CSeq: 1 => CSeq: 2`},
		{Name: "overlap dialling", Script: `use call invite ringing retry
@ retry
= INVITE sip:team => INVITE sip:team2`},
		{Name: "second fork without PRACK", Want: "reliable/prack-missing", Script: `use call invite progress prack prack-ok fork=progress 4s again=progress ok ack
@ fork again
= tag=s1 => tag=s2
= sip:s1@ => sip:s2@`},
		{Name: "BYE to the wrong target", Want: "dialog/wrong-target", Script: `use call invite ok ack bye bye-ok
@ bye
= BYE sip:s1@ => BYE sip:team@
@ bye-ok
= 200 OK => 404 Not Found`},
		{Name: "proxy refuses and relays all the same", Want: "transaction/provisional-after-final", Script: `use proxied invite early=ok2 invite2 ok ok2
@ early ok ok2
< Require
< Session-Expires
@ early
= 200 OK => 480 Temporarily Unavailable
@ ok ok2
= 200 OK => 183 Session Progress`},
	})
}
