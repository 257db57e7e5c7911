package main

import (
	"bufio"
	"errors"
	"net/netip"
	"os"
	"slices"
	"time"

	"github.com/pocwire/pocwire/internal/convert/pcapwrite"
	"github.com/pocwire/pocwire/internal/model"
)

// tally counts messages.
type tally struct{ sip, floor int }

// network takes the messages of overlapping sessions, one session after another,
// and passes them on in the order of time.
type network struct {
	dice
	now       time.Time
	transport model.Transport // of SIP
	// tamper, if set, edits each message on the wire.
	tamper func(m *model.Message)

	hosts   uint32
	sent    tally
	pending []model.Message
	deliver func(m *model.Message)
}

// scenario plays traffic of the given size.
type scenario func(n *network, size int)

var epoch = time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)

func play(s scenario, size int, deliver func(m *model.Message)) tally {
	n := &network{dice: newDice(), now: epoch, transport: model.UDP, deliver: deliver}
	s(n, size)
	n.flush(epoch.AddDate(1, 0, 0))
	return n.sent
}

// repeat plays count sessions that start an interval apart.
func (n *network) repeat(count int, interval time.Duration, session func(v6 bool)) {
	for i := range count {
		n.now = epoch.Add(time.Duration(i) * interval)
		if i%500 == 0 {
			n.flush(n.now)
		}
		session(i%2 == 0)
	}
}

// flush delivers the messages that were sent before the given time.
func (n *network) flush(before time.Time) {
	slices.SortStableFunc(n.pending, func(a, b model.Message) int { return a.Time.Compare(b.Time) })
	done := 0
	for ; done < len(n.pending) && n.pending[done].Time.Before(before); done++ {
		n.deliver(&n.pending[done])
	}
	n.pending = slices.Delete(n.pending, 0, done)
}

func (n *network) wait(d time.Duration) { n.now = n.now.Add(d) }

func (n *network) send(kind model.Protocol, from, to netip.AddrPort, data []byte) {
	n.wait(2 * time.Millisecond)
	m := model.Message{Protocol: kind, Transport: model.UDP, Time: n.now, Src: from, Dst: to, Data: data}
	if kind == model.SIP {
		m.Transport = n.transport
		n.sent.sip++
	} else {
		n.sent.floor++
	}
	if n.tamper != nil {
		n.tamper(&m)
	}
	n.pending = append(n.pending, m)
}

// newHost returns an address that nothing else in the capture has.
func (n *network) newHost(v6 bool) netip.Addr {
	n.hosts++
	a, b, c := byte(n.hosts>>16), byte(n.hosts>>8), byte(n.hosts)
	if v6 {
		return netip.AddrFrom16([16]byte{0x20, 0x01, 0x0d, 0xb8, 13: a, b, c})
	}
	return netip.AddrFrom4([4]byte{10, a, b, c})
}

func writeCapture(path string, s scenario, size int) (sent tally, err error) {
	file, err := os.Create(path)
	if err != nil {
		return sent, err
	}
	buffer := bufio.NewWriterSize(file, 1<<20)
	w, err := pcapwrite.NewWriter(buffer)
	sent = play(s, size, func(m *model.Message) {
		if err == nil {
			err = w.Write(m)
		}
	})
	return sent, errors.Join(err, buffer.Flush(), file.Close())
}
