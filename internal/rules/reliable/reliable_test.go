package reliable_test

import (
	"testing"

	"github.com/pocwire/pocwire/internal/rules/ruletest"
)

func TestNumbering(t *testing.T) {
	ruletest.Run(t, "", []ruletest.Case{
		{Name: "retransmission", Script: "use call invite progress 500ms progress prack prack-ok"},
		{Name: "new SDP with the old RSeq", Script: "use call invite progress prack prack-ok again=progress\n@ again\n~ audio 4000 => audio 4010", Want: "reliable/rseq-out-of-order"},
		{Name: "PRACK of an unreliable response", Script: "use call invite ringing prack", Want: "reliable/rack-matches-nothing"},
		{Name: "two forks without their INVITE", Script: "use call progress fork=progress\n@ fork\n~ tag=s1 => tag=s2\n~ RSeq: 10 => RSeq: 900"},
	})
}

func TestSecondPrack(t *testing.T) {
	ruletest.Run(t, "use call invite progress prack prack-ok again=prack\n@ again\n= bK-prack => bK-again\n< CSeq\n> CSeq: 3 PRACK", []ruletest.Case{
		{Name: "after a 200", Want: "reliable/rack-matches-nothing"},
		{Name: "after a refusal", Script: "@ prack-ok\n~ 200 OK => 500 Server Internal Error"},
	})
}
