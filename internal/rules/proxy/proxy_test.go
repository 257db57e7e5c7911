package proxy_test

import (
	"testing"

	"github.com/pocwire/pocwire/internal/rules/ruletest"
)

func TestStatusCodes(t *testing.T) {
	const refused = "use proxied invite..ok2\n@ ok ok2\n< Session-Expires\n"
	ruletest.Run(t, refused, []ruletest.Case{
		{Name: "another refusal", Script: "@ ok\n~ 200 OK => 486 Busy\n@ ok2\n~ 200 OK => 603 Decline", Want: "proxy/status-changed"},
		{Name: "503 as 500", Script: "@ ok\n~ 200 OK => 503 Unavailable\n@ ok2\n~ 200 OK => 500 Error"},
		{Name: "the proxy's own", Script: "@ ok\n~ 200 OK => 486 Busy\n@ ok2\n~ 200 OK => 480 Unavailable\n~ tag=s1 => tag=p1"},
	})
}
