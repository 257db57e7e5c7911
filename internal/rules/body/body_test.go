package body_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/example"
	"github.com/pocwire/pocwire/internal/rules/ruletest"
)

func TestMultipart(t *testing.T) {
	ruletest.Run(t, "use body-parts\n@ invite", []ruletest.Case{
		{Name: "quoted boundary", Script: "~ boundary=next => boundary=\"next\""},
		{Name: "no last line end", Script: "~ --next-- => --next--\\"},
		{Name: "epilogue", Script: ". --next--\n+ Sent from my handset"},
		{Name: "vendor type", Script: "~ text/plain => application/vnd.3gpp.mcptt-info+xml"},
		{Name: "type near SDP", Script: "~ text/plain => application/scp"},
		{Name: "part without headers", Script: "- Content-Type: text\n- Content-Disposition"},
		{Name: "base64 with a comment", Script: ". Content-Type: application/sdp\n+ Content-Transfer-Encoding: (offer) BASE64\n~ v=0 => dj0w"},
		{Name: "8bit with a comment", Script: ". Content-Type: application/sdp\n+ Content-Transfer-Encoding: 8bit (as it is)\n~ v=0 => v=1", Want: "sdp/wrong-version"},
		{Name: "boundary serves as line end", Script: "~ udp TBCP => udp TBCP\\"},
		{Name: "cut by Content-Length", Script: "~ Content-Length: auto => Content-Length: 120", Want: "body/cut-by-content-length"},
	})
}

func TestSipfrag(t *testing.T) {
	ruletest.Run(t, "use call invite ok ack refer refer-ok notify\n@ notify", []ruletest.Case{
		{Name: "empty reason", Script: "~ 100 Trying => 100\\x20"},
		{Name: "pasted", Script: "~ 100 Trying => 100\\", Pasted: true},
		{Name: "blank line at the end", Script: ". SIP/2.0 100\n+ \n+ "},
		{Name: "no version", Script: "~ SIP/2.0 100 => 100", Want: "body/malformed-sipfrag-start-line"},
		{Name: "no space after the version", Script: "~ SIP/2.0 100 => SIP/2.0100", Want: "body/malformed-sipfrag-start-line"},
		{Name: "version alone", Script: "~ SIP/2.0 100 Trying => SIP/2.0", Want: "body/malformed-sipfrag-start-line"},
		{Name: "space in a URI", Script: ". SIP/2.0 100\n+ Contact: <sip: bob@example.com>", Want: "body/malformed-sipfrag-header"},
	})
}

func TestRefusedMembers(t *testing.T) {
	const setup = "use call invite busy\n@ busy\n= 486 Busy Here => 403 Forbidden\n" +
		"> Content-ID: <friends@example.com>\n> Content-Type: text/plain\n. Content-Length\n> \n> sip:bob@example.com\n. CSeq"
	ruletest.Run(t, setup, []ruletest.Case{
		{Name: "quoted", Script: `+ P-Refused-URI-List: <sip:l@example.com>;members="cid:friends@example.com"`},
		{Name: "bracketed", Script: "+ P-Refused-URI-List: <sip:l@example.com>;members=<cid:friends@example.com>"},
		{Name: "dangling", Script: "+ P-Refused-URI-List: <sip:l@example.com>;members=<cid:other@example.com>", Want: "body/cid-without-part"},
	})
}

func TestNoBlankLineBeforeTheBody(t *testing.T) {
	lib, err := example.Load(rules.Examples)
	if err != nil {
		t.Fatal(err)
	}
	for _, id := range []string{"body/no-parts", "body/malformed-sipfrag-header", "sdp/wrong-version"} {
		messages, err := example.Traffic(lib.Examples[id].Passing)
		if err != nil {
			t.Fatal(err)
		}
		last := &messages[len(messages)-1]
		last.Data = bytes.Replace(last.Data, []byte("\r\n\r\n"), []byte("\r\n"), 1)
		found := slices.DeleteFunc(ruletest.Check(messages), func(f model.Finding) bool { return f.Severity == model.Note })
		if len(found) != 1 || found[0].Rule != "syntax/unfinished-headers" {
			t.Errorf("%s: got %+v, want only syntax/unfinished-headers", id, found)
		}
	}
}
