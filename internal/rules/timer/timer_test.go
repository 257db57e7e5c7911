package timer_test

import (
	"testing"

	"github.com/pocwire/pocwire/internal/rules/ruletest"
)

func TestOneFindingForOneCause(t *testing.T) {
	ruletest.Run(t, "use proxied invite..ok2", []ruletest.Case{
		{Name: "raised by the proxy", Script: "@ invite2 ok ok2\n~ Expires: 1800 => Expires: 3600", Want: "timer/changed-by-proxy"},
		{Name: "raised by the callee", Script: "@ ok ok2\n~ Expires: 1800 => Expires: 3600", Want: "timer/interval-raised"},
		{Name: "refresher without timer", Script: "@ invite invite2\n~ 100rel,timer => 100rel\n@ invite\n- Session-Expires\n@ ok ok2\n- Require", Want: "poc/invite-without-timer timer/wrong-refresher"},
	})
}
