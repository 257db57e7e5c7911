package mask

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/model"
)

func TestText(t *testing.T) {
	// What stands between « and » is masked, and nothing else.
	for _, marked := range []string{
		`Authorization: Digest username="a", nonce="n1", response="«6629fae4»", cnonce="c1"`,
		`Proxy-Authorization: Digest RESPONSE = «6629fae4»,nc=1`,
		"Authorization: Digest response\r\n =\r\n\t\"«6629»\r\n «fae4»\"\r\nTo: b\r\n",
		"Authorization: Digest response=\"«never closed»\r\nTo: b\r\n",
		"Authorization: Digest response=\r\nTo: b\r\n",
		`Authorization is "Digest response=\"«6629fae4»\""; expected more`,
		`Authentication-Info: rspauth="«aa»", nextnonce="bb"`,
		`WWW-Authenticate: Digest ck="«00ff»", ik="«ff00»", auts="«AAAA»"`,
		"Authorization: Basic «YTpi»\r\nTo: b",
		"Proxy-Authorization:\r\n Bearer\r\n «e30.e30»\r\nTo: b",
		"Refer-To: <sip:b@h?Authorization=Digest%20response%3D%22«6629fae4»%22&To=c>",
		"INVITE sip:alice:«open»@example.com:5060 SIP/2.0",
		"Contact: <sip:[2001:db8::1]:5060>, <sip:h:5060;x=a@b>, sip:h:5060,sip:a@h",
		"k=clear:«open sesame»\r\nk=BASE64:«AAAA»\nk=uri:«https://h/key»\r\nk=prompt\r\nk=«bare»\r\n",
		`"k=clear:«open»": a k= line is obsolete; expected "k=" nowhere`,
		"a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:«AAAA»|2^20|1:4;inline:«BBBB» KDR=1\r\na=sendonly",
		"a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:«AAAA»\r\n«BBBB»|2^20\r\n",
		"a=crypto:1 AES_CM_128_HMAC_SHA1_80 «inlin:AAAA»\r\n--boundary\r\n",
		"A=Key-Mgmt:mikey «AQAFgM0X»\r\n «flAAA==»\r\n\r\n",
		"a=key-mgmt:«AQAFgM0X»\r\nt=0 0",
		`"a=key-mgmt:mikey «AQAF»…": expected base64`,
		"a=ice-pwd:«asd88fgp»\r\na=ice-ufrag:8hhY",
		"Via: SIP/2.0/UDP h;branch=z9hG4bKk=1;ack=1",
	} {
		var text, want strings.Builder
		for part := range strings.SplitSeq(marked, "»") {
			open, secret, _ := strings.Cut(part, "«")
			text.WriteString(open + secret)
			want.WriteString(open + strings.Repeat("*", len(secret)))
		}
		if got := Text(text.String()); got != want.String() {
			t.Errorf("got  %q\nwant %q", got, want.String())
		}
	}
}

// Each of these would take minutes if the rest of the line were searched at every mark.
func TestLongRepetitions(t *testing.T) {
	for _, unit := range []string{"a=key-mgmt:x y", "authorization:", "a=crypto:", "sip:a:", "k=", "response= ", "%3D", "inline:"} {
		text := strings.Repeat(unit, 256<<10/len(unit))
		if got := Text(text); len(got) != len(text) {
			t.Errorf("%q: masking changed the length", unit)
		}
	}
}

func TestSinkMasksCopies(t *testing.T) {
	const uri, masked = "sip:alice:open@example.com", "sip:alice:****@example.com"
	var got []string
	sink := Sink(model.Sink{
		Finding: func(f model.Finding) { got = append(got, f.Message, f.Call.From) },
		Event:   func(e model.Event) { got = append(got, string(e.Data), e.Call.To) },
		Session: func(s model.Session) { got = append(got, s.Calls[0].From, s.Parties[0].URI, s.Bursts[0].Talker) },
	})
	call, data := model.Call{From: uri, To: uri}, []byte(uri)
	session := model.Session{Calls: []model.Call{call}, Parties: []model.Party{{URI: uri}}, Bursts: []model.Burst{{Talker: uri}}}
	sink.Finding(model.Finding{Message: uri, Call: call})
	sink.Event(model.Event{Data: data, Call: call})
	sink.Session(session)
	if strings.Join(got, " ")+" " != strings.Repeat(masked+" ", 7) {
		t.Errorf("got %q", got)
	}
	if string(data) != uri || session.Parties[0].URI != uri {
		t.Error("masking changed what the linter still reads")
	}
}

func TestSinkMasksWhatEventsSayOfAMessage(t *testing.T) {
	const uri = "sip:alice:hunter2@example.com"
	// The length before the URI reads as a letter.
	packet := []byte("\x82\xcc\x00\x14PoC1\x01A" + uri)
	floor := []model.FloorMessage{{Detail: uri, Fields: fmt.Sprintf("Taken uri=%q rest=%x", uri, uri)}}
	for _, e := range []model.Event{
		{Protocol: model.SIP, SIP: model.SIPMessage{Reason: "Try " + uri, User: "a;response=hunter2", Parts: []string{"302 " + uri}}},
		{Protocol: model.Floor, Floor: floor, Data: packet},
	} {
		var got string
		Sink(model.Sink{Event: func(e model.Event) { got = fmt.Sprint(e.SIP, e.Floor, string(e.Data)) }}).Event(e)
		if !strings.Contains(got, "alice:*******@") || strings.Contains(got, "hunter2") || strings.Contains(got, fmt.Sprintf("%x", "hunter2")) {
			t.Errorf("got %q", got)
		}
	}
	if floor[0].Detail != uri {
		t.Error("masking changed its input")
	}
}
