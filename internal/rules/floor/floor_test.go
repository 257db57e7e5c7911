package floor_test

import (
	"testing"

	"github.com/pocwire/pocwire/internal/rules/ruletest"
)

const (
	joined = "use call invite ok ack\n"
	later  = "\nuse call 60s later"
)

func TestOneFaultIsOneFinding(t *testing.T) {
	ruletest.Run(t, joined, []ruletest.Case{
		{
			Name: "Granted of another name", Want: "tbcp/not-floor-control",
			Script: "use floor idle request granted speech" + later + "\n@ granted\n- TBCP\n+ HEX 81cc 0003 00000002 506f4332 6502001e",
		},
		{
			Name: "Granted of another packet type", Want: "tbcp/not-floor-control",
			Script: "use floor idle request granted speech" + later + "\n@ granted\n- TBCP\n+ HEX 81cb 0003 00000002 506f4331 6502001e",
		},
		{
			Name: "Deny from the client", Want: "floor/wrong-direction",
			Script: "use floor idle request deny" + later + "\n@ deny\n~ server:4002 > client:3002 => client:3002 > server:4002",
		},
		{
			Name: "Taken in place of Granted", Want: "floor/taken-to-talker",
			Script: "use floor idle request taken speech" + later + "\n@ taken\n~ TalkerSSRC=3 TalkerURI=\"sip:bob@ => TalkerSSRC=1 TalkerURI=\"sip:alice@",
		},
		{Name: "Revoke to a listener", Script: "use floor taken revoke request deny" + later, Want: "floor/revoke-to-listener"},
		{
			Name: "burst without Revoke", Want: "floor/burst-not-revoked",
			Script: "use floor request granted speech 40s more-speech release" + later,
		},
		{
			Name: "priority echoed by the queue", Want: "floor/priority-above-negotiated",
			Script: "use floor taken request queued\n@ request queued\n~ Priority=2 => Priority=3",
		},
		{
			Name: "priority raised by the queue", Want: "floor/priority-above-negotiated",
			Script: "use floor taken request queued\n@ queued\n~ Priority=2 => Priority=3",
		},
		{Name: "options not offered", Script: "@ ok\n~ timestamp=1 => timestamp=1; poc_lock=1; imp_mb_req=1", Want: "floor/answer-enables-unoffered-option"},
		{Name: "implicit request not offered", Script: "@ ok\n~ timestamp=1 => timestamp=1; imp_mb_req=1", Want: "floor/answer-enables-unoffered-option"},
	})
}

func TestOrder(t *testing.T) {
	ruletest.Run(t, joined, []ruletest.Case{
		{Name: "Granted just before its Request", Script: "use floor idle granted request speech" + later},
		{Name: "Granted long before a Request", Script: "use floor idle 2s granted 1s request" + later, Want: "floor/granted-without-request"},
		{Name: "Deny just before its Request", Script: "use floor taken deny request" + later},
		{Name: "Ack just before its Taken", Script: "use floor floor-ack taken" + later + "\n@ taken\n~ SSRC=2 => SSRC=2 AckExpected=true"},
		{Name: "speech just before Granted", Script: "use floor idle request speech granted" + later},
		{Name: "speech long before Granted", Script: "use floor idle request speech 200ms granted" + later, Want: "floor/media-before-granted"},
		{Name: "Idle just before the Release", Script: "use floor request granted more-speech idle release" + later},
		{Name: "Granted repeated after its burst", Script: "use floor idle request granted more-speech release idle-again 800ms again=granted" + later},
		{Name: "Granted long after a burst", Script: "use floor idle request granted more-speech release idle-again 3s again=granted" + later, Want: "floor/granted-without-request"},
		{Name: "Idle and Granted on joining a chat", Script: "use floor idle granted" + later},
		{Name: "Idle after silence", Script: "use floor request granted speech 2s idle" + later},
		{Name: "Taken before the Revoke", Script: "use floor request granted speech taken revoke" + later},
	})
}

func TestTwoClients(t *testing.T) {
	const talking = "use floor request granted bob-taken more-speech bob-request "
	const toBob = "\n@ bob-queued\n~ server:4002 > client:3002 => server:4102 > client2:3102"
	ruletest.Run(t, joined+"use floor-bob", []ruletest.Case{
		{Name: "handed over in mid-speech", Script: talking + "bob-granted taken" + later, Want: "floor/two-holders"},
		{Name: "Granted from the queue just before the Release", Script: talking + "bob-queued=queued bob-granted release taken" + later + toBob},
		{Name: "Granted from the queue long before the Release", Script: talking + "bob-queued=queued bob-granted 300ms release taken" + later + toBob, Want: "floor/two-holders"},
		{Name: "no Taken for the Release", Script: talking + "release bob-granted 3s idle" + later, Want: "floor/release-unanswered"},
		{Name: "pre-empted", Script: talking + "bob-granted revoke release taken" + later},
		{Name: "handed over after silence", Script: talking + "2s bob-granted taken" + later},
		{Name: "granted back at once", Script: talking + "release bob-granted again=granted" + later, Want: "floor/granted-without-request floor/two-holders"},
		{Name: "another SSRC", Script: "use floor request granted bob-taken\n@ bob-taken\n~ TalkerSSRC=1 => TalkerSSRC=9", Want: "floor/taken-names-wrong-talker"},
		{Name: "unknown SSRC", Script: "use floor request granted bob-taken\n@ bob-taken\n~ TalkerSSRC=1 => TalkerSSRC=0xffffffff"},
	})
}

func TestAfterBye(t *testing.T) {
	ruletest.Run(t, joined+"use floor idle\nuse call bye", []ruletest.Case{
		{Name: "Taken that crosses the BYE", Script: "use floor taken\nuse call bye-ok"},
		{Name: "Idle at once", Script: "use call bye-ok\nuse floor idle-again"},
		{Name: "Request at once", Script: "use call bye-ok\nuse floor request", Want: "floor/message-after-bye"},
		{Name: "speech at once", Script: "use call bye-ok\nuse floor speech", Want: "floor/media-after-bye"},
		{Name: "a minute later", Script: "use call bye-ok\nuse floor 70s request granted", Want: "floor/message-after-bye"},
		{Name: "speech a minute later", Script: "use call bye-ok\nuse floor 70s speech more-speech", Want: "floor/media-after-bye"},
		{Name: "speech that never stops", Script: "use call bye-ok\nuse floor 5s speech 70s more-speech", Want: "floor/media-after-bye"},
		{Name: "an unrelated session", Script: "use call bye-ok\nuse floor 5m request granted"},
	})
}

func TestPorts(t *testing.T) {
	ruletest.Run(t, joined+"use floor idle request granted", []ruletest.Case{
		{Name: "Request to another port", Script: "@ request\n~ server:4002 => server:4100", Want: "floor/message-to-wrong-port"},
		{Name: "Granted to another port", Script: "@ granted\n~ client:3002 => client:3100", Want: "floor/message-to-wrong-port"},
		{Name: "Granted to the port of the Request", Script: "@ request granted\n~ client:3002 => client:3100"},
	})
}

func TestRelayedTaken(t *testing.T) {
	const relayed = `use session-invitation in-invite on-invite on-ok
use floor far=taken taken
@ far
= server:4002 > client:3002 => server2:5302 > server:4302
`
	ruletest.Run(t, "", []ruletest.Case{
		{Name: "the same talker", Script: relayed},
		{Name: "another talker", Script: relayed + "@ taken\n~ sip:bob@ => sip:carol@", Want: "floor/taken-names-wrong-talker"},
		{Name: "made anonymous", Script: relayed + "@ taken\n~ sip:bob@example.com => sip:anonymous@anonymous.invalid"},
	})
}

func TestLocalGrant(t *testing.T) {
	const agreed = "\n@ invite ok\n~ timestamp=1 => timestamp=1; local_grant=1"
	ruletest.Run(t, joined, []ruletest.Case{
		{Name: "before Granted", Script: "use floor idle request speech 1s granted" + later + agreed},
		{Name: "while another talks", Script: "use floor idle taken speech" + agreed, Want: "floor/media-without-floor"},
	})
}

func TestPreEstablished(t *testing.T) {
	ruletest.Run(t, "use session-standing pre-invite..pre-ack", []ruletest.Case{
		{Name: "Connect that crosses its Ack", Script: "use floor connect connect-ack 1s again=connect" + later},
		{Name: "Granted with no session", Script: "use floor 5s granted" + later, Want: "floor/granted-without-request"},
		{
			Name: "Granted to both ends of a REFER", Want: "floor/granted-without-request floor/two-holders",
			Script: "use session-referral 5s pre-refer..pre-notify-ok\nuse floor granted far-idle=idle far=granted" + later +
				"\n@ far-idle far\n~ server:4002 > client:3002 => server:4202 > server2:5202",
		},
	})
}

func TestCopyAfterAnotherMessage(t *testing.T) {
	const tooHigh = "\n@ request again\n~ Priority=2 => Priority=3"
	ruletest.Run(t, joined, []ruletest.Case{
		{Name: "faulty Request", Script: "use floor taken request where again=request queued" + later + tooHigh, Want: "floor/priority-above-negotiated"},
		{Name: "faulty Revoke", Script: "use floor taken revoke idle again=revoke" + later, Want: "floor/revoke-to-listener"},
		{Name: "Request after its Release", Script: "use floor idle 1s request granted release again=request idle-again" + later},
		{Name: "Taken after the Granted", Script: "use floor taken request granted again=taken 2s speech" + later},
	})
}

func TestMessageSequence(t *testing.T) {
	const stale = "floor/message-sequence-not-raised"
	ruletest.Run(t, joined, []ruletest.Case{
		{Name: "gap", Script: "use floor-numbered taken 2s idle\n@ idle\n~ 0008 => 0108"},
		{Name: "wrap", Script: "use floor-numbered taken 2s idle\n@ taken\n~ 70 02 0007 => 70 02 ffff"},
		{Name: "Idle repeated", Script: "use floor-numbered taken 2s idle 20s again=idle"},
		{Name: "overtaken", Script: "use floor-numbered idle taken"},
		{Name: "backwards", Script: "use floor-numbered idle 2s taken", Want: stale, Says: "the Idle before it had 8"},
		{Name: "another talker", Script: "use floor-numbered taken 2s again=taken\n@ again\n~ 00000003 01 07 7369703a62 => 00000004 01 07 7369703a64", Want: stale},
		{Name: "another server", Script: "use floor-numbered idle 2s taken\n@ taken\n~ 00000002 => 00000009"},
	})
}

func TestPrivateTalker(t *testing.T) {
	const revealed = "session/private-identity-revealed"
	const anonymous = "\n~ 82cc 0008 => 82cc 000a\n~ 01 07 7369703a624063 000000 => 01 0f 7369703a616e6f6e796d6f75734063 000000"
	ruletest.Run(t, joined+"use floor-numbered taken\n@ taken\n~ 69 02 0000 => 69 02 0001", []ruletest.Case{
		{Name: "named", Want: revealed, Says: "sip:b@c"},
		{Name: "anonymous", Script: anonymous},
		{Name: "under a pseudonym", Script: "~ 82cc 0008 => 82cc 000b\n~ 70 02 0007 => 6a 07 7369703a624063 70 02 0007 000000"},
	})
	ruletest.Run(t, joined+"use floor-bob\nuse floor bob-request bob-granted\nuse floor-numbered taken\n@ taken"+anonymous, []ruletest.Case{{
		Name: "named as the anonymous identity", Want: revealed, Says: "sip:bob@example.com",
		Script: "~ 82cc 000a => 82cc 0010\n~ 69 02 0000 => 69 02 0001 6a 13 7369703a626f62406578616d706c652e636f6d 000000",
	}})
}

func TestClientHabits(t *testing.T) {
	ruletest.Run(t, joined, []ruletest.Case{
		{Name: "timestamp under multimedia=1", Script: "use floor request granted\n@ invite ok\n~ timestamp=1 => multimedia=1\n@ request\n~ Priority=2 => Timestamp=1"},
		{Name: "priority 1 without fmtp", Script: "use floor request granted\n@ ok\n- a=fmtp:TBCP\n@ request\n~ Priority=2 => Priority=1"},
		{Name: "Release after Deny", Script: "use floor taken request deny release" + later},
		{Name: "Release without RTP", Script: "use floor request granted release idle-again" + later},
		{
			Name: "Taken without its SSRC", Want: "tbcp/draft-layout",
			Script: "use floor-bob\nuse floor bob-request bob-granted taken\n@ taken\n- TBCP\n+ HEX 82cc 0008 00000002 506f4331 01 13 7369703a626f62406578616d706c652e636f6d 000000",
		},
	})
}
