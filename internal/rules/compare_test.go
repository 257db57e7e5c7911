package rules

import (
	"strings"
	"testing"

	"github.com/pocwire/pocwire/sipmsg"
)

func TestContrastShowsALateDifference(t *testing.T) {
	long := "sip:proxy.example.com;lr;state=" + strings.Repeat("x", 100)
	if a, b := Contrast([]byte(long+"1"), []byte(long+"2")); !strings.HasSuffix(a, "x1") || !strings.HasSuffix(b, "x2") {
		t.Errorf("texts: got %s and %s", a, b)
	}
	route := func(hosts ...string) []sipmsg.URI {
		uris := make([]sipmsg.URI, len(hosts))
		for i, host := range hosts {
			if err := uris[i].Parse([]byte("sip:" + host)); err != nil {
				t.Fatal(err)
			}
		}
		return uris
	}
	if a, b := ContrastURIs(route("a", "b", "c", "d", "e"), route("a", "b", "c", "d", "f")); !strings.Contains(a, "sip:e") || !strings.Contains(b, "sip:f") {
		t.Errorf("lists: got %s and %s", a, b)
	}
}
