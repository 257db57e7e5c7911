package textlog

import (
	"bytes"
	"unicode/utf8"

	"golang.org/x/net/html/charset"
	"golang.org/x/text/encoding"
)

// codePage is the legacy encoding of a file, guessed from the first message that
// is not UTF-8. A wrong guess garbles names but leaves the syntax alone.
type codePage struct {
	name     string
	encoding encoding.Encoding
}

// decode returns text as UTF-8. Lines that already are stay as they were.
func (c *codePage) decode(text []byte) []byte {
	if utf8.Valid(text) {
		return text
	}
	if c.encoding == nil {
		c.encoding, c.name = charset.Lookup(guessCodePage(text))
	}
	decoder := c.encoding.NewDecoder()
	var out []byte
	for l := range bytes.Lines(text) {
		if !utf8.Valid(l) {
			content := bytes.TrimSuffix(l, crlf)
			if decoded, err := decoder.Bytes(content); err == nil {
				l = append(decoded, l[len(content):]...)
			}
		}
		out = append(out, l...)
	}
	return out
}

func guessCodePage(text []byte) string {
	var high, paired, japaneseLeads, cyrillic, hangul int
	for i, c := range text {
		if c < utf8.RuneSelf {
			continue
		}
		high++
		if i > 0 && text[i-1] >= utf8.RuneSelf {
			paired++
		}
		if c >= 0x81 && c <= 0x90 {
			japaneseLeads++
		}
		if high%2 == 1 && c >= 0xb0 && c <= 0xc8 { // A syllable's first byte.
			hangul += 2
		}
		if c >= 0xc0 {
			cyrillic++
		}
	}
	switch {
	case japaneseLeads >= 2 && japaneseLeads*4 >= high && decodes("shift_jis", text):
		return "shift_jis"
	case paired*2 < high || high < 3: // Accents stand alone among ASCII letters.
		return "windows-1252"
	case hangul*10 >= high*9 && high%2 == 0 && cyrillic < high && decodes("euc-kr", text):
		return "euc-kr"
	case cyrillic*10 < high*9 && decodes("gbk", text):
		return "gbk"
	}
	return "windows-1251"
}

func decodes(name string, text []byte) bool {
	e, _ := charset.Lookup(name)
	decoded, err := e.NewDecoder().Bytes(text)
	return err == nil && !bytes.ContainsRune(decoded, utf8.RuneError)
}
