package dialog_test

import (
	"testing"

	"github.com/pocwire/pocwire/internal/rules/ruletest"
)

const later = "\nuse call 40s later"

// A request that misses its dialog is one fault, and not a missing message as well.
func TestStrayRequests(t *testing.T) {
	const ack, bye = "use call invite ok ack\n@ ack\n", "use proxied invite..ack2 bye\n@ bye\n"
	ruletest.Run(t, "", []ruletest.Case{
		{Name: "ACK with another tag", Script: ack + "~ tag=s1 => tag=s2" + later, Want: "dialog/wrong-tags"},
		{Name: "ACK without a tag", Script: ack + "~ ;tag=s1 =>" + later, Want: "dialog/wrong-tags"},
		{Name: "ACK with another Call-ID", Script: ack + "~ call-1 => call-2" + later, Want: "dialog/wrong-call-id"},
		{Name: "ACK without To", Script: ack + "- To" + later, Want: "message/missing-mandatory-header"},
		{Name: "BYE with another From tag", Script: bye + "~ tag=a1 => tag=a2", Want: "dialog/wrong-tags"},
		{Name: "BYE with swapped tags", Script: bye + "~ alice@example.com>;tag=a1 => team@example.com;session=chat>;tag=x\n" +
			"~ team@example.com;session=chat>;tag=s1 => alice@example.com>;tag=a1\n~ tag=x => tag=s1", Want: "dialog/wrong-tags"},
		{Name: "PRACK with another tag", Script: "use call invite progress prack ok ack\n@ prack\n~ tag=s1 => tag=s2", Want: "dialog/wrong-tags"},
		{Name: "2xx with another From tag", Script: "use call invite ok ack\n@ ok\n~ tag=a1 => tag=a2" + later, Want: "transaction/response-changes-request-fields"},
		{Name: "ACK with the CSeq of the first INVITE", Script: "use call invite ok ack hold hold-ok hold-ack\n@ hold-ack\n~ CSeq: 4 => CSeq: 1" + later, Want: "dialog/ack-cseq-differs"},
		{Name: "late ACK of a repeated 2xx", Script: "use call invite ok ack hold hold-ok 500ms ok again=ack hold-ack\n@ again\n~ bK-ack => bK-again" + later},
	})
}

func TestRoutes(t *testing.T) {
	ruletest.Run(t, "", []ruletest.Case{
		{Name: "lr dropped by the callee", Script: "use proxied invite..ack2\n@ ok ok2\n~ ;lr> => >", Want: "dialog/record-route-not-copied"},
		{Name: "own Record-Route dropped by the proxy", Script: "use proxied invite..ack2\n@ ok2\n- Record-Route"},
		{Name: "ACK of an unseen failure", Script: "use call invite ringing ack=failure-ack\n@ ack\n~ bK-invite => bK-unseen\n~ CSeq: 1 => CSeq: 2"},
		{Name: "ACK past a proxy that did not record-route", Script: "use proxied invite ok2 40s later\n@ ok2\n- Record-Route"},
	})
}

func TestAckOnEachHop(t *testing.T) {
	ruletest.Run(t, "", []ruletest.Case{
		{Name: "swallowed by the proxy", Script: "use proxied invite..ack" + later, Want: "dialog/ack-missing"},
		{Name: "forwarded", Script: "use proxied invite..ack2" + later},
		{Name: "captured out of order", Script: "use proxied invite..ok2 ack2 ack" + later},
		{Name: "only the caller's hop", Script: "use proxied invite ok2 ack" + later},
		{Name: "the proxy's output is not captured", Script: "use proxied invite ok ok2 ack" + later},
	})
}

func TestLongAfterBye(t *testing.T) {
	const ended = "use call invite ok ack bye bye-ok 2m "
	ruletest.Run(t, "", []ruletest.Case{
		{Name: "new BYE", Script: ended + "again=bye\n@ again\n~ bK-bye => bK-again\n- CSeq\n+ CSeq: 99 BYE", Want: "dialog/request-after-bye"},
		{Name: "the peer's BYE", Script: ended + "server-bye", Want: "dialog/request-after-bye"},
		{Name: "REFER", Script: ended + "refer\n@ refer\n- CSeq\n+ CSeq: 99 REFER", Want: "dialog/request-after-bye"},
		{Name: "the same BYE", Script: ended + "again=bye"},
		{Name: "the same call again", Script: ended + "a=invite b=ok c=ack d=bye"},
	})
}

func TestTagOfFailure(t *testing.T) {
	const retagged = "\n@ terminated failure-ack\n~ tag=s1 => tag=s2"
	ruletest.Run(t, "use call invite ringing cancel cancel-ok terminated failure-ack"+retagged, []ruletest.Case{
		{Name: "from the callee", Want: "dialog/to-tag-changes"},
		{Name: "from a proxy", Script: "@ ringing\n~ @192.0.2.30 => @192.0.2.31\n@ cancel-ok\n~ tag=s1 => tag=s2"},
	})
}

// The other leg of an agent that keeps Call-ID and tags is no part of the dialog.
func TestUnseenLeg(t *testing.T) {
	ruletest.Run(t, "use call invite ok ack hold\n@ hold", []ruletest.Case{
		{Name: "other leg", Script: "~ client > server => server > client2\n~ INVITE sip:s1@192.0.2.30 => INVITE sip:bob@192.0.2.11\n" +
			"~ UDP 192.0.2.10 => UDP 192.0.2.30\n~ o=- 100 => o=- 300"},
		{Name: "caller that moved", Script: "~ client > server => client2 > server\n~ UDP 192.0.2.10 => UDP 192.0.2.11\n~ o=- 100 => o=- 300", Want: "offer/origin-changed"},
	})
}

// The allowances for a NAT and for a sender's own Record-Route hide no true fault.
func TestLimitsOfAllowances(t *testing.T) {
	ruletest.Run(t, "use call invite ok ack server-bye", []ruletest.Case{
		{Name: "another private address", Script: "@ invite\n~ alice@192.0.2.10 => alice@10.0.0.10\n@ server-bye\n~ alice@192.0.2.10 => alice@10.0.0.11", Want: "dialog/wrong-target"},
		{Name: "another user", Script: "@ server-bye\n~ alice@192.0.2.10 => carol@192.0.2.10", Want: "dialog/wrong-target"},
		{Name: "another transport", Script: "@ ack\n~ ;session=chat SIP => ;transport=tcp;session=chat SIP", Want: "dialog/wrong-target"},
		{Name: "a further proxy is skipped", Script: "@ invite ok\n+ Record-Route: <sip:192.0.2.10;lr>\n@ ok\n~ Record-Route: => Record-Route: <sip:192.0.2.20;lr>,\n" +
			"@ server-bye\n+ Route: <sip:192.0.2.10;lr>", Want: "dialog/wrong-route"},
	})
}

// A second notifier's dialog lasts as long as its own subscription.
func TestForkedSubscription(t *testing.T) {
	const script = `use event-conference subscribe ok notify notify-ok fork=notify fork-ok=notify-ok 5m refresh=subscribe
@ fork fork-ok
~ notify1 => notify2
~ tag=s2 => tag=s3
@ refresh
~ SUBSCRIBE sip:team@example.com => SUBSCRIBE sip:s1@192.0.2.30
~ bK-subscribe => bK-refresh
~ <sip:team@example.com> => <sip:team@example.com>;tag=s3
~ CSeq: 1 => CSeq: 2`
	ruletest.Run(t, script, []ruletest.Case{{Name: "refresh of the second fork"}})
}

func TestFaultThatIsKept(t *testing.T) {
	ruletest.Run(t, "use call invite ok ack update update-ok bye", []ruletest.Case{
		{Name: "route", Script: "@ ok\n+ Record-Route: <sip:192.0.2.20;lr>", Want: "dialog/wrong-route"},
		{Name: "target", Script: "@ ack update bye\n~ sip:s1@ => sip:s2@", Want: "dialog/wrong-target"},
		{Name: "party", Script: "@ update update-ok bye\n~ From: <sip:alice@ => From: <sip:carol@", Want: "dialog/party-uri-changed"},
		{Name: "two routes", Script: "@ ack\n+ Route: <sip:192.0.2.20;lr>\n@ bye\n+ Route: <sip:192.0.2.21;lr>", Want: "dialog/wrong-route dialog/wrong-route"},
	})
}
