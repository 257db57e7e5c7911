package sdpx_test

import (
	"errors"
	"fmt"
	"log"
	"net/netip"
	"strings"

	"github.com/pocwire/pocwire/sdpx"
)

const offerText = `v=0
o=- 7 1 IN IP4 192.0.2.10
s=-
c=IN IP4 192.0.2.10
t=0 0
m=audio 41000 RTP/AVP 97 98
a=rtpmap:97 AMR/8000
a=rtpmap:98 EVRC/8000
a=label:voice
m=application 41002 udp TBCP
a=fmtp:TBCP queuing=1; tb_priority=2; timestamp=1; multimedia=1
a=floorid:0 mstrm:voice camera
m=video 41004 RTP/AVP 99
a=rtpmap:99 H264/90000
a=label:camera
`

func parse(text string) *sdpx.Session {
	var s sdpx.Session
	if err := s.Parse([]byte(text)); err != nil {
		log.Fatal(err)
	}
	return &s
}

// show prints a description with the line ends that an example's output has.
func show(s *sdpx.Session) {
	body, err := s.Append(nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(strings.ReplaceAll(string(body), "\r\n", "\n"))
}

func Example() {
	var s sdpx.Session
	if err := s.Parse([]byte(offerText)); err != nil {
		log.Fatal(err)
	}
	for _, m := range s.Media {
		addr, _ := m.AddrPort()
		fmt.Println(m.Type(), addr, m.Formats(), m.Direction())
	}
	if floor := s.Floor(); floor != nil {
		options, _ := floor.TBCP()
		fmt.Println("queuing:", options.Queuing, "priority:", options.Priority)
	}
	// Output:
	// audio 192.0.2.10:41000 97 98 sendrecv
	// application 192.0.2.10:41002 TBCP sendrecv
	// video 192.0.2.10:41004 99 sendrecv
	// queuing: true priority: 2
}

func Example_offer() {
	var s sdpx.Session
	s.Start(netip.MustParseAddr("2001:db8::a"), 4001, 1)
	audio := s.AddMedia("audio", 41000, "RTP/AVP")
	audio.AddCodec(97, "AMR/8000", "octet-align=1")
	audio.SetRTCPPort(41001)
	s.AddFloor(41002, sdpx.TBCPParams{Queuing: true, Priority: 2})
	show(&s)
	// Output:
	// v=0
	// o=- 4001 1 IN IP6 2001:db8::a
	// s=-
	// c=IN IP6 2001:db8::a
	// t=0 0
	// m=audio 41000 RTP/AVP 97
	// a=rtpmap:97 AMR/8000
	// a=fmtp:97 octet-align=1
	// a=rtcp:41001
	// m=application 41002 udp TBCP
	// a=fmtp:TBCP queuing=1; tb_priority=2
}

// The answer has one stream for each of the offer: speech in AMR, the floor with
// the options that both sides support, and port 0 for the rest.
func ExampleSession_Answer() {
	own := sdpx.Answerer{
		Addr:      netip.MustParseAddr("192.0.2.20"),
		SessionID: 9001,
		Streams:   []sdpx.Stream{{Type: "audio", Port: 52000, Codecs: []sdpx.Codec{{Encoding: "AMR/8000"}}}},
		Floors:    []sdpx.Floor{{Port: 52002, Params: sdpx.TBCPParams{Queuing: true, Priority: 3, Multimedia: true}}},
	}
	offer := parse(offerText)
	var answer sdpx.Session
	if err := answer.Answer(offer, nil, &own); err != nil {
		log.Fatal(err) // for sdpx.ErrNotAcceptable, reply 488
	}
	show(&answer)

	// Later in the call, the offerer puts the speech on hold.
	offer.Media[0].SetDirection(sdpx.SendOnly)
	offer.IncrementVersion()
	if err := answer.Answer(offer, &answer, &own); err != nil {
		log.Fatal(err)
	}
	origin, _ := answer.Origin()
	fmt.Println("then version", origin.Version, "is", answer.Media[0].Direction())
	// Output:
	// v=0
	// o=- 9001 1 IN IP4 192.0.2.20
	// s=-
	// c=IN IP4 192.0.2.20
	// t=0 0
	// m=audio 52000 RTP/AVP 97
	// a=rtpmap:97 AMR/8000
	// a=label:voice
	// m=application 52002 udp TBCP
	// a=fmtp:TBCP queuing=1; tb_priority=2; multimedia=1
	// a=floorid:0 mstrm:voice
	// m=video 0 RTP/AVP 99
	// then version 2 is recvonly
}

func Example_edit() {
	s := parse(offerText)
	audio, floor, video := s.Media[0], s.Media[1], s.Media[2]

	s.IncrementVersion()
	audio.SetPort(50000)
	audio.KeepFormats(func(format sdpx.Text) bool { return format.Equal("97") })
	audio.Add('i', "speech")
	audio.SetDirection(sdpx.SendOnly)
	audio.DelAttribute("label")
	floor.DelAttribute("floorid")
	floor.SetTBCP(sdpx.TBCPParams{Queuing: true})
	s.DelMedia(video)
	show(s)
	// Output:
	// v=0
	// o=- 7 2 IN IP4 192.0.2.10
	// s=-
	// c=IN IP4 192.0.2.10
	// t=0 0
	// m=audio 50000 RTP/AVP 97
	// i=speech
	// a=rtpmap:97 AMR/8000
	// a=sendonly
	// m=application 41002 udp TBCP
	// a=fmtp:TBCP queuing=1
}

func ExampleSession_Errors() {
	text := strings.NewReplacer("AMR/8000", "AMR", "41004", "71004").Replace(offerText)
	s := parse(text)
	for e := range s.Errors() {
		fmt.Printf("line %d, %q: %v\n", e.Line, text[e.Offset:e.Offset+e.Length], e.Kind)
	}
	fmt.Println(errors.Is(s.Validate(), sdpx.ErrClockRate))
	// Output:
	// line 7, "AMR": a=rtpmap lacks a valid clock rate: expected <encoding>/<clock rate>, such as AMR/8000
	// line 13, "71004": media port out of range: expected at most 65535
	// true
}

func ExampleMedia_AttrErr() {
	audio := parse(strings.Replace(offerText, "a=label:voice", "a=ptime:fast", 1)).Media[0]
	_, ok := audio.MaxPtime()
	fmt.Println(ok, audio.AttrErr(sdpx.AttrMaxPtime))
	_, ok = audio.Ptime()
	fmt.Println(ok, audio.AttrErr(sdpx.AttrPtime))
	// Output:
	// false <nil>
	// false sdpx: line 9, byte 139: expected a packet time in milliseconds, such as 20
}

func ExampleMedia_Governed() {
	for m := range parse(offerText).Floor().Governed() {
		label, _ := m.Label()
		fmt.Println(m.Type(), label)
	}
	// Output:
	// audio voice
	// video camera
}

func ExampleAgreedTBCP() {
	offer := parse(offerText)
	answer := offer.Clone()
	answer.Floor().SetTBCP(sdpx.TBCPParams{Queuing: true, LocalGrant: true})

	agreed, ok := sdpx.AgreedTBCP(offer, answer)
	fmt.Println(ok, agreed.Queuing, agreed.Priority, agreed.Timestamp, agreed.LocalGrant)
	// Output: true true 1 false false
}

func ExampleParams_All() {
	var p sdpx.TBCPParams
	if err := p.Parse([]byte("queuing=1;mbc_scheme=x")); err != nil {
		log.Fatal(err)
	}
	for param := range p.Raw.All() {
		fmt.Println(param.Name, param.Value)
	}
	// Output:
	// queuing 1
	// mbc_scheme x
}
