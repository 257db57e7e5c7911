package sipmsg

import (
	"net/netip"
	"strings"
	"testing"
)

// rowsOf returns the encoded header rows of m, or why it is refused.
func rowsOf(m *Message) string {
	out, err := m.Append(nil)
	if err != nil {
		return kindOf(err).Error()
	}
	_, rows, _ := strings.Cut(strings.TrimSpace(string(out)), "\r\n")
	return strings.ReplaceAll(rows, "\r\n", "|")
}

func TestEditsOfTheFirstValue(t *testing.T) {
	setX := func(id HeaderID, value string) func(*Message) { return func(m *Message) { m.SetParam(id, "x", value) } }
	for _, c := range []struct {
		rows string
		edit func(*Message)
		want string
	}{
		{"s: a|Route: <a:1>, <a:2>", func(m *Message) { m.SetFirst(HeaderRoute, "<a:0>") }, "s: a|Route: <a:0>|Route: <a:2>"},
		{"Route: <a:1>|s: a|Route: <a:2>", func(m *Message) { m.SetFirst(HeaderRoute, "<a:0>") }, "Route: <a:0>|s: a|Route: <a:2>"},
		{"s: a", func(m *Message) { m.SetFirstValue(HeaderRequire, &Token{Text("x")}) }, "s: a|Require: x"},
		{"Route: <a", func(m *Message) { m.SetFirst(HeaderRoute, "<a:0>") }, ErrUnclosedBracket.Error()},
		{`m: "a;x,"<sip:a;x=1,@b> ; X = 2;y , <a:2>;x|s: a`, setX(HeaderContact, "3"), `Contact: "a;x,"<sip:a;x=1,@b> ;x=3;y , <a:2>;x|s: a`},
		{"v: a/b/c d, a/b/c e", setX(HeaderVia, ""), "Via: a/b/c d;x, a/b/c e"},
		{"To: sip:a", setX(HeaderTo, `"a, b"`), `To: sip:a;x="a, b"`},
		{"Retry-After: 1 (a;x=1)", setX(HeaderRetryAfter, "2"), "Retry-After: 1 (a;x=1);x=2"},
		{"To: <sip:a>", setX(HeaderTo, "1;tag=2"), ErrParamValue.Error()},
		{"To: <sip:a>", setX(HeaderTo, "1\r\n"), ErrLineBreak.Error()},
		{"To: <sip:a>", setX(HeaderFrom, "1"), ErrMissing.Error()},
		{"CSeq: 1 BYE", setX(HeaderCSeq, "1"), ErrTrailing.Error()},
		{"m: <a:b>", func(m *Message) { m.SetParam(HeaderContact, "expires", "soon") }, ErrParamValue.Error()},
		{"m: <a:b>;x=1;y, <a:c>;x", func(m *Message) { m.DelParam(HeaderContact, "X"); m.DelParam(HeaderTo, "x") }, "Contact: <a:b>;y, <a:c>;x"},
	} {
		m := withRow(t, strings.ReplaceAll(c.rows, "|", "\r\n"))
		c.edit(m)
		equal(t, c.rows, rowsOf(m), c.want)
	}
}

func TestParamsEdits(t *testing.T) {
	list := Params(";%6cr;maddr=a;x")
	with, err := list.AppendWith(list[:0], "maddr", "[::1]")
	equal(t, "edits", joined(with, err, list.AppendWithout(nil, "LR")), ";%6cr;maddr=[::1];x|<nil>|;maddr=a;x")
	with, err = list.AppendWith([]byte("kept"), "a b", "")
	equal(t, "refusal", joined(with, kindOf(err)), joined("kept", ErrParam))
}

func TestTheWayBack(t *testing.T) {
	const v4 = "192.0.2.1:7"
	for _, c := range []struct{ via, source, stamped, back string }{
		{"UDP 192.0.2.1", v4, "UDP 192.0.2.1", "192.0.2.1:5060"},
		{"UDP 192.0.2.1:9", "[::ffff:192.0.2.1]:7", "UDP 192.0.2.1:9", "192.0.2.1:9"},
		{"UDP a.example, a/b/c d", v4, "UDP a.example;received=192.0.2.1, a/b/c d", "192.0.2.1:5060"},
		{"UDP 192.0.2.1;rport;x", v4, "UDP 192.0.2.1;rport=7;x;received=192.0.2.1", v4},
		{"UDP 192.0.2.1;received=192.0.2.9", v4, "UDP 192.0.2.1;received=192.0.2.1", "192.0.2.1:5060"},
		{"UDP a;rport=1", v4, "UDP a;rport=7;received=192.0.2.1", v4},
		{"TLS a;rport;maddr=b", v4, "TLS a;rport=7;maddr=b;received=192.0.2.1", "192.0.2.1:5061"},
		{"UDP a;maddr=192.0.2.9;rport", v4, "UDP a;maddr=192.0.2.9;rport=7;received=192.0.2.1", "192.0.2.9:5060"},
		{"UDP [fe80:0::1]", "[fe80::1%eth0]:7", "UDP [fe80:0::1]", "[fe80::1]:5060"},
		{"UDP a", "[2001:db8::1]:7", "UDP a;received=2001:db8::1", "[2001:db8::1]:5060"},
		{"UDP my_host", v4, "UDP my_host", "invalid AddrPort"},
	} {
		m := withRow(t, "Via: SIP/2.0/"+c.via)
		m.SetReceived(netip.MustParseAddrPort(c.source))
		via, _ := m.Via()
		back, ok := via.ResponseAddr()
		equal(t, c.via, joined(rowsOf(m), back, ok), joined("Via: SIP/2.0/"+c.stamped, c.back, back.IsValid()))
	}
	for uri, want := range map[string]string{
		"sip:a@192.0.2.1": "192.0.2.1:5060", "sips:[::1]": "[::1]:5061", "sip:192.0.2.1;transport=TLS": "192.0.2.1:5061",
		"sip:a:7;maddr=192.0.2.1": "192.0.2.1:7", "sip:a.example": "invalid AddrPort", "tel:1": "invalid AddrPort",
	} {
		got, ok := mustURI(t, uri).AddrPort()
		equal(t, uri, joined(got, ok), joined(want, got.IsValid()))
	}
}

func TestBranchesAndTags(t *testing.T) {
	tag := NewTag()
	equal(t, "random", NewTag() != tag && !NewBranch().Equal(NewBranch().String()), true)
	equal(t, "cookie", (&Via{Branch: NewBranch()}).hasCookie(), true)
	for _, text := range []string{pocInvite, strings.ReplaceAll(pocInvite, magicCookie, "old")} {
		invite := mustParse(t, text)
		want := invite.StatelessBranch().String()
		var busy, ack, cancel Message
		busy.StartResponse(invite, 486)
		busy.SetTag(HeaderTo, "b")
		ack.StartAck(invite, &busy)
		cancel.StartCancel(invite)
		invite.SetReceived(netip.MustParseAddrPort("192.0.2.1:7"))
		equal(t, "one transaction", joined(invite.StatelessBranch(), ack.StatelessBranch(), cancel.StatelessBranch()), joined(want, want, want))
		changes := []string{"7d1e", "7d1f", "::3]", "::4]"}
		if text != pocInvite {
			changes = append(changes, "12 INVITE", "13 INVITE", "tag=5", "tag=6", "90f4", "90f5", "INVITE sip:b", "INVITE sip:r")
		}
		for i := 0; i < len(changes); i += 2 {
			other := mustParse(t, strings.Replace(text, changes[i], changes[i+1], 1))
			equal(t, "the same branch after "+changes[i+1], other.StatelessBranch().Equal(want), false)
		}
	}
}

func TestProxyStepsDoNotAllocate(t *testing.T) {
	const long = "a-value-that-is-longer-than-32-bytes"
	data := []byte(strings.Replace(pocInvite, "9aa31", "9aa31;rport", 1))
	source := netip.MustParseAddrPort("[2001:db8:aaaa:bbbb:cccc:dddd:eeee:ffff]:65535")
	var m Message
	var out []byte
	var n tally
	noAllocs(t, "forwarding", func() {
		n.add(m.Parse(data) != nil)
		m.SetReceived(source)
		via, _ := m.Via()
		back, _ := via.ResponseAddr()
		uri, _ := m.URI()
		_, isAddress := uri.AddrPort()
		n.add(back != source || isAddress)
		m.PrependValue(HeaderVia, &Via{Transport: Text("UDP"), Host: Text("a"), Branch: m.StatelessBranch()})
		m.SetFirstValue(HeaderVia, &Via{Transport: Text("UDP"), Host: Text("a"), Branch: NewBranch()})
		m.SetFirst(HeaderRecordRoute, "<sip:a;lr>")
		m.SetParam(HeaderContact, long, long)
		m.DelParam(HeaderContact, long)
		m.SetTag(HeaderFrom, NewTag())
		m.SetTag(HeaderTo, long)
		list, err := via.Params.AppendWith(out[:0], long, long)
		n.add(err != nil || len(via.Params.AppendWithout(list, long)) == 0)
		out, err = m.Append(out[:0])
		n.add(err != nil)
	})
	equal(t, "faults", n, 0)
}

func TestAFaultKeepsItsPlaceAfterDelFirst(t *testing.T) {
	const text = "BYE sip:a SIP/2.0\r\nRoute: <sip:one;lr>,\r\n <sip:t_o;lr>\r\n\r\n"
	m := mustParse(t, text)
	before := m.Validate()
	m.DelFirst(HeaderRoute)
	equal(t, "fault", joined(kindOf(before), m.Validate()), joined(ErrHost, before))
}
