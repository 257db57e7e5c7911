// Package pcapwrite writes messages as a pcap file of Ethernet frames.
package pcapwrite

import (
	"errors"
	"fmt"
	"io"
	"math"
	"net/netip"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	"github.com/google/gopacket/pcapgo"

	"github.com/pocwire/pocwire/internal/model"
)

const (
	mtu           = 1500
	snapLength    = 256 << 10
	maxUDPPayload = 65507
	// segmentSize fits the MTU under either version of IP.
	segmentSize = 1440
	firstSeq    = 1000
)

// Writer writes one capture. Its output depends only on the messages given.
type Writer struct {
	file *pcapgo.Writer
	time time.Time
	id   uint32
	// nextSeq holds both directions of each connection that has been opened.
	nextSeq map[route]uint32
}

type route struct{ src, dst netip.AddrPort }

func (r route) reverse() route { return route{r.dst, r.src} }

// NewWriter writes the file header to w, which it does not buffer.
func NewWriter(w io.Writer) (*Writer, error) {
	file := pcapgo.NewWriter(w)
	if err := file.WriteFileHeader(snapLength, layers.LinkTypeEthernet); err != nil {
		return nil, err
	}
	return &Writer{file: file, time: time.Unix(0, 0), nextSeq: map[route]uint32{}}, nil
}

// Write writes m.Data from m.Src to m.Dst at m.Time, to the microsecond. A zero
// time means a millisecond after the previous message.
//
// UDP and an unknown transport are written as UDP, in fragments above an MTU of
// 1,500 bytes. The other transports are written as plain TCP, with a handshake
// before the first message between two ports.
func (w *Writer) Write(m *model.Message) error {
	if err := check(m); err != nil {
		return err
	}
	if m.Time.IsZero() {
		w.time = w.time.Add(time.Millisecond)
	} else {
		w.time = m.Time
	}
	if isUDP(m.Transport) {
		return w.udp(route{m.Src, m.Dst}, m.Data)
	}
	return w.tcp(route{m.Src, m.Dst}, m.Data)
}

func isUDP(t model.Transport) bool { return t == model.UDP || t == model.UnknownTransport }

func check(m *model.Message) error {
	switch {
	case m.Protocol != model.SIP && m.Protocol != model.MSRP && m.Protocol != model.Datagram:
		return errors.New("only SIP messages, MSRP frames and datagrams can be written to a capture")
	case !m.Src.IsValid() || !m.Dst.IsValid():
		return errors.New("a message in a capture needs a source and a destination address")
	case m.Src.Addr().Is4() != m.Dst.Addr().Is4():
		return fmt.Errorf("%s and %s are not of the same IP version", m.Src, m.Dst)
	case isUDP(m.Transport) && len(m.Data) > maxUDPPayload:
		return fmt.Errorf("%d bytes do not fit a UDP datagram, which holds %d: use TCP", len(m.Data), maxUDPPayload)
	case !m.Time.IsZero() && (m.Time.Unix() < 0 || m.Time.Unix() > math.MaxUint32):
		return fmt.Errorf("a pcap file holds times from 1970 to 2106, not %s", m.Time.Format(time.RFC3339))
	}
	return nil
}

func (w *Writer) udp(r route, data []byte) error {
	header := &layers.UDP{SrcPort: layers.UDPPort(r.src.Port()), DstPort: layers.UDPPort(r.dst.Port())}
	datagram, err := withChecksum(r, header, data)
	if err != nil {
		return err
	}
	// A zero means "no checksum", which IPv6 forbids; gopacket leaves it so.
	if header.Checksum == 0 {
		datagram[6], datagram[7] = 0xff, 0xff
	}
	return w.packet(r, layers.IPProtocolUDP, datagram)
}

func (w *Writer) tcp(r route, data []byte) error {
	if _, open := w.nextSeq[r]; !open {
		w.nextSeq[r], w.nextSeq[r.reverse()] = firstSeq, firstSeq
		if err := errors.Join(
			w.segment(r, layers.TCP{SYN: true}, nil),
			w.segment(r.reverse(), layers.TCP{SYN: true, ACK: true}, nil),
			w.segment(r, layers.TCP{ACK: true}, nil),
		); err != nil {
			return err
		}
	}
	for len(data) > 0 {
		n := min(len(data), segmentSize)
		// Without acknowledgements Wireshark would see the window fill.
		if err := errors.Join(
			w.segment(r, layers.TCP{ACK: true, PSH: n == len(data)}, data[:n]),
			w.segment(r.reverse(), layers.TCP{ACK: true}, nil),
		); err != nil {
			return err
		}
		data = data[n:]
	}
	return nil
}

func (w *Writer) segment(r route, header layers.TCP, data []byte) error {
	header.SrcPort, header.DstPort = layers.TCPPort(r.src.Port()), layers.TCPPort(r.dst.Port())
	header.Seq, header.Window = w.nextSeq[r], math.MaxUint16
	if header.ACK {
		header.Ack = w.nextSeq[r.reverse()]
	}
	w.nextSeq[r] += uint32(len(data))
	if header.SYN {
		w.nextSeq[r]++
		header.Options = []layers.TCPOption{
			{OptionType: layers.TCPOptionKindMSS, OptionData: []byte{segmentSize >> 8, segmentSize & 0xff}},
			{OptionType: layers.TCPOptionKindSACKPermitted},
		}
	}
	segment, err := withChecksum(r, &header, data)
	if err != nil {
		return err
	}
	return w.packet(r, layers.IPProtocolTCP, segment)
}

type transportLayer interface {
	gopacket.SerializableLayer
	SetNetworkLayerForChecksum(gopacket.NetworkLayer) error
}

func withChecksum(r route, header transportLayer, data []byte) ([]byte, error) {
	var ip gopacket.NetworkLayer = r.ipv6(0)
	if r.src.Addr().Is4() {
		ip = r.ipv4(0)
	}
	if err := header.SetNetworkLayerForChecksum(ip); err != nil {
		return nil, err
	}
	return serialize(header, gopacket.Payload(data))
}

func serialize(stack ...gopacket.SerializableLayer) ([]byte, error) {
	buffer := gopacket.NewSerializeBuffer()
	err := gopacket.SerializeLayers(buffer, gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}, stack...)
	return buffer.Bytes(), err
}
