package sdpx

import (
	"errors"
	"net/netip"
	"strings"
	"testing"
)

const (
	answerHead = "v=0|o=- 5 1 IN IP4 192.0.2.2|s=-|c=IN IP4 192.0.2.2|"
	amr        = "a=rtpmap:97 AMR/8000|"
	floorLine  = "m=application 4002 udp TBCP|"
	speech     = "m=audio 6000 RTP/AVP 97|" + amr
)

func answerer(codecs ...Codec) *Answerer {
	return &Answerer{
		Addr: netip.MustParseAddr("192.0.2.2"), SessionID: 5,
		Streams: []Stream{{Type: "audio", Port: 6000, Codecs: codecs}},
		Floors:  []Floor{{Port: 6002, Params: TBCPParams{Queuing: true, Timestamp: true, Priority: 2, Multimedia: true}}},
	}
}

func TestAnswerStreams(t *testing.T) {
	anyAMR := []Codec{{Encoding: "AMR/8000"}}
	const refused = "m=audio 0 RTP/AVP 97|"
	for name, c := range map[string]struct {
		offer  string
		codecs []Codec
		want   string
	}{
		"order and numbers of the offer": {
			head + "m=audio 4000 RTP/AVP 8 101 0 99 8|a=rtpmap:99 amr/8000/1|a=rtpmap:101 telephone-event/8000|a=fmtp:101 0-15|",
			[]Codec{{Encoding: "AMR/8000"}, {Encoding: "PCMA/8000"}, {Encoding: "telephone-event/8000", Params: "0-11"}},
			"m=audio 6000 RTP/AVP 8 101 99|a=rtpmap:8 PCMA/8000|a=rtpmap:101 telephone-event/8000|a=fmtp:101 0-11|a=rtpmap:99 AMR/8000|",
		},
		"tones alone":         {audio + "a=rtpmap:97 telephone-event/8000|", []Codec{{Encoding: "telephone-event/8000"}}, refused},
		"other clock rate":    {audio + "a=rtpmap:97 AMR/16000|", anyAMR, refused},
		"other channels":      {audio + "a=rtpmap:97 AMR/8000/2|", anyAMR, refused},
		"no rtpmap":           {audio, anyAMR, refused},
		"malformed rtpmap":    {head + "m=audio 4000 RTP/AVP 0|a=rtpmap:0 x|", []Codec{{Encoding: "PCMU/8000"}}, "m=audio 0 RTP/AVP 0|"},
		"malformed fmtp":      {audio + amr + "a=fmtp:97 octet-align=1\x00|", anyAMR, refused},
		"other proto":         {head + "m=audio 4000 RTP/SAVP 97|" + amr, anyAMR, "m=audio 0 RTP/SAVP 97|"},
		"multicast":           {audio + "c=IN IP4 233.252.0.1/9|" + amr, anyAMR, refused},
		"other family":        {audio + "c=IN IP6 2001:db8::1|" + amr, anyAMR, refused},
		"disabled, then live": {head + refused + amr + "m=audio 4000 RTP/AVP 97|" + amr, anyAMR, refused + speech},
		"one port, once":      {audio + amr + "m=audio 4004 RTP/AVP 97|" + amr, anyAMR, speech + refused},
		"no streams":          {head, anyAMR, ""},
		"fmtp repeated":       {audio + amr + "a=fmtp:97 octet-align=1|", anyAMR, speech + "a=fmtp:97 octet-align=1|"},
		"other alignment":     {audio + amr + "a=fmtp:97 octet-align=1|", []Codec{{"AMR/8000", "octet-align=0"}}, refused},
		"default alignment":   {audio + amr, []Codec{{"AMR/8000", "octet-align=1"}, {"AMR/8000", "octet-align=0"}}, speech + "a=fmtp:97 octet-align=0|"},
		"modes within ours":   {audio + amr + "a=fmtp:97 mode-set=0,2|", []Codec{{"AMR/8000", "max-red=0;mode-set=0,1,2"}}, speech + "a=fmtp:97 mode-set=0,2; max-red=0|"},
		"modes beyond ours":   {audio + amr + "a=fmtp:97 mode-set=0,7|", []Codec{{"AMR/8000", "mode-set=0,1,2"}}, refused},
		"other packetization": {audio + "a=rtpmap:97 H264/90000|", []Codec{{"H264/90000", "packetization-mode=1"}}, refused},
		"floor options": {
			audio + amr + floorLine + "a=fmtp:TBCP queuing=1; tb_priority=3; timestamp=1; tb_granted=1; x=1|", anyAMR,
			speech + "m=application 6002 udp TBCP|a=fmtp:TBCP queuing=1; tb_priority=2; timestamp=1|",
		},
		"no floor options":        {audio + amr + floorLine, anyAMR, speech + "m=application 6002 udp TBCP|"},
		"timestamp needs queuing": {audio + amr + floorLine + "a=fmtp:TBCP timestamp=1|", anyAMR, speech + "m=application 6002 udp TBCP|"},
		"floor without speech":    {audio + floorLine, anyAMR, refused + "m=application 0 udp TBCP|"},
		"floors by label": {
			head + floorLine + "a=floorid:1 mstrm:v|" + floorLine + "a=floorid:2 m-stream:v a|m=video 4004 RTP/AVP 31|a=label:v|m=audio 4000 RTP/AVP 97|a=label:a|" + amr, anyAMR,
			"m=application 0 udp TBCP|m=application 6002 udp TBCP|a=floorid:2 mstrm:a|m=video 0 RTP/AVP 31|" + speech + "a=label:a|",
		},
	} {
		var s Session
		offer, own := mustParse(t, c.offer), answerer(c.codecs...)
		err := s.Answer(offer, nil, own)
		if got := s.String(); got != string(wire(answerHead+"t=0 0|"+c.want)) || s.Validate() != nil {
			t.Errorf("%s: got %q, %v", name, got, s.Validate())
		}
		if accepts := c.want == "" || strings.Contains(c.want, " 600"); accepts != (err == nil) || !accepts && !errors.Is(err, ErrNotAcceptable) {
			t.Errorf("%s: the error is %v", name, err)
		}
		wantNoAllocs(t, name, func() { _ = s.answer(offer, &s, own) })
	}
}

func TestAnswerDirections(t *testing.T) {
	for offered, answers := range map[Direction][4]Direction{
		SendRecv: {SendRecv, SendOnly, RecvOnly, Inactive},
		SendOnly: {RecvOnly, Inactive, RecvOnly, Inactive},
		RecvOnly: {SendOnly, SendOnly, Inactive, Inactive},
		Inactive: {Inactive, Inactive, Inactive, Inactive},
	} {
		for most, want := range answers {
			offer, own := mustParse(t, audio+amr), answerer(Codec{Encoding: "AMR/8000"})
			offer.SetDirection(offered)
			own.Streams[0].Direction = Direction(most)
			var s Session
			if err := s.Answer(offer, nil, own); err != nil || s.Media[0].Direction() != want {
				t.Errorf("%v, at most %v: got %v, %v", offered, Direction(most), s.Media[0].Direction(), err)
			}
		}
	}
}

func TestAnswerKeepsTimesAndAddsAttributes(t *testing.T) {
	const times = "t=3034423619 3042462419|r=7d 1h 0 25h|t=0 0|"
	s := mustParse(t, vos+conn+strings.Replace(times, " ", "  ", 1)+"m=audio 4000 RTP/AVP 97|"+amr)
	own := answerer(Codec{Encoding: "AMR/8000"})
	own.SessionID |= 1 << 63
	own.Attributes, own.Streams[0].Attributes = []string{"poc-qoe:basic"}, []string{"ptime:160"}
	if err := s.Answer(s, nil, own); err != nil || s.String() != string(wire(answerHead+times+"a=poc-qoe:basic|"+speech+"a=ptime:160|")) {
		t.Errorf("got %q, %v", s, err)
	}
}

func TestAnswerVersions(t *testing.T) {
	s, own := mustParse(t, "v=0|o=me 77 9 IN IP4 a.example|s=-|"+conn+"t=0 0|"), answerer(Codec{Encoding: "AMR/8000"})
	for _, step := range [][2]string{{"", "10"}, {"", "10"}, {"a=sendonly|", "11"}, {"a=sendonly|", "11"}, {"", "12"}} {
		err := s.Answer(mustParse(t, audio+amr+step[0]), s, own)
		if o, _ := s.Origin(); err != nil || o.String() != "me 77 "+step[1]+" IN IP4 a.example" {
			t.Errorf("%q: got %v, %v", step, o, err)
		}
	}
}

func TestAnswerFaults(t *testing.T) {
	var unparsed Session
	_ = unparsed.Parse([]byte("no SDP"))
	sound := answerer(Codec{Encoding: "AMR/8000"})
	for want, c := range map[ErrorKind]struct {
		offer *Session
		own   *Answerer
	}{
		ErrNotSDP:    {&unparsed, sound},
		ErrEmpty:     {new(Session), sound},
		ErrNoFormat:  {mustParse(t, head+"m=audio 4000 RTP/AVP|"), sound},
		ErrTiming:    {mustParse(t, vos+conn+"t=now|"), sound},
		ErrClockRate: {mustParse(t, audio+amr), answerer(Codec{Encoding: "AMR"})},
		ErrCharacter: {mustParse(t, audio+amr), answerer(Codec{"AMR/8000", "x\r\na=y"})},
		ErrOrigin:    {mustParse(t, audio+amr), new(Answerer)},
	} {
		var s Session
		err := s.Answer(c.offer, nil, c.own)
		if _, refusal := s.Append(nil); !errors.Is(err, want) || refusal == nil {
			t.Errorf("got %v and %v, want %v", err, refusal, want)
		}
	}
}
