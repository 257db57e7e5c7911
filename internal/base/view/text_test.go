package view

import (
	"encoding/json"
	"testing"
)

func TestEqualFoldIsASCIIOnly(t *testing.T) {
	for _, c := range []struct {
		a, b string
		want bool
	}{
		{"Call-ID", "cALL-id", true},
		{"", "", true},
		{"a", "ab", false},
		{"[", "{", false},
		{"@", "`", false},
		{"\u212a", "k", false},
		{"\xc1", "\xe1", false},
	} {
		if got := Text(c.a).EqualFold(c.b); got != c.want {
			t.Errorf("EqualFold(%q, %q) = %v", c.a, c.b, got)
		}
	}
}

func TestOffset(t *testing.T) {
	whole := []byte("0123456789")
	for _, c := range []struct {
		part []byte
		at   int
		ok   bool
	}{
		{whole[3:5], 3, true},
		{whole[:0], 0, true},
		{whole[9:], 9, true},
		{[]byte("34"), 0, false},
		{nil, 0, false},
	} {
		if at, ok := Offset(whole, c.part); at != c.at || ok != c.ok {
			t.Errorf("Offset(%q) = %d, %v", c.part, at, ok)
		}
	}
}

func TestJSONShowsText(t *testing.T) {
	out, err := json.Marshal(Text("sip:a@b"))
	if err != nil || string(out) != `"sip:a@b"` {
		t.Fatalf("got %s, %v", out, err)
	}
	var back Text
	if err := json.Unmarshal(out, &back); err != nil || !back.Equal("sip:a@b") {
		t.Fatalf("got %q, %v", back, err)
	}
}
