package linttest

import (
	"bytes"
	"encoding/binary"
	"net/netip"

	"github.com/pocwire/pocwire/internal/convert/pcapwrite"
	"github.com/pocwire/pocwire/internal/model"
)

// sipPort makes the reader take a message with a broken start line for SIP.
const sipPort = 5060

// recording is the tapped traffic as a pcap file, so that poclint's own reader
// frames its streams, those with a wrong Content-Length or WebSocket included.
// A pcap file cannot hold a pipe, a wildcard or the plaintext of TLS as such, so
// each sender has a stand-in address there, which amend replaces.
type recording struct {
	file     bytes.Buffer
	standIns map[direction]netip.AddrPort
	// routes has what each stand-in stands for, and tapped whether its sender is.
	routes map[netip.AddrPort]route
	tapped map[netip.AddrPort]bool

	wildcards *wildcards
	messages  int
}

// direction is one way of a stream, or of the datagrams between two addresses.
type direction struct {
	route
	stream  *conn
	inbound bool
}

func newRecording(transfers []transfer) (*recording, error) {
	r := &recording{
		standIns: map[direction]netip.AddrPort{}, routes: map[netip.AddrPort]route{},
		tapped: map[netip.AddrPort]bool{}, wildcards: newWildcards(),
	}
	writer, err := pcapwrite.NewWriter(&r.file)
	if err != nil {
		return nil, err
	}
	for _, x := range transfers {
		forth, back := direction{route: x.route}, direction{route: x.reversed()}
		if x.stream != nil {
			forth, back = direction{x.stream.out, x.stream, false}, direction{x.stream.out.reversed(), x.stream, true}
			if !x.written || x.byPeer {
				forth, back = back, forth
			}
		}
		m := model.Message{Transport: x.transport, Time: x.time, Src: r.standIn(forth), Dst: r.standIn(back), Data: x.data}
		r.tapped[m.Src] = r.tapped[m.Src] || x.written
		if err := writer.Write(&m); err != nil {
			return nil, err
		}
	}
	return r, nil
}

func (r *recording) standIn(d direction) netip.AddrPort {
	addr, known := r.standIns[d]
	if !known {
		var ip [4]byte
		binary.BigEndian.PutUint32(ip[:], 10<<24+uint32(len(r.routes)))
		addr = netip.AddrPortFrom(netip.AddrFrom4(ip), sipPort)
		r.standIns[d], r.routes[addr] = addr, d.route
	}
	return addr
}

// amend gives a message its true route, and a number that does not depend on how
// reads and writes divided the stream.
func (r *recording) amend(m *model.Message) {
	if m.Hole == 0 {
		r.messages++
		m.Frame = r.messages
	}
	way, known := r.routes[m.Src]
	if !known {
		return
	}
	if m.Transport == model.TCP {
		m.Transport = way.transport
	}
	r.wildcards.learn(m, r.tapped[m.Src])
	m.Src = r.wildcards.resolve(way.src, way.dst)
	m.Dst = r.wildcards.resolve(way.dst, m.Src)
}
