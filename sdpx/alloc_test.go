package sdpx

import (
	"net/netip"
	"testing"
)

func wantNoAllocs(t *testing.T, name string, f func()) {
	t.Helper()
	f() // AllocsPerRun warms up once; a buffer that grew needs a second round.
	if n := testing.AllocsPerRun(10, f); n != 0 {
		t.Errorf("%s: %v allocations", name, n)
	}
}

// readEverything calls every accessor, and returns a count that depends on them.
func readEverything(s *Session) (n int) {
	count := func(ok bool) {
		if ok {
			n++
		}
	}
	count(found(s.Origin()) && found(s.Timing()) && s.Floor() != nil && s.Labeled(Text("voice")) != nil)
	count(found(AgreedTBCP(s, s)))
	for _, line := range s.All() {
		n += len(line.AttrName()) + len(line.AttrValue()) + len(line.Format())
	}
	for _, m := range s.Media {
		for _, ok := range [...]bool{
			found(m.MediaLine()), found(m.Port()), found(m.Connection()), found(m.AddrPort()), found(m.Bandwidth("AS")),
			found(m.RTPMap(97)), found(m.PayloadType("AMR")), found(m.TBCP()), found(m.RTCP()), found(m.QoE()),
			found(m.Ptime()), found(m.MaxPtime()), found(m.Label()), found(m.FloorID()), found(m.UPCC()),
			found(m.AcceptWrappedTypes()), found(m.MaxSize()), found(m.Find('i')), found(m.FindAttr(AttrLabel)),
			found(m.Attribute("label")), m.IsRTP(), m.IsMSRP(), m.Rejected(), m.Direction().Sends(), m.Formats().Contains("97"),
			m.attrFault(AttrRTPMap, s).readable(),
		} {
			count(ok)
		}
		path, _ := m.Path()
		types, _ := m.AcceptTypes()
		params, _ := m.Fmtp("TBCP")
		count(path.Endpoint().Secure || types.Accepts("text/plain") || found(params.Get("timestamp")))
		for range m.Governed() {
			n++
		}
	}
	return n
}

func found[T any](_ T, ok bool) bool { return ok }

func TestReadingAllocatesNothing(t *testing.T) {
	inputs := [][]byte{sample(t, "poc1"), sample(t, "poc2"), sample(t, "every-line"), nil, []byte("no SDP")}
	for _, tc := range faults {
		inputs = append(inputs, wire(tc.text))
	}
	var s Session
	var out []byte
	for _, data := range inputs {
		wantNoAllocs(t, string(data), func() {
			if s.parse(data).Kind == 0 {
				out, _ = s.Append(out[:0])
			}
			for e := range s.Errors() {
				out = append(out[:0], byte(e.Kind))
			}
			readEverything(&s)
		})
	}
}

func TestValuesAllocateNothing(t *testing.T) {
	out := make([]byte, 0, 256)
	for _, tc := range values {
		text := []byte(tc.text)
		wantNoAllocs(t, tc.text, func() {
			if tc.value.Parse(text) == nil {
				out, _ = tc.value.Append(out[:0])
			}
		})
	}
}

func TestAnErrorThatIsNotKeptAllocatesNothing(t *testing.T) {
	if testing.CoverMode() != "" {
		t.Skip("coverage counters keep the wrappers from being inlined")
	}
	var s Session
	bad := []byte("\x00")
	wantNoAllocs(t, "bad input", func() {
		for i, accepted := range [...]bool{
			s.Parse(bad) == nil, s.Validate() == nil, new(Origin).Parse(bad) == nil, new(Connection).Parse(bad) == nil,
			new(Bandwidth).Parse(bad) == nil, new(Timing).Parse(bad) == nil, new(RepeatTimes).Parse(bad) == nil,
			new(TimeZones).Parse(bad) == nil, new(MediaLine).Parse(bad) == nil, new(RTPMap).Parse(bad) == nil,
			new(Fmtp).Parse(bad) == nil, new(RTCP).Parse(bad) == nil, new(Direction).Parse(bad) == nil,
			new(Ptime).Parse(bad) == nil, new(Label).Parse(bad) == nil, new(FloorID).Parse(bad) == nil,
			new(TBCPParams).Parse(bad) == nil, new(QoE).Parse(bad) == nil, new(UPCC).Parse(bad) == nil,
			new(MSRPURI).Parse(bad) == nil, new(Path).Parse(bad) == nil, new(MediaTypes).Parse(bad) == nil,
			new(MaxSize).Parse(bad) == nil,
		} {
			if accepted {
				t.Errorf("call %d accepts a NUL", i)
			}
		}
	})
}

var offerAddr = netip.MustParseAddr("2001:db8::a")

func buildOffer(s *Session) {
	s.Start(offerAddr, 4001, 1)
	m := s.AddMedia("audio", 41000, "RTP/AVP")
	m.AddCodec(97, "AMR/8000", "")
	m.AddCodec(98, "EVRC/8000", "")
	m.SetRTCPPort(41001)
	s.AddFloor(41002, TBCPParams{Queuing: true, Priority: 2, Timestamp: true})
}

func TestWritingAllocatesNothing(t *testing.T) {
	var s Session
	var out []byte
	wantNoAllocs(t, "build", func() {
		buildOffer(&s)
		out, _ = s.Append(out[:0])
	})
	if string(out) != string(sample(t, "poc1")) {
		t.Errorf("built %q", out)
	}
	data := sample(t, "poc2")
	wantNoAllocs(t, "edit", func() {
		if s.Parse(data) != nil {
			t.Fatal("no parse")
		}
		m := s.Media[0]
		s.IncrementVersion()
		s.Set('s', "edited")
		s.RejectMedia(s.CopyMedia(m))
		s.DelMedia(s.Media[2])
		s.AddMedia("message", 9, "TCP/MSRP", "*").AddAttribute("accept-types", "text/plain")
		m.SetPort(1)
		m.SetDirection(SendOnly)
		m.SetBandwidth("AS", 1)
		m.SetAttribute("label", "x")
		m.DelAttribute("upcc")
		m.Del('i')
		m.KeepFormats(func(f Text) bool { return f.Equal("97") })
		if s.Validate() != nil {
			t.Fatal("the edits broke it")
		}
		out, _ = s.Append(out[:0])
	})
}
