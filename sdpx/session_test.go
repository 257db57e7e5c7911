package sdpx

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
)

func TestParseRefuses(t *testing.T) {
	for text, want := range map[string]ErrorKind{
		"":                                       ErrEmpty,
		"<html>|</html>|":                        ErrNotSDP,
		strings.Repeat("a=x|", MaxLines+1):       ErrTooMany,
		strings.Repeat("m=a 1 b c|", MaxMedia+1): ErrTooMany,
	} {
		s := mustParse(t, audio)
		err := s.Parse(wire(text))
		out, appendErr := s.Append([]byte("x"))
		if !errors.Is(err, want) || !errors.Is(s.Validate(), want) || !errors.Is(appendErr, want) || string(out) != "x" || len(s.Media) > 0 {
			t.Errorf("%.20q: got %v, %v and %q, want %v", text, err, appendErr, out, want)
		}
	}
	if err := new(Session).Validate(); !errors.Is(err, ErrEmpty) {
		t.Errorf("the zero Session gives %v", err)
	}
}

func TestKnownAttributesInAnyCase(t *testing.T) {
	for attr := AttrOther + 1; int(attr) < len(attrNames); attr++ {
		name := attr.String()
		lines := mustParse(t, "a="+name+"|a="+strings.ToUpper(name)+":x:y|a="+name+"x|i="+name+"|").Lines
		got := []Attr{lines[0].Attr(), lines[1].Attr(), lines[2].Attr(), lines[3].Attr()}
		if !slices.Equal(got, []Attr{attr, attr, AttrOther, AttrOther}) {
			t.Errorf("%s: got %v", name, got)
		}
		if !lines[1].AttrName().Equal(strings.ToUpper(name)) || !lines[1].AttrValue().Equal("x:y") || lines[3].AttrName() != nil {
			t.Errorf("%s: name %q and value %q", name, lines[1].AttrName(), lines[1].AttrValue())
		}
	}
}

// said prints the result of an accessor.
func said[T any](value T, ok bool) string {
	if !ok {
		return "none"
	}
	return fmt.Sprint(value)
}

func TestAccessors(t *testing.T) {
	poc, all := mustParse(t, string(sample(t, "poc2"))), mustParse(t, string(sample(t, "every-line")))
	speech, floor, chat, rich := poc.Media[0], poc.Media[1], poc.Media[3], all.Media[0]
	odd := mustParse(t, head+"a=inactive|m=Application 70000 UDP tbcp |c=IN IP4 a.example|a=Rtpmap:97  AMR/8000|a=rtpmap:98 X|a=poc-qoe:gold|").Media[0]
	path, _ := chat.Path()
	types, _ := chat.AcceptWrappedTypes()
	params, _ := rich.Fmtp("96")
	origin, _ := all.Origin()
	rtpmap, _ := rich.RTPMap(96)
	for i, tc := range [][2]string{
		{said(poc.Origin()), "- 4001 1 IN IP6 2001:db8::a"},
		{fmt.Sprint(origin.Numbers()), "3900000000 3900000007 true"},
		{said(all.Timing()), "3900000000 3900604800"},
		{said(all.Connection()), "IN IP4 233.252.0.1/16/2"},
		{said(all.Bandwidth("X-DEPOT")), "9"},
		{said(all.Bandwidth("AS")), "none"},
		{said(all.Find('s')), "s=Night shift"},
		{said(all.Attribute("RecvOnly")), ""},
		{said(poc.QoE()), "professional"},
		{said(speech.AddrPort()), "[2001:db8::a]:42000"},
		{said(speech.PayloadType("amr")), "97"},
		{said(speech.PayloadType("EVRC")), "none"},
		{said(speech.UPCC()), "0"},
		{said(speech.Ptime()), "none"},
		{said(floor.FloorID()), "0 mstrm:voice camera"},
		{fmt.Sprint(poc.Floor() == floor, all.Floor() == nil, poc.Labeled(Text("camera")) == poc.Media[2], poc.Labeled(nil) == nil), "true true true true"},
		{fmt.Sprint(speech.IsRTP(), speech.IsMSRP(), speech.IsFloor(), chat.IsRTP(), chat.IsMSRP()), "true false false false true"},
		{fmt.Sprint(path.Endpoint()), "msrp://[2001:db8::a]:42006/k7Qw3zR9x1Lp;tcp"},
		{fmt.Sprint(types.Accepts("TEXT/html"), types.Accepts("image/png")), "true false"},
		{said(chat.MaxSize()), "16000"},
		{said(rich.MediaLine()), "audio 43000/2 RTP/AVP 0 96"},
		{said(rich.Connection()), "IN IP6 ff0e::db8:1/2"},
		{said(rich.RTCP()), "43009 IN IP4 192.0.2.9"},
		{said(rich.Ptime()) + said(rich.MaxPtime()), "2.5ms40ms"},
		{fmt.Sprint(rtpmap, rtpmap.Channels()), "96 L16/16000/2 2"},
		{said(params.Get("Emphasis")), "50-15"},
		{fmt.Sprint(speech.Direction(), all.Direction(), rich.Direction(), odd.Direction()), "sendrecv recvonly sendonly inactive"},
		{fmt.Sprint(SendRecv.Reverse(), SendOnly.Reverse(), RecvOnly.Reverse(), Inactive.Reverse()), "sendrecv recvonly sendonly inactive"},
		{fmt.Sprint(odd.IsFloor(), odd.Rejected(), odd.Formats()), "true false tbcp"},
		{said(odd.Port()) + said(odd.AddrPort()), "nonenone"},
		{said(odd.RTPMap(97)) + said(odd.RTPMap(98)), "97 AMR/8000none"},
		{said(odd.QoE()), "gold"},
	} {
		if tc[0] != tc[1] {
			t.Errorf("case %d: got %q, want %q", i, tc[0], tc[1])
		}
	}
}

func TestCloneOutlivesItsSource(t *testing.T) {
	data := sample(t, "poc2")
	want := string(data)
	var s Session
	if err := s.Parse(data); err != nil {
		t.Fatal(err)
	}
	clone := s.Clone()
	clear(data)
	s.Reset()
	if addr := said(clone.Floor().AddrPort()); clone.String() != want || addr != "[2001:db8::a]:42002" {
		t.Errorf("the clone became %q with its floor at %s", clone, addr)
	}
}

func TestGoverned(t *testing.T) {
	const streams = head + "m=audio 1 RTP/AVP 0|a=label:a|m=video 2 RTP/AVP 31|a=label:v|m=audio 0 RTP/AVP 0|a=label:z|m=audio 3 RTP/AVP 0|"
	for floor, want := range map[string][]uint16{
		"m=application 9 udp TBCP|":                                     {1, 3},
		"m=application 9 udp TBCP|a=floorid:0 mstrm:v z gone a|":        {1, 2},
		"m=application 9 udp TBCP|a=floorid:0|":                         nil,
		"m=application 0 udp TBCP|":                                     nil,
		"m=application 9 udp other|":                                    nil,
		"m=application 9 TCP/BFCP *|a=floorid:1|a=floorid:2 m-stream:v": {2},
	} {
		var got []uint16
		for m := range mustParse(t, streams+floor).Media[4].Governed() {
			port, _ := m.Port()
			got = append(got, port)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%q governs %v, want %v", floor, got, want)
		}
	}
}

func TestAgreedTBCP(t *testing.T) {
	const floor = audio + "m=application 9 udp TBCP|a=fmtp:TBCP "
	for _, tc := range [][3]string{
		{floor + "queuing=1; tb_priority=2", floor + "queuing=1; tb_priority=3; timestamp=1", "queuing=1; tb_priority=2"},
		{floor + "queuing=1; tb_granted=1; tb_priority=3", floor + "queuing=0", "queuing=0"},
		{floor + "x", floor + "tb_priority=0", "tb_priority=0"},
		{floor + "queuing=1", audio + "m=application 0 udp TBCP|", "none"},
		{floor + "queuing=1", audio, "none"},
	} {
		agreed, ok := AgreedTBCP(mustParse(t, tc[0]), mustParse(t, tc[1]))
		text, _ := agreed.Append(nil)
		if got := said(string(text), ok); got != tc[2] {
			t.Errorf("%q and %q agree on %q, want %q", tc[0], tc[1], got, tc[2])
		}
	}
}

func TestPublicSamples(t *testing.T) {
	want := map[string][]ErrorKind{
		"gortc-all-fields":             {ErrOrder},
		"sdp-transform-alac":           {ErrAddressFamily, ErrAddressFamily, ErrClockRate},
		"sdp-transform-bfcp":           {ErrEmptyValue},
		"sdp-transform-extmap-encrypt": {ErrEmptyValue, ErrOrder},
		"sdp-transform-normal":         {ErrEmptyValue, ErrOrder},
		"sdp-transform-onvif":          {ErrNoTiming, ErrNoConnectionRejected},
		"sdp-transform-sctp-dtls-26":   {ErrNoLineEnd},
		"sdp-transform-simulcast":      {ErrOrder},
		"sdp-transform-tcp-active":     {ErrNoTiming},
		"sofia-message-1":              {ErrVersion, ErrNoOrigin, ErrNoSessionName, ErrNoTiming},
		"sofia-message-4":              {ErrNoSessionName, ErrNoTiming},
		"sofia-message-5":              {ErrNoTiming},
		"wire-ipv6-precondition":       {ErrIP6Address},
	}
	var s Session
	for _, file := range testenv.Shared(t, "samples/sdp/*.sdp") {
		data, name := testenv.ReadFile(t, file), strings.TrimSuffix(filepath.Base(file), ".sdp")
		err := s.Parse(data)
		if out, _ := s.Append(nil); err != nil || !bytes.Equal(out, data) {
			t.Errorf("%s does not round-trip: %v", name, err)
		}
		var got []ErrorKind
		for e := range s.Errors() {
			got = append(got, e.Kind)
		}
		if !slices.Equal(got, want[name]) {
			t.Errorf("%s: got %v, want %v", name, got, want[name])
		}
	}
}

func TestMalformedAttributeIsToldFromAbsent(t *testing.T) {
	for attr := AttrOther + 1; int(attr) < len(attrNames); attr++ {
		if _, isDirection := attr.direction(); isDirection {
			continue
		}
		if s := mustParse(t, audio); s.AttrErr(attr) != nil || s.Media[0].AttrErr(attr) != nil {
			t.Errorf("an absent %v has a fault", attr)
		}
		for _, name := range []string{attr.String(), strings.ToUpper(attr.String())} {
			line := "a=" + name + ":(|"
			text := head + line + "m=audio 4000 RTP/AVP 97|" + line
			s := mustParse(t, text)
			for number, err := range map[int]error{6: s.AttrErr(attr), 8: s.Media[0].AttrErr(attr)} {
				if e, _ := errors.AsType[Error](err); e.Line != number || string(wire(text)[e.Offset:][:e.Length]) != "(" {
					t.Errorf("%q on line %d: got %v", line, number, err)
				}
			}
		}
	}
	m := mustParse(t, audio+"a=ptime: 20|a=fmtp:TBCP queuing=yes|").Media[0]
	if m.AttrErr(AttrPtime) != nil || !errors.Is(m.AttrErr(AttrFmtp), ErrTBCPParam) {
		t.Errorf("got %v and %v", m.AttrErr(AttrPtime), m.AttrErr(AttrFmtp))
	}
}
