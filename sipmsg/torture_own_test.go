package sipmsg

import (
	"slices"
	"strings"
	"testing"
)

// usualRows completes a message whose point lies elsewhere.
const usualRows = `Via: SIP/2.0/UDP 192.0.2.4;branch=z9hG4bKt1
From: <sip:dispatch@a.example>;tag=d
To: <sip:crew@b.example>
Call-ID: shift-9
CSeq: 4 OPTIONS
`

const usualStart = "OPTIONS sip:crew@b.example SIP/2.0\n"

// withUsual returns a request in which one of the usual parts is replaced.
func withUsual(old, replacement string) string {
	return strings.Replace(usualStart+usualRows+"\n", old, replacement, 1)
}

// ownTorture holds messages in the manner of RFC 4475 and RFC 5118, written for
// this project. Each has the status with which a user agent must turn it down
// (not tested for a response), and its faults. A line ends in CRLF.
var ownTorture = map[string]struct {
	text   string
	status int
	faults []fault
}{
	"white space wherever it is allowed": {text: usualStart + `vIA  :  SIP  /
  2.0	/ UDP
   192.0.2.4 :  5070  ;
 branch  =  z9hG4bKt1  ,SIP/2.0/SCTP relay.example.
F:"Night \"shift\" \\"<sip:dispatch@a.example>
 ;
	tag = d
t :
 sip:crew@b.example ;  novel
I: shift-9
cseq: 00004
  OPTIONS
MAX-forwards:007
s:
l   : 0

`},
	"every character of a token and a word": {text: "p.o!c%*_+`'~- sip:crew@b.example SIP/2.0\n" + `Via: SIP/2.0/X-1 h;branch=z9hG4bK-.!%*_+'~
From: ~night' shift! <sip:d@a>;tag=*'~
To: <sip:a&=+$,;?/b:p&=+$,@b.example>
Call-ID: (a)<b>:\"/[c]?{d}@}{?][/"\:><)(
CSeq: 2147483647 ` + "p.o!c%*_+`'~-\n!odd.name~: ;;,,\"<\n\n"},
	"escapes that must not be decoded early": {text: withUsual("sip:crew@b.example SIP", "sip:%00%40%3a%25@b.example;%6cr;n%61me=%25%32%30 SIP")},
	"a user that looks like parameters":      {text: withUsual("<sip:crew@", "<sip:crew;tag=1?x=y@")},
	"UTF-8 in names and text":                {text: withUsual("To: ", "Subject: смена 班\nTo: \"Jörg 班\" ")},
	"IPv6 in every place": {text: "OPTIONS sip:[2001:db8::7:5060]:5060;maddr=[::ffff:192.0.2.1] SIP/2.0\n" +
		"Via: SIP/2.0/TCP [::];received=2001:db8::9, SIP/2.0/UDP [1:2:3:4:5:6:7:8]:1;received=[::1]\n" + usualRows + "\n"},
	"long values":                      {text: withUsual("shift-9", strings.Repeat("long", 5000)+"\n"+strings.Repeat("v: SIP/2.0/UDP h\n", 200)+"Z: y")},
	"a second message in one datagram": {text: usualStart + usualRows + "l: 0\n\nBYE broken\n\n"},
	"a binary body without a length":   {text: usualStart + usualRows + "c: application/octet-stream\n\n\x00\xff\n\n\x00"},
	"keep-alives first":                {text: "\n\n" + usualStart + usualRows + "\n"},
	"no reason phrase":                 {text: "SIP/2.0 699 \n" + usualRows + "\n"},
	"an unusual reason phrase":         {text: "SIP/2.0 200 =2*100; занято?\n" + usualRows + "\n"},
	"a Bearer token":                   {text: withUsual("To: ", "Authorization: Bearer e30.e30.c2ln\nTo: ")},

	"an unknown scheme":          {withUsual("sip:crew@b.example SIP", "radio.net://crew/7 SIP"), 416, nil},
	"an unknown extension":       {withUsual("To: ", "Require: telepathy\nTo: "), 420, nil},
	"no headers":                 {"INVITE sip:crew@b.example SIP/2.0\n\n", 400, nil},
	"CSeq in another case":       {withUsual("4 OPTIONS", "4 options"), 400, nil},
	"a faulty date is no matter": {withUsual("To: ", "Date: Mon, 30 Feb 2026 10:00:00 GMT\nTo: "), 0, []fault{{ErrDate, "Mon, 30 Feb 2026 10:00:00 GMT"}}},
	"a later version":            {withUsual("SIP/2.0\n", "SIP/2.1\n"), 505, []fault{{ErrVersion, "SIP/2.1"}}},
	"two spaces":                 {withUsual("OPTIONS ", "OPTIONS  "), 400, []fault{{ErrStartLine, "  "}}},
	"a space after the version":  {withUsual("SIP/2.0\n", "SIP/2.0 \n"), 400, []fault{{ErrStartLine, " "}}},
	"a bracketed Request-URI":    {withUsual("sip:crew@b.example SIP", "<sip:b> SIP"), 400, []fault{{ErrRequestURI, "<sip:b>"}}},
	"headers in the Request-URI": {withUsual("example SIP", "example?s=x SIP"), 400, []fault{{ErrRequestURI, "?s=x"}}},
	"IPv6 without brackets":      {withUsual("b.example SIP", "2001:db8::7 SIP"), 400, []fault{{ErrHost, "2001:db8::7"}}},
	"half an escape":             {withUsual("<sip:crew", "<sip:cr%4w"), 400, []fault{{ErrEscape, "%4w"}}},
	"a dialled hash":             {withUsual("<sip:crew", "<sip:*21#"), 400, []fault{{ErrURI, "#"}}},
	"a comma in a bare name":     {withUsual("To: ", "To: Crew, North "), 400, []fault{{ErrDisplayName, "Crew, North"}}},
	"an open quote":              {withUsual("To: <sip:crew@b.example>", `To: "Crew <sip:b>`), 400, []fault{{ErrQuote, `"Crew <sip:b>`}}},
	"space inside brackets":      {withUsual("To: <", "To: < "), 400, []fault{{ErrURISpace, " "}}},
	"an empty parameter":         {withUsual(";branch", ";;branch"), 400, []fault{{ErrParam, ";"}}},
	"two tags":                   {withUsual("tag=d", "tag=d;TAG=e"), 400, []fault{{ErrDuplicateParam, "TAG"}}},
	"two Call-IDs":               {withUsual("CSeq", "i: other\nCSeq"), 400, []fault{{ErrRepeatedHeader, "i"}}},
	"numbers out of range":       {withUsual("CSeq: 4", "Max-Forwards: 256\nCSeq: 2147483648"), 400, []fault{{ErrRange, "256"}, {ErrRange, "2147483648"}}},
	"a negative length":          {withUsual("\n\n", "\nl: -1\n\n"), 400, []fault{{ErrContentLength, "-1"}}},
	"a length past the end":      {withUsual("\n\n", "\nl: 9\n\nhi"), 400, []fault{{ErrShortBody, "9"}}},
	"no blank line":              {usualStart + usualRows, 400, []fault{{ErrNoBlankLine, ""}}},
	"a status of four digits":    {"SIP/2.0 2000 OK\n" + usualRows + "\n", 0, []fault{{ErrStatusCode, "2000"}}},
}

func TestOwnTortureMessages(t *testing.T) {
	for name, c := range ownTorture {
		text := crlf(c.text)
		m := mustParse(t, text)
		equal(t, name+" recognised", Recognize([]byte(text)), true)
		equal(t, name+" encoded", m.String(), text)
		if got := faultsIn(text, m.Errors()); !slices.Equal(got, c.faults) {
			t.Errorf("%s: got %v, want %v", name, got, c.faults)
		}
		if m.IsRequest() {
			var response Message
			status, _ := new(Receiver).Check(m)
			new(Receiver).Reject(&response, m, 400)
			_, err := response.Append(nil)
			equal(t, name+" answered", joined(status, err), joined(c.status, nil))
		}
	}
}
