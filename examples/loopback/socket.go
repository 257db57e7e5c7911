package main

import (
	"fmt"
	"io"
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/pocwire/pocwire/lint"
)

// patience is how long a client waits for an answer.
const patience = 10 * time.Second

// tap keeps every datagram, as a capture would.
type tap struct {
	mutex    sync.Mutex
	log      io.Writer
	messages []lint.Message
}

func (t *tap) add(sender, summary string, m lint.Message) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	m.Time = time.Now()
	t.messages = append(t.messages, m)
	fmt.Fprintf(t.log, "%2d  %-6s  %s\n", len(t.messages), sender, summary)
}

// socket is a UDP port on loopback whose traffic passes the tap.
type socket struct {
	owner  string
	tap    *tap
	conn   *net.UDPConn
	addr   netip.AddrPort
	buffer [4096]byte
}

// listen opens a socket for each of the given places, or none.
func (t *tap) listen(owner string, sockets ...*socket) error {
	for i, s := range sockets {
		conn, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
		if err != nil {
			closeAll(sockets[:i]...)
			return err
		}
		s.owner, s.tap, s.conn, s.addr = owner, t, conn, conn.LocalAddr().(*net.UDPAddr).AddrPort()
	}
	return nil
}

func closeAll(sockets ...*socket) {
	for _, s := range sockets {
		s.conn.Close()
	}
}

// encoder is what the values of all the codecs have in common.
type encoder interface {
	Append(dst []byte) ([]byte, error)
}

func (s *socket) send(to netip.AddrPort, summary string, message encoder) error {
	data, err := message.Append(nil)
	if err != nil {
		return err
	}
	s.tap.add(s.owner, summary, lint.Message{Data: data, Src: s.addr, Dst: to, Transport: lint.UDP})
	_, err = s.conn.WriteToUDPAddrPort(data, to)
	return err
}

// receive parses the next datagram. Its views last until the next call.
func (s *socket) receive(parse func([]byte) error) (from netip.AddrPort, err error) {
	n, from, err := s.conn.ReadFromUDPAddrPort(s.buffer[:])
	if err != nil {
		return from, err
	}
	return from, parse(s.buffer[:n])
}

// await is receive with a time limit.
func (s *socket) await(parse func([]byte) error) error {
	if err := s.conn.SetReadDeadline(time.Now().Add(patience)); err != nil {
		return err
	}
	_, err := s.receive(parse)
	return err
}
