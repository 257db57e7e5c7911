package sipmsg

import (
	"math/rand/v2"
	"strings"
	"testing"
)

func TestDamagedMessagesRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 261))
	const damage = "\r\n \t:;,\"<>@\\%\x00\xff"
	var m Message
	for range 5000 {
		text := requestLine
		for range random.IntN(6) {
			text += soundRows[random.IntN(len(soundRows))].row + "\r\n"
		}
		data := []byte(text + "l: 2\r\n\r\nhi")
		for range random.IntN(4) {
			data[len("OPTIONS sip:")+random.IntN(len(data)-len("OPTIONS sip:"))] = damage[random.IntN(len(damage))]
		}
		if err := m.Parse(data); err != nil || m.String() != string(data) {
			t.Fatalf("%q encodes as %q (%v)", data, &m, err)
		}
		for e := range m.Errors() {
			if e.Offset < 0 || e.Length < 0 || e.Offset+e.Length > len(data) || strings.HasPrefix(e.Kind.Error(), "ErrorKind") {
				t.Fatalf("%q: %#v", data, e)
			}
		}
	}
}

func TestBuiltAddressesReadBack(t *testing.T) {
	random := rand.New(rand.NewPCG(19, 14))
	anyText := func() string {
		alphabet := []rune("ab1 \t\"\\<>@:;,?&=%é\x01")
		text := make([]rune, 1+random.IntN(8))
		for i := range text {
			text[i] = alphabet[random.IntN(len(alphabet))]
		}
		return string(text)
	}
	var built Message
	for range 2000 {
		name, user, param, port := anyText(), anyText(), anyText(), uint16(random.Uint32())
		built.StartRequest(MethodBye, "sip:a")
		built.AddValue(HeaderFrom, &Address{
			DisplayName: AppendQuoted(nil, name),
			URI:         URI{Scheme: Text("sip"), User: AppendEscaped(nil, user), Host: Text("h"), Port: port, HasPort: true},
			Params:      AppendQuoted([]byte(";p="), param),
			Tag:         Text("t"),
		})
		from, err := mustParse(t, built.String()).From()
		p, _ := from.Params.Get("p")
		got := joined(Text(AppendUnquoted(nil, from.DisplayName)), Text(AppendUnescaped(nil, from.URI.User)), Text(AppendUnquoted(nil, p)), from.URI.Port, from.Tag, err)
		equal(t, "read back", got, joined(name, user, param, port, "t", nil))
	}
}
