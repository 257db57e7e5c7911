package textlog_test

import (
	"fmt"
	"strings"
	"testing"
)

const dashes = "------------------------------------------------------------------------\n"

func TestLogFormats(t *testing.T) {
	for _, c := range []struct{ format, before, prefix, after, origin string }{
		{"Asterisk log", "<--- Received SIP request (SIZE bytes) from UDP:192.0.2.1:5060 --->\n", "", "\n    -- Executing [1@a:1] NoOp()\n",
			"192.0.2.1:5060>? UDP"},
		{"Asterisk log", "[2024-05-01 10:00:00.250] VERBOSE[7] res_pjsip_logger.c: <--- Transmitting SIP request (SIZE bytes) to TLS:[2001:db8::1]:5061 --->\n", "", "\n",
			"2024-05-01 10:00:00.25 ?>[2001:db8::1]:5061 TLS"},
		{"Asterisk log", "\x1b[Kpbx*CLI> \r\x1b[0K<--- Received SIP response (SIZE bytes) from WSS:192.0.2.1:443 --->\n", "\x1b[0m", "pbx*CLI> \n",
			"192.0.2.1:443>? WS"},
		{"Asterisk log", "[May  1 10:00:00] VERBOSE[7][C-01] chan_sip.c: \n<--- SIP read from TCP:[2001:db8::1]:5060 --->\n", "", "<------------->\n--- (8 headers 0 lines) ---\n",
			"2000-05-01 10:00:00 [2001:db8::1]:5060>? TCP"},
		{"Asterisk log", "[May 21 10:00:00] <--- SIP read from UDP://192.0.2.1:5060 --->\n", "[May 21 10:00:01] ", "[May 21 10:00:01] <------------->\n",
			"2000-05-21 10:00:00 192.0.2.1:5060>? UDP"},
		{"Asterisk log", "<-- SIP read from 192.0.2.1:5060: \n", "", "\n--- (8 headers 0 lines) ---\n", "192.0.2.1:5060>?"},
		{"Asterisk log", "<--- Reliably Transmitting (NAT) to 192.0.2.1:5060 --->\n", "", "\n<------------>\nset_destination: x\n", "?>192.0.2.1:5060"},
		{"Asterisk log", "Retransmitting #2 (no NAT) to [2001:db8::1]:5060:\n", "", "\n---\n", "?>[2001:db8::1]:5060"},
		{"FreeSWITCH log", "recv SIZE bytes from udp/[192.0.2.1]:5060 at 10:00:00.000001:\n   " + dashes, "   ", "   " + dashes + "2024-05-01 12:00:00.1 [DEBUG] sofia.c:1 Remote SDP:\n" + offer,
			"2000-01-01 10:00:00.000001 192.0.2.1:5060>? UDP"},
		{"FreeSWITCH log", "send SIZE bytes to tcp/[2001:db8::1]:5060 at 2024-05-01 10:00:00.500000:\n" + dashes, "", "nta.c:8310 outgoing_send() nta: sent\n",
			"2024-05-01 10:00:00.5 ?>[2001:db8::1]:5060 TCP"},
		{"pjsua log", "10:00:00.123   pjsua_core.c  .RX SIZE bytes Request msg INVITE/cseq=1 (rdata0x1) from UDP 2001:db8::1:5060:\n", "", "\n--end msg--\n",
			"2000-01-01 10:00:00.123 [2001:db8::1]:5060>? UDP"},
		{"pjsua log", "10:00:00.123   pjsua_core.c  TX SIZE bytes Response msg 200/BYE/cseq=1 (tdta0x1) to tcp6 [2001:db8::1]:5060:\n", "", "\n--end msg--\n",
			"2000-01-01 10:00:00.123 ?>[2001:db8::1]:5060 TCP"},
		{"SIPp log", dashes[25:72] + "\nUDP message sent (SIZE bytes):\n\n", "", "\n" + dashes + "Unexpected UDP message received:\n\n" + ok, "?>? UDP"},
		{"SIPp log", dashes[25:72] + " 2024-05-01 10:00:00:123.456\nTCP message received [SIZE] bytes :\n\n", "", "\n", "2024-05-01 10:00:00.123456 ?>? TCP"},
		{"SIPp log", dashes[25:72] + " 2024-05-01T10:00:00.5+02:00\nTLS message sent [SIZE] bytes:\n\n", "", "\n", "2024-05-01 08:00:00.5 ?>? TLS"},
		{"sngrep export", "2024/05/01 10:00:00.000002 2001:db8::1:5060 -> [2001:db8::2]:5062\n", "", "\n\n",
			"2024-05-01 10:00:00.000002 [2001:db8::1]:5060>[2001:db8::2]:5062"},
		{"sngrep export", "2024/05/01 10:00:00.000002 phone:5060 -> 192.0.2.2:5060\n", "", "\n\n", "2024-05-01 10:00:00.000002 ?>192.0.2.2:5060"},
	} {
		var log strings.Builder
		for _, m := range all {
			log.WriteString(strings.Replace(c.before, "SIZE", fmt.Sprint(len(wire(m))), 1) + prefixed(c.prefix, m) + c.after)
		}
		for name, text := range map[string]string{"LF": log.String(), "CRLF": wire(log.String()), "quoted": prefixed("> ", log.String())} {
			t.Run(c.format+" "+name, func(t *testing.T) {
				got, stats := read(t, text)
				expect(t, got, all...)
				expectPasted(t, got, true)
				for _, m := range got {
					if origin(m) != c.origin || stats.Format != c.format {
						t.Fatalf("message %d is from %q in %s, want %q", m.Frame, origin(m), stats.Format, c.origin)
					}
				}
			})
		}
	}
}

func TestTimeRunsOn(t *testing.T) {
	for _, steps := range [][][2]string{
		{{"23:59:59.9", "2000-01-01 23:59:59.9"}, {"00:00:00.1", "2000-01-02 00:00:00.1"}, {"23:59:59.95", "2000-01-01 23:59:59.95"},
			{"17:00:00", "2000-01-02 17:00:00"}, {"09:00:00", "2000-01-03 09:00:00"}},
		{{"[Dec 31 23:59:59]", "2000-12-31 23:59:59"}, {"[Jan  1 00:00:01]", "2001-01-01 00:00:01"}},
	} {
		var log string
		for _, s := range steps {
			log += s[0] + " <--- SIP read from UDP:192.0.2.1:5060 --->\n" + ok
		}
		got, stats := read(t, log)
		for i, s := range steps {
			if !strings.HasPrefix(origin(got[i]), s[1]+" ") {
				t.Errorf("%s became %s, want %s", s[0], origin(got[i]), s[1])
			}
		}
		if !stats.Start.Equal(got[0].Time) || !stats.End.Equal(got[len(got)-1].Time) {
			t.Errorf("the log spans %v to %v", stats.Start, stats.End)
		}
	}
}

func TestCutMessagesAreGaps(t *testing.T) {
	logged := func(m string, keep int) string {
		return fmt.Sprintf("<--- Received SIP request (%d bytes) from UDP:192.0.2.1:5060 --->\n%s", len(wire(m)), m[:len(m)-keep])
	}
	tooLong := strings.Replace(invite, "Length: ", "Length: 9", 1)
	edited := strings.ReplaceAll(invite, "192.0.2.1", "x")
	for name, c := range map[string]struct {
		text string
		want []string
	}{
		"file ends in the body":    {logged(ok, 0) + logged(invite, 9), []string{ok, "cut_file"}},
		"file ends in the head":    {logged(invite, 180), []string{"cut_file"}},
		"file ends at the banner":  {logged(invite, len(invite)), []string{"cut_file"}},
		"log cuts the body":        {logged(invite, 50) + "\n" + logged(ok, 0), []string{"cut_text", ok}},
		"log cuts the head":        {logged(ok, 40) + "\n" + logged(ok, 0), []string{"cut_text", ok}},
		"lines left out":           {strings.Replace(invite, "To:", "[...]\nTo:", 1) + ok, []string{"cut_text", ok}},
		"body left out":            {strings.Replace(invite, offer, "(SDP not shown)\n", 1) + ok, []string{"cut_text", ok}},
		"start left out":           {strings.Replace(logged(ok, 0), "SIP/2.0 200 OK\n", "", 1) + logged(ok, 0), []string{"cut_text", ok}},
		"paste starts too late":    {ok[20:] + ok, []string{"cut_text", ok}},
		"sender's wrong length":    {logged(tooLong, 0), []string{tooLong}},
		"addresses edited":         {logged(invite, len(invite)) + edited, []string{edited}},
		"keep-alive has no header": {"<--- SIP read from UDP:192.0.2.1:5060 --->\njaK\n<------------->\n" + ok, []string{ok}},
	} {
		t.Run(name, func(t *testing.T) {
			got, stats := read(t, c.text)
			expect(t, got, c.want...)
			for _, m := range got {
				if m.Skip != 0 && stats.Skipped[m.Skip] != 1 {
					t.Errorf("Skipped = %v", stats.Skipped)
				}
			}
		})
	}
}
