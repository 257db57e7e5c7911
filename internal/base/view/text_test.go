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

func TestCloneSharesNothing(t *testing.T) {
	in := Text("abc")
	kept := in.Clone()
	in[0] = 'x'
	if !kept.Equal("abc") || Text(nil).Clone() != nil || in[:0].Clone() == nil {
		t.Errorf("got %q; nil must stay nil and empty must stay empty", kept)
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
