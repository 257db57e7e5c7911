package sdpx

import (
	"errors"
	"slices"
	"strings"
	"testing"
)

var faults = []struct {
	text string
	kind ErrorKind
	line int
	span string
}{
	{head + "hello|", ErrLineForm, 6, "hello"},
	{vos + conn + "t =0 0|", ErrLineForm, 5, "t ="},
	{"\xef\xbb\xbf" + head, ErrLineForm, 1, "\xef\xbb\xbfv="},
	{head + "x=1|", ErrLineType, 6, "x"},
	{vos + conn + "T=0 0|r=7d 1h 0|", ErrLineType, 5, "T"},
	{audio + "a=x|M=video 1 RTP/AVP 31|b=AS:1|", ErrLineType, 8, "M"},
	{audio + "|||", ErrBlankLine, 7, ""},
	{audio + "a=sendrecv", ErrNoLineEnd, 7, ""},
	{audio + "a=x:y\x00z|", ErrCharacter, 7, "\x00"},
	{strings.ReplaceAll(audio, "|", "\r"), ErrCharacter, 1, "\r"},
	{head + "m=audio  4000 RTP/AVP 0|", ErrSpace, 6, "  "},
	{head + "m=audio 4000 RTP/AVP 0 |", ErrSpace, 6, " "},
	{vos + conn + "t= 0 0|", ErrSpace, 5, " "},
	{audio + "a=sendonly |", ErrSpace, 7, " "},
	{audio + "a=rtpmap:97\tAMR/8000|", ErrSpace, 7, "\t"},
	{strings.Replace(head, "s=-", "s=", 1), ErrEmptyValue, 3, ""},
	{audio + "a=tool:|", ErrEmptyValue, 7, ""},

	{vos + "t=0 0|" + conn, ErrOrder, 5, conn[:len(conn)-1]},
	{audio + "a=x|a=y|i=speech|", ErrOrder, 9, "i=speech"},
	{audio + "a=x|i=speech|b=AS:1|a=y|", ErrOrder, 7, "a=x"},
	{"a=x|" + audio, ErrOrder, 1, "a=x"},
	{"v=0|t=0 0|o=- 1 1 IN IP4 192.0.2.1|s=-|" + conn, ErrOrder, 2, "t=0 0"},
	{head[4:] + "v=0|", ErrOrder, 5, "v=0"},
	{vos + conn + "m=audio 1 RTP/AVP 0|t=0 0|a=x|", ErrOrder, 6, "t=0 0"},
	{vos + conn + "r=7d 1h 0|t=0 0|", ErrOrder, 5, "r=7d 1h 0"},
	{head + "z=3900000000 0|r=7d 1h 0|", ErrOrder, 7, "r=7d 1h 0"},
	{head + "s=again|", ErrRepeated, 6, "s=again"},
	{vos + conn + conn + "t=0 0|", ErrRepeated, 5, conn[:len(conn)-1]},
	{audio + "i=a|i=b|", ErrRepeated, 8, "i=b"},
	{audio + audio, ErrRepeated, 7, "v=0"},
	{head[4:], ErrNoVersion, 1, "o=- 1 1 IN IP4 192.0.2.1"},
	{"v=0|s=-|t=0 0|", ErrNoOrigin, 2, "s=-"},
	{strings.Replace(head, "s=-|", "", 1), ErrNoSessionName, 3, conn[:len(conn)-1]},
	{vos + conn + "m=audio 1 RTP/AVP 0|", ErrNoTiming, 5, "m=audio 1 RTP/AVP 0"},
	{vos, ErrNoTiming, 3, "s=-"},
	{vos + "t=0 0|m=a 0 b c|m=a 1 b c|m=a 2 b c|", ErrNoConnection, 6, "m=a 1 b c"},
	{vos + "t=0 0|m=a 1 b c|" + conn + "m=a 2 b c|", ErrNoConnection, 7, "m=a 2 b c"},
	{vos + "t=0 0|m=a 1 b c|" + conn + "m=a 0 b c|", ErrNoConnectionRejected, 7, "m=a 0 b c"},

	{"v=1|" + head[4:], ErrVersion, 1, "1"},
	{"v=0|o=- x 1 IN IP4 a.example|s=-|t=0 0|", ErrOrigin, 2, "x"},
	{"v=0|o=- 1 1 IN IP4|s=-|t=0 0|", ErrOrigin, 2, ""},
	{vos + "u=a b|t=0 0|", ErrURI, 4, "a b"},
	{vos + "e=nobody|t=0 0|", ErrEmail, 4, "nobody"},
	{vos + "p=ring me|t=0 0|", ErrPhone, 4, "ring me"},
	{audio + "c=IN IP4 192.0.2.1 x|", ErrConnection, 7, "x"},
	{audio + "c=IN IP4 192.0.2.256|", ErrIP4Address, 7, "192.0.2.256"},
	{audio + "c=IN IP4 192.0.2|", ErrIP4Address, 7, "192.0.2"},
	{audio + "c=IN IP4 192.0.2.1:5060|", ErrIP4Address, 7, "192.0.2.1:5060"},
	{audio + "c=IN IP6 2001:db8::12345|", ErrIP6Address, 7, "2001:db8::12345"},
	{audio + "c=IN IP6 2001:db8:: 1|", ErrIP6Address, 7, "2001:db8:: 1"},
	{audio + "c=IN IP6 2001:db8::a :1|", ErrIP6Address, 7, "2001:db8::a :1"},
	{audio + "c=IN IP6 [2001:db8::1]|", ErrIP6Address, 7, "[2001:db8::1]"},
	{audio + "c=IN IP4 2001:db8::1|", ErrAddressFamily, 7, "2001:db8::1"},
	{audio + "c=IN IP6 192.0.2.1|", ErrAddressFamily, 7, "192.0.2.1"},
	{audio + "c=IN IP4 233.252.0.1|", ErrMulticast, 7, "233.252.0.1"},
	{audio + "c=IN IP4 233.252.0.1/256|", ErrMulticast, 7, "233.252.0.1/256"},
	{audio + "c=IN IP4 192.0.2.1/8|", ErrMulticast, 7, "192.0.2.1/8"},
	{audio + "c=IN IP6 ff0e::1/8/2|", ErrMulticast, 7, "ff0e::1/8/2"},
	{audio + "b=AS:25.4|", ErrBandwidth, 7, "25.4"},
	{audio + "b=25|", ErrBandwidth, 7, "25"},
	{vos + "t=0 60|", ErrTiming, 4, "60"},
	{head + "r=7d 1w 0|", ErrRepeatTimes, 6, "1w"},
	{head + "z=3900000000|", ErrTimeZones, 6, ""},
	{head + "k=secret|", ErrKey, 6, "secret"},
	{head + "m=audio 1 RTP//AVP 0|", ErrMedia, 6, "RTP//AVP"},
	{head + "m=audio 1 RTP/AVP 0,8|", ErrMedia, 6, "0,8"},
	{head + "m=audio 1 RTP/AVP|", ErrNoFormat, 6, ""},
	{head + "m=audio RTP/AVP 0|", ErrPort, 6, "RTP/AVP"},
	{head + "m=audio 65536 RTP/AVP 0|", ErrPortRange, 6, "65536"},
	{head + "m=audio 18446744073709551617 RTP/AVP 0|", ErrPortRange, 6, "18446744073709551617"},
	{audio + "a=a=upcc:0|", ErrAttributeName, 7, "a=upcc"},
	{audio + "a=rtpmap 97 AMR/8000|", ErrAttributeName, 7, "rtpmap 97 AMR/8000"},
	{audio + "a=|", ErrAttributeName, 7, ""},

	{audio + "a=rtpmap:AMR/8000|", ErrRTPMap, 7, "AMR/8000"},
	{audio + "a=rtpmap:128 AMR/8000|", ErrPayloadType, 7, "128"},
	{audio + "a=rtpmap:97 AMR|", ErrClockRate, 7, "AMR"},
	{audio + "a=fmtp:97|", ErrFmtp, 7, "97"},
	{audio + "a=sendonly:1|", ErrDirection, 7, "1"},
	{audio + "a=maxptime:20ms|", ErrPtime, 7, "20ms"},
	{audio + "a=rtcp:x|", ErrRTCP, 7, "x"},
	{audio + "a=rtcp:75000|", ErrRTCPPortRange, 7, "75000"},
	{audio + "a=rtcp:1 IN IP6 ::g|", ErrIP6Address, 7, "::g"},
	{audio + "a=label:a b|", ErrLabel, 7, "b"},
	{audio + "a=floorid:0 a b|", ErrFloorID, 7, "a"},
	{audio + "a=path:msrp://a.example:1/s|", ErrMSRPURI, 7, "msrp://a.example:1/s"},
	{audio + "a=path:msrp://r.example:1;tcp msrp://a.example/s;tcp|", ErrMSRPPort, 7, "a.example"},
	{audio + "a=accept-types:text/plain,text/html|", ErrAcceptTypes, 7, "text/plain,text/html"},
	{audio + "a=max-size:1k|", ErrMaxSize, 7, "1k"},

	{audio + "a=fmtp:TBCP queuing=1, timestamp=1|", ErrTBCPParam, 7, "queuing=1, timestamp=1"},
	{audio + "a=fmtp:TBCP queuing=1; Queuing=0|", ErrTBCPRepeated, 7, "Queuing=0"},
	{audio + "a=fmtp:TBCP queuing=1; tb_priority=7|", ErrTBCPRange, 7, "tb_priority=7"},
	{head + "a=poc-qoe:premium please|", ErrQoE, 6, "please"},
	{head + "a=poc-qoe:gold|", ErrQoEProfile, 6, "gold"},
	{audio + "a=upcc:no|", ErrUPCC, 7, "no"},
}

func TestOneFaultGivesOneError(t *testing.T) {
	covered := map[ErrorKind]bool{}
	for _, tc := range faults {
		covered[tc.kind] = true
		s, data := mustParse(t, tc.text), wire(tc.text)
		got := slices.Collect(s.Errors())
		if len(got) != 1 {
			t.Errorf("%q: got %v, want only %v", tc.text, got, tc.kind)
			continue
		}
		e := got[0]
		if span := string(data[e.Offset : e.Offset+e.Length]); e.Kind != tc.kind || e.Line != tc.line || span != tc.span {
			t.Errorf("%q: got %v at %q, want %v in line %d at %q", tc.text, e, span, tc.kind, tc.line, tc.span)
		}
		var as Error
		if err := s.Validate(); !errors.Is(err, tc.kind) || !errors.As(err, &as) || as != e {
			t.Errorf("%q: Validate gives %v, want %v", tc.text, err, e)
		}
		if s.String() != string(data) {
			t.Errorf("%q came back as %q", data, s)
		}
	}
	for kind := ErrLineForm; kind < ErrNotAcceptable; kind++ {
		if !covered[kind] || kind.Error() == "" {
			t.Errorf("kind %d (%v) lacks a case or a text", kind, kind)
		}
	}
}

func TestLegalDescriptionsGiveNoError(t *testing.T) {
	for _, text := range []string{
		string(sample(t, "poc1")), string(sample(t, "poc2")), string(sample(t, "every-line")),
		strings.ReplaceAll(audio, "|", "\n"),
		"v=0|o=é 99999999999999999999999 0 IN IP6 host|s= |t=99999999999999999999999 0|",
		vos + "e=a@b|e=c@d (D)|p=Desk <+1 555>|p=555|t=0 0|",
		head + "z=3900000000 -1h|",
		head + "r=7d 1h 0|z=3900000000 -1h|t=0 0|r=1d 1h 0|z=3900000000 0|",
		audio + "c=IN IP4 0.0.0.0|c=IN IP4 media.example.com|c=IN IP4 233.252.0.1/0/3|c=IN IP6 FF0E::1|c=IN IP6 ff0e::1/3|",
		audio + "c=IN IP6 ::|c=IN IP6 ::ffff:192.0.2.1|c=IN IP6 2001:db8:::192.0.2.1|c=ATM NSAP 47.0091/x|c=IN X9 [a]|",
		audio + "b=X-Y:0|b=TIAS:99999999999999999999999|k=uri:https://example.com/k|",
		head + "m=image 0 udptl t38|m=Application 65535/2 UDP tbcp|m=message 9 TCP/TLS/MSRP *|",
		audio + "a=x-y|a=x:a=b: c |a=Rtpmap:anything|a=ptime:0.125|a=rtpmap:97 amr/8000/1|a=fmtp:97  0-15 |",
		audio + "a=rtcp:0 IN IP6 2001:db8::1|a=floorid:1|a=floorid:2 m-stream:a b|a=poc-qoe:basic mandatory|",
		audio + "a=fmtp:TBCP queuing = 0;tb_priority=0;other;x=y z;|a=fmtp:MCPTT mc_queueing;queuing=9|",
		audio + `a=accept-types:* text/* text/plain;charset="a b";x|a=path:MSRPS://u@r.example:1;tcp;a=b msrp://[::1]:2/a/b=;ws|`,
	} {
		if got := slices.Collect(mustParse(t, text).Errors()); len(got) > 0 {
			t.Errorf("%q: %v", text, got)
		}
	}
}

func TestAnyMovedLineGivesAtMostOneError(t *testing.T) {
	lines := strings.SplitAfter(vos+"i=x|u=x|e=a@b|p=12|"+conn+"b=AS:1|t=0 0|k=prompt|a=x|", "|")
	lines = lines[:len(lines)-1]
	for from := range lines {
		for to := range lines {
			moved := slices.Insert(slices.Delete(slices.Clone(lines), from, from+1), to, lines[from])
			got := slices.Collect(mustParse(t, strings.Join(moved, "")).Errors())
			switch distance := max(from-to, to-from); {
			case distance == 0 && len(got) == 0:
			case distance == 1 && len(got) == 1 && got[0].Kind == ErrOrder && got[0].Line == max(from, to)+1:
			case distance > 1 && len(got) == 1 && got[0].Kind == ErrOrder && got[0].Line == to+1:
			default:
				t.Errorf("%q: %v", moved, got)
			}
		}
	}
}

func TestErrorsStopsWhenAsked(t *testing.T) {
	s := mustParse(t, "v=1|a=x|b=y|m=a|i=|i=|hello")
	all := slices.Collect(s.Errors())
	if len(all) < 10 {
		t.Fatalf("got only %v", all)
	}
	for stop := range all {
		calls := 0
		s.Errors()(func(Error) bool { calls++; return calls <= stop })
		if calls != stop+1 {
			t.Errorf("%d calls after a stop at %d", calls, stop)
		}
	}
}

func TestErrorText(t *testing.T) {
	got := mustParse(t, "v=1|").Validate().Error() + "; " + ErrorKind(200).Error()
	if want := "sdpx: line 1, byte 2: expected the protocol version v=0; error 200"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
