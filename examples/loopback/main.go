// Command loopback runs a PoC server and two clients on 127.0.0.1. The clients
// join a chat group, pass the floor between them and leave. The program prints
// each message, and then what package lint finds in them.
//
// It uses only the public packages. They are codecs and not a SIP stack: this
// program sends no speech, and retransmits nothing because loopback loses nothing.
package main

import (
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"time"

	"github.com/pocwire/pocwire/lint"
	"github.com/pocwire/pocwire/tbcp"
)

const groupURI = "sip:lounge@example.com;session=chat"

func main() {
	t := tap{log: os.Stdout}
	if err := run(&t); err != nil {
		log.Fatal(err)
	}
	if err := report(os.Stdout, t.messages); err != nil {
		log.Fatal(err)
	}
}

func run(t *tap) (err error) {
	s, err := startServer(t)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.stop()) }()

	var clients []*client
	for _, name := range []string{"alice", "bob"} {
		c, err := newClient(t, name, s.sip.addr)
		if err != nil {
			return err
		}
		defer c.close()
		clients = append(clients, c)
	}
	return converse(clients[0], clients[1])
}

// converse stops at the first step that fails.
func converse(alice, bob *client) error {
	send := func(c *client, t tbcp.Type) func() error { return func() error { return c.send(t) } }
	expect := func(c *client, t tbcp.Type) func() error { return func() error { return c.expect(t) } }
	for _, step := range []func() error{
		alice.join, expect(alice, tbcp.Idle),
		bob.join, expect(bob, tbcp.Idle),
		send(alice, tbcp.Request), expect(alice, tbcp.Granted), expect(bob, tbcp.Taken),
		send(bob, tbcp.Request), expect(bob, tbcp.Deny),
		send(alice, tbcp.Release), expect(alice, tbcp.Idle), expect(bob, tbcp.Idle),
		send(bob, tbcp.Request), expect(bob, tbcp.Granted), expect(alice, tbcp.Taken),
		send(bob, tbcp.Release), expect(alice, tbcp.Idle), expect(bob, tbcp.Idle),
		alice.leave, bob.leave,
	} {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

// report prints the findings, and what they rest on.
func report(w io.Writer, messages []lint.Message) error {
	var linter lint.Linter
	var findings []lint.Finding
	for _, m := range messages {
		findings = append(findings, linter.Check(m)...)
	}
	findings = append(findings, linter.Close(time.Time{})...)
	for _, f := range findings {
		fmt.Fprintln(w, f)
	}
	read := linter.Stats()
	_, err := fmt.Fprintf(w, "%d findings in %d SIP and %d floor messages\n", len(findings), read.SIPMessages, read.FloorMessages)
	return err
}
