// Command loopback runs a PoC server and two clients on 127.0.0.1. The clients
// join a chat group, pass the floor between them and leave. The program prints
// each message, and its tests check them with package linttest.
//
// It uses only the public packages. They are codecs and not a SIP stack: this
// program sends no speech, and retransmits nothing because loopback loses nothing.
package main

import (
	"errors"
	"log"
	"net"
	"os"

	"github.com/pocwire/pocwire/tbcp"
)

func main() {
	if err := run(network{log.New(os.Stdout, "", 0), func(c net.PacketConn) net.PacketConn { return c }}); err != nil {
		log.Fatal(err)
	}
}

func run(n network) (err error) {
	var s server
	alice, bob := &client{name: "alice"}, &client{name: "bob"}
	err = errors.Join(s.open(n, "server"), alice.open(n, alice.name), bob.open(n, bob.name))
	defer alice.close()
	defer bob.close()
	if err != nil {
		s.close()
		return err
	}
	stop := s.start()
	defer func() { err = errors.Join(err, stop()) }()
	alice.server, bob.server = s.sip.addr, s.sip.addr

	for _, step := range []func() error{
		alice.join, alice.expect(tbcp.Idle),
		bob.join, bob.expect(tbcp.Idle),
		alice.send(tbcp.Request), alice.expect(tbcp.Granted), bob.expect(tbcp.Taken),
		bob.send(tbcp.Request), bob.expect(tbcp.Deny),
		alice.send(tbcp.Release), alice.expect(tbcp.Idle), bob.expect(tbcp.Idle),
		bob.send(tbcp.Request), bob.expect(tbcp.Granted), alice.expect(tbcp.Taken),
		bob.send(tbcp.Release), alice.expect(tbcp.Idle), bob.expect(tbcp.Idle),
		alice.leave, bob.leave,
	} {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}
