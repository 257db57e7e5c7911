package linttest_test

import (
	"fmt"
	"io"
	"net"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/pocwire/pocwire/lint"
	"github.com/pocwire/pocwire/lint/linttest"
)

const twoClean = "read 2 SIP messages and 0 floor messages (sockets)\nFound no errors, no warnings and no notes."

func dialled(t *testing.T) (client, server net.Conn) {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close()
	client, err = net.Dial("tcp", listener.Addr().String())
	must(t, err)
	server, err = listener.Accept()
	must(t, err)
	t.Cleanup(func() { client.Close(); server.Close() })
	return client, server
}

func TestStreamsAreFramedAndCountOnce(t *testing.T) {
	for name, connect := range map[string]func() (a, b net.Conn){"pipe": net.Pipe, "TCP": func() (a, b net.Conn) { return dialled(t) }} {
		for _, ends := range []string{"client", "server", "both"} {
			for _, sizes := range [][2]int{{1, 4096}, {4096, 1}, {7, 50}} {
				t.Run(fmt.Sprint(name, ends, sizes), func(t *testing.T) {
					tapped(linttest.Options{}, func(tap *linttest.Tap) {
						client, server := connect()
						if ends != "server" {
							client = tap.Conn(client)
						}
						if ends != "client" {
							server = tap.Conn(server)
						}
						pass(t, client, server, "\r\n\r\n"+request, sizes[0], sizes[1])
						pass(t, server, client, response, sizes[0], sizes[1])
					}).expect(t, false, twoClean)
				})
			}
		}
	}
}

func TestConcurrentUse(t *testing.T) {
	tapped(linttest.Options{}, func(tap *linttest.Tap) {
		var group sync.WaitGroup
		for i := range 20 {
			own := strings.NewReplacer("74bf9", strconv.Itoa(i), "3848276298", strconv.Itoa(i))
			group.Go(func() {
				a, b := net.Pipe()
				a, b = tap.Conn(a), tap.Conn(b)
				pass(t, a, b, own.Replace(request), 30, 11)
				pass(t, b, a, own.Replace(response), 30, 11)
			})
		}
		group.Wait()
	}).expect(t, false, "read 40 SIP messages")
}

func TestDatagramsCountOnce(t *testing.T) {
	overUDP := strings.NewReplacer("/TCP 127.0.0.1", "/UDP 127.0.0.1;rport")
	for _, ends := range []string{"client", "server", "both"} {
		tapped(linttest.Options{Lint: lint.Options{Select: []string{"transaction/no-final-response", "syntax"}}}, func(tap *linttest.Tap) {
			server, err := net.ListenPacket("udp", "127.0.0.1:0")
			must(t, err)
			defer server.Close()
			client, err := net.Dial("udp", server.LocalAddr().String())
			must(t, err)
			defer client.Close()
			if ends != "server" {
				client = tap.Conn(client)
			}
			if ends != "client" {
				server = tap.PacketConn(server)
			}
			buffer := make([]byte, 2048)
			// A retransmission is a message of its own.
			for range 2 {
				_, err = io.WriteString(client, overUDP.Replace(request))
				must(t, err)
				_, _, err = server.ReadFrom(buffer)
				must(t, err)
			}
			_, err = server.WriteTo([]byte(overUDP.Replace(response)), client.LocalAddr())
			must(t, err)
			_, err = client.Read(buffer)
			must(t, err)
		}).expect(t, false, "read 3 SIP messages")
	}
}

func TestWhatWasNotSentIsNotChecked(t *testing.T) {
	tapped(linttest.Options{}, func(tap *linttest.Tap) {
		a, b := net.Pipe()
		a = tap.Conn(a)
		pass(t, a, b, request, 4096, 4096)
		pass(t, b, a, response, 4096, 4096)
		must(t, a.SetWriteDeadline(time.Unix(1, 0)))
		if _, err := io.WriteString(a, request); err == nil {
			t.Error("the write's error was lost")
		}
	}).expect(t, false, twoClean)
}

func TestFaultyFramingFails(t *testing.T) {
	var options linttest.Options
	overPipe(t, options, strings.Replace(request, "Content-Length: 0\r\n", "", 1), response).expect(t, true, "Content-Length", "read 2 SIP")
	overPipe(t, options, strings.Replace(request, "Length: 0", "Length: 9", 1), response).expect(t, true, "Content-Length", "read 2 SIP")
	overPipe(t, options, request, response, request[:100]).expect(t, true, "skipped 1")
	overPipe(t, options, "hello\r\n").expect(t, true, "Nothing was checked.")
	options.Lint.Ignore = []string{"capture/unread-traffic"}
	overPipe(t, options, request, response, request[:100]).expect(t, false, "skipped 1")
}

func TestLargeMessage(t *testing.T) {
	large := strings.Replace(request, "Content-Length: 0", "Content-Type: text/plain\r\nContent-Length: 150000", 1) + strings.Repeat("x", 150_000)
	overPipe(t, linttest.Options{}, large, response).expect(t, false, "read 2 SIP")
}

func TestSeverityThatFails(t *testing.T) {
	const id = "transaction/no-final-response"
	as := func(s lint.Severity) lint.Options { return lint.Options{Severities: map[string]lint.Severity{id: s}} }
	overPipe(t, linttest.Options{}, request).expect(t, true, id)
	overPipe(t, linttest.Options{FailOn: lint.Error}, request).expect(t, false, id)
	overPipe(t, linttest.Options{FailOn: lint.Error, Lint: as(lint.Error)}, request).expect(t, true, id)
	overPipe(t, linttest.Options{Lint: as(lint.Note)}, request).expect(t, false, "1 note")
	overPipe(t, linttest.Options{FailOn: lint.Note, Lint: as(lint.Note)}, request).expect(t, true, id)
	overPipe(t, linttest.Options{FailOn: 9}, request).expect(t, true, "9 is no severity")
	overPipe(t, linttest.Options{Lint: lint.Options{Ignore: []string{"nonsense"}}}, request).expect(t, true, `"nonsense"`)
}

func TestSecretsAreMaskedUnlessAskedFor(t *testing.T) {
	secret := strings.Replace(request, "Max-", "Contact: sip:alice:hunter22@example.com?x=y\r\nMax-", 1)
	for _, show := range []bool{false, true} {
		if v := overPipe(t, linttest.Options{Lint: lint.Options{ShowSecrets: show}}, secret); strings.Contains(v.text, "hunter22") != show {
			t.Errorf("with ShowSecrets %v:%s", show, v.text)
		}
	}
}
