package sipmsg_test

import (
	"testing"

	"github.com/pocwire/pocwire/sipmsg"
)

func readPart(t *testing.T, part string) (*sipmsg.Multipart, error) {
	t.Helper()
	var m sipmsg.Message
	if err := m.Parse([]byte("MESSAGE sip:b@example.com SIP/2.0\r\nContent-Type: multipart/mixed;boundary=b\r\n\r\n--b\r\n" + part + "\r\n--b--\r\n")); err != nil {
		t.Fatal(err)
	}
	mp := new(sipmsg.Multipart)
	return mp, mp.Parse(&m)
}

func TestPartsFollowMIME(t *testing.T) {
	for header, legal := range map[string]bool{
		"Content-Type: text/plain; charset=us-ascii (Plain text)":        true,
		`Content-Type: (a) text (b (nested\))) / plain; (c) x = "(" (d)`: true,
		"Content-Type: application/x-a#b; name={1}&2":                    true,
		"Content-Disposition: render (shown); handling=optional":         true,
		"Content-ID: (first) <1@example.com> (part)":                     true,
		"Content-Type: text/plain (not closed":                           false,
		"Content-Type: text/plain; charset (none)":                       false,
		"Content-Type: text/plain; a=1; a=2":                             false,
		"Content-Type: text (no subtype)":                                false,
		`Content-Disposition: "render" (quoted)`:                         false,
		"Content-ID: <1@example.com> (one) more":                         false,
	} {
		if _, err := readPart(t, header+"\r\n\r\nHello"); (err == nil) != legal {
			t.Errorf("%s: got %v, want legal = %v", header, err, legal)
		}
	}
}

func TestCommentsHideNoValue(t *testing.T) {
	mp, err := readPart(t, "Content-Type: multipart/mixed (inner); (a;b) boundary=c (short); x=1\r\n\r\n--c\r\n"+
		"Content-Type: (offer) application/sdp\r\nContent-Disposition: session; handling=optional (may go); x=1\r\n\r\nv=0\r\n--c--")
	offer := mp.Find("application/sdp")
	if err != nil || offer == nil {
		t.Fatalf("got the part %v and the error %v", offer, err)
	}
	if d, err := offer.ContentDisposition(); err != nil || !d.Optional() {
		t.Errorf("got the disposition %+v and the error %v, want an optional one", d, err)
	}
}

func TestCompressedMultipartIsOnePart(t *testing.T) {
	mp, err := readPart(t, "Content-Type: multipart/mixed;boundary=c\r\nContent-Encoding: gzip\r\n\r\n\x1f\x8b")
	if err != nil || len(mp.Parts) != 1 {
		t.Errorf("got %d parts and the error %v, want one part", len(mp.Parts), err)
	}
}
