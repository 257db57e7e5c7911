package main

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"time"

	"github.com/pocwire/pocwire/tbcp"
)

const (
	amrPayloadType = 97
	frameTime      = 20 * time.Millisecond
	packetTime     = 8 * frameTime
	// packetsInBurst keeps the files small: each talker says a word or two.
	packetsInBurst = 4
)

func (e *end) rtp() netip.AddrPort   { return netip.AddrPortFrom(e.sip.Addr(), e.rtpPort) }
func (e *end) floor() netip.AddrPort { return netip.AddrPortFrom(e.sip.Addr(), e.rtpPort+2) }

func (n *network) floor(from *end, p tbcp.Packet) {
	p.SSRC = from.ssrc
	n.send(from.delay, from.floor(), from.peer.floor(), must(p.Append(nil)))
}

func (n *network) ask(l *leg, priority tbcp.Priority) {
	n.floor(l.client, tbcp.Packet{Type: tbcp.Request, Priority: priority, HasPriority: true})
}

func (n *network) grant(talker *leg, listeners ...*leg) {
	n.floor(talker.focus, tbcp.Packet{Type: tbcp.Granted, StopTalking: 30})
	n.taken(talker, listeners...)
}

func (n *network) taken(talker *leg, listeners ...*leg) {
	for _, l := range listeners {
		n.floor(l.focus, tbcp.Packet{Type: tbcp.Taken, TalkerSSRC: talker.client.ssrc,
			TalkerURI: tbcp.Text(talker.client.uri), TalkerName: tbcp.Text(talker.name)})
	}
}

func (n *network) letGo(talker *leg) {
	n.floor(talker.client, tbcp.Packet{Type: tbcp.Release, Sequence: talker.client.sequence})
}

func (n *network) release(talker *leg, listeners ...*leg) {
	n.letGo(talker)
	for _, l := range append([]*leg{talker}, listeners...) {
		n.floor(l.focus, tbcp.Packet{Type: tbcp.Idle})
	}
}

// talk sends speech to the server, which copies it to the listeners.
func (n *network) talk(talker *leg, listeners ...*leg) {
	c := talker.client
	for range packetsInBurst {
		c.sequence++
		packet := binary.BigEndian.AppendUint16([]byte{0x80, amrPayloadType}, c.sequence)
		packet = binary.BigEndian.AppendUint32(packet, uint32(n.now.UnixMilli()*8))
		packet = append(binary.BigEndian.AppendUint32(packet, c.ssrc), speech()...)
		n.send(packetTime, c.rtp(), c.peer.rtp(), packet)
		for _, l := range listeners {
			n.send(wire/10, l.focus.rtp(), l.client.rtp(), packet)
		}
	}
}

// speech is an octet-aligned AMR payload (RFC 4867 4.4) of blank frames at 4.75 kbit/s.
func speech() []byte {
	const (
		frames, frameSize            = int(packetTime / frameTime), 12
		noModeRequest, good, hasNext = 0xf0, 0x04, 0x80
	)
	payload := append([]byte{noModeRequest}, bytes.Repeat([]byte{hasNext | good}, frames-1)...)
	return append(append(payload, good), make([]byte, frames*frameSize)...)
}
