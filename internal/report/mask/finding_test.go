package mask_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/report/mask"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/example"
)

// shown returns the words and excerpts of the findings in messages.
func shown(messages []model.Message, masked bool) (texts []string) {
	var options engine.Options
	sink := model.Sink{Finding: func(f model.Finding) { texts = append(texts, f.Message, f.Excerpt.Text, f.Field) }}
	if masked {
		options.Mask, sink = mask.Finding, mask.Sink(sink)
	}
	e := engine.New(options, sink)
	for i := range messages {
		e.Check(&messages[i])
	}
	e.Close(messages[len(messages)-1].Time)
	return texts
}

func invite(n int, headers, contentType, body string) model.Message {
	return model.Message{Transport: model.UDP, Frame: n + 1, Data: fmt.Appendf(nil,
		"INVITE sip:b@example.com SIP/2.0\r\nVia: SIP/2.0/UDP h;branch=z9hG4bK%d\r\nMax-Forwards: 70\r\nFrom: <sip:a@example.com>;tag=1\r\n"+
			"To: <sip:b@example.com>\r\nCall-ID: %[1]d\r\nCSeq: 1 INVITE\r\nContact: <sip:a@h>\r\n%sContent-Type: %s\r\nContent-Length: %d\r\n\r\n%s",
		n, headers, contentType, len(body), body)}
}

// A fault is put at many places around each secret, so that findings quote it in
// every way that they can.
func TestNoFindingShowsASecret(t *testing.T) {
	const sdp = "v=0\r\no=- 1 1 IN IP4 h\r\ns=-\r\nc=IN IP4 h\r\nt=0 0\r\nm=audio 2 RTP/SAVP 0\r\n"
	secret, padding := strings.Repeat("QZXJ", 8), strings.Repeat("p", 150)
	inHeaders := func(n int, text string) model.Message { return invite(n, text+"\r\n", "application/sdp", sdp) }
	inSDP := func(n int, text string) model.Message { return invite(n, "", "application/sdp", sdp+text+"\r\n") }
	inSipfrag := func(n int, text string) model.Message {
		return invite(n, "", "message/sipfrag", "SIP/2.0 200 OK\r\n"+text+"\r\n")
	}
	for _, c := range []struct {
		place               func(int, string) model.Message
		name, secret, after string
	}{
		{inHeaders, `Authorization: Digest realm="r", response="`, secret, `", nonce="` + padding + `", uri="sip:b"`},
		{inHeaders, "Authorization: Digest realm=\"r\",\r\n response=\r\n \"", secret, `", nc=1`},
		{inHeaders, "Authorization: Basic ", secret, ""},
		{inHeaders, "Reply-To: <sip:a:", secret, "@example.com;x=" + padding + ">"},
		{inSipfrag, "Proxy-Authorization: Digest response=\r\n\t\"", secret, `", nc=1`},
		{inSDP, "k=base64:", strings.Repeat(secret, 12), ""},
		{inSDP, "a=key-mgmt:mikey ", strings.Repeat(secret, 12), ""},
		{inSDP, "a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:", secret + "\r\n" + secret, "|2^20"},
	} {
		var messages []model.Message
		add := func(text string) { messages = append(messages, c.place(len(messages), c.name+text)) }
		for _, fault := range []string{"\x00", "\xff", "^", "=", " ", `"`, ",", "<"} {
			for at := 0; at <= len(c.after); at += 1 + at/4 {
				add(c.secret + c.after[:at] + fault + c.after[at:])
			}
		}
		// Punctuation inside a secret would end it.
		for at := 0; at < len(c.secret); at += 7 {
			add(c.secret[:at] + "\x00" + c.secret[at:] + c.after)
		}
		leaks := func(text string) bool { return strings.Contains(text, "QZXJQZ") }
		if !slices.ContainsFunc(shown(messages, false), leaks) {
			t.Errorf("%q: no finding shows the secret even without masking", c.name)
		}
		texts := shown(messages, true)
		if i := slices.IndexFunc(texts, leaks); i >= 0 {
			t.Errorf("%q: a finding shows %q", c.name, texts[i])
		}
	}
}

func TestMaskingLeavesOtherWordsAlone(t *testing.T) {
	library, err := example.Load(rules.Examples)
	if err != nil {
		t.Fatal(err)
	}
	for id, e := range library.Examples {
		messages, err := example.Traffic(e.Failing)
		if err != nil {
			t.Fatal(err)
		}
		if slices.ContainsFunc(messages, func(m model.Message) bool { return mask.Text(string(m.Data)) != string(m.Data) }) {
			continue
		}
		if plain, masked := shown(messages, false), shown(messages, true); !slices.Equal(plain, masked) {
			t.Errorf("%s has no secret, but\n%q became\n%q", id, plain, masked)
		}
	}
}
