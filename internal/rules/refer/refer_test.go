package refer_test

import (
	"testing"

	"github.com/pocwire/pocwire/internal/rules/ruletest"
)

func TestNotifications(t *testing.T) {
	const both = "use call invite ok ack refer..last-notify-ok 40s later\n@ last-notify\n"
	ruletest.Run(t, "", []ruletest.Case{
		{Name: "later NOTIFY for another package", Script: both + "~ Event: refer => Event: presence", Want: "event/notify-for-another-event"},
		{Name: "later NOTIFY with another id", Script: both + "~ Event: refer => Event: refer;id=9", Want: "event/notify-for-another-event"},
		{Name: "unknown state", Script: both + "~ terminated => finished", Want: "event/unknown-subscription-state"},
		{Name: "no REFER", Script: "use call invite ok ack notify", Want: "refer/notify-without-subscription"},
		{Name: "REFER before the capture", Script: "use call notify notify-ok"},
		{Name: "timeout when the time is up", Script: "use call invite ok ack refer..notify-ok 60s last-notify\n@ last-notify\n~ noresource => timeout"},
		{Name: "last NOTIFY never comes", Script: "use call invite ok ack refer..notify-ok 62s later", Want: "refer/never-terminated"},
		{Name: "confirmation takes its time", Script: "use call invite ok ack refer..notify-ok 50s last-notify\n@ notify\n~ 100 Trying => 200 OK\n+ P-Answer-State: Unconfirmed"},
		{Name: "unreadable Refer-Sub", Script: "use call invite ok ack refer refer-ok 40s later\n@ refer-ok\n+ Refer-Sub: no", Want: "syntax/bad-keyword"},
	})
}
