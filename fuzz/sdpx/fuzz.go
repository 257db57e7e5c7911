// Package sdpx is the fuzz target for the SDP codec and its bridge to pion/sdp.
package sdpx

import (
	"bytes"
	"errors"
	"fmt"
	"net/netip"
	"reflect"
	"slices"

	"github.com/pion/sdp/v3"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sdpx/pionsdp"
)

// Fuzz parses data as a session description, and panics if a property fails.
func Fuzz(data []byte) int {
	var s sdpx.Session
	if s.Parse(data) != nil {
		must(s.Validate() != nil, "Validate accepts what Parse refused")
		return 0
	}
	out, err := s.Append(nil)
	must(err == nil && bytes.Equal(out, data), "round trip gives %q, %v", out, err)
	faults := checkErrors(&s, data)
	clone := s.Clone()
	must(clone.String() == string(data) && slices.Equal(slices.Collect(clone.Errors()), faults), "the clone differs")
	for _, line := range s.All() {
		checkLine(line, data, len(faults) == 0)
	}
	for _, m := range s.Media {
		checkMedia(m)
	}
	checkPion(&s, data, len(faults) == 0)
	checkEdits(clone, len(faults) == 0)
	return 1
}

func must(ok bool, format string, args ...any) {
	if !ok {
		panic(fmt.Sprintf(format, args...))
	}
}

func checkErrors(s *sdpx.Session, data []byte) []sdpx.Error {
	faults := slices.Collect(s.Errors())
	lines := bytes.SplitAfter(data, []byte("\n"))
	line, start := 1, 0
	for _, e := range faults {
		must(e.Line >= line && e.Line <= len(lines), "%v is out of order", e)
		for ; line < e.Line; line++ {
			start += len(lines[line-1])
		}
		must(e.Offset >= start && e.Length >= 0 && e.Offset+e.Length <= start+len(lines[line-1]), "%v lies outside its line", e)
	}
	var first sdpx.Error
	must(errors.As(s.Validate(), &first) == (len(faults) > 0), "Validate and Errors disagree")
	must(len(faults) == 0 || first == faults[0], "Validate gives %v", first)
	if len(faults) == 0 {
		stray := bytes.ReplaceAll(data, []byte("\r\n"), nil)
		must(!bytes.ContainsAny(stray, "\x00\r"), "a control character passed")
	}
	return faults
}

// codec is a pointer to a typed value.
type codec[T any] interface {
	*T
	Parse(data []byte) error
	Append(dst []byte) ([]byte, error)
}

// checkValue checks that what parses encodes, and that the encoding is stable.
func checkValue[T any, P codec[T]](text []byte) {
	var value, again T
	if err := P(&value).Parse(text); err != nil {
		var e sdpx.Error
		must(errors.As(err, &e) && e.Offset >= 0 && e.Length >= 0 && e.Offset+e.Length <= len(text), "%T: %v lies outside %q", value, err, text)
		return
	}
	first, err := P(&value).Append(nil)
	must(err == nil && P(&again).Parse(first) == nil, "%T parses %q but writes %q, %v", value, text, first, err)
	second, _ := P(&again).Append(nil)
	must(bytes.Equal(first, second), "%T writes %q and then %q", value, first, second)
}

var valueChecks = map[byte]func([]byte){
	'o': checkValue[sdpx.Origin], 'c': checkConnection, 'b': checkValue[sdpx.Bandwidth], 't': checkValue[sdpx.Timing],
	'r': checkValue[sdpx.RepeatTimes], 'z': checkValue[sdpx.TimeZones], 'm': checkValue[sdpx.MediaLine],
}

var attrChecks = map[sdpx.Attr]func([]byte){
	sdpx.AttrRTPMap: checkValue[sdpx.RTPMap], sdpx.AttrFmtp: checkFmtp, sdpx.AttrRTCP: checkValue[sdpx.RTCP],
	sdpx.AttrPtime: checkValue[sdpx.Ptime], sdpx.AttrLabel: checkValue[sdpx.Label], sdpx.AttrFloorID: checkValue[sdpx.FloorID],
	sdpx.AttrQoE: checkValue[sdpx.QoE], sdpx.AttrUPCC: checkValue[sdpx.UPCC], sdpx.AttrPath: checkPath,
	sdpx.AttrAcceptTypes: checkValue[sdpx.MediaTypes], sdpx.AttrMaxSize: checkValue[sdpx.MaxSize],
}

func checkLine(line sdpx.Line, data []byte, valid bool) {
	for _, part := range []sdpx.Text{line.Text(), line.Value(), line.AttrName(), line.AttrValue(), line.Format()} {
		_, inside := view.Offset(data, part)
		must(inside || len(part) == 0, "%q is not a view of the input", part)
	}
	must(line.Attr() == sdpx.AttrOther || line.AttrName().EqualFold(line.Attr().String()), "%q is taken for %v", line, line.Attr())
	must(!valid || line.Type() == line.Text()[0], "%q passed as a line", line)
	if check := valueChecks[line.Type()]; check != nil {
		check(line.Value())
	}
	if check := attrChecks[line.Attr()]; check != nil {
		check(line.AttrValue())
	}
}

func checkConnection(text []byte) {
	checkValue[sdpx.Connection](text)
	var c sdpx.Connection
	_ = c.Parse(text) // the address is filled in even if it is faulty
	if bytes.ContainsRune(c.Address, '%') || bytes.Contains(c.Address, []byte(":::")) {
		return // only netip takes zones, and only RFC 4566 takes three colons
	}
	got, ok := c.Addr()
	want, err := netip.ParseAddr(c.Address.String())
	must(ok == (err == nil) && got == want, "%q is %v, but %v to netip", c.Address, got, want)
}

func checkFmtp(text []byte) {
	checkValue[sdpx.Fmtp](text)
	var f sdpx.Fmtp
	if f.Parse(text) == nil {
		checkValue[sdpx.TBCPParams](f.Params)
		checkValue[sdpx.MCPTTParams](f.Params)
	}
}

func checkPath(text []byte) {
	checkValue[sdpx.Path](text)
	for uri := range sdpx.List(text).All() {
		checkValue[sdpx.MSRPURI](uri)
	}
}

// checkMedia checks that the lenient accessors agree with the strict one.
func checkMedia(m *sdpx.Media) {
	if l, ok := m.MediaLine(); ok {
		port, _ := m.Port()
		must(bytes.Equal(l.Type, m.Type()) && l.Port == port && bytes.Equal(l.Proto, m.Proto()) && bytes.Equal(l.Formats, m.Formats()),
			"the accessors disagree on %q", m.Lines[0])
	}
	for stream := range m.Governed() {
		must(!stream.Rejected(), "a rejected stream is governed")
	}
}

func checkPion(s *sdpx.Session, data []byte, valid bool) {
	ours, err := pionsdp.ToPion(s)
	if err != nil {
		must(errors.Is(err, pionsdp.ErrUnrepresentable), "ToPion: %v", err)
		return
	}
	back, err := pionsdp.FromPion(ours)
	must(err == nil, "FromPion: %v", err)
	must(!valid || back.Validate() == nil, "pion made it invalid: %v", back.Validate())
	again, err := pionsdp.ToPion(back)
	must(err == nil && reflect.DeepEqual(ours, again), "a second conversion differs: %v", err)

	var theirs sdp.SessionDescription
	if valid && theirs.Unmarshal(data) == nil {
		want, _ := theirs.Marshal()
		must(back.String() == string(want), "we read\n%q, and pion\n%q", back, want)
	}
}

// checkEdits checks that edits take effect and keep a valid description valid.
func checkEdits(s *sdpx.Session, valid bool) {
	s.IncrementVersion()
	s.SetConnection(netip.IPv6Loopback())
	for _, m := range s.Media {
		m.SetPort(7)
		m.SetDirection(sdpx.RecvOnly)
		m.AddCodec(96, "AMR/8000", "octet-align=1")
		m.KeepFormats(func(format sdpx.Text) bool { return format.Equal("96") })
		m.SetBandwidth("AS", 25)
	}
	out, err := s.Append(nil)
	must(!valid || err == nil && s.Validate() == nil, "edits broke it: %v", s.Validate())
	var back sdpx.Session
	if err != nil || !valid || back.Parse(out) != nil {
		return
	}
	must(back.Validate() == nil && len(back.Media) == len(s.Media), "the edited text is invalid: %q", out)
	for _, m := range back.Media {
		port, _ := m.Port()
		_, mapped := m.RTPMap(96)
		must(port == 7 && mapped && m.Direction() == sdpx.RecvOnly && m.Formats().Contains("96"), "an edit was lost: %q", out)
	}
}
