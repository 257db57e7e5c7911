package sipmsg

import (
	"errors"
	"strings"
	"testing"
)

var pocServer = Receiver{
	Methods:    []Method{MethodInvite, MethodAck, MethodCancel, MethodBye, MethodOptions},
	Extensions: []string{"timer"},
	BodyTypes:  []string{"application/sdp", "multipart/mixed"},
}

// checkCases change pocInvite. They give the status at pocServer and at a proxy,
// the span that the former blames, and a row that its answer must have.
var checkCases = []struct {
	old, new     string
	agent, proxy int
	span, row    string
}{
	{"", "", 0, 0, "", ""},
	{"Privacy: id", "Date: today\r\nbroken row", 0, 0, "", ""},
	{"Max-Forwards: 68\r\n", "", 0, 0, "", ""},
	{"Max-Forwards: 68", "Max-Forwards: 0", 0, 483, "", ""},
	{"Max-Forwards: 68", "Max-Forwards: 256", 400, 400, "256", ""},
	{"Privacy: id", "Route: sip:a", 0, 400, "", ""},
	{"Privacy: id", "Require: a, TIMER\r\nRequire: b", 420, 0, "a", "Unsupported: a, b"},
	{"Privacy: id", "Require: a b", 400, 0, "b", ""},
	{"Privacy: id", "Proxy-Require: a", 0, 420, "", ""},
	{"Privacy: id", "i: again", 400, 400, "i", ""},
	{"Privacy: id", "e: gzip", 415, 0, "gzip", "Accept-Encoding: identity"},
	{"application/sdp", "text/plain", 415, 0, "text/plain", "Accept: application/sdp, multipart/mixed"},
	{"application/sdp", "text/plain\r\nContent-Disposition: render;handling=optional", 0, 0, "", ""},
	{"Content-Type", "Z", 400, 0, "", ""},
	{"\nContact", "\nZ", 400, 0, "", ""},
	{"\nContact", "\nContact: *\r\nZ", 400, 0, "*", ""},
	{"\nTo:", "\nZ:", 400, 400, "", ""},
	{"\nVia:", "\nZ:", 400, 400, "", ""},
	{"12 INVITE", "12 BYE", 400, 400, "12 BYE", ""},
	{"Length: 5", "Length: 6", 400, 400, "6", ""},
	{"INVITE", "REFER", 405, 0, "REFER", "Allow: INVITE, ACK, CANCEL, BYE, OPTIONS"},
	{"INVITE", "PUSH", 501, 0, "PUSH", ""},
	{"INVITE sip:", "INVITE im:", 416, 416, "im", ""},
	{" SIP/2.0\r", " SIP/3.0\r", 505, 505, "SIP/3.0", ""},
	{"Privacy: id\r\n", strings.Repeat("Z: 1\r\n", DefaultMaxHeaders), 513, 513, "", ""},
}

func TestCheckAndReject(t *testing.T) {
	for _, c := range checkCases {
		text, name := strings.ReplaceAll(pocInvite, c.old, c.new), c.old+" as "+c.new[:min(len(c.new), 40)]
		var request, response, again Message
		_ = request.Parse([]byte(text))
		proxy, _ := (&Receiver{Proxy: true}).Check(&request)
		status, err := pocServer.Check(&request)
		var cause Error
		equal(t, name+" has a cause", joined(err != nil, errors.As(err, &cause)), joined(status != 0, status != 0))
		equal(t, name, joined(status, proxy, text[cause.Offset:][:cause.Length]), joined(c.agent, c.proxy, c.span))
		if status != 0 {
			pocServer.Reject(&response, &request, status)
			pocServer.Reject(&again, &request, status)
			got := rowsOf(&response)
			to, _ := response.To()
			if got != rowsOf(&again) || !strings.Contains(got, c.row+"|Content-Length: 0") && !strings.Contains(got, "|"+c.row+"|") || request.Has(HeaderTo) && to.Tag == nil {
				t.Errorf("%s: answered with %s", name, got)
			}
		}
	}
}

func TestWhatIsNeverAnswered(t *testing.T) {
	for text, want := range map[string]int{
		strings.ReplaceAll(strings.Replace(pocInvite, "Supported", "Require", 1), "INVITE", "ACK"): 0,
		"ACK sip:a SIP/2.0\r\n\r\n": 400, "SIP/2.0 200 OK\r\n\r\n": 400, "hello there\r\n": 400, "": 400,
	} {
		var request, response Message
		_ = request.Parse([]byte(text))
		status, _ := pocServer.Check(&request)
		equal(t, text, joined(status, pocServer.Reject(&response, &request, 400), rowsOf(&response)), joined(want, false, ErrWrongMessage))
	}
}

func TestFaultyRequestsCanBeAnswered(t *testing.T) {
	for row, want := range map[string]string{
		"To: <sip:*21#@example.com>":  "To: <sip:*21#@example.com>;tag=t|",
		"t: <sip:b@my_host>;TAG=o;x":  "To: <sip:b@my_host>;tag=t;x|",
		"To: Jörg <sip:j@a;tag=u>":    "To: Jörg <sip:j@a;tag=u>;tag=t|",
		`To: "open <sip:j@a>`:         `To: "open <sip:j@a>;tag=t|`,
		"To: <sip:a>;tag=":            "To: <sip:a>;tag=t|",
		"To: <sip:a\rb>":              "To: <sip:a b>;tag=t|",
		"To:":                         "To: ;tag=t|",
		"v: a\rb\r\nt: sip:a\r\ni: é": "Via: a b|To: <sip:a>;tag=t|Call-ID: é|",
		"f: <sip:a_b\r\nCSeq: x":      "From: <sip:a_b|CSeq: x|",
	} {
		request := withRow(t, row)
		var m Message
		var e Encoder
		var out []byte
		noAllocs(t, row, func() {
			m.StartResponse(request, 400)
			m.SetTag(HeaderTo, "t")
			e.StartResponse(request, 400)
			e.SetTag(HeaderTo, "t")
			out, _ = e.Append(out[:0])
		})
		equal(t, row, rowsOf(&m), want+"Content-Length: 0")
		equal(t, "Encoder", string(out), m.String())
	}
}

func TestSetTagRefusals(t *testing.T) {
	for want, set := range map[ErrorKind]func(setTag func(HeaderID, string)){
		ErrMissing:    func(setTag func(HeaderID, string)) { setTag(HeaderFrom, "t") },
		ErrValueType:  func(setTag func(HeaderID, string)) { setTag(HeaderCSeq, "t") },
		ErrParamValue: func(setTag func(HeaderID, string)) { setTag(HeaderTo, `"t"`) },
	} {
		request := withRow(t, "To: <sip:a_b>\r\nCSeq: 1 BYE")
		var m Message
		var e Encoder
		m.StartResponse(request, 200)
		e.StartResponse(request, 200)
		set(m.SetTag)
		set(e.SetTag)
		_, err := e.Append(nil)
		equal(t, "refusal", joined(rowsOf(&m), kindOf(err)), joined(want, want))
	}
}

func TestCheckDoesNotAllocate(t *testing.T) {
	var request, response Message
	for _, c := range checkCases {
		_ = request.Parse([]byte(strings.ReplaceAll(pocInvite, c.old, c.new)))
		noAllocs(t, c.old, func() {
			status, _ := pocServer.Check(&request)
			pocServer.Reject(&response, &request, max(status, 400))
		})
	}
}
