package pcapwrite

import (
	"encoding/binary"
	"net"
	"net/netip"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
)

const (
	hopLimit = 64
	// The most that a fragment carries: a multiple of 8 that fits the MTU.
	fragmentSize4 = (mtu - 20) &^ 7
	fragmentSize6 = (mtu - 48) &^ 7
)

func (r route) ipv4(protocol layers.IPProtocol) *layers.IPv4 {
	return &layers.IPv4{Version: 4, TTL: hopLimit, Protocol: protocol, SrcIP: r.src.Addr().AsSlice(), DstIP: r.dst.Addr().AsSlice()}
}

func (r route) ipv6(next layers.IPProtocol) *layers.IPv6 {
	return &layers.IPv6{Version: 6, HopLimit: hopLimit, NextHeader: next, SrcIP: r.src.Addr().AsSlice(), DstIP: r.dst.Addr().AsSlice()}
}

// packet writes one IP packet, in as many fragments as the MTU demands.
func (w *Writer) packet(r route, protocol layers.IPProtocol, payload []byte) error {
	w.id++
	size, write := fragmentSize4, w.fragment4
	if !r.src.Addr().Is4() {
		if len(payload) <= mtu-40 {
			return w.frame(r, layers.EthernetTypeIPv6, r.ipv6(protocol), payload)
		}
		size, write = fragmentSize6, w.fragment6
	}
	for at := 0; at < len(payload); at += size {
		end := min(at+size, len(payload))
		if err := write(r, protocol, payload[at:end], uint16(at), end < len(payload)); err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) fragment4(r route, protocol layers.IPProtocol, part []byte, offset uint16, more bool) error {
	ip := r.ipv4(protocol)
	ip.Id, ip.FragOffset = uint16(w.id), offset/8
	if more {
		ip.Flags = layers.IPv4MoreFragments
	}
	return w.frame(r, layers.EthernetTypeIPv4, ip, part)
}

// fragment6 builds the fragment header itself: gopacket cannot serialize one.
func (w *Writer) fragment6(r route, protocol layers.IPProtocol, part []byte, offset uint16, more bool) error {
	if more {
		offset |= 1
	}
	header := binary.BigEndian.AppendUint16([]byte{byte(protocol), 0}, offset)
	header = binary.BigEndian.AppendUint32(header, w.id)
	return w.frame(r, layers.EthernetTypeIPv6, r.ipv6(layers.IPProtocolIPv6Fragment), append(header, part...))
}

func (w *Writer) frame(r route, kind layers.EthernetType, ip gopacket.SerializableLayer, payload []byte) error {
	ethernet := &layers.Ethernet{SrcMAC: mac(r.src.Addr()), DstMAC: mac(r.dst.Addr()), EthernetType: kind}
	frame, err := serialize(ethernet, ip, gopacket.Payload(payload))
	if err != nil {
		return err
	}
	return w.file.WritePacket(gopacket.CaptureInfo{Timestamp: w.time, CaptureLength: len(frame), Length: len(frame)}, frame)
}

// mac derives a locally administered address from the end of an IP address.
func mac(ip netip.Addr) net.HardwareAddr {
	b := ip.As16()
	return append(net.HardwareAddr{2, 0}, b[12:]...)
}
