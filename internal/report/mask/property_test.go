package mask

import (
	"fmt"
	"html"
	"math/rand/v2"
	"net/url"
	"strings"
	"testing"
)

// However a secret is spelt, wrapped and nested, none of its pieces shows, and
// the text around it does.
func TestNestedSecrets(t *testing.T) {
	random := rand.New(rand.NewPCG(12, 6))
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	secrets := []func() string{
		func() string {
			return pick("<sip:", "<SIPS:", "<https://") + "alice:QQQ" + pick("", "#", "@", ";", "?", "&", ":", "%40", " ", `"`, "=", "é") + "ZZZ@example.com>"
		},
		func() string { return `Digest response="QQQ` + pick("", `\"`, `\\`, " ", ",") + `ZZZ"` },
		func() string { return "Digest " + pick("response", "CK") + pick("=", " = ", "==") + "QQQZZZ, nc=1" },
		func() string { return "v=0\r\na=ice-pwd" + pick(":", " ", "=", "::", " : ") + "QQQZZZ\r\nt=0 0\r\n" },
		func() string {
			return "v=0\r\na=crypto" + pick(":", " ") + "1 AES " + pick("inline:", "inline=", "inline ", "") + "QQQ+ZZZ\r\nt=0 0\r\n"
		},
		func() string { return "v=0\r\nk=" + pick("clear:", "base64:", "") + "QQQ/ZZZ\r\nt=0 0\r\n" },
	}
	percent := func(text string) string { return strings.ReplaceAll(url.QueryEscape(text), "+", "%20") }
	wrappers := []func(string) string{
		func(text string) string { return "<sip:b@example.com?body=" + percent(text) + ">" },
		func(text string) string { return `<entry uri="` + html.EscapeString(text) + `"/>` },
		func(text string) string {
			return "<n>" + strings.ReplaceAll(html.EscapeString(text), ":", "&#x3a;") + "</n>"
		},
		func(text string) string {
			return `"` + strings.NewReplacer(`"`, `\"`, `\`, `\\`, ":", `\:`).Replace(text) + `"`
		},
		func(text string) string {
			return "--b\r\nContent-Type: message/sipfrag\r\n\r\nX: " + text + "\r\n--b--"
		},
		func(text string) string { return fmt.Sprintf("\x82\xcc\x00\x14PoC1\x01A%s\x02\x03Bob", text) },
	}
	for range 3000 {
		text := secrets[random.IntN(len(secrets))]()
		for range random.IntN(4) {
			text = wrappers[random.IntN(len(wrappers))](text)
		}
		text = "Before: " + text + "\r\n\r\nAfter"
		got := Text(text)
		shows := strings.Contains(got, "QQ") || strings.Contains(got, "ZZ")
		if shows || len(got) != len(text) || !strings.HasPrefix(got, "Before: ") || !strings.HasSuffix(got, "After") {
			t.Fatalf("%q\nbecomes %q", text, got)
		}
	}
}
