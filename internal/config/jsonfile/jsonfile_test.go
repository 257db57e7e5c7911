package jsonfile

import (
	"os"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/pocwire/pocwire/internal/config/schema"
)

func read(t *testing.T, text string) (users []string, _ error) {
	t.Helper()
	t.Chdir(t.TempDir())
	if err := os.WriteFile("c.json", []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	var content struct{ Users []string }
	_, err := Read("c.json", schema.Config, &content)
	return content.Users, err
}

func TestEncodings(t *testing.T) {
	for _, e := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		text, _ := e.NewEncoder().String("{\r\n\t\"version\": 1,\r\n\t\"users\": [\"Zoë\"]\r\n}\r\n")
		if users, err := read(t, text); err != nil || len(users) != 1 || users[0] != "Zoë" {
			t.Errorf("%v: got %q, %v", e, users, err)
		}
	}
}

func TestMistakes(t *testing.T) {
	for text, want := range map[string]string{
		"":                                  `c.json:1: the file is empty`,
		"[]":                                `c.json:1: expected object, but got array`,
		"{}":                                `c.json:1: the key "version" is missing: add "version": 1`,
		`{"version": "1"}`:                  `c.json:1: version: expected the number 1`,
		"{\"new\": 1,\n\"version\": 2}":     `c.json:2: version: this poclint reads version 1, not 2: use a newer poclint`,
		"{\"version\": 1,\n}":               `c.json:1: JSON allows no comma before }`,
		"{\n// why\n\"version\": 1}":        `c.json:2: JSON allows no comments`,
		"{“version”: 1}":                    `c.json:1: JSON takes straight double quotes ("), not “`,
		"{\u00a0\"version\": 1}":            `c.json:1: unexpected character U+00A0`,
		`{"version": 1`:                     `c.json:1: the file ends before its last bracket is closed`,
		`{"baseline": "lab\known.json"}`:    `c.json:1: a backslash must be doubled`,
		"{\n\"users\": [\"Zo\xeb\"]}":       `c.json:2: byte 0xeb is not UTF-8`,
		"{\"version\": 1,\n\"version\": 1}": `c.json:2: version is given twice`,
		`{"version": 1, "users": [` + strings.Repeat("0,", 11) + `0]}`: `c.json: and 2 more mistakes`,
	} {
		if _, err := read(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q:\ngot  %v\nwant %s", text, err, want)
		}
	}
}
