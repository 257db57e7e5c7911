package publish_test

import (
	"testing"

	"github.com/pocwire/pocwire/internal/rules/ruletest"
)

func TestPublications(t *testing.T) {
	const second = "\n@ second\n= z9hG4bK-1 => z9hG4bK-2\n= CSeq: 1 => CSeq: 2"
	ruletest.Run(t, "", []ruletest.Case{
		{Name: "two initial ones", Want: "publish/overlapping-publish", Script: "use call later pong=bye-ok\nuse presence publish second=publish" + second},
		{Name: "another event", Script: "use call later pong=bye-ok\nuse presence publish second=publish" + second + "\n= Event: presence => Event: dialog"},
		{Name: "one direction", Script: "use presence publish second=publish" + second},
		{Name: "a failure leaves the tag", Script: "use presence publish published refresh unknown again\n@ unknown\n= 412 Conditional Request Failed => 500 Server Internal Error\n@ again\n= t2 => t1"},
		{Name: "another root", Want: "publish/malformed-pidf", Script: "use presence publish\n@ publish\n= <presence => <list\n= </presence => </list"},
		{Name: "an escaped user", Script: "use presence publish\n@ publish\n= pres:alice => sip:%61lice"},
	})
}
