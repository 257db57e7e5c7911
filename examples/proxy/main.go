// Command proxy is a stateless SIP proxy for UDP (RFC 3261 16.11) in front of one
// server. It sends each request that starts a dialog to that server, stays on the
// dialog's route, and forwards without allocating.
//
//	go run ./examples/proxy -listen 127.0.0.1:5060 -server 127.0.0.1:5070
//
// It resolves no names and authenticates nobody, and it follows the routes that
// requests within a dialog name. Do not open it to strangers.
package main

import (
	"flag"
	"log"
	"net"
	"net/netip"
)

func main() {
	var self, server netip.AddrPort
	flag.TextVar(&self, "listen", netip.MustParseAddrPort("127.0.0.1:5060"), "the `address` of the proxy, which it also puts in Via")
	flag.TextVar(&server, "server", netip.MustParseAddrPort("127.0.0.1:5070"), "the `address` of the server")
	flag.Parse()
	conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(self))
	if err != nil {
		log.Fatal(err)
	}
	log.Fatal(serve(conn, server))
}

// serve forwards datagrams until conn fails or is closed. A net.PacketConn lets a
// test tap the socket, but allocates for each address; a net.UDPConn need not.
func serve(conn net.PacketConn, server netip.AddrPort) error {
	p := newProxy(conn.LocalAddr().(*net.UDPAddr).AddrPort(), server)
	in := make([]byte, 1<<16)
	for {
		n, from, err := conn.ReadFrom(in)
		if err != nil {
			return err
		}
		out, to, err := p.handle(in[:n], from.(*net.UDPAddr).AddrPort())
		if err == nil {
			_, err = conn.WriteTo(out, net.UDPAddrFromAddrPort(to))
		}
		if err != nil {
			log.Printf("dropped a datagram from %v: %v", from, err)
		}
	}
}
