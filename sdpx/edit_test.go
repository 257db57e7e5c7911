package sdpx

import (
	"errors"
	"net/netip"
	"strings"
	"testing"
)

func TestEdits(t *testing.T) {
	const o = "o=- 1 "
	for i, tc := range []struct {
		before string
		edit   func(s *Session, m *Media)
		after  string
	}{
		{"m=audio 70000/2 RTP/AVP 0 \n", func(_ *Session, m *Media) { m.SetPort(5) }, "m=audio 5/2 RTP/AVP 0 \n"},
		{"m=a 1 b c|a=x", func(_ *Session, m *Media) { m.AddAttribute("y", "1") }, "m=a 1 b c|a=x|a=y:1|"},
		{"m=a 1 b c\na=x\n\n", func(_ *Session, m *Media) { m.Add('i', "x") }, "m=a 1 b c\ni=x\na=x\n\n"},
		{"m=a 1 b c|a=X:1|a=y|a=x|", func(_ *Session, m *Media) { m.SetAttribute("x", "2") }, "m=a 1 b c|a=x:2|a=y|"},
		{"m=a 1 b c|b=RS:1|b=AS:1|", func(_ *Session, m *Media) { m.SetBandwidth("AS", 2) }, "m=a 1 b c|b=RS:1|b=AS:2|"},
		{"m=a 1 b c|a=sendonly|", func(_ *Session, m *Media) { m.SetDirection(Inactive) }, "m=a 1 b c|a=inactive|"},
		{"s=-|i=x|m=a 1 b c|i=y|", func(s *Session, _ *Media) { s.Set('s', "x"); s.Del('i') }, "s=x|m=a 1 b c|i=y|"},
		{"m=a 1 b c|a=x|", func(_ *Session, m *Media) { m.SetConnection(netip.MustParseAddr("::ffff:192.0.2.1")) }, "m=a 1 b c|" + conn + "a=x|"},
		{"m=a 1 b 97|a=rtpmap:97 X/1|a=fmtp:97 x|", func(_ *Session, m *Media) { m.AddCodec(97, "Y/2", "") }, "m=a 1 b 97|a=rtpmap:97 Y/2|"},
		{"m=a 1 b 0 97|a=fmtp:97 x|", func(_ *Session, m *Media) { m.KeepFormats(func(Text) bool { return false }) }, "m=a 1 b 0 97|a=fmtp:97 x|"},
		{"m=a 1 b c|a=fmtp:TBCP x|", func(_ *Session, m *Media) { m.SetTBCP(TBCPParams{}) }, "m=a 1 b c|"},
		{"m=a 1 b c|a=fmtp:TBCP x=y;queuing=0|", func(_ *Session, m *Media) {
			p, _ := m.TBCP()
			p.Queuing = true
			m.SetTBCP(p)
		}, "m=a 1 b c|a=fmtp:TBCP queuing=1; x=y|"},
		{"m=a 1 b c|a=x", func(s *Session, m *Media) { s.CopyMedia(m).SetPort(2); s.RejectMedia(m) }, "m=a 1 b c|a=x|m=a 2 b c|a=x|m=a 0 b c|"},
		{o + "1099 x|m=|", func(s *Session, _ *Media) { s.IncrementVersion() }, o + "1100 x|m=|"},
		{o + "99999999999999999999|m=|", func(s *Session, _ *Media) { s.IncrementVersion() }, o + "100000000000000000000|m=|"},
	} {
		data := wire(tc.before)
		var s Session
		if err := s.Parse(data); err != nil {
			t.Fatal(err)
		}
		tc.edit(&s, s.Media[0])
		if got, err := s.Append(nil); err != nil || string(got) != string(wire(tc.after)) {
			t.Errorf("case %d: got %q, %v; want %q", i, got, err, tc.after)
		}
		if string(data) != string(wire(tc.before)) {
			t.Errorf("case %d wrote to its input: %q", i, data)
		}
	}
}

func TestRefusedEditChangesNothing(t *testing.T) {
	for i, tc := range []struct {
		edit func(s *Session, m *Media)
		want ErrorKind
	}{
		{func(_ *Session, m *Media) { m.AddAttribute("x", "1\r\na=y") }, ErrCharacter},
		{func(_ *Session, m *Media) { m.SetAttribute("x:y", "") }, ErrAttributeName},
		{func(_ *Session, m *Media) { m.AddAttribute("rtcp", "70000") }, ErrRTCPPortRange},
		{func(_ *Session, m *Media) { m.AddCodec(96, "AMR", "") }, ErrClockRate},
		{func(_ *Session, m *Media) { m.AddCodec(96, "AMR/8000", "\n") }, ErrCharacter},
		{func(_ *Session, m *Media) { m.SetDirection(9) }, ErrDirection},
		{func(_ *Session, m *Media) { m.SetTBCP(TBCPParams{Raw: Params("a b")}) }, ErrTBCPParam},
		{func(_ *Session, m *Media) { m.Del('m') }, ErrOrder},
		{func(s *Session, _ *Media) { s.Add('m', "a 1 b c") }, ErrOrder},
		{func(s *Session, _ *Media) { s.Add('x', "1") }, ErrLineType},
		{func(s *Session, _ *Media) { s.SetConnection(netip.Addr{}) }, ErrConnection},
		{func(s *Session, _ *Media) { s.AddMedia("audio", 1, "RTP/AVP", "0\r\n").SetPort(2) }, ErrMedia},
	} {
		s := mustParse(t, audio)
		tc.edit(s, s.Media[0])
		if out, err := s.Append([]byte(">")); !errors.Is(err, tc.want) || string(out) != ">" || s.String() != string(wire(audio)) {
			t.Errorf("case %d: got %v and %q, want %v", i, err, s, tc.want)
		}
		if err := errors.Join(s.Parse(wire(audio)), s.Validate()); err != nil {
			t.Errorf("case %d: the refusal outlived Parse: %v", i, err)
		}
	}
}

func TestKeepFormatsRefusesAHugeList(t *testing.T) {
	s := mustParse(t, head+"m=audio 1 RTP/AVP"+strings.Repeat(" 0", maxFormatsSize)+"|")
	if s.Media[0].KeepFormats(func(Text) bool { return true }) || !errors.Is(s.Validate(), ErrTooMany) {
		t.Errorf("got %v", s.Validate())
	}
}

func TestErrorsAfterAnEditCountInTheNewText(t *testing.T) {
	s := mustParse(t, audio+"a=rtpmap:97 AMR")
	s.Add('i', "added")
	s.AddFloor(1, TBCPParams{})
	var e Error
	if !errors.As(s.Validate(), &e) || e.Line != 8 || s.String()[e.Offset:e.Offset+e.Length] != "AMR" {
		t.Errorf("got %v in %q", e, s)
	}
}

func TestAddedStreamNeedsAFormat(t *testing.T) {
	s := mustParse(t, audio)
	video := s.AddMedia("video", 1, "RTP/AVP")
	if _, err := s.Clone().Append(nil); !errors.Is(err, ErrNoFormat) {
		t.Errorf("without a codec: %v", err)
	}
	video.AddCodec(96, "H263/90000", "")
	if _, err := s.Append(nil); err != nil {
		t.Errorf("with one: %v", err)
	}
}
