package message_test

import (
	"cmp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules/catalog"
	"github.com/pocwire/pocwire/sipmsg"
)

// areas have the rules that the headers of one message decide.
var areas = []string{"answer", "event", "message", "prefs", "privacy", "refer", "reliable", "syntax", "timer"}

// compose builds the message that title names, such as "BYE" or "200 BYE". Each
// row takes the place of a default one of its name, "-Name" drops one, and a
// row that starts with a line end is the body.
func compose(title string, rows ...string) string {
	status, method, response := strings.Cut(title, " ")
	if !response {
		method = title
	}
	lines := []string{method + " sip:example.com SIP/2.0", "Via: SIP/2.0/UDP 192.0.2.10;branch=z9hG4bK1", "From: <sip:a@example.com>;tag=a",
		"To: <sip:b@example.com>;tag=b", "Call-ID: 1", "CSeq: 1 " + method, "Contact: <sip:a@192.0.2.10>", "Max-Forwards: 70"}
	if response {
		lines[0], lines = "SIP/2.0 "+status+" ", lines[:len(lines)-1]
	}
	body := "\r\n"
	for _, row := range rows {
		name, _, _ := strings.Cut(strings.TrimPrefix(row, "-"), ":")
		lines = slices.DeleteFunc(lines, func(line string) bool { return strings.HasPrefix(line, name+":") })
		if row[0] == '\r' {
			body = row
		} else if row[0] != '-' {
			lines = append(lines, row)
		}
	}
	return strings.Join(lines, "\r\n") + "\r\n" + body
}

// raised returns the errors and warnings of those rules.
func raised(m model.Message) string {
	var ids []string
	e := engine.New(engine.Options{}, model.Sink{Finding: func(f model.Finding) {
		area, _, _ := strings.Cut(f.Rule, "/")
		if on := catalog.Find(f.Rule).On; f.Severity > model.Note && on.Tracked == 0 && on.Expiry == 0 && slices.Contains(areas, area) {
			ids = append(ids, f.Rule)
		}
	}})
	m.Transport = cmp.Or(m.Transport, model.UDP)
	e.Check(&m)
	e.Close(time.Time{})
	return strings.Join(ids, " ")
}

func TestLookAlikes(t *testing.T) {
	const (
		initial   = "To: <sip:b@example.com>"
		forwarded = "Via: SIP/2.0/UDP p;branch=z9hG4bK2, SIP/2.0/UDP 192.0.2.10;branch=1;rport=9"
		fragment  = "Content-Type: message/sipfrag;version=2.0"
		active    = "Subscription-State: active;expires=60"
		ended     = "Subscription-State: terminated;reason="
	)
	for _, tt := range []struct{ text, want string }{
		{compose("INVITE", "-From", "f: sip:a@example.com ; TAG = a"), ""},
		{compose("INVITE", "From: <sip:a@example.com;tag=a>"), "message/from-without-tag"},
		{compose("INVITE", `From: "A <sip:a@example.com>`), "syntax/unbalanced-quote"},
		{compose("INVITE", initial, `Contact: "A, B" <sip:a@[2001:db8::1]:5060>;methods="INVITE,BYE"`), ""},
		{compose("SUBSCRIBE", "-Contact", "Event: presence", "Expires: 60"), "message/reinvite-without-contact"},
		{compose("INVITE", "Contact: *"), "message/contact-not-sip"},
		{compose("400 INVITE", "-From", "-Call-ID"), ""},
		{compose("100 INVITE", initial), ""},
		{"INVITE sip:b@example.com SIP/2.0\r\nVia: SIP/2.0/UDP a;branch=z9hG4bK1\r\nFrom: <sip:a@exa", "syntax/unfinished-headers"},
		{compose("OPTIONS", "\r\n\r\n"), ""},
		{compose("INVITE", "Record-Route: <sip:p;LR=on;ftag=a>, <sip:q;lr>"), ""},
		{compose("INVITE", "Record-Route: <sip:p>, <sip:q;lr>"), "message/record-route-without-lr"},
		{compose("415 INVITE", "Accept-Encoding: identity"), ""},
		{compose("415 INVITE"), "message/rejection-without-remedy"},
		{compose("420 SUBSCRIBE"), ""},
		{compose("420 INVITE"), "message/rejection-without-remedy"},
		{compose("421 INVITE"), "message/rejection-without-remedy"},
		{compose("423 REGISTER"), "message/rejection-without-remedy"},
		{compose("407 INVITE", `WWW-Authenticate: Digest realm="r", nonce="n"`), "message/missing-challenge"},
		{compose("REGISTER", `Authorization: Digest username="a",realm="r",nonce="",uri="sip:r",response=""`), ""},
		{compose("REGISTER", "Contact: *"), "message/wildcard-contact-misused"},
		{compose("302 MESSAGE"), ""},

		{compose("180 INVITE", "Require: timer"), ""},
		{compose("ACK", "Require: 100rel"), ""},
		{compose("183 INVITE", "Require: 100rel", "RSeq: 0"), "syntax/number-out-of-range"},
		{compose("183 INVITE", "Require: 100rel", "RSeq: 2147483647"), ""},
		{compose("INVITE", forwarded, "Session-Expires: 90"), ""},
		{compose("INVITE", forwarded, "Session-Expires: 90;refresher=uac"), "timer/used-but-not-supported"},
		{compose("INVITE", "Require: timer"), "timer/used-but-not-supported"},
		{compose("INVITE", "Min-SE: 89"), "timer/interval-below-90"},
		{compose("200 INVITE", "x: 1800;refresher=UAS"), ""},

		{compose("NOTIFY", active), "event/missing-event"},
		{compose("NOTIFY", "Event: refer", active), "refer/notify-without-sipfrag"},
		{compose("NOTIFY", "Event: refer", active, fragment, "Content-Length: 16"), "syntax/content-length-too-large"},
		{compose("NOTIFY", "Event: refer", active, "\r\nSIP/2.0 200 OK\r\n"), "message/body-without-content-type"},
		{compose("NOTIFY", "Event: other", active, fragment, "\r\nTo: <sip:c@example.com>\r\n"), ""},
		{compose("NOTIFY", "o: refer", ended+"timeout", fragment, "\r\nSIP/2.0 180 Ringing\r\n"), ""},
		{compose("NOTIFY", "o: refer", ended+"rejected", fragment, "\r\nSIP/2.0 603 Declined\r\n"), ""},
		{compose("NOTIFY", "o: refer", ended+"rejected", fragment, "\r\nSIP/2.0 200 OK\r\n"), "refer/terminated-without-noresource"},
		{compose("NOTIFY", "o: refer", active, fragment, "\r\nSIP/2.0 183 \r\nP-Answer-State: Confirmed\r\n"), "answer/confirmed-in-provisional"},
		{compose("NOTIFY", "o: refer", active, fragment, "\r\nSIP/2.0 200 OK\r\nP-Answer-State: Unconfirmed\r\n"), ""},
		{compose("REFER", "r: <sip:c@example.com?Answer-Mode=Auto>", "Priv-Answer-Mode: Auto", "Refer-Sub: FALSE"), ""},
		{compose("REFER", "r: <sip:c@example.com>", "Refer-To: <sip:d@example.com>"), "syntax/repeated-header"},
		{compose("INVITE", "Answer-Mode: Auto"), "answer/misplaced-mode"},

		{compose("INVITE", "Privacy: ID;user;critical"), ""},
		{compose("INVITE", "Privacy: id;NONE"), "privacy/none-with-other-values"},
		{compose("INVITE", `P-Asserted-Identity: "A, B" <sip:a@example.com;user=ip>`, "p-asserted-identity: tel:+15555550100"), ""},
		{compose("INVITE", "P-Asserted-Identity: <sip:a@example.com>", "p-asserted-identity: <sips:a@example.com>"), "privacy/too-many-identities"},
		{compose("INVITE", `P-Asserted-Identity: "<sip:a@b>" <mailto:a@example.com>`), "privacy/identity-scheme"},
		{compose("INVITE", `Contact: <sip:a@b;type=x>;+sip.instance="<urn:a:b>";isfocus;+g.3gpp.smsip`), ""},
		{compose("INVITE", "Contact: <sip:a@b>;+sip.isfocus"), "prefs/feature-tag-not-encoded"},
		{compose("INVITE", "Accept-Contact: *;g.3gpp.smsip;require"), "prefs/feature-tag-not-encoded"},
	} {
		if got := raised(model.Message{Data: []byte(tt.text)}); got != tt.want {
			t.Errorf("got %q, want %q for\n%s", got, tt.want, tt.text)
		}
	}
}

func TestPastedTextIsNotMeasured(t *testing.T) {
	for _, length := range []string{"-Content-Length", "Content-Length: 99"} {
		m := model.Message{Transport: model.TCP, Data: []byte(compose("OPTIONS", "Via: SIP/2.0/TCP a;branch=z9hG4bK1", length))}
		if raised(m) == "" {
			t.Errorf("%s: nothing is raised on the wire", length)
		}
		m.Pasted = true
		if raised(m) != "" {
			t.Errorf("%s: pasted text raises %s", length, raised(m))
		}
	}
}

func TestABrokenHeaderGivesOneFinding(t *testing.T) {
	for _, title := range []string{"INVITE", "REGISTER", "183 INVITE", "200 INVITE"} {
		for id := sipmsg.HeaderAccept; id <= sipmsg.HeaderSecurityVerify; id++ {
			for _, value := range []string{"", "*;", "<sip:a;>", `Digest a="`} {
				got := raised(model.Message{Data: []byte(compose(title, id.String()+": "+value))})
				if strings.Contains(got, "syntax/") && strings.Contains(got, " ") {
					t.Errorf("%s with %s: %s sets off %s", title, id, value, got)
				}
			}
		}
	}
}
