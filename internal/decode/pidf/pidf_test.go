package pidf

import (
	"strings"
	"testing"
)

func TestUser(t *testing.T) {
	var d Document
	for entity, want := range map[string]string{
		"pres:alice@example.com": "alice", "alice@example.com": "alice", " sip:a&amp;b:secret@example.com:5060": "a&b", "tel:+15550100": "",
	} {
		d.Parse([]byte(`<p:presence xmlns:p="urn:ietf:params:xml:ns:pidf" p:entity="x@y" entity="` + entity + `"/>`))
		if got := d.User(); !got.Equal(want) || !d.IsPresence || d.Err.Kind != 0 {
			t.Errorf("%s: got %q, %v, want %q", entity, got, d.Err, want)
		}
	}
}

func TestLimitsAreNoFault(t *testing.T) {
	var d Document
	for text, unread := range map[string]bool{"<!DOCTYPE presence><presence/>": true, strings.Repeat("<a>", 70): true, "<presence>": false} {
		d.Parse([]byte(text))
		if d.Err.Kind == 0 || d.Unread() != unread {
			t.Errorf("%.30s: got %v, unread %v", text, d.Err, d.Unread())
		}
	}
}

func TestParseDoesNotAllocate(t *testing.T) {
	var d Document
	data := []byte(`<presence entity="pres:alice@example.com"><tuple id="t1"/></presence>`)
	if n := testing.AllocsPerRun(10, func() { d.Parse(data) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
