package syntax_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/catalog"
	"github.com/pocwire/pocwire/internal/rules/ruletest"
	"github.com/pocwire/pocwire/internal/rules/syntax"
	"github.com/pocwire/pocwire/sipmsg"
)

const options = "OPTIONS sip:bob@example.com SIP/2.0\r\n" +
	"Via: SIP/2.0/UDP 192.0.2.10:5060;ttl=16;branch=z9hG4bK1\r\n" +
	"From: \"Alice\" <sip:alice@example.com>;tag=a\r\n" +
	"CSeq: 1 OPTIONS\r\n" +
	"Session-Expires: 1800;refresher=uac\r\n" +
	"Authorization: Digest username=\"a\", realm=\"b\"\r\n" +
	"X-Note: text\r\n" +
	"Content-Length: 0\r\n\r\n"

func parse(in model.Message) *decode.Message {
	m := new(decode.Message)
	m.Decode(&in)
	return m
}

// reports runs the rules of list that speak of the faults of a SIP message.
func reports(list []rules.Rule, m *decode.Message) []rules.Draft {
	c := rules.NewRunner(0)
	c.Message = m
	for i := range list {
		if r := &list[i]; r.On.Faulty && r.On.Part == 0 && r.On.Messages&rules.Requests != 0 {
			c.Run([]*rules.Rule{r}, rules.PoC)
		}
	}
	return c.Drafts
}

func TestEveryKindOfFaultHasOneRule(t *testing.T) {
	// Limits become gaps, and the other two come only from a Framer or a fragment.
	neverInFaults := []sipmsg.ErrorKind{sipmsg.ErrTooLarge, sipmsg.ErrTooManyHeaders, sipmsg.ErrNoContentLength, sipmsg.ErrNoFinalLineEnd}
	for kind := sipmsg.ErrEmpty; kind < sipmsg.ErrBoundary; kind++ {
		if strings.HasPrefix(kind.Error(), "ErrorKind(") || slices.Contains(neverInFaults, kind) {
			continue
		}
		m := parse(model.Message{Data: []byte(options)})
		m.Faults = []sipmsg.Error{{Kind: kind, Header: sipmsg.HeaderVia, Offset: strings.Index(options, "UDP"), Length: 3}}
		if got := reports(catalog.All(), m); len(got) != 1 {
			t.Errorf("%q is reported by %d rules, want 1", kind, len(got))
		}
	}
}

func TestEveryFaultOfADamagedMessageIsReportedOnce(t *testing.T) {
	const damage = " \t\r\n\x00\xff\"<>@:;,=%/(*9"
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		data := []byte(options)
		for range 1 + random.IntN(3) {
			data[random.IntN(len(data))] = damage[random.IntN(len(damage))]
		}
		if random.IntN(4) == 0 {
			data = data[:random.IntN(len(data))]
		}
		m := parse(model.Message{Data: data})
		if got := reports(syntax.Rules, m); len(got) != len(m.Faults) {
			t.Fatalf("%q has the faults %v, but %d findings", data, m.Faults, len(got))
		}
	}
}

func TestFaultsInsideTheBodyAreLeftAlone(t *testing.T) {
	m := parse(model.Message{Data: []byte("MESSAGE sip:a@b SIP/2.0\r\nContent-Type: multipart/mixed;boundary=x\r\n\r\n" +
		"--x\r\nContent-Disposition: \"render\"\r\n\r\ntext\r\n--x--\r\n")})
	if got := reports(syntax.Rules, m); len(m.Faults) != 1 || len(got) != 0 {
		t.Errorf("%d faults and %d findings, want 1 and 0", len(m.Faults), len(got))
	}
}

func TestWording(t *testing.T) {
	for _, tt := range []struct{ old, replacement, want string }{
		{"CSeq: 1", "CSeq: 123456789012", `CSeq has "123456789012"; expected a sequence number below 2^31`},
		{"ttl=16", "ttl=1600", `Via has "1600"; expected a ttl from 0 to 255`},
		{"=uac", "=both", `Session-Expires has "refresher=both"; expected this parameter to be uac or uas`},
		{"<sip:alice", "<sip: alice", `From has " " after "\"Alice\" <sip:"; expected no white space`},
		{"sip:bob@example.com", "sip:5550100", `Request-URI has "5550100"; expected a host here`},
		{"alice@example.com", "alice@3402000000", `whose last label starts with a letter`},
		{"alice@example.com", "alice@a_b.example", `without an underscore`},
		{"alice@example.com", "alice@fe80::1", `inside square brackets`},
		{"tag=a", "tag=a;tag=b", `From has the parameter tag more than once`},
		{"X-Note: text", `Contact: <sip:a@b>;+x="chat/1.1"`, `"/" cannot be part of a token`},
		{"X-Note: text", `Contact: <sip:a@b>;+x=no`, `value in quotes`},
		{`"a", realm`, `"a" realm`, `expected a comma before`},
		{"text", "te\x1bxt", `header "X-Note" has "\x1b" after "te"`},
		{"CSeq: 1 OPTIONS", "CSeq:", `CSeq is empty`},
		{"OPTIONS\r\n", "OPTIONS\n", `CSeq ends in a bare LF`},
		{"ent-Length: 0\r\n\r\n", "", `the message is truncated inside header "Cont"`},
	} {
		got := reports(syntax.Rules, parse(model.Message{Data: []byte(strings.Replace(options, tt.old, tt.replacement, 1))}))
		if len(got) != 1 || !strings.Contains(got[0].Message, tt.want) {
			t.Errorf("%q: got %+v, want one finding with %s", tt.replacement, got, tt.want)
		}
	}
}

func TestOnlyAHarmlessFormIsTolerated(t *testing.T) {
	const note = "X-Note: text"
	for _, tt := range []struct {
		old, replacement string
		harmless         bool
	}{
		{"com SIP/2.0", "com sip/2.0", true},
		{"com SIP/2.0", "com SIP/2.1", false},
		{note, "Allow: INVITE,", true},
		{note, "Require: timer,", false},
		{note, "Call-Info: http://example.com/a.png", true},
		{note, "Route: sip:example.com;lr", false},
		{note, "X-Note: caf\xe9", true},
		{note, "Subject: a\x00b", false},
		{"bob@", "b#b@", false},
		{note, "CSeq: 1 OPTIONS", true},
		{note, "CSeq: 2 OPTIONS", false},
		{note, "Call-ID: YWJj==", true},
		{note, "Call-ID: a b", false},
		{note, "Content-ID: <offer>", true},
		{note, "Content-ID: offer@example.com", false},
		{note, "P-Asserted-Identity: <sip:a@example.com>;party=calling", true},
	} {
		got := reports(syntax.Rules, parse(model.Message{Data: []byte(strings.Replace(options, tt.old, tt.replacement, 1))}))
		if len(got) != 1 || (got[0].Ceiling == model.Warning) != tt.harmless {
			t.Errorf("%q: got %+v, want one finding, harmless: %t", tt.replacement, got, tt.harmless)
		}
	}
}

func TestAFaultThatADialogCopiesIsReportedOnce(t *testing.T) {
	const call, host = "use call invite ok ack bye bye-ok\n", "syntax/bad-host"
	ruletest.Run(t, "", []ruletest.Case{
		{Name: "target", Script: call + "@ ok ack bye\n~ s1@192.0.2.30 => s1@poc_1", Want: host},
		{Name: "party", Script: call + "@ invite ok ack bye bye-ok\n~ alice@example.com => alice@poc_1", Want: host},
		{Name: "CANCEL", Script: "use call invite ringing cancel\n@ invite cancel\n~ team@example.com;session=chat SIP => team@poc_1 SIP", Want: host},
		{Name: "To", Script: "use call invite ringing\n@ invite ringing\n~ To: <sip:team@example.com => To: <sip:team@poc_1\n@ invite\n~ team@example.com => team@poc_1", Want: host},
		{Name: "a fault of its own", Script: call + "@ ok ack\n~ s1@192.0.2.30 => s1@poc_1\n@ bye\n~ s1@192.0.2.30 => s1@poc_2", Want: host + " " + host},
	})
}

func TestALimitThatNoClauseStatesProvesNothing(t *testing.T) {
	for row, unproven := range map[string]bool{"Min-SE: 4294967296": true, "Expires: 4294967296": false} {
		got := reports(syntax.Rules, parse(model.Message{Data: []byte(strings.Replace(options, "X-Note: text", row, 1))}))
		if len(got) != 1 || got[0].Unproven != unproven {
			t.Errorf("%s: got %+v, want one finding, unproven: %t", row, got, unproven)
		}
	}
}
