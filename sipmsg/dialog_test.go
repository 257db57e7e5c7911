package sipmsg

import (
	"strings"
	"testing"
)

// call returns an INVITE as it reaches the callee with these routes, and its 200.
func call(t *testing.T, recordRoute string) (invite, ok *Message) {
	invite = mustParse(t, crlf(`INVITE sip:bob@b SIP/2.0
v: SIP/2.0/UDP a;branch=z9hG4bK1 , SIP/2.0/UDP z
Route: <sip:edge;lr>
f: A <sip:alice@a>;tag=a
t: <sip:bob@b>
i: call
CSeq: 7 INVITE
m: <sip:alice@ua;method=X?h=1>;expires=1
Require: timer

`))
	if recordRoute != "" {
		invite.Add(HeaderRecordRoute, recordRoute)
	}
	ok = new(Message)
	ok.StartResponse(invite, 200)
	ok.SetTag(HeaderTo, "b")
	ok.Add(HeaderContact, "sip:bob@ub;expires=1")
	return invite, ok
}

func TestAckAndCancel(t *testing.T) {
	invite, response := call(t, "")
	const rows = "Via: SIP/2.0/UDP a;branch=z9hG4bK1|Max-Forwards: 70|Route: <sip:edge;lr>|From: A <sip:alice@a>;tag=a|To: <sip:bob@b>"
	var m Message
	m.StartCancel(invite)
	equal(t, "CANCEL", m.RequestURI.String()+rowsOf(&m), "sip:bob@b"+rows+"|Call-ID: call|CSeq: 7 CANCEL|Content-Length: 0")
	m.StartAck(invite, response)
	equal(t, "ACK of a 200", rowsOf(&m), ErrWrongMessage.Error())
	response.StatusCode = 486
	m.StartAck(invite, response)
	equal(t, "ACK", m.RequestURI.String()+rowsOf(&m), "sip:bob@b"+rows+";tag=b|Call-ID: call|CSeq: 7 ACK|Content-Length: 0")
	m.StartCancel(&m)
	equal(t, "CANCEL of itself", rowsOf(&m), ErrWrongMessage.Error())
	invite.Del(HeaderCallID)
	m.StartCancel(invite)
	equal(t, "no Call-ID", rowsOf(&m), ErrMissing.Error())
}

func TestRouteSets(t *testing.T) {
	// Each result is the next hop, the Request-URI and the routes.
	for _, c := range []struct{ recorded, uac, uas string }{
		{"", "sip:bob@ub sip:bob@ub", "sip:alice@ua;method=X?h=1 sip:alice@ua"},
		{"<sip:p2;lr>;x=1, <sip:p1;LR=on>", "sip:p1;LR=on sip:bob@ub <sip:p1;LR=on> <sip:p2;lr>;x=1", "sip:p2;lr sip:alice@ua <sip:p2;lr>;x=1 <sip:p1;LR=on>"},
		{"<sip:p2;lr>, <sip:p1;method=X;y>", "sip:p1;method=X;y sip:p1;y <sip:p2;lr> <sip:bob@ub>", "sip:p2;lr sip:alice@ua <sip:p2;lr> <sip:p1;method=X;y>"},
	} {
		invite, ok := call(t, c.recorded)
		var uac, uas Dialog
		equal(t, "start", joined(uac.StartUAC(invite, ok), uas.StartUAS(invite, ok)), "<nil>|<nil>")
		clear(invite.raw)
		clear(ok.arena.b)
		for d, want := range map[*Dialog]string{&uac: c.uac, &uas: c.uas} {
			var bye Message
			bye.StartInDialog(d, MethodBye)
			got := d.NextHop().String() + " " + bye.RequestURI.String()
			for route, err := range bye.Addresses(HeaderRoute) {
				equal(t, "route", err, nil)
				got += " " + route.String()
			}
			equal(t, c.recorded, got, want)
			equal(t, "sound", joined(bye.Validate(), uac.Matches(&bye), uas.Matches(&bye)), "<nil>|true|true")
		}
	}
}

func TestDialogKeepsCount(t *testing.T) {
	invite, ok := call(t, "")
	var uac, uas Dialog
	var m Message
	next := func(d *Dialog, method Method) string {
		m.StartInDialog(d, method)
		return m.Get(HeaderCSeq).String()
	}
	ok.StatusCode = 183
	_, _ = uac.StartUAC(invite, ok), uas.StartUAS(invite, ok)
	equal(t, "early", next(&uac, MethodPrack), "8 PRACK")
	ok.StatusCode = 200
	_ = uac.StartUAC(invite, ok)
	equal(t, "confirmed", joined(next(&uac, MethodAck), next(&uac, MethodInvite), next(&uac, MethodInfo), next(&uac, MethodAck)), "7|ACK|9|INVITE|10|INFO|9|ACK")
	next(&uas, MethodAck)
	equal(t, "ACK of the callee", rowsOf(&m), ErrWrongMessage.Error())
	next(&uas, MethodUpdate)
	equal(t, "callee", rowsOf(&m), "Max-Forwards: 70|From: <sip:bob@b>;tag=b|To: A <sip:alice@a>;tag=a|Call-ID: call|CSeq: 1 UPDATE|Content-Length: 0")
	m.Add(HeaderContact, "<sip:moved>")
	equal(t, "refresh", joined(uac.Refresh(&m), uac.NextHop()), "<nil>|sip:moved")
	m.SetTag(HeaderFrom, "fork")
	equal(t, "another dialog", kindOf(uac.Refresh(&m)), ErrWrongMessage)
	next(&uac, MethodCancel)
	equal(t, "CANCEL", rowsOf(&m), ErrWrongMessage.Error())
}

func TestOnlyThePeerRefreshesTheTarget(t *testing.T) {
	moved, stays, refused := "<nil>|sip:moved", "<nil>|sip:bob@ub", joined(Error{Kind: ErrWrongMessage}, "sip:bob@ub")
	for _, c := range []struct {
		ourRequest bool
		method     Method
		status     int // 0 for the request itself
		want       string
	}{
		{false, MethodInvite, 0, moved}, {false, MethodUpdate, 0, moved}, {true, MethodInvite, 200, moved},
		{false, MethodInfo, 0, stays}, {true, MethodOptions, 200, stays},
		{true, MethodInvite, 100, stays}, {true, MethodInvite, 302, stays},
		{true, MethodInvite, 0, refused}, {false, MethodInvite, 200, refused},
	} {
		invite, ok := call(t, "")
		var uac, uas Dialog
		_, _ = uac.StartUAC(invite, ok), uas.StartUAS(invite, ok)
		m, sender := new(Message), &uas
		if c.ourRequest {
			sender = &uac
		}
		m.StartInDialog(sender, c.method)
		if c.status != 0 {
			m.StartResponse(m.Clone(), c.status)
		}
		m.Add(HeaderContact, "<sip:moved>")
		equal(t, joined(c), joined(uac.Refresh(m), uac.NextHop()), c.want)
	}
}

func TestAReInviteKeepsTheRouteSet(t *testing.T) {
	invite, ok := call(t, "<sip:p;lr>")
	var uac, uas Dialog
	_, _ = uac.StartUAC(invite, ok), uas.StartUAS(invite, ok)
	invite.StartInDialog(&uac, MethodInvite)
	invite.Add(HeaderContact, "<sip:alice@new>")
	ok.StartResponse(invite, 200)
	ok.Add(HeaderContact, "<sip:bob@new>")
	equal(t, "start", joined(uac.StartUAC(invite, ok), uas.StartUAS(invite, ok)), "<nil>|<nil>")
	for d, target := range map[*Dialog]string{&uac: "sip:bob@new", &uas: "sip:alice@new"} {
		var bye Message
		bye.StartInDialog(d, MethodBye)
		equal(t, "path", joined(bye.RequestURI, bye.Get(HeaderRoute)), target+"|<sip:p;lr>")
	}
}

func TestDialogRefusals(t *testing.T) {
	for want, spoil := range map[ErrorKind]func(invite, ok *Message){
		ErrWrongMessage:  func(_, ok *Message) { ok.StatusCode = 486 },
		ErrMissing:       func(_, ok *Message) { ok.Del(HeaderContact) },
		ErrScheme:        func(_, ok *Message) { ok.Set(HeaderContact, "*") },
		ErrNeedsBrackets: func(_, ok *Message) { ok.Add(HeaderRecordRoute, "sip:p") },
		ErrNoTag:         func(invite, _ *Message) { invite.SetTag(HeaderFrom, "") },
	} {
		invite, ok := call(t, "")
		spoil(invite, ok)
		var d Dialog
		equal(t, "start", kindOf(d.StartUAC(invite, ok)), want)
		ok.StartInDialog(&d, MethodBye)
		equal(t, "request", rowsOf(ok), ErrWrongMessage.Error())
	}
}

func TestDerivedRequestsDoNotAllocate(t *testing.T) {
	invite, ok := call(t, "<sip:p2;lr>, <sip:"+strings.Repeat("p", 40)+">")
	var d Dialog
	var m, busy Message
	var n tally
	busy.StartResponse(invite, 486)
	noAllocs(t, "deriving", func() {
		n.add(d.StartUAS(invite, ok) != nil)
		m.StartInDialog(&d, MethodBye)
		n.add(d.StartUAC(invite, ok) != nil || d.Refresh(ok) != nil || d.NextHop().Host == nil)
		m.StartInDialog(&d, MethodAck)
		n.add(m.Validate() != nil)
		m.StartCancel(invite)
		m.StartAck(invite, &busy)
		n.add(m.Validate() != nil || d.StartUAC(invite, &busy) == nil)
	})
	equal(t, "faults", n, 0)
}
