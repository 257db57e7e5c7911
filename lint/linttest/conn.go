package linttest

import (
	"crypto/tls"
	"net"
	"net/netip"
	"strings"
	"sync"

	"github.com/pocwire/pocwire/internal/model"
)

// PacketConn returns c with its datagrams recorded. Use the result in place of c.
//
// If c listens on a wildcard address, it is taken to have the address that an SDP
// gives for its port, or else this machine's address towards the peer.
func (t *Tap) PacketConn(c net.PacketConn) net.PacketConn { return &packetConn{c, t} }

// Conn returns c with its traffic recorded. Use the result in place of c, from the
// first byte on.
//
// A connected UDP socket carries datagrams. Anything else, such as TCP or a
// [net.Pipe], is a stream, in which the messages are found however the reads and
// writes divide them. For TLS, wrap the [tls.Conn] and not the connection below it.
// Where c has no IP addresses, the rules that need them do not apply.
func (t *Tap) Conn(c net.Conn) net.Conn {
	tapped := &conn{Conn: c, tap: t, out: route{addrPort(c.LocalAddr()), addrPort(c.RemoteAddr()), model.TCP}}
	if _, secure := c.(*tls.Conn); secure {
		tapped.out.transport = model.TLS
	} else if local := c.LocalAddr(); local != nil && (strings.HasPrefix(local.Network(), "udp") || local.Network() == "unixgram") {
		tapped.out.transport = model.UDP
	}
	return tapped
}

// Listener returns l with [Tap.Conn] applied to each connection that it accepts.
func (t *Tap) Listener(l net.Listener) net.Listener { return &listener{l, t} }

type packetConn struct {
	net.PacketConn
	tap *Tap
}

func (c *packetConn) to(peer net.Addr) route {
	return route{addrPort(c.LocalAddr()), addrPort(peer), model.UDP}
}

func (c *packetConn) ReadFrom(p []byte) (int, net.Addr, error) {
	n, peer, err := c.PacketConn.ReadFrom(p)
	if n > 0 {
		c.tap.record(&transfer{route: c.to(peer).reversed()}, p[:n])
	}
	return n, peer, err
}

func (c *packetConn) WriteTo(p []byte, peer net.Addr) (int, error) {
	return c.tap.write(&transfer{route: c.to(peer)}, p, func(p []byte) (int, error) { return c.PacketConn.WriteTo(p, peer) })
}

type conn struct {
	net.Conn
	tap *Tap
	out route
	// These keep the order of the records that of the bytes.
	reading, writing sync.Mutex
}

func (c *conn) transfer(r route) *transfer {
	if r.transport == model.UDP {
		return &transfer{route: r}
	}
	return &transfer{route: r, stream: c}
}

func (c *conn) Read(p []byte) (int, error) {
	c.reading.Lock()
	defer c.reading.Unlock()
	n, err := c.Conn.Read(p)
	if n > 0 {
		c.tap.record(c.transfer(c.out.reversed()), p[:n])
	}
	return n, err
}

func (c *conn) Write(p []byte) (int, error) {
	c.writing.Lock()
	defer c.writing.Unlock()
	return c.tap.write(c.transfer(c.out), p, c.Conn.Write)
}

type listener struct {
	net.Listener
	tap *Tap
}

func (l *listener) Accept() (net.Conn, error) {
	c, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return l.tap.Conn(c), nil
}

// addrPort returns an address as SDP would give it, or an invalid one if it is not IP.
func addrPort(addr net.Addr) netip.AddrPort {
	if addr == nil {
		return netip.AddrPort{}
	}
	text := addr.String()
	if strings.HasPrefix(text, ":") {
		text = "0.0.0.0" + text
	}
	parsed, _ := netip.ParseAddrPort(text)
	return netip.AddrPortFrom(parsed.Addr().Unmap().WithZone(""), parsed.Port())
}
