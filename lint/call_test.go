package lint_test

import (
	"fmt"
	"log"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pocwire/pocwire/lint"
)

// dialogHeaders returns what a request and its response share.
func dialogHeaders(method, host, callID, tag, from, to string) string {
	return fmt.Sprintf("Via: SIP/2.0/UDP %s;branch=z9hG4bK%s\r\nFrom: <sip:%s@example.com>;tag=%s\r\nTo: <sip:%s@example.com>\r\n"+
		"Call-ID: %[2]s\r\nCSeq: 1 %[6]s\r\n", host, callID, from, tag, to, method)
}

func ExampleCall() {
	linter, err := lint.New(lint.Options{OnCall: func(c lint.Call) {
		fmt.Println(c.To, c.Outcome, c.Status, c.Failed)
		fmt.Println(c.Cause)
	}})
	if err != nil {
		log.Fatal(err)
	}
	headers := dialogHeaders("INVITE", "192.0.2.10", "1", "a", "alice", "bob")
	linter.Check(lint.Message{Data: []byte("INVITE sip:bob@example.com SIP/2.0\r\n" + headers + "\r\n")})
	linter.Check(lint.Message{Data: []byte("SIP/2.0 486 Busy Here\r\n" + headers + "\r\n")})
	linter.Finish()
	// Output:
	// sip:bob@example.com rejected 486 true
	// the callee is busy
}

func ExampleRegistration() {
	linter, err := lint.New(lint.Options{OnRegistration: func(r lint.Registration) { fmt.Println(r.To, r.Outcome, r.Expires) }})
	if err != nil {
		log.Fatal(err)
	}
	headers := dialogHeaders("REGISTER", "192.0.2.10", "1", "a", "alice", "alice") + "Contact: <sip:alice@192.0.2.10>;expires=600\r\n"
	linter.Check(lint.Message{Data: []byte("REGISTER sip:example.com SIP/2.0\r\n" + headers + "\r\n")})
	linter.Check(lint.Message{Data: []byte("SIP/2.0 200 OK\r\n" + headers + "\r\n")})
	linter.Finish()
	// Output: sip:alice@example.com registered 10m0s
}

func TestLegsAreOneCallOnlyOnEvidence(t *testing.T) {
	type leg struct {
		src, dst, tag, from, to, extra string
		status                         int
		sent, answered                 time.Duration
	}
	const phone, pbx, trunk, ms = "192.0.2.1:5060", "192.0.2.2:5060", "192.0.2.3:5060", time.Millisecond
	const trace = "Session-ID: ab30317f1a784dc48ff824d0d3715d86\r\n"
	in := leg{phone, pbx, "a", "alice", "100", trace, 500, 0, 5000 * ms}
	for name, test := range map[string]struct {
		first, second leg
		want          string
	}{
		"hidden topology":   {in, leg{pbx, trunk, "a", "alice", "100", "", 503, ms, 2 * ms}, "2:500"},
		"same Session-ID":   {in, leg{pbx, trunk, "b", "office", "bob", trace, 503, ms, 2 * ms}, "2:500"},
		"answered in step":  {in, leg{pbx, trunk, "b", "alice", "bob", "", 503, ms, 4999 * ms}, "2:500"},
		"only the caller":   {in, leg{pbx, trunk, "b", "alice", "bob", "", 503, ms, 2 * ms}, "1:500 1:503"},
		"only the timing":   {in, leg{pbx, trunk, "b", "carol", "bob", "", 503, ms, 4999 * ms}, "1:500 1:503"},
		"twice on loopback": {leg{phone, "192.0.2.1:5070", "a", "alice", "bob", "", 500, 0, 9 * ms}, leg{phone, "192.0.2.1:5070", "b", "alice", "bob", "", 503, ms, 8 * ms}, "1:500 1:503"},
		"redirected":        {leg{phone, pbx, "a", "alice", "100", "Contact: <sip:bob@example.com>\r\n", 302, 0, ms}, leg{phone, trunk, "b", "alice", "bob", "", 486, 2 * ms, 3 * ms}, "2:486"},
	} {
		var messages []lint.Message
		for i, l := range []leg{test.first, test.second} {
			src, dst, start := netip.MustParseAddrPort(l.src), netip.MustParseAddrPort(l.dst), time.Unix(1e9, 0)
			headers := dialogHeaders("INVITE", l.src, fmt.Sprint(i), l.tag, l.from, l.to) + l.extra + "\r\n"
			messages = append(messages,
				lint.Message{Data: fmt.Appendf(nil, "INVITE sip:%s@example.com SIP/2.0\r\n%s", l.to, headers), Src: src, Dst: dst, Time: start.Add(l.sent)},
				lint.Message{Data: fmt.Appendf(nil, "SIP/2.0 %d No\r\n%s", l.status, headers), Src: dst, Dst: src, Time: start.Add(l.answered)})
		}
		slices.SortFunc(messages, func(a, b lint.Message) int { return a.Time.Compare(b.Time) })
		var calls []string
		linter, err := lint.New(lint.Options{OnCall: func(c lint.Call) { calls = append(calls, fmt.Sprintf("%d:%d", len(c.CallIDs), c.Status)) }})
		if err != nil {
			t.Fatal(err)
		}
		for _, m := range messages {
			linter.Check(m)
		}
		linter.Finish()
		if got := strings.Join(calls, " "); got != test.want {
			t.Errorf("%s: got legs and statuses %q, want %q", name, got, test.want)
		}
	}
}
