package examples_test

import (
	"bufio"
	"errors"
	"fmt"
	"log"
	"net/netip"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/lint"
	"github.com/pocwire/pocwire/mbcp"
	"github.com/pocwire/pocwire/resourcelists"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipfrag"
	"github.com/pocwire/pocwire/sipmsg"
	"github.com/pocwire/pocwire/tbcp"
)

func TestManualQuotesTheseExamples(t *testing.T) {
	source := strings.ReplaceAll(string(testenv.ReadFile(t, "tour_test.go")), "\n\t", "\n")
	snippets := regexp.MustCompile("(?s)```go\n(.*?)```").FindAllSubmatch(testenv.ReadFile(t, "../docs/library.md"), -1)
	if examples := strings.Count(source, "\nfunc Example"); len(snippets) != examples {
		t.Errorf("docs/library.md has %d snippets for %d examples", len(snippets), examples)
	}
	for _, snippet := range snippets {
		if !strings.Contains(source, string(snippet[1])) {
			t.Errorf("no example has this snippet of docs/library.md:\n%s", snippet[1])
		}
	}
}

var invite = []byte("INVITE sip:crew@example.com SIP/2.0\r\n" +
	"Via: SIP/2.0/UDP 192.0.2.10;branch=z9hG4bK1\r\n" +
	"Max-Forwards: 70\r\n" +
	"From: <sip:alice@example.com>;tag=1\r\n" +
	"To: <sip:crew@example.com>\r\n" +
	"Call-ID: 1@192.0.2.10\r\n" +
	"CSeq: 1 INVITE\r\n" +
	"Contact: <sip:alice@192.0.2.10>;+g.poc.talkburst\r\n" +
	"Session-Expires: soon\r\n" +
	"Content-Length: 0\r\n\r\n")

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func Example_read() {
	var m sipmsg.Message // reuse it for the next message
	check(m.Parse(invite))
	contact, err := m.Contact()
	check(err)
	for tag := range contact.Features() {
		fmt.Println(m.Method, contact.URI.Host, tag.Name)
	}

	var fault sipmsg.Error
	if errors.As(m.Validate(), &fault) {
		fmt.Printf("%v: %q\n", fault.Header, invite[fault.Offset:][:fault.Length])
	}
	// Output:
	// INVITE 192.0.2.10 +g.poc.talkburst
	// Session-Expires: "soon"
}

func Example_edit() {
	var m sipmsg.Message
	check(m.Parse(invite))
	m.Prepend(sipmsg.HeaderVia, "SIP/2.0/UDP 192.0.2.1;branch=z9hG4bK2")
	m.Del(sipmsg.HeaderSessionExpires)
	forwarded, err := m.Append(nil) // reports the first edit that was refused
	check(err)
	fmt.Println(strings.Count(string(forwarded), "Via:"), m.Validate())
	// Output: 2 <nil>
}

func Example_stream() {
	conn := strings.NewReader(string(invite) + "\r\n\r\n" + string(invite))
	messages := bufio.NewScanner(conn)
	messages.Buffer(nil, sipmsg.DefaultMaxSize)
	messages.Split(new(sipmsg.Framer).Split)
	for messages.Scan() {
		fmt.Printf("%.6s\n", messages.Bytes())
	}
	check(messages.Err())
	// Output:
	// INVITE
	// INVITE
}

func Example_refer() {
	var list resourcelists.Document
	list.Add("sip:bob@example.com", resourcelists.To)
	list.Add("sip:carol@example.com", resourcelists.Cc).Anonymize = true
	list.Add("sip:dave@example.com", resourcelists.Bcc)
	xml, err := list.Append(nil)
	check(err)

	var refer sipmsg.Message
	refer.StartRequest(sipmsg.MethodRefer, "sip:session-17@example.com")
	refer.AddValue(sipmsg.HeaderCSeq, &sipmsg.CSeq{Number: 2, Method: sipmsg.MethodRefer})
	refer.Add(sipmsg.HeaderReferTo, "<cid:list@example.com>") // and Via, From, To, Call-ID...
	refer.SetMultipart("next", sipmsg.Content{
		Type: resourcelists.ContentType, Disposition: "recipient-list", ID: "list@example.com", Body: xml,
	})

	// The server finds the list, and derives what the invited users may see.
	var parts sipmsg.Multipart
	body, err := parts.FindBody(&refer, resourcelists.ContentType)
	check(err)
	var received, history resourcelists.Document
	check(received.Parse(body))
	received.History(&history, "")
	for entry := range history.Entries() {
		fmt.Println(entry.URI, entry.CopyControl)
	}
	// Output:
	// sip:bob@example.com to
	// sip:anonymous@anonymous.invalid cc
}

func Example_sipfrag() {
	var progress sipfrag.Fragment
	check(progress.Parse([]byte("SIP/2.0 200 OK\r\nP-Answer-State: Unconfirmed\r\n")))
	state, err := progress.AnswerState()
	check(err)
	fmt.Println(progress.StatusCode, state.IsUnconfirmed())
	// Output: 200 true
}

func Example_sdp() {
	var offer sdpx.Session
	offer.Start(netip.MustParseAddr("192.0.2.10"), 1, 1)
	speech := offer.AddMedia("audio", 41000, "RTP/AVP")
	speech.AddCodec(97, "AMR/8000", "octet-align=1")
	speech.SetAttribute("label", "speech")
	floor := offer.AddFloor(41002, sdpx.TBCPParams{Queuing: true, Priority: 3, Timestamp: true})
	floor.SetAttribute("floorid", "0 mstrm:speech")
	for stream := range floor.Governed() {
		fmt.Println("the floor governs", stream.Type())
	}

	answer := offer.Clone()
	answer.Floor().SetTBCP(sdpx.TBCPParams{Queuing: true, Priority: 2})
	fmt.Println(sdpx.AgreedTBCP(&offer, answer))
	// Output:
	// the floor governs audio
	// queuing=1; tb_priority=2 true
}

func Example_floor() {
	granted := mbcp.Packet{Packet: tbcp.Packet{Type: tbcp.Granted, SSRC: 7, StopTalking: 30}}
	granted.SetField(104, []byte{0, 5}) // a PoC 2 field, known only by its number
	datagram, err := granted.Append(nil)
	check(err)

	var p mbcp.Packet
	for frame := range tbcp.Frames(datagram) { // RTCP reports may stand beside it
		if p.ParseFrame(frame) == nil && p.Type == tbcp.Granted {
			value, _ := p.Field(104)
			fmt.Printf("%d %x %v\n", p.StopTalking, value, p.Validate())
		}
	}
	// Output: 30 0005 <nil>
}

func Example_lint() {
	linter, err := lint.New(lint.Options{Select: []string{"syntax"}})
	check(err)
	findings := linter.Check(lint.Message{Data: invite, Transport: lint.UDP})
	findings = append(findings, linter.Close(time.Time{})...)
	for _, f := range findings {
		fmt.Println(f.Severity, f.Rule, f.Line, f.Column)
	}
	fmt.Println(linter.Stats().SIPMessages, "read")
	// Output:
	// error syntax/bad-number 9 18
	// 1 read
}
