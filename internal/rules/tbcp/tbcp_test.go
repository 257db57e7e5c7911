package tbcp_test

import (
	"testing"

	"github.com/pocwire/pocwire/internal/rules/ruletest"
)

func TestDatagrams(t *testing.T) {
	ruletest.Run(t, "use tbcp-packets idle\n@ idle", []ruletest.Case{
		{Name: "after a report", Script: "- HEX\n+ HEX 80c9 0001 00000002\n+ TBCP Idle SSRC=2"},
		{Name: "valid padding", Script: "~ 85cc 0002 => a5cc 0003\n+ HEX 00000004"},
		{Name: "padding before another packet", Script: "~ 85cc 0002 => a5cc 0003\n+ HEX 00000004\n+ TBCP Idle SSRC=2", Want: "tbcp/invalid-padding"},
		{Name: "length below the header", Script: "~ 85cc 0002 => 85cc 0001", Want: "tbcp/wrong-length"},
		{Name: "broken report after it", Script: "+ HEX 80c9 0007 00000002", Want: "tbcp/wrong-length"},
		{Name: "body of MBCP", Script: "~ 85cc 0002 => 85cc 0003\n+ HEX 68020001"},
		{Name: "Ack of Granted", Script: "- HEX\n+ TBCP Ack SSRC=1 Acknowledged=1 AckReason=9"},
		{Name: "Ack of Connect", Script: "- HEX\n+ TBCP Ack SSRC=1 Acknowledged=15 AckReason=9", Want: "tbcp/unknown-reason"},
		{Name: "Revoke", Script: "- HEX\n+ TBCP Revoke SSRC=2 RevokeReason=9", Want: "tbcp/unknown-reason"},
		{Name: "not queued", Script: "- HEX\n+ TBCP QueueStatusResponse SSRC=2 Priority=0"},
		{Name: "Deny without a body", Script: "~ 85cc => 83cc", Want: "tbcp/body-too-short"},
	})
}

func TestNegotiatedPort(t *testing.T) {
	ruletest.Run(t, "use call invite ok ack\nuse tbcp-packets idle\n@ idle\n- HEX", []ruletest.Case{
		{Name: "report", Script: "+ HEX 80c9 0001 00000002"},
		{Name: "keep-alive", Script: "+ HEX 0d0a0d0a"},
		{Name: "STUN", Script: "+ HEX 0001 0000 2112a442 000000000000000000000001"},
		{Name: "text", Script: "+ HEX 666c6f6f7220706c65617365", Want: "tbcp/not-floor-control"},
		{Name: "cut in the header", Script: "+ HEX 85cc 0002 00000002", Want: "tbcp/wrong-length"},
	})
}
