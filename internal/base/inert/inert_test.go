package inert

import "testing"

func TestString(t *testing.T) {
	for in, want := range map[string]string{
		"":                   "",
		`Alice "A" <sip:a>`:  `Alice "A" <sip:a>`,
		"Zoë 日本":             "Zoë 日本",
		"a\tb\r\n":           `a\tb\r\n`,
		"\x1b[2J\x00\x7f":    `\x1b[2J\x00\x7f`,
		"\u009b\u202e\u2066": `\u009b\u202e\u2066`,
		"\u2028\ufeff\uffff": `\u2028\ufeff\uffff`,
		"\U000e0041":         `\U000e0041`,
		"caf\xe9 \xc3":       `caf\xe9 \xc3`,
	} {
		if got := String(in); got != want {
			t.Errorf("String(%q) = %q, want %q", in, got, want)
		}
	}
}

func TestWidth(t *testing.T) {
	for in, want := range map[string]int{"abc": 3, "日本": 4, "e\u0301": 1} {
		if got := Width(in); got != want {
			t.Errorf("Width(%q) = %d, want %d", in, got, want)
		}
	}
}
