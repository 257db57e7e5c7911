package tbcp_test

import (
	"encoding/hex"
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules/ruletest"
)

func TestDatagrams(t *testing.T) {
	ruletest.Run(t, "use tbcp-packets idle\n@ idle", []ruletest.Case{
		{Name: "after a report", Script: "- HEX\n+ HEX 80c9 0001 00000002\n+ TBCP Idle SSRC=2"},
		{Name: "valid padding", Script: "~ 85cc 0002 => a5cc 0003\n+ HEX 00000004"},
		{Name: "padding before another packet", Script: "~ 85cc 0002 => a5cc 0003\n+ HEX 00000004\n+ TBCP Idle SSRC=2", Want: "tbcp/invalid-padding"},
		{Name: "length below the header", Script: "~ 85cc 0002 => 85cc 0001", Want: "tbcp/wrong-length"},
		{Name: "broken report after it", Script: "+ HEX 80c9 0007 00000002", Want: "tbcp/wrong-length"},
		{Name: "body of MBCP", Script: "~ 85cc 0002 => 85cc 0003\n+ HEX 70020001"},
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
		{Name: "words", Script: "+ HEX 666c6f6f7220706c65617365", Want: "tbcp/not-floor-control"},
		{Name: "cut in the header", Script: "+ HEX 85cc 0002 00000002", Want: "tbcp/wrong-length"},
	})
}

// Each packet is given as its subtype and body, and gives at most one finding.
func TestVariantsAndFields(t *testing.T) {
	const talker = "00000003 0107 7369703a624063 "
	for _, c := range []struct {
		subtype    byte
		body, want string
	}{
		{0, "6708 0000000100000002 6e020014 6f026869 0000", ""},
		{1, "6502001e 64020003 68020005", ""},
		{2, talker + "020142 0000 64020004 69020000 6a00 70020008", ""},
		{5, "00000000", ""},
		{1, "", "warning tbcp/granted-without-timer: Granted, early draft"},
		{1, "001e0000 00030000", "warning tbcp/draft-layout: Granted, draft layout of October 2005"},
		{2, "0107 7369703a624063 000000", "warning tbcp/draft-layout: Taken, early draft layout without the talker's SSRC"},
		{0, "01030200 020a 0000000100000002 0000", "warning tbcp/draft-layout: Request"},
		{5, "70010007", "warning tbcp/wrong-mbcp-field-length"},
		{5, "70090007", "warning tbcp/wrong-mbcp-field-length"},
		{1, "6502001e 68090005", "warning tbcp/wrong-mbcp-field-length"},
		{2, talker + "000000 69010100", "warning tbcp/wrong-mbcp-field-length"},
		{6, "00040000 6502001e", "warning tbcp/misplaced-field"},
		{1, "6502001e 70020001", "warning tbcp/misplaced-field: Granted has the message sequence number field (112): expected it only in Taken or Idle"},
		{1, "69020001", "warning tbcp/granted-without-timer"},
		{5, "70020001 70020002", "warning tbcp/repeated-field"},
		{2, talker + "000000 70020001 64020004", "note tbcp/fields-out-of-order"},
		{11, "70020001", "note tbcp/unknown-field"},
		{4, "", "error tbcp/body-too-short"},
		{15, "", "warning tbcp/body-too-short"},
		{0, "6f096869", "error tbcp/field-past-the-end"},
		{0, "78096869", "warning tbcp/field-past-the-end"},
	} {
		body := strings.ReplaceAll(c.body, " ", "")
		data, err := hex.DecodeString(fmt.Sprintf("%02xcc%04x00000002506f4331%s", 0x80|c.subtype, 2+len(body)/8, body))
		if err != nil {
			t.Fatal(err)
		}
		m := model.Message{Protocol: model.Datagram, Data: data}
		m.Src, m.Dst = netip.MustParseAddrPort("192.0.2.1:4002"), netip.MustParseAddrPort("192.0.2.2:3002")
		var got []string
		for _, f := range ruletest.Check([]model.Message{m}) {
			got = append(got, fmt.Sprintf("%v %s: %s", f.Severity, f.Rule, f.Message))
		}
		if len(got) != min(len(c.want), 1) || !strings.HasPrefix(strings.Join(got, ""), c.want) {
			t.Errorf("%x gives %q, want %q", data, got, c.want)
		}
	}
}
