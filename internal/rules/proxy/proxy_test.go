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

// Each finding names what changed, and what a media relay does raises none.
func TestBodies(t *testing.T) {
	const (
		relayed = "~ c=IN IP4 192.0.2.10 => c=IN IP4 192.0.2.20\n~ audio 3000 => audio 30000\n"
		wrapped = "@ invite invite2\n~ application/sdp => multipart/mixed;boundary=b\n" +
			`~ v=0 => --b\x0d\x0aContent-Type: application/sdp\x0d\x0a\x0d\x0av=0` + "\n. a=fmtp\n+ --b--\n"
		greeting = `~ --b-- => --b\x0d\x0aContent-Type: text/plain\x0d\x0a\x0d\x0aHello\x0d\x0a--b--` + "\n"
		finding  = "proxy/body-changed"
	)
	ruletest.Run(t, "use proxied invite invite2\n@ invite2", []ruletest.Case{
		{Name: "relay", Script: relayed + "~ RTP/AVP => RTP/SAVP\n+ a=rtcp:30001\n+ a=ice-ufrag:abcd\n+ a=sendrecv"},
		{Name: "lines written anew", Script: "~ AMR/8000 => amr/8000/1\n~ queuing=1; tb_priority=2 => tb_priority=2;queuing=1"},
		{Name: "relay inside multipart", Script: relayed + wrapped},
		{Name: "codec added", Script: relayed + "~ AVP 97 => AVP 97 8", Want: finding, Says: "added payload type 8"},
		{Name: "codec removed", Script: "@ invite\n~ AVP 97 => AVP 97 98\n+ a=rtpmap:98 EVRC/8000", Want: finding, Says: "removed EVRC (98)"},
		{Name: "codec swapped", Script: relayed + "~ AMR/8000 => EVRC/8000", Want: finding, Says: `where it received "a=rtpmap:97 AMR/8000"`},
		{Name: "floor option", Script: "~ queuing=1 => queuing=0", Want: finding, Says: "queuing=0"},
		{Name: "direction", Script: ". a=rtpmap\n+ a=sendonly", Want: finding, Says: "from sendrecv to sendonly"},
		{Name: "stream refused", Script: "@ invite invite2\n. a=fmtp\n+ m=video 3004 RTP/AVP 31\n@ invite2\n~ video 3004 => video 0", Want: "poc/stream-without-floor " + finding, Says: "turned off the video stream"},
		{Name: "part dropped", Script: relayed + wrapped + "@ invite\n" + greeting, Want: finding, Says: "removed the text/plain body part"},
		{Name: "part added", Script: wrapped + "@ invite2\n" + greeting, Want: finding, Says: "added the text/plain body part"},
	})
}

func TestRecordRoutes(t *testing.T) {
	ruletest.Run(t, "use proxied invite..ok2", []ruletest.Case{
		{Name: "its own", Script: "@ ok2\n- Record-Route"},
		{Name: "that of a later proxy", Script: "@ ok\n~ Record-Route: < => Record-Route: <sip:192.0.2.30;lr>,<\n@ invite2\n~ Record-Route: < => Record-Route: <sip:192.0.2.30;lr>,<", Want: "proxy/record-route-changed", Says: "1 of its 2"},
		{Name: "that of an earlier proxy", Script: "@ invite\n+ Record-Route: <sip:192.0.2.10;lr>\n@ ok2\n~ ;lr> => ;lr>,<sip:192.0.2.10;lr>", Want: "proxy/record-route-changed", Says: "<sip:192.0.2.10;lr>"},
	})
}

func TestOwnViaLeftOnAResponse(t *testing.T) {
	ruletest.Run(t, "use proxied invite..ok2\n@ ok2\n. SIP/2.0 200\n+ Via: SIP/2.0/UDP 192.0.2.20;branch=z9hG4bK-invite2", []ruletest.Case{
		{Name: "alone", Want: "transaction/response-changes-via"},
		{Name: "beside a fault", Script: "~ 192.0.2.10;branch => 192.0.2.10;received=192.0.2.10;received=192.0.2.20;branch", Want: "syntax/repeated-parameter transaction/response-changes-via"},
	})
}
