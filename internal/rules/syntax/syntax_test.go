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
