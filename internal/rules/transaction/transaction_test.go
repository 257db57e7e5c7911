package transaction_test

import (
	"testing"

	"github.com/pocwire/pocwire/internal/rules/ruletest"
)

// The proxy tries a second server after the first has refused, and that one rings
// for longer than any transaction timer.
func TestSequentialFork(t *testing.T) {
	const script = `use proxied invite invite2 busy=ok
use call failure-ack
use proxied fork=invite2 ringing=ok ringing2=ok2 50s ok ok2 ack ack2 40s later
@ busy
= 200 OK => 486 Busy Here
= tag=s1 => tag=s0
< Session-Expires
@ failure-ack
= client > server => core > server
= 192.0.2.10;branch=z9hG4bK-invite => 192.0.2.20;branch=z9hG4bK-invite2
= tag=s1 => tag=s0
@ fork ringing ok
= bK-invite2 => bK-fork
@ ringing ringing2
= 200 OK => 180 Ringing
< Session-Expires`
	ruletest.Run(t, script, []ruletest.Case{{Name: "sequential fork"}})
}

func TestResponses(t *testing.T) {
	ruletest.Run(t, "", []ruletest.Case{
		{Name: "proxy keeps its Via", Script: "use proxied invite..bye-ok kept=bye-ok 40s later\n@ kept\n~ server > core => core > client", Want: "transaction/response-changes-via"},
		{Name: "487 with the CSeq of the CANCEL", Script: "use call invite ringing cancel cancel-ok terminated failure-ack\n@ terminated\n~ 1 INVITE => 1 CANCEL", Want: "transaction/response-changes-request-fields"},
		{Name: "200 to CANCEL with the CSeq of the INVITE", Script: "use call invite ringing cancel cancel-ok terminated failure-ack 40s later\n@ cancel-ok\n~ 1 CANCEL => 1 INVITE", Want: "transaction/response-changes-request-fields"},
		{Name: "other transport in Via", Script: "use call invite ringing\n@ ringing\n~ /UDP => /TCP", Want: "transaction/response-changes-via"},
		{Name: "wrong transport echoed", Script: "use call invite ringing\n@ invite ringing\n~ /UDP => /TCP", Want: "message/via-wrong-transport"},
		{Name: "2xx repeated with other SDP", Script: "use call invite ok again=ok ack\n@ again\n~ audio 4000 => audio 4010", Want: "transaction/second-final-response"},
		{Name: "unreadable code is reported on one hop", Script: "use proxied invite..ok2\n@ ok ok2\n~ 200 OK => 2000 OK", Want: "syntax/bad-status-code"},
	})
}

func TestRequests(t *testing.T) {
	ruletest.Run(t, "", []ruletest.Case{
		{Name: "UDP to TCP at the proxy", Script: "use proxied invite..ok2\n@ invite2\n~ core > server => core > server tcp\n@ ok\n~ server > core => server > core tcp\n" +
			"@ invite2 ok\n~ UDP 192.0.2.20 => TCP 192.0.2.20"},
		{Name: "CANCEL crosses the 2xx", Script: "use call invite ringing cancel cancel-ok ok ack"},
		{Name: "CANCEL crosses a refusal", Script: "use call invite ringing cancel busy cancel-ok failure-ack"},
		{Name: "refusal after the CANCEL", Script: "use call invite ringing cancel cancel-ok busy failure-ack", Want: "transaction/cancel-ignored"},
		{Name: "CANCEL gains a Route", Script: "use call invite ringing cancel\n@ cancel\n+ Route: <sip:192.0.2.20;lr>", Want: "transaction/cancel-differs"},
		{Name: "ACK with the CSeq method INVITE", Script: "use call invite busy failure-ack 40s later\n@ failure-ack\n~ 1 ACK => 1 INVITE", Want: "message/cseq-method-mismatch"},
		{Name: "branch reused minutes later", Script: "use call invite ok ack 5m bye\n@ bye\n~ bK-bye => bK-invite", Want: "transaction/branch-reused"},
		{Name: "retry after 422 keeps its CSeq", Script: "use call invite busy failure-ack retry\n@ busy\n~ 486 => 422\n+ Min-SE: 3600\n" +
			"@ retry\n~ CSeq: 2 => CSeq: 1\n~ 1800 => 3600\n+ Min-SE: 3600", Want: "transaction/retry-cseq-not-rising"},
		{Name: "redirection keeps its CSeq", Script: "use call invite busy failure-ack retry\n@ busy\n~ 486 => 302\n+ Contact: <sip:192.0.2.31>\n@ retry\n~ CSeq: 2 => CSeq: 1"},
	})
}

func TestOneFindingForOneCause(t *testing.T) {
	const changed = "transaction/response-changes-request-fields"
	ruletest.Run(t, "", []ruletest.Case{
		{Name: "each response has another To", Script: "use call invite trying ringing ok\n@ ringing ok\n~ To: <sip:team@ => To: <sip:crew@", Want: changed},
		{Name: "487 with the From of the CANCEL", Script: "use call invite ringing cancel cancel-ok terminated\n@ cancel cancel-ok terminated\n~ alice@ => carol@", Want: "transaction/cancel-differs"},
		{Name: "another Call-ID on the same hop", Script: "use call invite busy\n@ busy\n~ call-1 => call-2", Want: changed},
		{Name: "CANCEL of another caller", Script: "use call invite trying cancel\n@ cancel\n~ call-1 => call-2\n~ tag=a1 => tag=a2\n~ client > server => client2 > server"},
		{Name: "2xx after the callee's own refusal", Script: "use call invite busy failure-ack ok", Want: "transaction/second-final-response"},
	})
}
