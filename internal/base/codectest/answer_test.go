package codectest

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/pocwire/pocwire/lint"
	"github.com/pocwire/pocwire/sdpx"
)

var (
	offererAddr  = netip.MustParseAddrPort("192.0.2.1:5060")
	answererAddr = netip.MustParseAddrPort("192.0.2.2:5060")
)

func randomOptions(r *rand.Rand) sdpx.TBCPParams {
	queuing := r.IntN(2) == 0
	return sdpx.TBCPParams{
		Queuing: queuing, Timestamp: queuing && r.IntN(2) == 0, Granted: r.IntN(2) == 0,
		Priority: r.Uint32N(4), HasPriority: r.IntN(2) == 0, Multimedia: r.IntN(2) == 0,
	}
}

// randomOffer has speech that randomAnswerer accepts, a floor, and video and chat
// that it may refuse.
func randomOffer(r *rand.Rand, version uint64) *sdpx.Session {
	s := new(sdpx.Session)
	s.Start(offererAddr.Addr(), 1, version)
	s.Set('t', []string{"0 0", "3034423619 0"}[r.IntN(2)])
	s.SetDirection(sdpx.Direction(r.IntN(4)))
	speech := s.AddMedia("audio", 4000, "RTP/AVP", "8")
	speech.Set('i', "speech")
	speech.AddCodec(97, "AMR/8000", []string{"", "octet-align=1", "mode-set=0,2; octet-align=1"}[r.IntN(3)])
	speech.AddCodec(101, "telephone-event/8000", "0-15")
	speech.AddAttribute("label", "a")
	s.AddFloor(4002, randomOptions(r)).AddAttribute("floorid", "0 mstrm:a v")
	video := s.AddMedia("video", uint16(4004*r.IntN(2)), "RTP/AVP")
	video.AddCodec(99, "H264/90000", "packetization-mode=1")
	video.AddAttribute("label", "v")
	video.SetDirection(sdpx.Direction(r.IntN(4)))
	s.AddMedia("message", 2855, "TCP/MSRP", "*")
	return s
}

func randomAnswerer(r *rand.Rand) *sdpx.Answerer {
	return &sdpx.Answerer{
		Addr: answererAddr.Addr(), SessionID: r.Uint64(),
		Streams: []sdpx.Stream{
			{Type: "audio", Port: 6000, Direction: sdpx.Direction(r.IntN(4)), Codecs: []sdpx.Codec{
				{Encoding: "AMR/8000", Params: []string{"", "octet-align=1", "mode-set=0,1,2"}[r.IntN(3)]},
				{Encoding: "PCMA/8000"}, {Encoding: "telephone-event/8000"},
			}},
			{Type: "video", Port: uint16(6004 * r.IntN(2)), Codecs: []sdpx.Codec{{Encoding: "H264/90000"}}},
		},
		Floors: []sdpx.Floor{{Port: 6002, Params: randomOptions(r)}},
	}
}

// lintCall runs three offers through one PoC dialog, and returns the findings on
// the answerer's SDP.
func lintCall(t *testing.T, r *rand.Rand, spoil func(answer *sdpx.Session)) (found []lint.Finding) {
	t.Helper()
	var linter lint.Linter
	var answer sdpx.Session
	now, own, toTag := time.Unix(1e9, 0), randomAnswerer(r), ""
	for cseq := 1; cseq <= 3; cseq++ {
		send := func(src, dst netip.AddrPort, start, method, body string) {
			if body != "" {
				start += "\r\nContent-Type: application/sdp"
			}
			text := fmt.Sprintf("%s\r\nVia: SIP/2.0/UDP 192.0.2.1;branch=z9hG4bK%s%d\r\nMax-Forwards: 70\r\n"+
				"From: <sip:a@example.com>;tag=a\r\nTo: <sip:b@example.com>%s\r\nCall-ID: c\r\nCSeq: %[3]d %[2]s\r\n"+
				"Contact: <sip:%[5]v>;+g.poc.talkburst\r\nAccept-Contact: *;+g.poc.talkburst;require;explicit\r\nContent-Length: %d\r\n\r\n%s",
				start, method, cseq, toTag, src, len(body), body)
			now = now.Add(10 * time.Millisecond)
			for _, f := range linter.Check(lint.Message{Data: []byte(text), Time: now, Src: src, Dst: dst}) {
				if f.Src == answererAddr && (f.Length == 0 || f.Offset >= len(text)-len(body)) {
					found = append(found, f)
				}
			}
		}
		offer := randomOffer(r, uint64(cseq))
		send(offererAddr, answererAddr, "INVITE sip:192.0.2.2:5060 SIP/2.0", "INVITE", offer.String())
		if err := errors.Join(answer.Answer(offer, &answer, own), answer.Validate()); err != nil {
			t.Fatal(err)
		}
		spoil(&answer)
		toTag = ";tag=b"
		send(answererAddr, offererAddr, "SIP/2.0 200 OK\r\nAllow: INVITE, ACK, BYE\r\nServer: PoC-client/OMA2.0", "INVITE", answer.String())
		send(offererAddr, answererAddr, "ACK sip:192.0.2.2:5060 SIP/2.0", "ACK", "")
	}
	return found
}

func TestLinterFindsNothingInAnswers(t *testing.T) {
	r := rand.New(rand.NewPCG(32, 64))
	for range 300 {
		if found := lintCall(t, r, func(*sdpx.Session) {}); len(found) > 0 {
			t.Fatal(found)
		}
	}
	found := lintCall(t, r, func(answer *sdpx.Session) { answer.Set('t', "3034423620 0") })
	if !slices.ContainsFunc(found, func(f lint.Finding) bool { return f.Rule == "offer/timing-differs" }) {
		t.Errorf("the linter does not see these answers: a spoilt one gives %v", found)
	}
}
