package sdpx

import (
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
)

// In tests, "|" stands for CRLF.
const (
	vos   = "v=0|o=- 1 1 IN IP4 192.0.2.1|s=-|"
	conn  = "c=IN IP4 192.0.2.1|"
	head  = vos + conn + "t=0 0|"
	audio = head + "m=audio 4000 RTP/AVP 97|"
)

func wire(text string) []byte { return []byte(strings.ReplaceAll(text, "|", "\r\n")) }

func mustParse(t testing.TB, text string) *Session {
	t.Helper()
	s := new(Session)
	if err := s.Parse(wire(text)); err != nil {
		t.Fatalf("Parse(%q): %v", text, err)
	}
	return s
}

func sample(t testing.TB, name string) []byte {
	t.Helper()
	return testenv.ReadFile(t, "testdata/"+name+".sdp")
}
