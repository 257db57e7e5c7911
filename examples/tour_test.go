package examples_test

import (
	"bufio"
	"errors"
	"fmt"
	"log"
	"net"
	"net/netip"
	"regexp"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/base/testenv"
	"github.com/pocwire/pocwire/lint"
	"github.com/pocwire/pocwire/lint/capture"
	"github.com/pocwire/pocwire/lint/linttest"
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
	if examples := strings.Count(source, "\nfunc Example") + strings.Count(source, "\nfunc TestTour"); len(snippets) != examples {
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

var source = netip.MustParseAddrPort("192.0.2.99:5060")

func parsed(data []byte) *sipmsg.Message {
	m := new(sipmsg.Message)
	check(m.Parse(data))
	return m
}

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

func Example_forward() {
	m := parsed(invite)
	m.SetReceived(source) // where the datagram came from
	proxy := sipmsg.Receiver{Proxy: true}
	if status, cause := proxy.Check(m); status != 0 {
		log.Fatal(status, cause) // answer with proxy.Reject
	}
	if hops, err := m.MaxForwards(); err == nil {
		m.SetValue(sipmsg.HeaderMaxForwards, new(hops-1))
	} else {
		m.Add(sipmsg.HeaderMaxForwards, "70")
	}
	m.Prepend(sipmsg.HeaderRecordRoute, "<sip:192.0.2.1;lr>")
	m.PrependValue(sipmsg.HeaderVia, &sipmsg.Via{
		Transport: sipmsg.Text("UDP"), Host: sipmsg.Text("192.0.2.1"), Branch: m.StatelessBranch(),
	})
	forwarded, err := m.Append(nil) // reports the first edit that was refused
	check(err)

	// A response loses the proxy's Via, and goes where the next one says.
	var response sipmsg.Message
	response.StartResponse(parsed(forwarded), 486)
	response.DelFirst(sipmsg.HeaderVia)
	via, err := response.Via()
	check(err)
	fmt.Println(via.ResponseAddr())
	// Output: 192.0.2.99:5060 true
}

func Example_call() {
	ok := parsed([]byte("SIP/2.0 200 OK\r\nTo: <sip:crew@example.com>;tag=2\r\nContact: <sip:s7@192.0.2.2>\r\n\r\n"))
	var dialog sipmsg.Dialog
	check(dialog.StartUAC(parsed(invite), ok))
	var m sipmsg.Message
	for _, method := range []sipmsg.Method{sipmsg.MethodAck, sipmsg.MethodBye} {
		m.StartInDialog(&dialog, method)
		m.PrependValue(sipmsg.HeaderVia, &sipmsg.Via{
			Transport: sipmsg.Text("UDP"), Host: sipmsg.Text("192.0.2.10"), Branch: sipmsg.NewBranch(),
		})
		hop := dialog.NextHop()
		to, _ := hop.AddrPort()
		fmt.Println(m.Get(sipmsg.HeaderCSeq), "to", to)
	}
	// Output:
	// 1 ACK to 192.0.2.2:5060
	// 2 BYE to 192.0.2.2:5060
}

func Example_serve() {
	server := sipmsg.Receiver{
		Methods:    []sipmsg.Method{sipmsg.MethodInvite, sipmsg.MethodAck, sipmsg.MethodCancel, sipmsg.MethodBye},
		Extensions: []string{"timer"},
	}
	request := parsed(invite)
	request.SetReceived(source)
	var response sipmsg.Message
	var dialog sipmsg.Dialog
	if status, _ := server.Check(request); status == 0 {
		response.StartResponse(request, 200)
		response.SetTag(sipmsg.HeaderTo, sipmsg.NewTag())
		response.Add(sipmsg.HeaderContact, "<sip:s7@192.0.2.2>;+g.poc.talkburst;isfocus")
		check(dialog.StartUAS(request, &response))
	} else if !server.Reject(&response, request, status) {
		return // an ACK is never answered
	}
	fmt.Println(response.StatusCode, dialog.NextHop())
	// Output: 200 sip:alice@192.0.2.10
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
	list.AddRecipient(resourcelists.Recipient{URI: "sip:bob@example.com", CopyControl: resourcelists.To})
	list.AddRecipient(resourcelists.Recipient{URI: "sip:carol@example.com", CopyControl: resourcelists.Cc, Anonymize: true})
	list.AddRecipient(resourcelists.Recipient{URI: "sip:dave@example.com", CopyControl: resourcelists.Bcc})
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

	var answer sdpx.Session
	check(answer.Answer(&offer, nil, &sdpx.Answerer{
		Addr: netip.MustParseAddr("192.0.2.2"), SessionID: 7,
		Streams: []sdpx.Stream{{Type: "audio", Port: 52000, Codecs: []sdpx.Codec{{Encoding: "AMR/8000"}}}},
		Floors:  []sdpx.Floor{{Port: 52002, Params: sdpx.TBCPParams{Queuing: true, Priority: 2}}},
	}))
	fmt.Println(answer.Floor().AddrPort())
	fmt.Println(sdpx.AgreedTBCP(&offer, &answer))
	// Output:
	// the floor governs audio
	// 192.0.2.2:52002 true
	// queuing=1; tb_priority=2 true
}

func Example_floor() {
	granted := mbcp.Packet{Packet: tbcp.Packet{Type: tbcp.Granted, SSRC: 7, StopTalking: 30}}
	granted.SetAlertMargin(5) // a field of PoC 2
	datagram, err := granted.Append(nil)
	check(err)

	var p mbcp.Packet
	for frame := range tbcp.Frames(datagram) { // RTCP reports may stand beside it
		if p.ParseFrame(frame) == nil && p.Type == tbcp.Granted {
			margin, _ := p.AlertMargin()
			fmt.Println(p.StopTalking, margin, p.Validate())
		}
	}
	// Output: 30 5 <nil>
}

func Example_lint() {
	linter, err := lint.New(lint.Options{Select: []string{"syntax", "transaction"}})
	check(err)
	findings := linter.Check(lint.Message{Data: invite, Transport: lint.UDP})
	findings = append(findings, linter.Finish()...)
	for _, f := range findings {
		fmt.Println(f.Severity, f.Rule)
	}
	fmt.Println(linter.Stats().SIPMessages, "read")
	// Output:
	// error syntax/bad-number
	// warning transaction/no-final-response
	// 1 read
}

func Example_capture() {
	result, err := capture.CheckFile("clean.pcap", lint.Options{})
	check(err) // also if no message was read
	fmt.Println(len(result.Findings), "findings,", len(result.Skipped), "gaps,", len(result.Sessions), "session")
	// Output: 0 findings, 0 gaps, 1 session
}

func TestTourTap(t *testing.T) {
	tap := linttest.New(t, linttest.Options{}) // first, so that its check runs last
	socket, err := net.ListenPacket("udp4", "127.0.0.1:0")
	check(err)
	defer socket.Close()
	runStack(tap.PacketConn(socket))
}

// runStack stands for a stack under test. It pings itself.
func runStack(conn net.PacketConn) {
	ping := parsed([]byte(strings.NewReplacer("INVITE", "OPTIONS", "192.0.2.10", conn.LocalAddr().String(),
		";+g.poc.talkburst", "", "Session-Expires: soon\r\n", "").Replace(string(invite))))
	var pong sipmsg.Message
	pong.StartResponse(ping, 486)
	pong.SetTag(sipmsg.HeaderTo, "2")
	for _, m := range []*sipmsg.Message{ping, &pong} {
		_, err := conn.WriteTo([]byte(m.String()), conn.LocalAddr())
		check(err)
	}
}
