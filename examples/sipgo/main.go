// Command sipgo runs a PoC client and server on 127.0.0.1, on top of the
// transactions, dialogs and transport of github.com/emiago/sipgo. pocwire does what
// sipgo does not know: the PoC headers, SDP and the floor. The client joins a chat
// group, takes the floor, gives it back and leaves.
//
// It is a module of its own, so that pocwire does not depend on sipgo.
package main

import (
	"context"
	"errors"
	"log"
	"net"
	"os"
	"time"
)

func main() {
	if err := run(log.New(os.Stdout, "", 0), func(c net.PacketConn) net.PacketConn { return c }); err != nil {
		log.Fatal(err)
	}
}

// run passes each socket through tap, which lets a test see the traffic.
func run(logger *log.Logger, tap func(net.PacketConn) net.PacketConn) error {
	ctx, cancel := context.WithTimeout(context.Background(), 20*time.Second)
	defer cancel()
	host, err := newAgent(ctx, "lounge", tap)
	if err != nil {
		return err
	}
	alice, err := newAgent(ctx, "alice", tap)
	if err != nil {
		return err
	}
	served := make(chan error, 1)
	s := newServer(host, logger)
	go func() { served <- s.controlFloor() }()
	host.serve()
	alice.serve()
	err = talk(ctx, alice, host.sipAddr, logger)
	cancel()
	return errors.Join(err, <-served)
}
