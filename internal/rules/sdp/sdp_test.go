package sdp_test

import (
	"testing"

	"github.com/pocwire/pocwire/internal/rules/ruletest"
)

func TestOneStream(t *testing.T) {
	ruletest.Run(t, "use call invite\n@ invite", []ruletest.Case{
		{Name: "name of one space", Script: "~ s=- => s=\\x20"},
		{Name: "pasted name", Script: "~ s=- => s=", Pasted: true},
		{Name: "pasted ends", Script: "~ t=0 0 => t=0 0\\x20\n~ timestamp=1 => timestamp=1\\x0d\\x0a", Pasted: true},
		{Name: "pasted last line", Script: "~ timestamp=1 => timestamp=1\\", Pasted: true},
		{Name: "bare LF", Script: "~ t=0 0 => t=0 0\\x0a\\"},
		{Name: "real attributes", Script: ". a=rtpmap\n+ a=rtcp-fb:* nack\n+ a=extmap:1 urn:x\n+ a=mptime:20\n+ a=minptime:10\n+ a=x-ptime:20\n+ a=sctpmap:5000"},
		{Name: "codec in any case", Script: "~ AMR/8000 => amr/8000/1"},
		{Name: "unknown transport", Script: ". a=fmtp\n+ m=image 3010 udptl t38\n+ m=application 3012 TCP/BFCP *"},
		{Name: "refused stream", Script: ". a=fmtp\n+ m=video 0 RTP/AVP 99\n+ a=fmtp:98 x=1"},
		{Name: "multiplexed odd port", Script: "~ audio 3000 => audio 2999\n. a=rtpmap\n+ a=rtcp-mux"},
		{Name: "cut by Content-Length", Script: "~ Content-Length: auto => Content-Length: 82", Want: "body/cut-by-content-length"},
		{Name: "cut before the time", Script: "~ Content-Length: auto => Content-Length: 45", Want: "body/cut-by-content-length"},
		{Name: "two descriptions", Script: ". a=fmtp\n+ v=0\n+ o=- 100 1 IN IP4 192.0.2.10\n+ s=-\n+ c=IN IP4 192.0.2.10\n+ t=0 0", Want: "sdp/repeated-line", Says: "second session description"},
		{Name: "doubled prefix", Script: "~ a=rtpmap => a=a=rtpmap", Want: "sdp/invalid-attribute-name"},
		{Name: "no prefix", Script: "~ a=rtpmap => rtpmap", Want: "sdp/malformed-line"},
		{Name: "wrong number", Script: "~ rtpmap:97 => rtpmap:96", Want: "sdp/dynamic-payload-without-rtpmap"},
		{Name: "media type in capitals", Script: "~ m=application => m=Application", Want: "sdp/name-in-wrong-case"},
		{Name: "misspelt media type", Script: "~ m=application => m=applicatoin", Want: "sdp/misspelt-name"},
		{Name: "floor port above 65535", Script: "~ application 3002 => application 75590", Want: "sdp/port-out-of-range"},
		{Name: "floor over RTP", Script: "~ udp TBCP => RTP/AVP TBCP", Want: "poc/malformed-floor-stream"},
		{Name: "capital and no rate", Script: "~ rtpmap:97 AMR/8000 => Rtpmap:97 AMR", Want: "sdp/name-in-wrong-case sdp/rtpmap-without-clock-rate"},
	})
}

func TestMultimedia(t *testing.T) {
	ruletest.Run(t, "use sdp-multimedia\n@ invite", []ruletest.Case{
		{Name: "m-stream", Script: "~ mstrm: => m-stream:"},
		{Name: "refused video without its label", Script: "~ video 3004 => video 0\n- a=label:camera"},
		{Name: "path through a relay", Script: "~ a=path: => a=path:msrp://relay.example.com:2855/r;tcp\\x20"},
		{Name: "path with a name", Script: "~ msrp://192.0.2.10 => msrp://alice.example.com"},
		{Name: "path with another address", Script: "~ msrp://192.0.2.10 => msrp://192.0.2.99", Want: "sdp/msrp-path-differs"},
		{Name: "refused MSRP", Script: "~ message 3006 => message 0\n- a=accept\n- a=path"},
		{Name: "misspelt path", Script: "~ a=path => a=paht", Want: "sdp/misspelt-name"},
		{Name: "misspelt label", Script: "~ a=label:camera => a=lable:camera", Want: "sdp/misspelt-name"},
		{Name: "no label", Script: "- a=label:camera", Want: "sdp/floorid-names-unknown-label"},
	})
}
