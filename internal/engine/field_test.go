package engine

import (
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/rules"
)

func TestFieldAt(t *testing.T) {
	const head = "INVITE sip:b@example.com SIP/2.0\r\n"
	// ^ stands before the fault.
	for text, want := range map[string]string{
		"INVITE sip:^b@ SIP/2.0\r\n":                          "start line",
		head + "m : <sip:^a>\r\n":                             "Contact",
		head + "CONTACT: <sip:a>\r\n ;a\r\n\t;^b\r\n":         "Contact",
		head + "X-Own: " + strings.Repeat("x", 999) + "^":     "X-Own",
		head + "^no colon\r\n":                                "",
		head + "\r\nv=0\r\nc=IN ^IP5\r\n":                     "c=",
		head + "\r\nm=audio ^99999\r\n":                       "m=audio",
		"^a=rtpmap:97 AMR\r\n":                                "a=rtpmap",
		head + "\r\n<list><entry uri=\"^\"/></list>":          "entry",
		head + "\r\n<list>\r\n  <rl:entry\r\n  uri=\"^\"/>\n": "entry",
		head + "\r\n<list>\r\n^</lsit>":                       "lsit",
	} {
		if got := fieldAt([]byte(strings.Replace(text, "^", "", 1)), strings.Index(text, "^")); got != want {
			t.Errorf("%q lies in %q, want %q", text, got, want)
		}
	}
}

func TestMissingField(t *testing.T) {
	for want, d := range map[string]rules.Draft{
		"Event": {Message: "NOTIFY has no Event header, which an event needs"},
		"t=":    {Message: "SDP has no t= line"},
		"":      {Message: "Via is empty", Offset: 9},
	} {
		if got := missingField(&d); got != want {
			t.Errorf("%q lacks %q, want %q", d.Message, got, want)
		}
	}
}
