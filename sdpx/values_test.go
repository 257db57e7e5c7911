package sdpx

import (
	"errors"
	"math/rand/v2"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"
)

type encoder interface {
	Append(dst []byte) ([]byte, error)
}

type value interface {
	encoder
	Parse(data []byte) error
}

// values holds a text for each type, and its encoding where that differs.
var values = []struct {
	value         value
	text, encoded string
}{
	{new(Origin), "al 99999999999999999999999 2 IN IP4 a.example", ""},
	{new(Connection), "IN IP4 233.252.0.1/0/3", ""},
	{new(Bandwidth), "AS:025", "AS:25"},
	{new(Timing), "3900000000 0", ""},
	{new(RepeatTimes), "7d 1h 0 2m 3s", "604800 3600 0 120 3"},
	{new(TimeZones), "3900000000 -1h 3900500000 0", "3900000000 -3600 3900500000 0"},
	{new(MediaLine), "image 4000/2 udptl t38 x", ""},
	{new(RTPMap), "97 AMR-WB/16000/1", ""},
	{new(Fmtp), "97 mode-set=0,2; octet-align=1", ""},
	{new(RTCP), "4001 IN IP6 2001:db8::1", ""},
	{new(Direction), "RecvOnly", "recvonly"},
	{new(Ptime), "0.1250", "0.125"},
	{new(Label), "voice", ""},
	{new(FloorID), "1 m-stream:a b", "1 mstrm:a b"},
	{new(TBCPParams), "x=y;local_grant=1;multimedia=0;poc_lock=1;poc_sess_priority=0;tb_granted=1;timestamp=0;tb_priority=1;queuing=1",
		"queuing=1; tb_priority=1; timestamp=0; tb_granted=1; poc_sess_priority=0; poc_lock=1; multimedia=0; local_grant=1; x=y"},
	{new(QoE), "government-use mandatory", ""},
	{new(UPCC), "0", ""},
	{new(MSRPURI), "msrps://al@[2001:db8::1]:2855/a+b;tcp;x=y", ""},
	{new(Path), "msrp://r.example:1;tcp msrp://a.example:2/s;tcp", ""},
	{new(MediaTypes), `text/plain;charset="a \" b" *`, ""},
	{new(MaxSize), "16000", ""},
}

func TestValuesRoundTrip(t *testing.T) {
	for _, tc := range values {
		want := tc.encoded
		if want == "" {
			want = tc.text
		}
		parseErr := tc.value.Parse([]byte(tc.text))
		if got, err := tc.value.Append([]byte(">")); parseErr != nil || err != nil || string(got) != ">"+want {
			t.Errorf("%T: %q became %q (%v, %v), want %q", tc.value, tc.text, got, parseErr, err, want)
		}
		if tc.value.Parse([]byte(tc.text+"\r\na=x")) == nil {
			t.Errorf("%T accepts a line end", tc.value)
		}
	}
}

func TestAppendRefuses(t *testing.T) {
	in, ip4 := Text("IN"), Text("IP4")
	for _, v := range []encoder{
		Origin{Username: Text("a b"), SessionID: Text("1"), Version: Text("1"), NetType: in, AddrType: ip4, Address: Text("a")},
		Connection{NetType: in, AddrType: ip4, Address: Text("a\r\nb=AS:1")},
		Connection{NetType: in, AddrType: ip4, Address: Text("233.252.0.1"), Count: 2},
		Bandwidth{}, Timing{Start: 5}, RepeatTimes{Interval: 1}, TimeZones{},
		MediaLine{Type: Text("audio"), Proto: Text("RTP AVP"), Formats: List("0")},
		RTPMap{PayloadType: 128, Encoding: Text("AMR")}, RTPMap{Encoding: Text("AMR/8000")},
		Fmtp{Format: Text("9 7"), Params: Params("x")}, Fmtp{Format: Text("97"), Params: Params("x\n")},
		RTCP{HasConnection: true}, Direction(9), Ptime(-1), Label("a b"), FloorID{ID: Text("1 mstrm:a")},
		TBCPParams{Queuing: true, Raw: Params("x=\n")}, QoE{}, Path("sip:a"), MediaTypes("text"),
		MSRPURI{Host: Text("a"), Transport: Text("tcp;x")},
	} {
		var e Error
		if got, err := v.Append([]byte(">")); !errors.As(err, &e) || string(got) != ">" {
			t.Errorf("%T %v gave %q, %v", v, v, got, err)
		}
	}
}

func TestFaultyTBCPParamsStayReadable(t *testing.T) {
	got, ok := mustParse(t, audio+"a=fmtp:TBCP timestamp; tb_priority=700; queuing=2; queuing=0|").Media[0].TBCP()
	got.Raw = nil
	if want := (TBCPParams{Priority: 700, HasPriority: true, Queuing: true, HasQueuing: true}); !ok || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func randomAddr(r *rand.Rand) netip.Addr {
	var ip [16]byte
	for i := 0; i < len(ip); i += 2 {
		if r.IntN(2) == 0 {
			ip[i], ip[i+1] = byte(r.IntN(224)), byte(r.IntN(256))
		}
	}
	if r.IntN(2) == 0 {
		return netip.AddrFrom4([4]byte(ip[:4]))
	}
	return netip.AddrFrom16(ip)
}

func TestParseIPAgreesWithNetip(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 20000 {
		text := randomAddr(r).String()
		for range r.IntN(3) {
			at, pieces := r.IntN(len(text)+1), []string{"", ":", "::", ".", "0", "F", "g", ":1.2.3.4"}
			text = text[:at] + pieces[r.IntN(len(pieces))] + text[min(len(text), at+r.IntN(2)):]
		}
		want, err := netip.ParseAddr(text)
		if got, ok := parseIP([]byte(text)); (ok != (err == nil) || got != want) && !strings.Contains(text, ":::") {
			t.Fatalf("%q: got %v, want %v", text, got, want)
		}
	}
}

func TestAnyTextRoundTrips(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	lines := strings.Split(string(sample(t, "poc2"))+string(sample(t, "every-line"))+"\r\n\x00\r\n =\r\nA=b", "\r\n")
	var s Session
	for range 3000 {
		text := "v=0\n"
		for range r.IntN(20) {
			line := lines[r.IntN(len(lines))]
			text += line[:len(line)-r.IntN(len(line)+1)*r.IntN(2)] + []string{"\r\n", "\r\n", "\n", "\r", ""}[r.IntN(5)]
		}
		if err := s.Parse([]byte(text)); err != nil || s.String() != text {
			t.Fatalf("%q came back as %q, %v", text, &s, err)
		}
		for e := range s.Errors() {
			if e.Length < 0 || e.Offset+e.Length > len(text) || strings.Count(text[:e.Offset], "\n") != e.Line-1 {
				t.Fatalf("%q: misplaced %v", text, e)
			}
		}
	}
}

func TestBuiltValuesReadBack(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	var built, read Session
	for range 2000 {
		addr := netip.AddrPortFrom(randomAddr(r), uint16(r.Uint32()))
		direction, ptime, bandwidth := Direction(r.IntN(4)), Ptime(r.Int64N(int64(time.Second))), r.Uint64()
		params := TBCPParams{Priority: r.Uint32N(4), HasPriority: true}
		for key := range keyCount {
			if flag, has := params.fields(key); flag != nil && r.IntN(2) == 0 {
				*flag, *has = r.IntN(2) == 0, true
			}
		}
		ptimeText, _ := ptime.Append(nil)
		built.Start(addr.Addr(), r.Uint64(), r.Uint64())
		m := built.AddFloor(addr.Port(), params)
		m.AddAttribute("ptime", string(ptimeText))
		m.SetBandwidth("AS", bandwidth)
		built.SetDirection(direction)

		data, err := built.Append(nil)
		if err = errors.Join(err, read.Parse(data), read.Validate()); err != nil {
			t.Fatalf("%q: %v", data, err)
		}
		m = read.Floor()
		gotParams, _ := m.TBCP()
		gotParams.Raw = nil
		if said(m.AddrPort()) != addr.String() || m.Direction() != direction || said(m.Ptime()) != ptime.String() ||
			said(m.Bandwidth("AS")) != said(bandwidth, true) || !reflect.DeepEqual(gotParams, params) {
			t.Fatalf("%q does not read back", data)
		}
	}
}
