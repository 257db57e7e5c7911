package poc

import "testing"

func TestVCardFault(t *testing.T) {
	const card = "begin:vcard\r\nfn:A\r\n B\r\nitem1.URL;TYPE=work:http://a\r\nversion:3.0\r\nend:vcard\r\n"
	for body, want := range map[string]string{
		card:        "",
		card + card: "",
		"BEGIN:VCARD\nVERSION:2.1\nNOTE;QUOTED-PRINTABLE:a=\nb\nEND:VCARD": "",
		"FN:A":                                "BEGIN:VCARD",
		"BEGIN:VCARD\nFN:A\nEND:VCARD":        "a VERSION line",
		"BEGIN:VCARD\nVERSION:3.0\nEND:VCARD": "an FN line with the name to show",
		"BEGIN:VCARD\nAlice":                  "a name, a colon and a value",
		"BEGIN:VCARD\nVERSION:3.0\nFN:A":      "END:VCARD after it",
	} {
		if _, got := vCardFault([]byte(body)); got != want {
			t.Errorf("%q: got %q, want %q", body, got, want)
		}
	}
}
