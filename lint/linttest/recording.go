package linttest

import (
	"bytes"
	"encoding/binary"
	"errors"
	"net/netip"
	"slices"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	"github.com/google/gopacket/pcapgo"

	"github.com/pocwire/pocwire/internal/model"
)

const (
	// sipPort makes the reader take a message with a broken start line for SIP.
	sipPort = 5060
	// maxSegment fits into an IP packet.
	maxSegment = 60_000
	snapLength = 256 << 10
)

// recording is the tapped traffic as a pcap file, so that poclint's own reader
// frames its streams, those with a wrong Content-Length or WebSocket included.
// A pcap file cannot hold a pipe, a wildcard or the plaintext of TLS as such, so
// each sender has a stand-in address there, which amend replaces.
type recording struct {
	file   bytes.Buffer
	writer *pcapgo.Writer
	err    error
	// routes has what each stand-in stands for, and tapped whether its sender is.
	tapped    map[netip.Addr]bool
	routes    map[netip.Addr]route
	datagrams map[route]netip.Addr
	streams   map[*conn]*[2]sender

	wildcards *wildcards
	messages  int
}

// sender is one direction of a stream.
type sender struct {
	standIn netip.Addr
	next    uint32
}

func newRecording(transfers []transfer) (*recording, error) {
	r := &recording{
		routes: map[netip.Addr]route{}, tapped: map[netip.Addr]bool{},
		datagrams: map[route]netip.Addr{}, streams: map[*conn]*[2]sender{}, wildcards: newWildcards(),
	}
	r.writer = pcapgo.NewWriterNanos(&r.file)
	r.err = r.writer.WriteFileHeader(snapLength, layers.LinkTypeRaw)
	for i := range transfers {
		if x := &transfers[i]; x.stream == nil {
			r.addDatagram(x)
		} else {
			r.addSegments(x)
		}
	}
	return r, r.err
}

func (r *recording) standIn(way route) netip.Addr {
	addr := [4]byte{}
	binary.BigEndian.PutUint32(addr[:], 10<<24+uint32(len(r.routes)))
	r.routes[netip.AddrFrom4(addr)] = way
	return netip.AddrFrom4(addr)
}

func (r *recording) addDatagram(x *transfer) {
	src, known := r.datagrams[x.route]
	if !known {
		src = r.standIn(x.route)
		r.datagrams[x.route] = src
	}
	r.tapped[src] = r.tapped[src] || x.written
	r.addFrame(x.time, src, netip.IPv4Unspecified(), layers.IPProtocolUDP, &layers.UDP{SrcPort: sipPort, DstPort: sipPort}, x.data)
}

func (r *recording) addSegments(x *transfer) {
	segment := func(from, to *sender, tcp layers.TCP, data []byte) {
		tcp.SrcPort, tcp.DstPort, tcp.Seq, tcp.Ack, tcp.Window = sipPort, sipPort, from.next, to.next, 0xffff
		r.addFrame(x.time, from.standIn, to.standIn, layers.IPProtocolTCP, &tcp, data)
		from.next += uint32(len(data))
		if tcp.SYN {
			from.next++
		}
	}
	ends := r.streams[x.stream]
	if ends == nil {
		ends = &[2]sender{{standIn: r.standIn(x.stream.out)}, {standIn: r.standIn(x.stream.out.reversed())}}
		r.streams[x.stream] = ends
		// The handshake tells the reader that it has the stream from its first byte.
		segment(&ends[0], &ends[1], layers.TCP{SYN: true}, nil)
		segment(&ends[1], &ends[0], layers.TCP{SYN: true, ACK: true}, nil)
	}
	from, to := &ends[0], &ends[1]
	if !x.written || x.byPeer {
		from, to = to, from
	}
	r.tapped[from.standIn] = x.written
	for data := range slices.Chunk(x.data, maxSegment) {
		segment(from, to, layers.TCP{ACK: true, PSH: len(data) < maxSegment}, data)
	}
}

func (r *recording) addFrame(at time.Time, src, dst netip.Addr, protocol layers.IPProtocol, header gopacket.SerializableLayer, data []byte) {
	ip := &layers.IPv4{Version: 4, TTL: 64, Protocol: protocol, SrcIP: src.AsSlice(), DstIP: dst.AsSlice()}
	buffer := gopacket.NewSerializeBuffer()
	err := gopacket.SerializeLayers(buffer, gopacket.SerializeOptions{FixLengths: true}, ip, header, gopacket.Payload(data))
	frame := buffer.Bytes()
	info := gopacket.CaptureInfo{Timestamp: at, CaptureLength: len(frame), Length: len(frame)}
	r.err = errors.Join(r.err, err, r.writer.WritePacket(info, frame))
}

// amend gives a message its true route, and a number that does not depend on how
// reads and writes divided the stream.
func (r *recording) amend(m *model.Message) {
	if m.Hole == 0 {
		r.messages++
		m.Frame = r.messages
	}
	way, known := r.routes[m.Src.Addr()]
	if !known {
		return
	}
	if m.Transport == model.TCP {
		m.Transport = way.transport
	}
	r.wildcards.learn(m, r.tapped[m.Src.Addr()])
	m.Src = r.wildcards.resolve(way.src, way.dst)
	m.Dst = r.wildcards.resolve(way.dst, m.Src)
}
